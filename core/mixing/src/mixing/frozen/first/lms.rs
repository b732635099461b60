//! How the first generation predicts a sample: by normalized least mean squares.

use crate::mixing::contexts::neighbours::{FRACTION_BITS, Neighbours, Predictor, log4};

const WEIGHT_BITS: u32 = 20;
/// The step of the weights, in 1024ths of the one that would cancel the error.
const RATE: i64 = 24;
/// Added to the inputs' energy, so that flat stretches do not throw the weights about.
const QUIET_ENERGY: i64 = 2000;

/// For each channel.
pub type Weights = [[i32; 24]; 4];

/// Uses the nearest `TAPS` neighbours.
pub struct Lms<'a, const TAPS: usize>(pub &'a mut Weights);

impl<const TAPS: usize> Predictor for Lms<'_, TAPS> {
    /// The taps, their energy and the channel.
    type Inputs = ([i32; TAPS], i64, usize);

    fn start(&mut self, forgets: bool) {
        if forgets {
            *self.0 = Weights::default();
        }
    }

    #[inline(always)]
    fn activity(around: &Neighbours) -> u32 {
        let (nearest, near) = around.nearest_errors();
        log4((2 * nearest + near + 8 * around.mean_error()) >> 2)
    }

    #[inline(always)]
    fn predict(&mut self, around: &Neighbours, _: u32) -> (i32, i64, Self::Inputs) {
        let (inputs, mut sum, mut energy) = (around.taps::<TAPS>(), 0i64, 0i64);
        for (&input, &weight) in inputs.iter().zip(&self.0[around.channel()]) {
            sum += i64::from(input) * i64::from(weight);
            energy += i64::from(input) * i64::from(input);
        }
        let change = (sum >> (WEIGHT_BITS - FRACTION_BITS)).clamp(-1 << 19, 1 << 19) as i32;
        (change, energy, (inputs, energy, around.channel()))
    }

    #[inline(always)]
    fn learn(&mut self, (inputs, energy, channel): &Self::Inputs, error: i32) {
        let gain = (i64::from(error) << (WEIGHT_BITS + 2)) * RATE / (energy + QUIET_ENERGY);
        let gain = gain.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        for (weight, &input) in self.0[*channel].iter_mut().zip(inputs) {
            let step = ((i64::from(gain) * i64::from(input) + (1 << 15)) >> 16) as i32;
            *weight = (*weight + step).clamp(-16 << WEIGHT_BITS, 16 << WEIGHT_BITS);
        }
    }
}
