use super::levels::level::Level;
use super::levels::{BALANCED, FAST, MAX, common_slots};
use super::mixer::prior::DEPTHS;
use super::mixer::shape::Fixed;
use super::mixer::weights::WEIGHT_SETS;
use super::model::MixingModel;
use crate::coder::Recorder;
use crate::inputs::{Random, mixture, text};
use crate::model::AnyModel;
use crate::structured::{self, structured_kinds};
use crate::vector::Path;
use alloc::vec::Vec;

const LEVELS: [&Level; 3] = [&BALANCED, &FAST, &MAX];

fn engine(level: &'static Level, path: Path) -> MixingModel {
    let mut model =
        MixingModel::new(level, level.sizes.for_input(level, 1 << 18), 0, path).unwrap();
    model.reserve(1 << 18).unwrap();
    model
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
fn every_path_and_shape_gives_the_same_probabilities() {
    let structured = structured_kinds(8192).into_iter().flat_map(|(_, content)| content);
    let content: Vec<u8> = structured.chain(mixture(70_000)).collect();
    for level in LEVELS {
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
    let recipes = || LEVELS.iter().flat_map(|level| level.recipes);
    for recipe in recipes() {
        assert_eq!(recipe.prior.len(), recipe.inputs() * WEIGHT_SETS * 2 * DEPTHS);
    }
    let weights: usize = recipes().map(|recipe| recipe.prior.len()).sum();
    assert!(weights + common_slots::PRIOR.len() < 520_000);
}

#[test]
fn tables_stay_within_the_memory_key() {
    for (level, [least, default]) in LEVELS.into_iter().zip(MEMORY) {
        assert_eq!(level.fitted(default, u64::MAX).1, level.sizes);
        for memory in [least, least * 3, default * 4, 1536 << 20] {
            let allowed = memory.min(1 << 30) / 4..=memory;
            assert!(allowed.contains(&level.memory(memory, u64::MAX)), "{memory}");
        }
    }
}
