//! The latents of a piece, and their linear prediction.
//!
//! A latent is predicted as its left neighbour plus a weighted sum of the slopes around it. The
//! encoder fits the weights to each **run** of the piece, and states them.

use super::least_squares::{FadingLeastSquares, SolverSettings};
use super::pieces::ArrayShape;
use super::words::room;
use alloc::vec::Vec;
use ctxcomp_base::Result;

/// Slopes from left to right, and last the step from the left neighbour to the one above.
pub const TAPS: usize = 11;
const WEIGHT_BITS: u32 = 10;
const MAX_WEIGHT: i32 = (1 << 15) - 1;
pub type SlopeWeights = [i32; TAPS];
/// So many channels get weights of their own. More share one set.
pub const MAX_SETS: usize = 8;
/// The cells of a run.
const RUN_CELLS: usize = 4096;
/// Weights are fitted to one cell in so many.
const FIT_STRIDE: usize = 7;

/// Where a number's neighbours lie in its piece.
#[derive(Clone, Copy)]
pub struct Lags {
    pub left: usize,
    /// The same as `left` if there are no rows.
    pub above: usize,
    slopes: [usize; TAPS - 1],
    /// No lag is greater. So many zeros stand before the piece.
    pub reach: usize,
}

impl Lags {
    pub fn new(shape: ArrayShape, count: usize) -> Self {
        let is_near = |lag: usize| lag <= count / 2;
        let left = if is_near(shape.channels) { shape.channels } else { 1 };
        let above = if shape.row > 2 * left && is_near(shape.row) { shape.row } else { left };
        let (cell, row) = (left, above);
        let far = if row <= count / 8 { 2 * row } else { row + 3 * cell };
        let slopes = match (row > cell, cell) {
            (true, 1) => [row, 1, 2, 3, row - 2, row - 1, row + 1, row + 2, far, far - 1],
            (true, _) => {
                [row, cell, 2 * cell, 1, 2, row - cell, row + 1, row + cell, far, cell + 1]
            }
            (false, 1) => core::array::from_fn(|tap| tap + 1),
            (false, ..=MAX_SETS) => [1, 2, 3, 4, 5, 6, 7, 0, 1, 2].map(|cells| cells * cell),
            (false, _) => [cell, 1, 2, 3, 4, cell - 2, cell - 1, cell + 1, cell + 2, 2 * cell],
        };
        let mut lags = Self { left, above, slopes, reach: 0 };
        if row == cell && (2..=MAX_SETS).contains(&cell) {
            // The last three follow the channel before.
            lags.slopes[TAPS - 4..].iter_mut().for_each(|lag| *lag += 1);
        }
        lags.reach = lags.slopes.into_iter().fold(above, usize::max);
        lags
    }

    /// The sets of weights in a run, which take turns.
    pub fn sets(&self) -> usize {
        if self.left <= MAX_SETS { self.left } else { 1 }
    }

    pub fn run(&self) -> usize {
        RUN_CELLS * self.sets()
    }
}

#[derive(Default)]
pub struct FieldBuffers {
    values: Vec<i64>,
    slopes: Vec<i64>,
    missing: Vec<bool>,
}

impl FieldBuffers {
    pub const BYTES_PER_NUMBER: usize = 17;

    pub fn field(&mut self, lags: Lags, count: usize) -> Result<LatentField<'_>> {
        let len = lags.reach + count;
        let (values, slopes) = (room(&mut self.values, len)?, room(&mut self.slopes, len)?);
        let missing = room(&mut self.missing, len)?;
        values[..lags.reach].fill(0);
        slopes[..lags.reach].fill(0);
        missing[..lags.reach].fill(true);
        Ok(LatentField { lags, values, slopes, missing })
    }
}

/// All three are indexed by place, which starts at the lags' reach.
pub struct LatentField<'a> {
    pub lags: Lags,
    /// Where a number is missing, the nearest that is not.
    pub values: &'a mut [i64],
    /// From the left neighbour, or zero if either is missing.
    slopes: &'a mut [i64],
    pub missing: &'a mut [bool],
}

#[inline(always)]
fn weighted(weights: &SlopeWeights, inputs: &[i64; TAPS]) -> i64 {
    let mut sum = 1i64 << (WEIGHT_BITS - 1);
    // The nearest inputs come last, because a decoder has only just got them.
    for tap in (0..TAPS).rev() {
        sum = sum.wrapping_add(inputs[tap].wrapping_mul(weights[tap].into()));
    }
    sum >> WEIGHT_BITS
}

