//! Predicts a sample by weighted least squares over its neighbours.
//!
//! A fit keeps the covariance of the neighbours, in which old samples fade, and a sample counts for less
//! where errors are large. After each batch of samples a few steps of conjugate gradients move the weights
//! towards the solution.

use super::floats::{add_scaled, dot, scaled_and_flushed};
use super::neighbours::{FRACTION_BITS, Neighbours, Predictor};
use crate::error::Result;
use crate::model::bitwise::Strength;
use alloc::vec::Vec;
use bytemuck::Zeroable;

const BATCH: usize = 16;
const GRADIENT_STEPS: usize = 4;
/// Added to the covariance's diagonal, so that weights stay small where the samples leave them open.
const RIDGE: f32 = 3.0;
const UNIT: f32 = (1 << FRACTION_BITS) as f32;
const CHANNELS: usize = 4;
/// The ranges of brightness or loudness that have fits of their own in `max`.
const LEVELS: usize = 8;

#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(32))]
pub struct Fit<const TAPS: usize> {
    covariance: [[f32; TAPS]; TAPS],
    correlation: [f32; TAPS],
    weights: [f32; TAPS],
    /// The samples that the covariance does not have yet, and their neighbours.
    targets: [f32; BATCH],
    batch: [[f32; TAPS]; BATCH],
    /// The samples that it was offered, and those that it has learned.
    offered: u32,
    learned: u32,
    /// For a level's fit, its share in the prediction.
    share: f32,
}

impl<const TAPS: usize> Fit<TAPS> {
    /// Samples fade to about a third over `memory` later ones.
    #[inline(always)]
    fn learn(&mut self, taps: &[f32; TAPS], target: f32, scale: f32, memory: f32) {
        let index = self.learned as usize % BATCH;
        for (scaled, tap) in self.batch[index].iter_mut().zip(taps) {
            *scaled = scale * tap;
        }
        self.targets[index] = scale * target;
        self.learned = self.learned.wrapping_add(1);
        if index == BATCH - 1 {
            self.absorb(1.0 - BATCH as f32 / memory);
            self.solve();
        }
    }

    #[inline(always)]
    fn absorb(&mut self, kept: f32) {
        for (index, row) in self.covariance.iter_mut().enumerate() {
            let mut sums = scaled_and_flushed(row, kept);
            for taps in &self.batch {
                add_scaled(&mut sums, taps[index], taps);
            }
            *row = sums;
        }
        self.correlation = scaled_and_flushed(&self.correlation, kept);
        for (taps, &target) in self.batch.iter().zip(&self.targets) {
            add_scaled(&mut self.correlation, target, taps);
        }
    }

    #[inline(always)]
    fn times(&self, vector: &[f32; TAPS]) -> [f32; TAPS] {
        let mut product = [0.0; TAPS];
        add_scaled(&mut product, RIDGE, vector);
        for (row, &factor) in self.covariance.iter().zip(vector) {
            add_scaled(&mut product, factor, row);
        }
        product
    }

    #[inline(always)]
    fn solve(&mut self) {
        let (mut weights, mut residual) = (self.weights, self.correlation);
        add_scaled(&mut residual, -1.0, &self.times(&weights));
        let (mut direction, mut norm) = (residual, dot(&residual, &residual));
        for _ in 0..GRADIENT_STEPS {
            let image = self.times(&direction);
            let curvature = dot(&direction, &image);
            if curvature < 1e-6 {
                break;
            }
            add_scaled(&mut weights, norm / curvature, &direction);
            add_scaled(&mut residual, -norm / curvature, &image);
            let (last_norm, last_direction) = (norm, direction);
            (norm, direction) = (dot(&residual, &residual), residual);
            add_scaled(&mut direction, norm / last_norm, &last_direction);
        }
        // Rounding can throw a step far off, or make it not a number. Then the fit starts again.
        let is_sound = dot(&weights, &weights) < 1e4;
        self.weights = if is_sound { scaled_and_flushed(&weights, 1.0) } else { [0.0; TAPS] };
    }
}

/// For each channel a fit of all its samples, and then one for each of `CLASSES` levels.
/// Once under way, it learns one sample in `STRIDE`.
pub struct LeastSquares<const TAPS: usize, const CLASSES: usize, const STRIDE: u32>(Vec<Fit<TAPS>>);

impl<const TAPS: usize, const CLASSES: usize, const STRIDE: u32>
    LeastSquares<TAPS, CLASSES, STRIDE>
{
    const LEN: usize = CHANNELS * (1 + CLASSES);
    const MEMORY: usize = Self::LEN * size_of::<Fit<TAPS>>();

    /// Only reserves room, since most inputs hold no samples.
    fn of(fits: &[Fit<TAPS>]) -> Result<Self> {
        let mut copy = Vec::new();
        copy.try_reserve_exact(Self::LEN)?;
        copy.extend_from_slice(fits);
        Ok(Self(copy))
    }
}

/// What a prediction was made from.
pub struct Inputs<const TAPS: usize> {
    taps: [f32; TAPS],
    energy: f32,
    activity: u32,
    /// The indices of the channel's fit and of the level's, and how far the second predicted above the first.
    fits: [usize; 2],
    disagreement: f32,
    change: i32,
}

