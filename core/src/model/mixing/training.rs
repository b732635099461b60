//! Trains the priors in `recipes/`. A released model's prior is frozen, so this is for new ones:
//!
//! ```sh
//! python bench/data.py target/data
//! CTXCOMP_TRAIN=$PWD/target/data/train cargo test --release -p ctxcomp --lib -- --ignored train_priors
//! ```
//!
//! Each file is learned from the current prior, which then moves towards where the weights ended.

use super::data::kind::RECIPES;
use super::engine::Engine;
use super::recipes::level::Level;
use super::recipes::prior::{DEPTHS, UNIT, depth, range};
use super::recipes::{BALANCED, FAST, MAX};
use crate::interrupt::Interrupt;
use crate::model::AnyModel;
use crate::vector::{LANES, Path};
use std::boxed::Box;
use std::vec::Vec;
use std::{env, format, fs, vec};

const EPOCHS: usize = 5;
/// The prior moves this many times as far as the files' weights did on average.
const GAIN: f32 = 2.0;
/// A file counts in full for a recipe that it gave this many rounds.
const FULL_ROUNDS: f32 = 30_000.0;
/// The sum of the logits' weights before training, in stored units.
const FIRST_TOTAL: f32 = 220.0;
/// These are learned as UTF-16 too.
const WIDE: [&str; 4] = ["english-quotes.txt", "russian.txt", "source.c", "tables.csv"];

#[test]
#[ignore = "rewrites the priors, from the folder that CTXCOMP_TRAIN names"]
fn train_priors() {
    let folder = std::path::PathBuf::from(env::var_os("CTXCOMP_TRAIN").expect("CTXCOMP_TRAIN"));
    let mut paths: Vec<_> =
        fs::read_dir(&folder).unwrap().map(|file| file.unwrap().path()).collect();
    paths.sort();
    let mut files: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
    for name in WIDE {
        let text = fs::read(folder.join(name)).unwrap();
        let text = std::string::String::from_utf8_lossy(&text);
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).take(500_000).collect());
    }
    for (name, level) in [("fast", &FAST), ("balanced", &BALANCED), ("max", &MAX)] {
        let mut prior = untrained(level);
        for _ in 0..EPOCHS {
            epoch(level, &mut prior, &files);
        }
        assert_ne!(stored(&prior), stored(&untrained(level)));
        let path = format!("{}/src/model/mixing/recipes/{name}.prior", env!("CARGO_MANIFEST_DIR"));
        fs::write(path, stored(&prior)).unwrap();
    }
}

/// Equal weights for the logits, and none for the directions.
fn untrained(level: &Level) -> Vec<f32> {
    let of_recipe = |recipe: usize| {
        let share = FIRST_TOTAL / (level.recipes[recipe].inputs() + 1) as f32;
        range(level, recipe)
            .map(move |index| if (index / DEPTHS).is_multiple_of(2) { share } else { 0.0 })
    };
    (0..RECIPES).flat_map(of_recipe).collect()
}

fn stored(prior: &[f32]) -> Vec<u8> {
    prior.iter().map(|weight| weight.round() as i8 as u8).collect()
}

fn epoch(level: &Level, prior: &mut [f32], files: &[Vec<u8>]) {
    let level = &*Box::leak(Box::new(Level { prior: stored(prior).leak(), ..*level }));
    // For each stored weight, its weighted moves and the sum of their weights.
    let mut moves = vec![(0.0, 0.0); prior.len()];
    for file in files {
        let sizes = level.sizes.for_input(level, file.len() as u64);
        let mut engine = Engine::new(level, sizes, Path::best()).unwrap();
        engine.learn(&mut file.clone(), &Interrupt::default()).unwrap();
        for recipe in 0..RECIPES {
            let Some((sets, _, schedule)) = engine.weights(recipe).map(|weights| weights.split())
            else {
                continue;
            };
            let share = (schedule.rounds as f32 / FULL_ROUNDS).min(1.0);
            let starts = range(level, recipe).step_by(DEPTHS);
            for (lanes, start) in sets.iter().flatten().flatten().zip(starts) {
                for lane in 1..LANES {
                    let index = start + depth(lane);
                    let moved = f32::from(lanes.0[lane]) / f32::from(UNIT)
                        - f32::from(level.prior[index] as i8);
                    if moved != 0.0 {
                        moves[index] = (moves[index].0 + share * moved, moves[index].1 + share);
                    }
                }
            }
        }
    }
    for (weight, (moved, shares)) in prior.iter_mut().zip(moves) {
        *weight = (*weight + GAIN * moved / (shares + 0.5)).clamp(-127.0, 127.0);
    }
}
