//! The detectors' findings go to the coders, and sizes are compared with the entropy of their source.

use super::CODERS;
use crate::interrupt::Interrupt;
use crate::specialist_testing::Random;
use alloc::vec::Vec;
use alloc::{format, vec};
use ctxcomp_base::extent_coder::Task;
use ctxcomp_base::layout::Layout;
use ctxcomp_content::survey::{Surveyor, View};

/// The bytes that are found in blocks of `content`, and their code once it has been decoded again.
fn found_and_coded(name: &str, content: &[u8], block_len: usize) -> (usize, usize) {
    let info = CODERS.iter().find(|info| info.name == name).unwrap();
    let ([mut encoding, mut decoding], never) =
        ([(); 2].map(|()| (info.build)().unwrap()), Interrupt::default());
    let (mut surveyor, mut found, mut coded) = (Surveyor::new(None), 0, 0);
    for block in content.chunks(block_len) {
        for finding in surveyor
            .survey(View { content: block, copies: &[], text: block, plan: None })
            .unwrap()
            .findings
        {
            let (extent, mut code) = (finding.extent, Vec::new());
            assert!((info.takes)(&extent.layout), "{}", extent.layout);
            let (phase, continues) = (extent.offset % extent.layout.period(), extent.offset > 0);
            let (task, mut bytes) = (
                Task { phase, continues, ..Task::new(extent.layout, &never) },
                block[extent.range.clone()].to_vec(),
            );
            assert!(encoding.encode(&task, &mut bytes, &mut code).unwrap());
            bytes.fill(0);
            decoding.decode(&task, &code, &mut bytes).unwrap();
            assert!(bytes == block[extent.range]);
            (found, coded) = (found + bytes.len(), coded + code.len());
        }
    }
    (found, coded)
}

fn letters(random: &mut Random, alphabet: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| alphabet[random.below(alphabet.len())]).collect()
}

#[test]
fn records_of_several_types_carry_on_across_blocks() {
    // A step is one of 8 and a reading one of 32, which is a byte.
    let (mut random, mut now) = (Random(1), 1_700_000_000_000i64);
    let mut record = || {
        now += random.below(8) as i64;
        [&now.to_le_bytes()[..], &(20.0 + random.below(32) as f32 / 10.0).to_le_bytes()].concat()
    };
    let content: Vec<u8> = (0..10_000).flat_map(|_| record()).collect();
    let (found, coded) = found_and_coded("arrays-balanced", &content, 50_001);
    assert!(found == content.len() && (10_000..11_000).contains(&coded), "{found} {coded}");
}

#[test]
fn numbered_lines_cost_their_bases() {
    let (mut random, mut content) = (Random(2), Vec::new());
    for (len, end) in [(6000, "\n"), (3025, "\r\n"), (1001, "\n")] {
        content.extend(b"LOCUS       a record\nORIGIN\n");
        for (index, line) in letters(&mut random, b"acgt", len).chunks(60).enumerate() {
            let groups: Vec<_> =
                line.chunks(10).map(|group| str::from_utf8(group).unwrap()).collect();
            content.extend(format!("{:9} {}{end}", 1 + 60 * index, groups.join(" ")).bytes());
        }
        content.extend(b"//\n");
    }
    let (found, coded) = found_and_coded("bases-balanced", &content, content.len());
    assert!(found == content.len() - 3 * 31 && (2506..2650).contains(&coded), "{found} {coded}");
}

#[test]
fn wrapped_reads_cost_what_they_do_on_one_line() {
    let size = |width: usize| {
        let mut random = Random(3);
        let read = |number: usize| {
            let [bases, scores] = [b"ACGT", b"@+7F"].map(|alphabet| {
                letters(&mut random, alphabet, 250)
                    .chunks(width)
                    .flat_map(|line| [line, b"\n"].concat())
                    .collect::<Vec<_>>()
            });
            [format!("@read.{number} of a run\n").as_bytes(), &bases, b"+\n", &scores].concat()
        };
        let content: Vec<u8> = (0..100).flat_map(read).collect();
        let (found, coded) = found_and_coded("bases-fast", &content, 30_000);
        assert_eq!(found, content.len());
        coded
    };
    let (whole, wrapped) = (size(250), size(60));
    assert!(whole >= 12_500 && wrapped < whole + whole / 100, "{whole} {wrapped}");
}

#[test]
fn garbage_decodes_without_a_panic() {
    let (never, mut random) = (Interrupt::default(), Random(4));
    for info in CODERS.iter().filter(|info| (info.takes)(&Layout::Bases)).cycle().take(24) {
        let (mut bytes, task) = (vec![0; 1 + random.below(2000)], Task::new(Layout::Bases, &never));
        assert!((info.build)().unwrap().decode(&task, &random.bytes(40_000), &mut bytes).is_err());
    }
}
