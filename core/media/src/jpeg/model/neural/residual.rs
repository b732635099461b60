//! The decisions that spell a residual.
//!
//! They are: whether it is zero, its sign, its class in unary, and its bits within the class. The classes
//! of magnitudes are 1, 2, 3 to 4, 5 to 8 and so on.

use super::Predictor;
use crate::jpeg::model::frequencies::raw_bits;
use ctxcomp_base::coder::Coder;

/// A kind of decision.
pub type Node = usize;

/// Whether the block has no more coefficients. It is asked before each diagonal that follows one.
pub const END: Node = 0;
const ZERO: Node = 1;
pub const NEGATIVE: Node = 2;
/// Whether the magnitude is beyond a class. The first classes have a node for each sign.
const BEYOND: Node = 3;
const SIGNED_CLASSES: usize = 3;
const CLASS_NODES: usize = 11;
/// The highest bit within a class, for the first classes that have one.
pub const HIGH_BIT: Node = BEYOND + CLASS_NODES;
const HIGH_BIT_NODES: usize = 5;
/// Other bits are modelled only while a repeat expects them.
const LOW_BIT: Node = HIGH_BIT + HIGH_BIT_NODES;
pub const NODES: usize = LOW_BIT + 1;

/// Two coefficients lie less than 2^15 apart.
const LAST_CLASS: usize = 15;

#[inline(always)]
fn class_of(residual: i32) -> usize {
    32 - residual.unsigned_abs().wrapping_sub(1).leading_zeros() as usize
}

/// The decisions about one coefficient.
pub struct Decisions<'a, P: Predictor, C> {
    pub predictor: &'a mut P,
    pub state: &'a mut P::State,
    pub coder: &'a mut C,
    /// The residual that a repeat expects, until a decision goes against it.
    pub expected: Option<i32>,
}

impl<P: Predictor, C: Coder> Decisions<'_, P, C> {
    #[inline(always)]
    fn decide(&mut self, node: Node, residual: i32, outcome: impl Fn(i32) -> bool) -> bool {
        let expected = self.expected.map(&outcome);
        let bit = self.predictor.decide(self.state, self.coder, node, expected, outcome(residual));
        self.expected = self.expected.filter(|_| expected == Some(bit));
        bit
    }

    #[inline(always)]
    pub fn code(mut self, residual: i32) -> i32 {
        if self.decide(ZERO, residual, |residual| residual == 0) {
            return 0;
        }
        let is_negative = self.decide(NEGATIVE, residual, |residual| residual < 0);
        let mut class = 0;
        while class < LAST_CLASS {
            let node = match class {
                ..SIGNED_CLASSES => 2 * class + usize::from(is_negative),
                _ => (class + SIGNED_CLASSES).min(CLASS_NODES - 1),
            };
            if !self.decide(BEYOND + node, residual, |residual| class_of(residual) > class) {
                break;
            }
            class += 1;
        }
        // The bits of the magnitude less one that are known, and the number of those to come.
        let (mut known, mut left) = (class.min(1) as i32, class.saturating_sub(1));
        let mut node = HIGH_BIT + class.saturating_sub(2).min(HIGH_BIT_NODES - 1);
        while left > 0 && (node != LOW_BIT || self.expected.is_some()) {
            left -= 1;
            let bit = self.decide(node, residual, |residual| (residual.abs() - 1) >> left & 1 == 1);
            (known, node) = (2 * known + i32::from(bit), LOW_BIT);
        }
        if left > 0 {
            known = known << left | raw_bits(self.coder, left as u32, residual.abs() - 1);
        }
        (known + 1) * (1 - 2 * i32::from(is_negative))
    }
}
