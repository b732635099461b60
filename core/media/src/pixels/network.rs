//! A small neural network that turns a sample's surroundings into the parameters of its
//! distribution. It has one hidden layer of rectified units, starts from trained weights, and goes on
//! learning by gradient descent.

use super::floats::{accumulate, combine, flush, limit};
use super::mixture::{PARAMETERS, Parameters};
use alloc::vec::Vec;
use bytemuck::Zeroable;
use core::hint::black_box;
use ctxcomp_base::model::bitwise::hash;

/// The weights move after this many samples.
const BATCH: usize = 8;
/// The output layer learns more slowly than the hidden one.
const OUTPUT_RATE: f32 = 0.25;
/// A stored weight is a 16-bit multiple of this.
const STORED_UNIT: f32 = 1.0 / 4096.0;

#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(32))]
pub struct Perceptron<const INPUTS: usize, const HIDDEN: usize> {
    hidden_weights: [[f32; HIDDEN]; INPUTS],
    output_weights: [[f32; HIDDEN]; PARAMETERS],
    output_weights_by_unit: [[f32; 8]; HIDDEN],
    /// For each sample of the batch: what the layers were given, and the gradients at their sums.
    inputs: [[f32; INPUTS]; BATCH],
    activations: [[f32; HIDDEN]; BATCH],
    hidden_gradients: [[f32; HIDDEN]; BATCH],
    output_gradients: [[f32; BATCH]; PARAMETERS],
    waiting: u32,
}

impl<const INPUTS: usize, const HIDDEN: usize> Perceptron<INPUTS, HIDDEN> {
    pub const STORED_BYTES: usize = 2 * HIDDEN * (INPUTS + PARAMETERS);

    fn weights(&mut self) -> impl Iterator<Item = &mut f32> {
        self.hidden_weights.iter_mut().chain(&mut self.output_weights).flatten()
    }

    pub fn load(&mut self, stored: &[u8]) {
        for (weight, &pair) in self.weights().zip(stored.as_chunks().0) {
            *weight = f32::from(i16::from_le_bytes(pair)) * STORED_UNIT;
        }
        self.transpose_output_weights();
    }

    /// Small random weights. The two laws start out with different widths, or they would never part.
    pub fn scatter(&mut self) {
        for (weight, index) in self.weights().zip(0..) {
            *weight = f32::from((hash(0, index) >> 48) as i16) * (0.2 / 32768.0);
        }
        self.output_weights[1].iter_mut().for_each(|weight| *weight -= 4.0 / HIDDEN as f32);
        self.transpose_output_weights();
    }

    pub fn store(&mut self, stored: &mut Vec<u8>) {
        stored.extend(
            self.weights().flat_map(|weight| ((*weight / STORED_UNIT) as i16).to_le_bytes()),
        );
    }

    #[inline(always)]
    fn transpose_output_weights(&mut self) {
        for (parameter, weights) in self.output_weights.iter().enumerate() {
            for (transposed, &weight) in self.output_weights_by_unit.iter_mut().zip(weights) {
                transposed[parameter] = weight;
            }
        }
    }

    /// Where the inputs of the next prediction go.
    #[inline(always)]
    pub fn inputs(&mut self) -> &mut [f32; INPUTS] {
        &mut self.inputs[self.waiting as usize % BATCH]
    }

    #[inline(always)]
    pub fn predict(&mut self) -> Parameters {
        const MAX_ACTIVATION: f32 = 64.0;
        let place = self.waiting as usize % BATCH;
        let sums = combine(&self.inputs[place], &self.hidden_weights);
        for (activation, sum) in self.activations[place].iter_mut().zip(sums) {
            *activation = limit(sum, 0.0, MAX_ACTIVATION);
        }
        // The barriers keep both layers in whole vectors.
        let outputs =
            black_box(combine(black_box(&self.activations[place]), &self.output_weights_by_unit));
        core::array::from_fn(|parameter| outputs[parameter])
    }

    /// Learns that the latest prediction should have been further along `gradient`.
    #[inline(always)]
    pub fn learn(&mut self, gradient: &Parameters, rate: f32) {
        let (place, mut back) = (self.waiting as usize % BATCH, [0.0; HIDDEN]);
        let steps = gradient.map(|slope| flush(slope * rate));
        accumulate(&mut back, &steps, &self.output_weights);
        for (unit, gradient) in self.hidden_gradients[place].iter_mut().enumerate() {
            *gradient = if self.activations[place][unit] > 0.0 { back[unit] } else { 0.0 };
        }
        for (gradients, step) in self.output_gradients.iter_mut().zip(steps) {
            gradients[place] = step * OUTPUT_RATE;
        }
        self.waiting = place as u32 + 1;
        if place + 1 == BATCH {
            for (input, weights) in self.hidden_weights.iter_mut().enumerate() {
                let column: [f32; BATCH] = core::array::from_fn(|place| self.inputs[place][input]);
                accumulate(weights, &column, &self.hidden_gradients);
            }
            for (weights, gradients) in self.output_weights.iter_mut().zip(&self.output_gradients) {
                accumulate(weights, gradients, &self.activations);
            }
            self.transpose_output_weights();
        }
    }
}
