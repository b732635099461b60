//! The weights that a model starts from.
//!
//! The weight sets are trained in advance: one signed byte for each depth of the nibble's tree, for each
//! weight of each input. The selectors' rows start at zero.

use super::recipe::Recipe;
use crate::vector::Lanes;

pub const DEPTHS: usize = 4;
/// A stored byte counts this many units of a weight.
pub const UNIT: i16 = 128;

/// The sum of the logits' weights without training, in stored units.
pub const UNTRAINED_TOTAL: i16 = 220;

pub fn depth(lane: usize) -> usize {
    lane.max(1).ilog2() as usize
}

/// `pairs` are zero. A recipe for long input alone has no prior, and starts with equal weights.
/// A prior that has too few inputs is that of the last ones, and the others stay at zero.
pub fn load(recipe: &Recipe, pairs: &mut [[Lanes; 2]]) {
    if recipe.prior.is_empty() {
        let share = UNTRAINED_TOTAL * UNIT / (recipe.inputs() + 1) as i16;
        pairs.iter_mut().for_each(|pair| pair[0] = Lanes::splat(share));
    }
    let stored = recipe.prior.rchunks_exact(DEPTHS);
    for (lanes, stored) in pairs.as_flattened_mut().iter_mut().rev().zip(stored) {
        *lanes = Lanes(core::array::from_fn(|lane| i16::from(stored[depth(lane)] as i8) * UNIT));
    }
}
