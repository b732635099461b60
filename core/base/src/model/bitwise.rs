//! Counters and a logistic mixer for models that code one binary decision at a time.
//!
//! The mixer computes in `f32`, with only the four IEEE operations and in a fixed order, so every
//! machine agrees. Logits are in nats.

use crate::coder::Coder;
use crate::coder::logistic::{LOGIT_ONE, squash, stretch};
use bytemuck::{Pod, Zeroable};

/// A counter stops slowing down after at most this many updates.
pub const MAX_COUNT: u32 = 1023;
const COUNT_BITS: u32 = 10;
const HALF: u32 = 1 << 31;

/// 1 / (count + 1.5), in units of 2^-16.
static RATES: [u16; MAX_COUNT as usize + 1] = {
    let mut rates = [0; MAX_COUNT as usize + 1];
    let mut count = 0;
    while count < rates.len() {
        rates[count] = ((2 << 16) / (2 * count + 3)) as u16;
        count += 1;
    }
    rates
};

/// The probability of a decision, above the number of times that it was seen. Zero is an even chance.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct Counter(u32);

impl Counter {
    /// As a fraction of 65536.
    #[inline(always)]
    pub fn probability(self) -> u32 {
        (self.0 ^ HALF) >> 16
    }

    #[inline(always)]
    pub fn count(self) -> u32 {
        self.0 & MAX_COUNT
    }

    #[inline(always)]
    pub fn logit(self) -> f32 {
        stretch(self.probability() as u16) as f32 * (1.0 / LOGIT_ONE as f32)
    }

    /// The logit, held back while the counter has seen little.
    #[inline(always)]
    pub fn trusted_logit(self) -> f32 {
        const CONFIDENCE: [f32; 16] = {
            let (mut confidence, mut count) = ([0.0; 16], 0);
            while count < confidence.len() {
                confidence[count] = count as f32 / (count as f32 + 1.2) * 1.08 / LOGIT_ONE as f32;
                count += 1;
            }
            confidence
        };
        stretch(self.probability() as u16) as f32 * CONFIDENCE[self.count().min(15) as usize]
    }

    /// 0 for a new counter, up to 3 for one that has seen many decisions.
    #[inline(always)]
    pub fn confidence(self) -> usize {
        let count = self.count();
        usize::from(count > 0) + usize::from(count > 2) + usize::from(count > 15)
    }

    /// Averages the first `limit` decisions, and then forgets at that rate.
    #[inline(always)]
    pub fn update(&mut self, bit: bool, limit: u32) {
        let (count, old) = (self.count(), i64::from((self.0 ^ HALF) >> COUNT_BITS));
        let target = i64::from(bit) * i64::from(u32::MAX >> COUNT_BITS);
        let new = old + (((target - old) * i64::from(RATES[count as usize])) >> 16);
        self.0 = ((new as u32) << COUNT_BITS ^ HALF) | (count + u32::from(count < limit));
    }

    /// Codes a decision by this counter alone, and learns it.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, bit: bool, limit: u32) -> bool {
        let bit = coder.bit(self.probability().max(1), bit);
        self.update(bit, limit);
        bit
    }
}

/// One weight set. Zero is a set that has learnt nothing.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Weights<const INPUTS: usize> {
    weights: [f32; INPUTS],
    /// How much of its boost the set has used up, from 0 to 1.
    maturity: f32,
}

// SAFETY: a struct of floats, for which zero is a value.
#[allow(unsafe_code)]
unsafe impl<const INPUTS: usize> Zeroable for Weights<INPUTS> {}

/// How a mixer starts and learns. `INPUTS` is a multiple of 4.
pub struct Mixer<const INPUTS: usize> {
    pub initial: [f32; INPUTS],
    /// The learning rate that a weight set settles at.
    pub learning_rate: f32,
    /// A new set learns faster by this much, and by half as much after [`Self::WARM_UP`] uses.
    pub boost: f32,
}

impl<const INPUTS: usize> Mixer<INPUTS> {
    const WARM_UP: f32 = 256.0;
    /// Smaller errors teach nothing, in units of 2^-16.
    const MIN_ERROR: i32 = 48;

