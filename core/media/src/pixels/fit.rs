//! A linear predictor that is fitted by weighted least squares while the picture is coded.

use super::floats::{accumulate, combine, dot, flush};
use bytemuck::Zeroable;

/// The weights are improved after this many samples.
const BATCH: usize = 16;
/// How many steps of conjugate gradients improve them.
const STEPS: usize = 3;
const RIDGE: f32 = 3.0;

/// The normal equations of the samples so far, and their rough solution. A sample fades to a third
/// over `MEMORY` later ones.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(32))]
pub struct TapFit<const TAPS: usize, const MEMORY: u32> {
    pub weights: [f32; TAPS],
    covariance: [[f32; TAPS]; TAPS],
    correlation: [f32; TAPS],
    waiting_taps: [[f32; TAPS]; BATCH],
    waiting_targets: [f32; BATCH],
    pub samples: u32,
}

impl<const TAPS: usize, const MEMORY: u32> TapFit<TAPS, MEMORY> {
    /// The sample's squared error counts `importance` squared times.
    #[inline(always)]
    pub fn add(&mut self, taps: &[f32; TAPS], target: f32, importance: f32) {
        let place = self.samples as usize % BATCH;
        self.waiting_taps[place] = core::array::from_fn(|tap| taps[tap] * importance);
        self.waiting_targets[place] = target * importance;
        self.samples = self.samples.wrapping_add(1);
        if place + 1 == BATCH {
            self.take_in_batch();
            self.descend();
        }
    }

    #[inline(always)]
    fn take_in_batch(&mut self) {
        let kept = 1.0 - BATCH as f32 / MEMORY as f32;
        for (tap, row) in self.covariance.iter_mut().enumerate() {
            let column: [f32; BATCH] = core::array::from_fn(|place| self.waiting_taps[place][tap]);
            *row = core::array::from_fn(|other| flush(row[other] * kept));
            accumulate(row, &column, &self.waiting_taps);
        }
        self.correlation = core::array::from_fn(|tap| flush(self.correlation[tap] * kept));
        accumulate(&mut self.correlation, &self.waiting_targets, &self.waiting_taps);
    }

    /// The left side of the equations, with a ridge that keeps ill-determined weights small.
    #[inline(always)]
    fn apply(&self, vector: &[f32; TAPS]) -> [f32; TAPS] {
        let image = combine(vector, &self.covariance);
        core::array::from_fn(|tap| image[tap] + RIDGE * vector[tap])
    }

    /// Takes steps of the method of conjugate gradients.
    #[inline(always)]
    fn descend(&mut self) {
        const MIN_CURVATURE: f32 = 1e-6;
        const MAX_SQUARED_NORM: f32 = 1e4;
        let (mut weights, reached) = (self.weights, self.apply(&self.weights));
        let mut residual = core::array::from_fn(|tap| self.correlation[tap] - reached[tap]);
        let (mut direction, mut remaining) = (residual, dot(&residual, &residual));
        for _ in 0..STEPS {
            let image = self.apply(&direction);
            let curvature = dot(&direction, &image);
            if curvature < MIN_CURVATURE {
                break;
            }
            let stride = remaining / curvature;
            weights = core::array::from_fn(|tap| weights[tap] + stride * direction[tap]);
            residual = core::array::from_fn(|tap| residual[tap] - stride * image[tap]);
            let before = core::mem::replace(&mut remaining, dot(&residual, &residual));
            let momentum = remaining / before;
            direction = core::array::from_fn(|tap| residual[tap] + momentum * direction[tap]);
        }
        let has_diverged = !(0.0..MAX_SQUARED_NORM).contains(&dot(&weights, &weights));
        self.weights =
            core::array::from_fn(|tap| if has_diverged { 0.0 } else { flush(weights[tap]) });
    }
}
