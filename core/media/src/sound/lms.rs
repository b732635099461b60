//! A normalised least-mean-squares filter, which is cheap enough to be long.

use super::window::SlidingWindow;
use crate::numbers::words::room;
use alloc::vec::Vec;
use core::array::from_fn;
use core::hint::black_box;
use ctxcomp_base::Result;

/// Taps come in groups of so many, each with a sum of its own.
const GROUP: usize = 16;

#[derive(Clone, Copy)]
pub struct Filter {
    /// A multiple of 16.
    pub taps: usize,
    pub learning_rate: f32,
}

/// Rounds to a 1024th, which keeps products clear of denormal numbers.
#[inline(always)]
pub fn rounded(value: f64) -> f64 {
    const LARGE: f64 = (3u64 << 41) as f64;
    value + LARGE - LARGE
}

pub struct LmsFilter {
    learning_rate: f32,
    weights: Vec<[f32; GROUP]>,
    inputs: SlidingWindow<f32>,
    /// A fading sum of the inputs' squares, over about the filter's length.
    energy: f32,
    kept: f32,
    prediction: f32,
}

impl LmsFilter {
    pub fn memory(filter: Filter) -> usize {
        2 * SlidingWindow::<f32>::memory(filter.taps + GROUP)
    }

    pub fn new(Filter { taps, learning_rate }: Filter) -> Result<Self> {
        let mut weights = Vec::new();
        room(&mut weights, taps / GROUP)?;
        let (inputs, kept) = (SlidingWindow::new(taps + 1)?, 1.0 - 1.0 / taps as f32);
        Ok(Self { learning_rate, weights, inputs, energy: 0.0, kept, prediction: 0.0 })
    }

    #[inline(always)]
    pub fn prediction(&self) -> f64 {
        rounded(self.prediction.into())
    }

    /// Learns the value that it was to predict, and predicts the next in the same pass.
    #[inline(always)]
    pub fn update(&mut self, value: f64) {
        const LEAST_ENERGY: f32 = 0.01;
        let (error, value) = ((value - self.prediction()) as f32, value as f32);
        self.energy = self.energy * self.kept + value * value + LEAST_ENERGY;
        let (step, groups) = (self.learning_rate * error / self.energy, self.weights.len());
        let (before, after) = self.inputs.slide::<GROUP>(value, groups);
        let mut sums = [0.0; GROUP];
        for ((weights, &before), &after) in self.weights.iter_mut().zip(before).zip(after) {
            let mut new = *weights;
            for lane in 0..GROUP {
                new[lane] += step * before[lane];
                sums[lane] += new[lane] * after[lane];
            }
            *weights = new;
        }
        // The compiler would otherwise take the last additions' width for that of the loop.
        let sums = black_box(sums);
        self.prediction = total(from_fn(|lane| sums[lane] + sums[lane + GROUP / 2]));
    }
}

/// Adds in the order that suits vectors.
#[inline(always)]
pub fn total(lanes: [f32; 8]) -> f32 {
    let halves: [f32; 4] = from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}
