//! The weights that a model starts from.
//!
//! The weight sets are trained in advance: one signed byte for each depth of the nibble's tree, for each
//! weight of each input. The selectors' rows start at zero.

use super::recipe::Recipe;
use super::weights::Weights;
use crate::vector::Lanes;

pub const DEPTHS: usize = 4;
/// A stored byte counts this many units of a weight.
pub const UNIT: i16 = 128;

/// The sum of the logits' weights without training, in stored units.
pub const UNTRAINED_TOTAL: i16 = 220;

pub fn depth(lane: usize) -> usize {
    lane.max(1).ilog2() as usize
}

pub fn load(recipe: &Recipe, weights: &mut Weights) {
    weights.start(recipe);
    if recipe.prior.is_empty() {
        let share = UNTRAINED_TOTAL * UNIT / (recipe.inputs() + 1) as i16;
        weights.split().0.iter_mut().flatten().for_each(|pair| pair[0] = Lanes::splat(share));
    }
    let stored = recipe.prior.chunks_exact(DEPTHS);
    for (lanes, stored) in weights.split().0.iter_mut().flatten().flatten().zip(stored) {
        *lanes = Lanes(core::array::from_fn(|lane| i16::from(stored[depth(lane)] as i8) * UNIT));
    }
}
