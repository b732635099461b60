use super::lms::{LANES, Lms};
use crate::inputs::{Random, noise, text};
use crate::model::machine::Isa;
use crate::model::testing::{program, record, round_trip};

const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];

#[test]
fn a_step_of_lms_moves_the_sum_by_its_share_of_the_error() {
    let mut lms = Lms::new(2, LANES, 0.25).unwrap();
    let inputs = [[1.0, -2.0, 0.0, 0.0, 3.0, 0.0, 1.0, 1.0]];
    assert_eq!(lms.weigh([0, 1], &inputs), (0.0, 16.0));
    lms.update([0, 1], &inputs, 16.0, 1.0);
    // Both sets take the step.
    assert_eq!(lms.weigh([0, 1], &inputs).0, 0.5);
}

#[test]
fn a_context_sees_exactly_its_offsets() {
    // A byte is a bit of news, and a function of the bytes 2 and 40 back.
    let (mut random, mut bytes) = (Random(1), noise(40, 8));
    for at in 40..20_000 {
        bytes.push((bytes[at - 2] + 3 * bytes[at - 40] + random.below(2) as u8) % 8);
    }
    let bits = |spec| record(spec, &bytes[..10_000], &bytes[10_000..]).bits() / 10_000.0;
    assert!((1.0..1.1).contains(&bits("exe:contexts=2.40,machine=off")));
    assert!(
        (1.0..1.2).contains(&bits("exe:contexts=2.40,machine=off,inputs=probabilities,step=20"))
    );
    assert!(bits("exe:contexts=2.39+2+40,machine=off") > 2.9);
}

#[test]
fn knowing_the_machine_pays_bare_and_inside_other_data() {
    for isa in ISAS {
        let code = program(isa, 30_000);
        // The odd length takes ARM64 instructions off their alignment.
        for content in [code.clone(), [text(5001), code, noise(1000, 256)].concat()] {
            let (with, without) =
                (round_trip("exe", &content), round_trip("exe:machine=off", &content));
            assert!(with * 10 < without * 9, "{isa:?}: {with} against {without}");
        }
    }
}

#[test]
fn code_round_trips_wherever_blocks_cut_it() {
    let content = ISAS.map(|isa| program(isa, 9001)).concat();
    for spec in ["exe:block=4099", "exe:block=1025,segment=9999,memory=64K"] {
        assert!(round_trip(spec, &content) < content.len() / 2);
    }
}
