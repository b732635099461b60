//! A node of a context tree, and equation 1 in the form that predicts one bit at a time.
//!
//! A node keeps the ratio of its own estimate of its past to that of its children. Its weighted
//! probability of the next bit is then (ratio * own + children's) / (ratio + 1).

use super::slots::Slot;
use crate::model::Spec;

/// The decisions in a slot: the first of two bits, and the second after either value.
pub(super) const BITS_PER_SLOT: usize = 2;

/// Its counts of zeros and of ones, then the halves of its ratio as an `f32`, with all zeros for 1.
pub(super) type Node = [u16; 4];

/// The node for the bits of a slot so far, with a one in front of them.
#[inline(always)]
pub(super) fn node(slot: &mut Slot, bits: usize) -> &mut Node {
    &mut slot.as_chunks_mut().0[bits]
}

/// A slot's worth is how often its first decision was counted.
#[inline(always)]
pub(super) fn uses(slot: &Slot) -> u32 {
    let first: &Node = &slot.as_chunks().0[1];
    u32::from(first[0]) + u32::from(first[1])
}

#[inline(always)]
fn ratio(node: &Node) -> f64 {
    f32::from_bits((u32::from(node[2]) << 16 | u32::from(node[3])) ^ 1f32.to_bits()).into()
}

/// The probability of `bit`, given that of a one.
#[inline(always)]
pub(super) fn of_bit(one: f64, bit: bool) -> f64 {
    if bit { one } else { 1.0 - one }
}

/// Probabilities stay between 2^-25 and 1 - 2^-25, and ratios within 2^100 of 1, so that nothing
/// here is ever zero, infinite or denormal.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pseudo_count: f64,
    count_limit: u16,
    pub least_ratio: f64,
    most_ratio: f64,
}

impl Rules {
    pub fn new(spec: &Spec) -> Self {
        let most_ratio = (1u128 << spec.number("ratio_limit")) as f64;
        Self {
            pseudo_count: 1.0 / spec.number("estimator") as f64,
            count_limit: spec.number("count_limit") as u16,
            least_ratio: 1.0 / most_ratio,
            most_ratio,
        }
    }

    /// The node's own probability of a one.
    #[inline(always)]
    pub fn estimate(&self, node: &Node) -> f64 {
        let [zeros, ones] = [0, 1].map(|bit| f64::from(node[bit]) + self.pseudo_count);
        ones / (zeros + ones)
    }

    /// The weighted probability of a one, from the node's own and from its child's.
    #[inline(always)]
    pub fn weigh(&self, node: &Node, own: f64, child: f64) -> f64 {
        let ratio = ratio(node);
        let share = ratio / (ratio + 1.0);
        child + share * (own - child)
    }

    #[inline(always)]
    pub fn update(&self, node: &mut Node, own: f64, child: f64, bit: bool) {
        let ratio = ratio(node) * of_bit(own, bit) / of_bit(child, bit);
        let ratio = ratio.clamp(self.least_ratio, self.most_ratio) as f32;
        let stored = ratio.to_bits() ^ 1f32.to_bits();
        [node[2], node[3]] = [(stored >> 16) as u16, stored as u16];
        node[usize::from(bit)] += 1;
        if node[usize::from(bit)] > self.count_limit {
            [node[0], node[1]] = [node[0].div_ceil(2), node[1].div_ceil(2)];
        }
    }
}
