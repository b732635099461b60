//! Normalized least mean squares: weights move along the inputs by step * error / |inputs|^2.
//!
//! Sums run in a fixed order over fixed lanes, so vector and scalar code agree to the bit. Inputs
//! and errors are multiples of 2^-16, which keeps every product far from the denormal numbers.

use crate::error::Result;
use crate::memory::Table;

pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f32; LANES];

/// Sets of weights. Two of them, chosen by what is being coded, are added for each bit.
pub(super) struct Lms {
    weights: Table<Lanes>,
    /// The length of a set.
    stride: usize,
    step: f32,
}

impl Lms {
    /// All weights start at zero.
    pub fn new(sets: usize, inputs: usize, step: f32) -> Result<Self> {
        let stride = inputs.div_ceil(LANES);
        Ok(Self { weights: Table::new(sets * stride)?, stride, step })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { weights: self.weights.try_clone()?, ..*self })
    }

    #[inline(always)]
    pub fn set(&mut self, set: usize) -> &mut [Lanes] {
        &mut self.weights[set * self.stride..][..self.stride]
    }

    /// The weighted sum of the inputs, and the sum of their squares.
    #[inline(always)]
    pub fn weigh(&self, sets: [usize; 2], inputs: &[Lanes]) -> (f32, f32) {
        let [first, second] = sets.map(|set| &self.weights[set * self.stride..][..self.stride]);
        let (mut sum, mut energy) = ([0.0; LANES], [0.0; LANES]);
        for ((first, second), inputs) in first.iter().zip(second).zip(inputs) {
            for lane in 0..LANES {
                sum[lane] += (first[lane] + second[lane]) * inputs[lane];
                energy[lane] += inputs[lane] * inputs[lane];
            }
        }
        (total(sum), total(energy))
    }

    #[inline(always)]
    pub fn update(&mut self, sets: [usize; 2], inputs: &[Lanes], energy: f32, error: f32) {
        let change = self.step * error / energy;
        for set in sets {
            for (weights, inputs) in self.set(set).iter_mut().zip(inputs) {
                let moved: Lanes =
                    core::array::from_fn(|lane| weights[lane] + change * inputs[lane]);
                *weights = moved;
            }
        }
    }
}

#[inline(always)]
fn total(lanes: Lanes) -> f32 {
    let folded: [f32; 4] = core::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (folded[0] + folded[2]) + (folded[1] + folded[3])
}
