//! Trains a recipe's weight sets. Each file is learned from the current prior, which then moves towards where
//! the weights ended.

use crate::coder::{Learner, Poll};
use crate::inputs::Random;
use crate::interrupt::Interrupt;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::prior::{DEPTHS, UNIT, UNTRAINED_TOTAL, depth};
use crate::mixing::mixer::weights::{RecipeWeights, WEIGHT_SETS};
use crate::mixing::model::MixingModel;
use crate::model::AnyModel;
use crate::vector::{LANES, Path};
use std::boxed::Box;
use std::vec::Vec;
use std::{fs, vec};

const EPOCHS: usize = 4;
/// A prior matters at the start of a file, so only so much of each is learned.
const FILE_LEN: usize = 200_000;
/// The prior moves this many times as far as the files' weights did on average.
const GAIN: f32 = 2.0;
/// A file counts in full for a recipe that it gave this many rounds.
const FULL_ROUNDS: f32 = 30_000.0;

pub fn train(level: &Level, recipe: usize, folder: &std::path::Path) -> Vec<u8> {
    let listed = ["train", "everyday-tuned"].map(|set| fs::read_dir(folder.join(set)).unwrap());
    let mut paths: Vec<_> = listed.into_iter().flatten().map(|file| file.unwrap().path()).collect();
    paths.sort();
    let mut files: Vec<_> = paths.iter().map(|path| fs::read(path).unwrap()).collect();
    files.iter_mut().for_each(|file| file.truncate(FILE_LEN));
    // No package has a small alphabet, so a text lends its statistics to one.
    let novel = fs::read(folder.join("train/english-novel.txt")).unwrap();
    files.push(novel[..FILE_LEN / 4].iter().map(|byte| b'0' + byte % 5).collect());
    // Packages have few logs, so the lines of unlike tables, shuffled together, stand in for more.
    for names in [
        ["weather.csv", "flights.csv", "weather.jsonl"],
        ["planes.csv", "flights.csv", "austen.txt"],
    ] {
        let tables = names.map(|name| fs::read(folder.join("everyday-tuned").join(name)).unwrap());
        let mut lines = tables.each_ref().map(|table| table.split_inclusive(|&byte| byte == b'\n'));
        let mut random = Random(1);
        let shuffled = std::iter::from_fn(|| lines[random.below(3) as usize].next());
        files.push(shuffled.flatten().copied().take(FILE_LEN).collect());
    }
    let mut prior = untrained(level.recipes[recipe].inputs());
    for _ in 0..EPOCHS {
        epoch(level, recipe, &mut prior, &mut files);
    }
    stored(&prior)
}

/// Equal weights for the logits, and none for the directions.
fn untrained(inputs: usize) -> Vec<f32> {
    let share = f32::from(UNTRAINED_TOTAL) / (inputs + 1) as f32;
    let weight = |index: usize| if (index / DEPTHS).is_multiple_of(2) { share } else { 0.0 };
    (0..inputs * WEIGHT_SETS * 2 * DEPTHS).map(weight).collect()
}

fn stored(prior: &[f32]) -> Vec<u8> {
    prior.iter().map(|weight| weight.round() as i8 as u8).collect()
}

fn epoch(level: &Level, recipe: usize, prior: &mut [f32], files: &mut Vec<Vec<u8>>) {
    let (start, mut recipes) = (&*stored(prior).leak(), level.recipes.to_vec());
    recipes[recipe].prior = start;
    let level = &*Box::leak(Box::new(Level { recipes: recipes.leak(), ..*level }));
    // For each stored weight, its weighted moves and the sum of their weights.
    let mut moves = vec![(0.0, 0.0); prior.len()];
    // Files that have no use for the recipe are dropped.
    files.retain(|file| {
        let sizes = level.sizes.for_input(level, file.len() as u64);
        let mut model = MixingModel::new(level, sizes, 0, Path::best()).unwrap();
        model.reserve(file.len()).unwrap();
        model.code(&mut Learner(Poll::new(&Interrupt::default())), &mut file.clone());
        let RecipeWeights { sets, schedule, .. } =
            model.dispatcher.engine.weights.of(recipe, &level.recipes[recipe]);
        let share = (schedule.rounds as f32 / FULL_ROUNDS).min(1.0);
        for (lanes, first) in sets.iter().flatten().flatten().zip((0..).step_by(DEPTHS)) {
            for lane in 1..LANES {
                let index = first + depth(lane);
                let moved =
                    f32::from(lanes.0[lane]) / f32::from(UNIT) - f32::from(start[index] as i8);
                if moved != 0.0 {
                    moves[index] = (moves[index].0 + share * moved, moves[index].1 + share);
                }
            }
        }
        schedule.rounds > 0
    });
    for (weight, (moved, shares)) in prior.iter_mut().zip(moves) {
        *weight = (*weight + GAIN * moved / (shares + 0.5)).clamp(-127.0, 127.0);
    }
}