    /// Codes a decision with the sum of two weight sets, and teaches both.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &self,
        coder: &mut C,
        sets: [&mut Weights<INPUTS>; 2],
        inputs: &[f32; INPUTS],
        bit: bool,
    ) -> bool {
        let mut sums = [0.0; 4];
        for index in 0..INPUTS {
            let weight = self.initial[index] + sets[0].weights[index] + sets[1].weights[index];
            sums[index % 4] += weight * inputs[index];
        }
        let logit = (sums[0] + sums[2]) + (sums[1] + sums[3]);
        let probability = squash((logit * LOGIT_ONE as f32) as i32);
        let bit = coder.bit(probability.into(), bit);
        let error = (i32::from(bit) << 16) - i32::from(probability);
        if error.abs() >= Self::MIN_ERROR {
            for set in sets {
                // Taking away the square makes the boost fall as the inverse of the uses.
                let youth = 1.0 - set.maturity;
                set.maturity += youth * youth * (1.0 / Self::WARM_UP);
                let step =
                    error as f32 * (1.0 / 65536.0) * (self.learning_rate + self.boost * youth);
                for (weight, input) in set.weights.iter_mut().zip(inputs) {
                    *weight += step * input;
                }
            }
        }
        bit
    }
}

/// Mixes a value into a hash whose high bits are the good ones.
#[inline(always)]
pub fn hash(seed: u64, value: u64) -> u64 {
    let product =
        (seed.rotate_left(23) ^ value).wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (product ^ product >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// Codes the low `bits` bits of a value, all as likely as each other.
#[inline(always)]
pub fn code_raw<C: Coder + ?Sized>(coder: &mut C, bits: u32, value: u64) -> u64 {
    const STEP: u32 = 24;
    let (mut result, mut left) = (0, bits);
    while left > 0 {
        let count = left.min(STEP);
        left -= count;
        let part = coder.uniform(1 << count, (value >> left) as u32 & ((1 << count) - 1));
        result |= u64::from(part) << left;
    }
    result
}

/// A table whose length is a power of two.
pub struct Need {
    pub item_bytes: usize,
    pub least: usize,
    pub most: usize,
}

/// The lengths of some tables within `bytes`, each doubled in turn for as long as that fits.
pub fn share_memory<const TABLES: usize>(
    bytes: usize,
    needs: [Need; TABLES],
) -> Option<[usize; TABLES]> {
    let mut lens = needs.each_ref().map(|need| need.least);
    let mut spare =
        bytes.checked_sub(needs.iter().map(|need| need.least * need.item_bytes).sum())?;
    for _ in 0..usize::BITS {
        for (len, need) in lens.iter_mut().zip(&needs) {
            if *len < need.most && *len * need.item_bytes <= spare {
                spare -= *len * need.item_bytes;
                *len *= 2;
            }
        }
    }
    Some(lens)
}

/// Which of `fast`, `balanced` and `max` a model serves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    Fast,
    Balanced,
    Max,
}

impl Strength {
    #[inline(always)]
    pub fn pick<T: Copy>(self, choices: [T; 3]) -> T {
        choices[self as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coder::Recorder;

    #[test]
    fn a_counter_gives_the_mean_of_its_decisions() {
        let (mut counter, mut ones) = (Counter::default(), 0.0);
        for seen in 1..=200 {
            let bit = seen % 5 == 0;
            counter.update(bit, MAX_COUNT);
            ones += f64::from(u8::from(bit));
            // The start is worth half a decision.
            let exact = (ones + 0.25) / (f64::from(seen) + 0.5);
            assert!((f64::from(counter.probability()) / 65536.0 - exact).abs() < 0.002, "{seen}");
        }
    }

    #[test]
    fn a_mixer_learns_which_input_to_trust() {
        let mixer = Mixer { initial: [0.3, 0.3, 0.0, 0.0], learning_rate: 0.002, boost: 0.02 };
        let (mut sets, mut coder) = ([Weights::zeroed(); 2], Recorder::default());
        for step in 0..20_000 {
            // The first input is right nine times in ten, and the second says nothing.
            let sign = |shift: u32| if hash(0, step) >> shift & 1 == 1 { 1.0 } else { -1.0 };
            let bit = (sign(63) > 0.0) != (step % 10 == 0);
            mixer.code(&mut coder, sets.each_mut(), &[sign(63), 3.0 * sign(62), 0.0, 0.0], bit);
        }
        assert!((0.469..0.48).contains(&(coder.bits() / 20_000.0)));
    }

    #[test]
    fn tables_share_memory_without_passing_it() {
        let needs = || {
            [
                Need { item_bytes: 8, least: 4, most: 16 },
                Need { item_bytes: 1, least: 8, most: 1024 },
            ]
        };
        assert_eq!(share_memory(39, needs()), None);
        assert_eq!(share_memory(40, needs()), Some([4, 8]));
        assert_eq!(share_memory(700, needs()), Some([16, 512]));
    }
}
