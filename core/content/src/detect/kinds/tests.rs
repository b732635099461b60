use super::{Before, FieldFormat, Kind, RunFinder, Sampling, next_run};
use alloc::vec::Vec;
use ctxcomp_base::model::machine::Isa;
use ctxcomp_testing::inputs::{kinds, noise, text};
use ctxcomp_testing::structured::{self, structured_kinds};

const NOISE_LIMIT: u64 = 150;

#[test]
fn each_kind_is_told_from_its_content() {
    let samples = |width, big_endian, channels, stride| {
        Kind::Samples(Sampling { width, big_endian, phase: 0, channels, stride })
    };
    let expected = [
        Kind::Text,
        Kind::Script,
        Kind::Wide { high: 1 },
        Kind::Wide { high: 0 },
        Kind::Text,
        Kind::Code(Isa::X86),
        Kind::Code(Isa::X86_64),
        Kind::Code(Isa::Arm64),
        Kind::Records { stride: 12 },
        Kind::Bitmap { stride: 40 },
        samples(1, false, 1, 100),
        samples(1, false, 3, 300),
        samples(2, false, 2, 0),
        samples(2, true, 2, 0),
        Kind::Binary,
        Kind::Noise,
        Kind::Binary,
    ];
    // This is the length of the golden streams' inputs.
    let found =
        kinds(12_000).into_iter().map(|(_, bytes)| next_run(&bytes, 0, None, NOISE_LIMIT).0);
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn a_run_ends_where_the_kind_changes() {
    let run = |parts: [&[u8]; 2]| next_run(&parts.concat(), 0, None, NOISE_LIMIT);
    let (text, noise, zeros) = (text(16_384), noise(16_384, 256), [0; 16_384]);
    assert_eq!(run([&text, &noise]), (Kind::Text, 16_384));
    assert_eq!(run([&text, &zeros]), (Kind::Text, 32_768));
    assert_eq!(run([&noise, &zeros]), (Kind::Noise, 16_384));
    assert_eq!(run([&zeros, &noise]), (Kind::Binary, 16_384));
}

fn first_run(content: &[u8]) -> (Kind, usize) {
    RunFinder::default().next(content, &Before { position: 0, kind: Kind::Noise }, NOISE_LIMIT)
}

#[test]
fn a_closer_look_tells_the_finer_kinds() {
    let table = Kind::Fields(FieldFormat::Table { delimiter: b',' });
    let pages = Kind::Fields(FieldFormat::Pages { size: 1024, phase: 0 });
    let expected = [
        Kind::Prose,
        Kind::Fields(FieldFormat::Lines),
        table,
        table,
        pages,
        Kind::Symbols { order: 24 },
        Kind::Skewed,
    ];
    let found = structured_kinds(12_288).into_iter().map(|(_, content)| first_run(&content).0);
    assert_eq!(found.collect::<Vec<_>>(), expected);
    assert_eq!(first_run(&noise(12_288, 256)).0, Kind::Noise);
    assert_eq!(
        first_run(
            "A short note, with \u{43F}\u{440}\u{438}\u{432}\u{435}\u{442} in it.".as_bytes()
        )
        .0,
        Kind::Text
    );
}

#[test]
fn pages_are_found_from_the_middle_of_a_database() {
    let content = structured::database(12_288).split_off(700);
    assert_eq!(first_run(&content).1, 324);
    assert_eq!(first_run(&content[324..]).1, content.len() - 324);
}