impl<const TAPS: usize, const CLASSES: usize, const STRIDE: u32> Predictor
    for &mut LeastSquares<TAPS, CLASSES, STRIDE>
{
    type Inputs = Inputs<TAPS>;

    fn start(&mut self, forgets: bool) {
        if forgets {
            self.0.clear();
        }
        self.0.resize_with(LeastSquares::<TAPS, CLASSES, STRIDE>::LEN, Fit::zeroed);
    }

    #[inline(always)]
    fn predict(&mut self, around: &Neighbours, activity: u32) -> (i32, i64, Inputs<TAPS>) {
        let mut taps = [0.0; TAPS];
        for (tap, whole) in taps.iter_mut().zip(around.taps::<TAPS>()) {
            *tap = whole as f32;
        }
        let (mut fits, mut disagreement) = ([around.channel() * (1 + CLASSES); 2], 0.0);
        let mut sum = dot(&taps, &self.0[fits[0]].weights);
        if CLASSES > 0 {
            // A level is one and a half octaves wide.
            let left = around.near(1, 0).value.max(1) as u32;
            fits[1] += 1 + ((left * left).ilog2() as usize / 3).min(CLASSES - 1);
            disagreement = dot(&taps, &self.0[fits[1]].weights) - sum;
            sum += disagreement * self.0[fits[1]].share;
        }
        let (change, energy) = (((sum * UNIT) as i32).clamp(-1 << 19, 1 << 19), dot(&taps, &taps));
        (change, energy as i64, Inputs { taps, energy, activity, fits, disagreement, change })
    }

    #[inline(always)]
    fn learn(&mut self, inputs: &Inputs<TAPS>, error: i32) {
        /// So many samples are all learned.
        const FIRST: u32 = 8192;
        const SHARE_STEP: f32 = 1.0 / 512.0;
        if inputs.energy == 0.0 {
            return;
        }
        let fit = &mut self.0[inputs.fits[0]];
        fit.offered = fit.offered.wrapping_add(1);
        if fit.offered > FIRST && !fit.offered.is_multiple_of(STRIDE) {
            return;
        }
        let target = (inputs.change + error) as f32 / UNIT;
        // Two to the power of a quarter of the activity.
        let spread = f32::from_bits((inputs.activity << 21) + 1f32.to_bits());
        let scale = UNIT / (spread + 0.3 * error.abs() as f32 + 8.0);
        fit.learn(&inputs.taps, target, scale, if CLASSES > 0 { 400.0 } else { 600.0 });
        if CLASSES > 0 {
            let fit = &mut self.0[inputs.fits[1]];
            fit.learn(&inputs.taps, target, scale, 3000.0);
            let was_right = (inputs.disagreement > 0.0) == (error > 0);
            fit.share =
                (fit.share + if was_right { SHARE_STEP } else { -SHARE_STEP }).clamp(0.0, 1.0);
        }
    }
}

type Fast = LeastSquares<16, 0, 3>;
type Balanced = LeastSquares<32, 0, 1>;
type Max = LeastSquares<48, LEVELS, 1>;

/// The predictor of each strength.
pub enum Fits {
    Fast(Fast),
    Balanced(Balanced),
    Max(Max),
}

impl Fits {
    pub fn new(strength: Strength) -> Result<Self> {
        Ok(match strength {
            Strength::Fast => Self::Fast(Fast::of(&[])?),
            Strength::Balanced => Self::Balanced(Balanced::of(&[])?),
            Strength::Max => Self::Max(Max::of(&[])?),
        })
    }

    pub fn memory(strength: Strength) -> u64 {
        (match strength {
            Strength::Fast => Fast::MEMORY,
            Strength::Balanced => Balanced::MEMORY,
            Strength::Max => Max::MEMORY,
        }) as u64
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(match self {
            Self::Fast(fits) => Self::Fast(Fast::of(&fits.0)?),
            Self::Balanced(fits) => Self::Balanced(Balanced::of(&fits.0)?),
            Self::Max(fits) => Self::Max(Max::of(&fits.0)?),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::Random;

    #[test]
    fn a_fit_finds_the_weights_of_neighbours_that_are_much_alike() {
        let truth = [1.5, -0.75, 0.0, 0.25, 0.0, 0.0, -0.5, 0.5];
        let (mut fit, mut random) = (Fit::<8>::zeroed(), Random(1));
        for _ in 0..1000 {
            let common = random.below(2000) as f32 - 1000.0;
            let taps = [(); 8].map(|()| common + random.below(41) as f32 - 20.0);
            fit.learn(&taps, dot(&taps, &truth), 1.0, 600.0);
        }
        let is_near = fit.weights.iter().zip(truth).all(|(got, truth)| (got - truth).abs() < 0.01);
        assert!(is_near, "{:?}", fit.weights);
    }

    #[test]
    fn weights_that_run_away_start_again() {
        let mut fit = Fit::<8>::zeroed();
        (0..BATCH).for_each(|_| fit.learn(&[1.0; 8], 1e6, 1.0, 600.0));
        assert_eq!(fit.weights, [0.0; 8]);
    }
}
