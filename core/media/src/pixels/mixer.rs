//! A logistic mixer whose inputs fill whole vectors. Its weights are the sum of two sets.

use super::floats::{dot, limit};
use bytemuck::Zeroable;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::coder::logistic::{LOGIT_ONE, squash};

/// The input that is always there.
pub const BIAS: f32 = 0.3;
const FINAL_RATE: f32 = 0.002;
/// A new set learns faster by this much, and by half as much after `WARM_UP` updates.
const BOOST: f32 = 0.014;
const WARM_UP: f32 = 256.0;
/// Smaller errors teach nothing.
const MIN_ERROR: f32 = 1.0 / 1024.0;

#[derive(Clone, Copy, Zeroable)]
pub struct WeightSet<const INPUTS: usize> {
    weights: [f32; INPUTS],
    updates: f32,
}

/// Codes a decision from logits, with weights that count from `initial`, and teaches both sets.
#[inline(always)]
pub fn mix<const INPUTS: usize>(
    coder: &mut impl Coder,
    initial: &[f32; INPUTS],
    sets: [&mut WeightSet<INPUTS>; 2],
    inputs: &[f32; INPUTS],
    bit: bool,
) -> bool {
    let mut weights = *initial;
    for (index, weight) in weights.iter_mut().enumerate() {
        *weight += sets[0].weights[index] + sets[1].weights[index];
    }
    let logit = limit(dot(&weights, inputs), -16.0, 16.0);
    let probability = squash((logit * LOGIT_ONE as f32) as i32);
    let bit = coder.bit(probability.into(), bit);
    let error = f32::from(u8::from(bit)) - f32::from(probability) * (1.0 / 65536.0);
    if error.abs() >= MIN_ERROR {
        for set in sets {
            let step = error * (FINAL_RATE + BOOST * WARM_UP / (WARM_UP + set.updates));
            set.updates += 1.0;
            set.weights = core::array::from_fn(|index| set.weights[index] + step * inputs[index]);
        }
    }
    bit
}