/// About the bits of a residual, in quarters.
#[inline(always)]
fn cost(residual: i64) -> u32 {
    let size = (residual.unsigned_abs() >> 1 | 1).ilog2().saturating_sub(8);
    let float = ((residual.unsigned_abs() >> size) as i32 as f32 + 0.5).to_bits();
    4 * size + ((float - 0.5f32.to_bits()) >> (f32::MANTISSA_DIGITS - 3))
}

impl LatentField<'_> {
    #[inline(always)]
    fn anchor(&self, place: usize) -> i64 {
        let (left, above) = (place - self.lags.left, place - self.lags.above);
        self.values[if self.missing[left] && !self.missing[above] { above } else { left }]
    }

    #[inline(always)]
    fn inputs(&self, place: usize) -> [i64; TAPS] {
        let (left, above, mut inputs) =
            (place - self.lags.left, place - self.lags.above, [0; TAPS]);
        for (input, lag) in inputs.iter_mut().zip(&self.lags.slopes) {
            *input = self.slopes[place - lag];
        }
        if !(self.missing[left] | self.missing[above]) {
            inputs[TAPS - 1] = self.values[above].wrapping_sub(self.values[left]);
        }
        inputs
    }

    #[inline(always)]
    pub fn predict(&self, place: usize, weights: &SlopeWeights) -> i64 {
        self.anchor(place).wrapping_add(weighted(weights, &self.inputs(place)))
    }

    /// Places are set in order.
    #[inline(always)]
    pub fn set(&mut self, place: usize, latent: Option<i64>) {
        let (left, anchor) = (place - self.lags.left, self.anchor(place));
        let value = latent.unwrap_or(anchor);
        self.slopes[place] = if self.missing[left] { 0 } else { value.wrapping_sub(anchor) };
        (self.values[place], self.missing[place]) = (value, latent.is_none());
    }

    /// Chooses weights for the run and set whose first place is `start`, preferring those of the run
    /// before. Also gives the [`cost`] of a sample with them, and with no prediction at all.
    #[inline(always)]
    pub fn fit(&self, start: usize, before: SlopeWeights) -> Result<(SlopeWeights, [u32; 2])> {
        /// What new weights cost, as a share of the sample.
        const CHANGE_COST: u32 = 4 * 12 * TAPS as u32 / FIT_STRIDE as u32;
        const FIT: SolverSettings =
            SolverSettings { memory: f64::INFINITY, ridge: 1e-6, batches_per_solution: 0 };
        let (end, stride) =
            (self.values.len().min(start + self.lags.run()), FIT_STRIDE * self.lags.sets());
        let sample =
            |offset| (start + offset..end).step_by(stride).filter(|&place| !self.missing[place]);
        let mut model = FadingLeastSquares::new((TAPS + 1) / 4, FIT)?;
        for place in sample(0) {
            let (mut observation, mut size) = ([0.0; TAPS + 1], 1.0);
            let target = self.values[place].wrapping_sub(self.anchor(place));
            for (value, input) in
                observation.iter_mut().zip(self.inputs(place).into_iter().chain([target]))
            {
                *value = input as f64;
                size += value.abs();
            }
            // Rough places count no more than smooth ones.
            model.observe([&[], observation.as_chunks().0], 1.0 / size);
        }
        let [mut fitted, none, mut unit] = [[0; TAPS]; 3];
        for (weight, exact) in fitted.iter_mut().zip(model.solution()) {
            let scaled = exact * f64::from(1 << WEIGHT_BITS);
            *weight = ((scaled + 0.5f64.copysign(scaled)) as i32).clamp(-MAX_WEIGHT, MAX_WEIGHT);
        }
        // It continues the slope above, or without rows the slope before.
        unit[0] = 1 << WEIGHT_BITS;
        let (choices, mut costs, mut unpredicted) =
            ([before, none, unit, fitted], [0, 0, 0, CHANGE_COST], 0);
        for place in sample(FIT_STRIDE / 2 * self.lags.sets()) {
            let (inputs, target) =
                (self.inputs(place), self.values[place].wrapping_sub(self.anchor(place)));
            for (sum, weights) in costs.iter_mut().zip(&choices) {
                *sum += cost(target.wrapping_sub(weighted(weights, &inputs)));
            }
            unpredicted += cost(self.values[place]);
        }
        let best = (0..choices.len()).min_by_key(|&choice| costs[choice]).unwrap_or(0);
        Ok((choices[best], [costs[best], unpredicted]))
    }
}
