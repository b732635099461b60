//! The weights that a model starts from.
//!
//! The weight sets are trained in advance: one signed byte for each depth of the nibble's tree, for each
//! weight of each input of each recipe. The selectors' rows start at zero.

use super::level::Level;
use crate::mixing::mixer::weights::{WEIGHT_SETS, Weights};
use crate::vector::Lanes;
use core::ops::Range;

pub const DEPTHS: usize = 4;
/// A stored byte counts this many units of a weight.
pub const UNIT: i16 = 128;

/// The earlier level whose prior a recipe uses, because it has the same inputs there.
fn lender(level: &Level, recipe: usize) -> Option<&'static Level> {
    let own = &level.recipes[recipe];
    level.predecessor.filter(|earlier| {
        earlier
            .recipes
            .get(recipe)
            .is_some_and(|old| old.contexts == own.contexts && old.matches == own.matches)
    })
}

/// Where a recipe's bytes are in the level's prior. It has none if it borrows them.
pub fn range(level: &Level, recipe: usize) -> Range<usize> {
    let len = |index: usize| match lender(level, index) {
        Some(_) => 0,
        None => level.recipes[index].inputs() * WEIGHT_SETS * 2 * DEPTHS,
    };
    let start = (0..recipe).map(len).sum();
    start..start + len(recipe)
}

pub fn depth(lane: usize) -> usize {
    lane.max(1).ilog2() as usize
}

pub fn load(level: &Level, recipe: usize, weights: &mut Weights) {
    weights.start(&level.recipes[recipe]);
    let level = lender(level, recipe).unwrap_or(level);
    let stored = level.prior[range(level, recipe)].chunks_exact(DEPTHS);
    for (lanes, stored) in weights.split().0.iter_mut().flatten().flatten().zip(stored) {
        *lanes = Lanes(core::array::from_fn(|lane| i16::from(stored[depth(lane)] as i8) * UNIT));
    }
}
