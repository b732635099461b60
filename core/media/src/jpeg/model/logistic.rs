//! A decision whose odds are given as a floating-point logit.

use super::diagonal::nearest;
use ctxcomp_base::coder::logistic::{LOGIT_ONE, squash};
use ctxcomp_base::coder::{Coder, PROBABILITY_BITS};

/// A fraction of 65536.
#[inline(always)]
pub fn probability(logit: f32) -> u16 {
    // Whatever a logit that has run away gives is the same everywhere, but for the bits of a NaN.
    const LIMIT: f32 = 64.0;
    squash(nearest(if logit < LIMIT { logit } else { LIMIT } * LOGIT_ONE as f32))
}

/// Codes the decision. Gives its outcome, and the probability that it had of being true.
#[inline(always)]
pub fn decide(coder: &mut impl Coder, logit: f32, bit: bool) -> (bool, u16) {
    let p_true = probability(logit);
    (coder.bit(p_true.into(), bit), p_true)
}

/// The step of gradient descent for the logit.
#[inline(always)]
pub fn error(bit: bool, p_true: u16, rate: f32) -> f32 {
    ((i32::from(bit) << PROBABILITY_BITS) - i32::from(p_true)) as f32
        * (rate / (1 << PROBABILITY_BITS) as f32)
}
