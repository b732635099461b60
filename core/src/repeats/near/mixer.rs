//! Logistic mixing of counters, for a model that starts afresh with every block.
//!
//! Each binary decision is looked up under several contexts in one hash table. An input's weight is
//! the sum of two: one for how often its context has been seen, which learns at once, and one from
//! a set that the model selects.

use crate::coder::Coder;
use crate::coder::logistic::{squash, stretch};
use crate::error::Result;
use crate::memory::{Ring, Table};
use bytemuck::Zeroable;

/// Contexts that were seen once, twice, up to 4, 8, 16 or more times have weights of their own.
const CONFIDENCES: usize = 6;
const WEIGHT_BITS: u32 = 16;
const MAX_WEIGHT: i32 = 4 << WEIGHT_BITS;
/// At the start the weights of all inputs add up to this.
const FIRST_WEIGHTS: i32 = 2 << WEIGHT_BITS;
const LEARNING_SHIFT: u32 = 16;
/// A probability is the mean of this many of the latest outcomes, at most.
const COUNT_LIMIT: u8 = 255;

/// 2^16 / (count + 1.5)
static RATES: [i32; COUNT_LIMIT as usize + 1] = {
    let (mut rates, mut count) = ([0; _], 0);
    while count < rates.len() {
        rates[count] = (1 << 17) / (2 * count as i32 + 3);
        count += 1;
    }
    rates
};

#[derive(Clone, Copy, Zeroable)]
struct CheckedCounter {
    probability: u16,
    count: u8,
    check: u8,
}

/// Joins the parts of a context.
#[inline(always)]
pub(super) fn join<const N: usize>(parts: [u32; N]) -> u32 {
    parts.into_iter().fold(0, |hash, part| (hash.rotate_left(15) ^ part).wrapping_mul(0x2F0B_4C47))
}

pub(super) struct CounterMixer<const INPUTS: usize> {
    counters: Ring<CheckedCounter>,
    by_confidence: [[i32; CONFIDENCES]; INPUTS],
    weight_sets: Table<[i32; INPUTS]>,
}

impl<const INPUTS: usize> CounterMixer<INPUTS> {
    /// `counters` is a power of two.
    pub fn new(counters: usize, weight_sets: usize) -> Result<Self> {
        Ok(Self {
            counters: Ring::new(counters)?,
            by_confidence: [[FIRST_WEIGHTS / INPUTS as i32; _]; _],
            weight_sets: Table::new(weight_sets)?,
        })
    }

    #[inline(always)]
    pub fn decide(
        &mut self,
        coder: &mut impl Coder,
        contexts: [u32; INPUTS],
        weight_set: usize,
        outcome: bool,
    ) -> bool {
        let (mut places, mut confidences, mut logits) = ([0; INPUTS], [0; INPUTS], [0; INPUTS]);
        let (selected, mut sum) = (&mut self.weight_sets[weight_set], 0);
        for nth in 0..INPUTS {
            let key = u64::from(contexts[nth]) << 8 | nth as u64;
            let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let (place, check) = ((hash >> 44) as usize, (hash >> 36) as u8);
            let counter = self.counters.at_mut(place);
            if counter.check != check || counter.count == 0 {
                *counter = CheckedCounter { probability: 1 << 15, count: 0, check };
            } else {
                let digits = u8::BITS - (counter.count - 1).leading_zeros();
                confidences[nth] = (digits as usize).min(CONFIDENCES - 1);
                logits[nth] = stretch(counter.probability);
            }
            places[nth] = place;
            let weight = self.by_confidence[nth][confidences[nth]] + selected[nth];
            sum += (logits[nth] * weight) >> WEIGHT_BITS;
        }
        let probability = squash(sum);
        let outcome = coder.bit(probability.into(), outcome);
        let target = if outcome { i32::from(u16::MAX) } else { 0 };
        let error = target - i32::from(probability);
        for nth in 0..INPUTS {
            let step = (error * logits[nth] + (1 << (LEARNING_SHIFT - 1))) >> LEARNING_SHIFT;
            for weight in [&mut self.by_confidence[nth][confidences[nth]], &mut selected[nth]] {
                *weight = (*weight + step).clamp(-MAX_WEIGHT, MAX_WEIGHT);
            }
            let counter = self.counters.at_mut(places[nth]);
            let old = i32::from(counter.probability);
            let step =
                (i64::from(target - old) * i64::from(RATES[usize::from(counter.count)])) >> 16;
            // Rounding up towards the target lets a probability reach either end.
            counter.probability = (old + step as i32 + i32::from(outcome && old < target)) as u16;
            counter.count = counter.count.saturating_add(1);
        }
        outcome
    }
}
