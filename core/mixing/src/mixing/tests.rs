use super::data::detect::members::{Before, Cutter};
use super::data::detect::runs::next_run;
use super::data::kind::{Kind, Layout, Sampling};
use super::engine::Engine;
use super::mixer::shape::Fixed;
use super::recipes::level::Level;
use super::recipes::prior;
use super::second::{BALANCED, FAST, MAX, common_slots};
use super::within;
use crate::coder::Recorder;
use crate::inputs::{Random, kinds, mixture, noise, text};
use crate::model::AnyModel;
use crate::model::machine::Isa;
use crate::structured::{self, structured_kinds};
use crate::vector::Path;
use alloc::vec::Vec;

const LEVELS: [&Level; 3] = [&BALANCED, &FAST, &MAX];

fn engine(level: &'static Level, path: Path) -> Engine {
    let mut engine = Engine::new(level, level.sizes.for_input(level, 1 << 18), 0, path).unwrap();
    engine.reserve(1 << 18).unwrap();
    engine
}

/// The least and the default `memory` of each of the levels.
const MEMORY: [[u64; 2]; 3] = [[4 << 20, 80 << 20], [4 << 20, 32 << 20], [32 << 20, 768 << 20]];

/// What a fresh model codes for `text`, after it has learned `past`.
fn record(name: &str, past: &[u8], text: &[u8]) -> Recorder {
    let index = ["balanced", "fast", "max"].iter().position(|&known| known == name).unwrap();
    let mut model =
        LEVELS[index].build(MEMORY[index][1], (past.len() + text.len()) as u64).unwrap();
    model.reserve(past.len() + text.len()).unwrap();
    model.code(&mut Recorder::default(), &mut past.to_vec());
    let mut recorder = Recorder::default();
    model.code(&mut recorder, &mut text.to_vec());
    recorder
}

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
        kinds(12_000).into_iter().map(|(_, bytes)| next_run(&bytes, 0, None, FAST.noise_limit).0);
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn a_run_ends_where_the_kind_changes() {
    let run = |parts: [&[u8]; 2]| next_run(&parts.concat(), 0, None, FAST.noise_limit);
    let (text, noise, zeros) = (text(16_384), noise(16_384, 256), [0; 16_384]);
    assert_eq!(run([&text, &noise]), (Kind::Text, 16_384));
    assert_eq!(run([&text, &zeros]), (Kind::Text, 32_768));
    assert_eq!(run([&noise, &zeros]), (Kind::Noise, 16_384));
    assert_eq!(run([&zeros, &noise]), (Kind::Binary, 16_384));
}

#[test]
fn every_path_and_shape_gives_the_same_probabilities() {
    let structured = structured_kinds(8192).into_iter().flat_map(|(_, content)| content);
    let content: Vec<u8> = structured.chain(mixture(70_000)).collect();
    for level in
        LEVELS.into_iter().chain(LEVELS.iter().take(2).filter_map(|level| level.predecessor))
    {
        let [mut fixed, mut portable] = [(); 2].map(|()| Recorder::default());
        engine(level, Path::best()).code(&mut fixed, &mut content.clone());
        engine(level, Path::Portable).code(&mut portable, &mut content.clone());
        assert!(fixed.steps == portable.steps);
    }
}

#[test]
fn the_quick_levels_have_fixed_shapes() {
    let shapes = [
        Fixed::<2, 1>::fits,
        Fixed::<3, 1>::fits,
        Fixed::<6, 2>::fits,
        Fixed::<6, 4>::fits,
        Fixed::<7, 2>::fits,
        Fixed::<3, 1, 3>::fits,
        Fixed::<6, 2, 3>::fits,
        Fixed::<9, 2, 3>::fits,
    ];
    for recipe in FAST.recipes.iter().chain(BALANCED.recipes).filter(|recipe| recipe.matches > 0) {
        assert!(shapes.iter().any(|fits| fits(recipe)), "{:?}", recipe.contexts);
    }
}

fn first_run(content: &[u8]) -> (Kind, usize) {
    Cutter::default().next(
        content,
        &Before { position: 0, kind: Kind::Noise },
        BALANCED.noise_limit,
    )
}

#[test]
fn the_second_generation_tells_its_own_kinds() {
    let table = Kind::Fields(Layout::Table { delimiter: b',' });
    let pages = Kind::Fields(Layout::Pages { size: 1024, phase: 0 });
    let expected = [
        Kind::Prose,
        Kind::Fields(Layout::Lines),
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

#[test]
fn an_undone_message_leaves_no_trace() {
    for (level, learned) in LEVELS
        .into_iter()
        .flat_map(|level| [text, structured::log, structured::trips].map(|kind| (level, kind)))
    {
        let mut model = engine(level, Path::best());
        model.code(&mut Recorder::default(), &mut learned(5000));
        let mut message = |mut content: Vec<u8>| {
            let mut recorder = Recorder::default();
            model.begin_message().unwrap();
            model.code(&mut recorder, &mut content);
            assert!(model.undo_message());
            recorder.steps
        };
        let content = [mixture(500), learned(7000).split_off(6000)].concat();
        let first = message(content.clone());
        message(learned(6000).split_off(4000));
        assert!(message(content) == first);
    }
}

#[test]
fn probabilities_near_those_of_a_known_source() {
    // A letter is one of two that depend on the letter before, at odds of three to one: 0.811 bits.
    let mut random = Random(1);
    let next = |&last: &u8| Some(b'a' + (2 * (last - b'a') + u8::from(random.below(4) == 0)) % 23);
    let letters: Vec<u8> = core::iter::successors(Some(b'a'), next).take(100_000).collect();
    for (name, most) in [("fast", 0.87), ("balanced", 0.85), ("max", 0.85)] {
        let bits = record(name, &letters[..50_000], &letters[50_000..]).bits() / 50_000.0;
        assert!((0.80..most).contains(&bits), "{name}: {bits}");
    }
}

#[test]
fn a_log_costs_little_more_than_what_varies_in_it() {
    // Three digits vary in each line: 9.97 bits.
    let mut random = Random(1);
    let mut line = || {
        let [a, b, c] = [(); 3].map(|()| random.below(10));
        alloc::format!("worker {a} took the job from queue {b}, and finished it with status {c}\n")
    };
    let [seen, new] =
        [(); 2].map(|()| (0..2000).flat_map(|_| line().into_bytes()).collect::<Vec<_>>());
    for name in ["fast", "balanced", "max"] {
        let bits = record(name, &seen, &new).bits() / 2000.0;
        assert!((9.9..11.0).contains(&bits), "{name}: {bits}");
    }
}

#[test]
fn priors_fit_their_recipes_and_their_budget() {
    for level in LEVELS {
        assert_eq!(prior::range(level, level.recipes.len() - 1).end, level.prior.len());
    }
    let weights: usize = LEVELS.iter().map(|level| level.prior.len()).sum();
    assert!(weights + common_slots::PRIOR.len() < 400_000);
}

#[test]
fn tables_stay_within_the_memory_key() {
    for (level, [least, default]) in LEVELS.into_iter().zip(MEMORY) {
        assert_eq!(Engine::sizes(level, default, u64::MAX), level.sizes);
        for memory in [least, least * 3, default * 4, 1536 << 20] {
            let level = within(level, memory);
            assert!(
                (memory.min(1 << 30) / 4..=memory)
                    .contains(&Engine::memory(level, &Engine::sizes(level, memory, u64::MAX))),
                "{memory}"
            );
        }
    }
}
