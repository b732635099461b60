//! A small context-mixing coder for the numbers that describe copies.
//!
//! Each binary decision is looked up under several contexts in one hash table, and the
//! probabilities are mixed in the logistic domain. A weight is chosen by how often its context has
//! been seen, which matters because every block starts afresh.

use crate::coder::Coder;
use crate::coder::logistic::{squash, stretch};
use crate::error::Result;
use crate::memory::Ring;
use bytemuck::Zeroable;

pub(super) const CONTEXTS: usize = 6;
pub(super) const FIELDS: usize = 10;
/// A field's decisions have one set of weights, and the digits of its numbers another.
const WEIGHT_SETS: usize = 2 * FIELDS;
/// Contexts that were seen once, twice, up to four times, or more, have weights of their own.
const CONFIDENCES: usize = 4;
const WEIGHT_ONE: i32 = 1 << 16;
const FIRST_WEIGHTS: [i32; CONFIDENCES] =
    [WEIGHT_ONE / 6, WEIGHT_ONE / 5, WEIGHT_ONE / 4, WEIGHT_ONE / 4];
const MAX_WEIGHT: i32 = 8 * WEIGHT_ONE;
const LEARNING_SHIFT: u32 = 14;
/// A probability is the mean of this many of the latest outcomes, at most.
const COUNT_LIMIT: u8 = 127;
/// The table has a slot for this many bytes of content, within these bounds.
const CONTENT_PER_SLOT: usize = 8;
const SLOTS: (usize, usize) = (1 << 8, 1 << 18);

#[derive(Clone, Copy, Zeroable)]
struct Slot {
    probability: u16,
    count: u8,
    check: u8,
}

/// One kind of number, and the contexts of its next value.
#[derive(Clone, Copy)]
pub(super) struct Field {
    index: usize,
    contexts: [u64; CONTEXTS],
}

impl Field {
    pub fn new(index: usize, contexts: [u64; CONTEXTS]) -> Self {
        let contexts =
            core::array::from_fn(|nth| hash((index * CONTEXTS + nth) as u64, contexts[nth]));
        Self { index, contexts }
    }
}

pub(super) fn hash(seed: u64, value: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    (seed.wrapping_add(1).wrapping_mul(GOLDEN_RATIO).rotate_left(29) ^ value)
        .wrapping_mul(GOLDEN_RATIO)
}

pub(super) struct Predictor {
    slots: Ring<Slot>,
    weights: [[[i32; CONFIDENCES]; CONTEXTS]; WEIGHT_SETS],
}

impl Predictor {
    pub fn new(content_len: usize) -> Result<Self> {
        let slots = (content_len / CONTENT_PER_SLOT).next_power_of_two().clamp(SLOTS.0, SLOTS.1);
        Ok(Self { slots: Ring::new(slots)?, weights: [[FIRST_WEIGHTS; _]; _] })
    }

    pub fn flag(&mut self, coder: &mut dyn Coder, field: Field, flag: bool) -> bool {
        self.symbol(coder, field, 1, flag.into()) == 1
    }

    /// Codes a value of `bits` bits, the highest first.
    pub fn symbol(&mut self, coder: &mut dyn Coder, field: Field, bits: u32, value: u64) -> u64 {
        let node = (0..bits).rev().fold(1, |node, bit| {
            let outcome = value >> bit & 1 == 1;
            node << 1 | u64::from(self.decide(coder, field, 0, [node; 2], outcome))
        });
        node - (1 << bits)
    }

    /// Codes a number under 2^63 as its count of digits, and then the digits under the highest.
    /// The lowest digit comes first, and half of the contexts leave the count out, so that numbers
    /// of any size can share what alignment does to their low digits.
    pub fn number(&mut self, coder: &mut dyn Coder, field: Field, value: u64) -> u64 {
        /// Counts up to this are coded in unary, and the rest of a larger one in six bits.
        const UNARY: u64 = 4;
        const UNARY_NODE: u64 = 1 << 6;
        /// Higher digits are as good as random.
        const MODELLED_DIGITS: u64 = 12;
        let wanted = u64::from(u64::BITS - value.leading_zeros());
        let mut digits = 0;
        while digits < UNARY
            && self.decide(coder, field, 0, [UNARY_NODE + digits; 2], wanted > digits)
        {
            digits += 1;
        }
        if digits == UNARY {
            digits = (UNARY + self.symbol(coder, field, 6, wanted.saturating_sub(UNARY))).min(63);
        }
        let Some(highest) = digits.checked_sub(1) else { return 0 };
        let low = (0..highest).fold(0, |low, digit| {
            let outcome = value >> digit & 1;
            let node = (1 << digit | low) << 8;
            let outcome = match digit < MODELLED_DIGITS {
                true => self.decide(coder, field, 1, [node, node | digits], outcome == 1).into(),
                false => u64::from(coder.uniform(2, outcome as u32)),
            };
            low | outcome << digit
        });
        1 << highest | low
    }

    /// The contexts take turns between the two `nodes`, which say what is being decided.
    fn decide(
        &mut self,
        coder: &mut dyn Coder,
        field: Field,
        set: usize,
        nodes: [u64; 2],
        outcome: bool,
    ) -> bool {
        let weights = &mut self.weights[2 * field.index + set];
        let inputs: [_; CONTEXTS] = core::array::from_fn(|nth| {
            let hashed = hash(field.contexts[nth], nodes[nth % 2]);
            let (index, check) = ((hashed >> 40) as usize, (hashed >> 32) as u8);
            let slot = self.slots.at_mut(index);
            if slot.check != check || slot.count == 0 {
                *slot = Slot { probability: 1 << 15, count: 0, check };
            }
            let confidence = (u8::BITS - slot.count.saturating_sub(1).leading_zeros()) as usize;
            let logit = if slot.count == 0 { 0 } else { stretch(slot.probability) };
            (index, confidence.min(CONFIDENCES - 1), logit)
        });
        let products = inputs.iter().zip(&*weights).map(|(&(_, confidence, logit), weights)| {
            i64::from(logit) * i64::from(weights[confidence])
        });
        let probability = squash((products.sum::<i64>() / i64::from(WEIGHT_ONE)) as i32);
        let outcome = coder.bit(probability.into(), outcome);
        let target = if outcome { i32::from(u16::MAX) } else { 0 };
        let error = target - i32::from(probability);
        for ((index, confidence, logit), weights) in inputs.into_iter().zip(weights) {
            let weight = weights[confidence] + ((error * logit) >> LEARNING_SHIFT);
            weights[confidence] = weight.clamp(-MAX_WEIGHT, MAX_WEIGHT);
            let slot = self.slots.at_mut(index);
            let old = i32::from(slot.probability);
            slot.probability = (old + 2 * (target - old) / (2 * i32::from(slot.count) + 3)) as u16;
            slot.count = (slot.count + 1).min(COUNT_LIMIT);
        }
        outcome
    }
}
