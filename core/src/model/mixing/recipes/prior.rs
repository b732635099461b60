//! The weights that a model starts from.
//!
//! The weight sets are trained in advance: one signed byte for each depth of the
//! nibble's tree, for each weight of each input of each recipe. The mixers start at zero.

use super::level::Level;
use crate::model::mixing::mixer::weights::{WEIGHT_SETS, Weights};
use crate::vector::Lanes;

pub const DEPTHS: usize = 4;
/// A stored byte counts this many units of a weight.
pub const UNIT: i16 = 128;

/// Where a recipe's bytes are in the level's prior.
pub fn range(level: &Level, recipe: usize) -> core::ops::Range<usize> {
    let len = |index: usize| level.recipes[index].inputs() * WEIGHT_SETS * 2 * DEPTHS;
    let start = (0..recipe).map(len).sum();
    start..start + len(recipe)
}

pub fn depth(lane: usize) -> usize {
    lane.max(1).ilog2() as usize
}

pub fn load(level: &Level, recipe: usize, weights: &mut Weights) {
    weights.start(&level.recipes[recipe]);
    for (lanes, stored) in weights
        .split()
        .0
        .iter_mut()
        .flatten()
        .flatten()
        .zip(level.prior[range(level, recipe)].chunks_exact(DEPTHS))
    {
        *lanes = Lanes(core::array::from_fn(|lane| i16::from(stored[depth(lane)] as i8) * UNIT));
    }
}
