//! A linear predictor whose weights minimise a fading, weighted sum of squared errors.
//!
//! It gathers observations in batches, adds them to a covariance matrix, and now and then solves the
//! normal equations. All is in `f64`: resampled sound has an empty band, which leaves the equations
//! so ill-conditioned that neither `f32` nor a strong ridge would do.

use super::words::room;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// Inputs come in groups of four.
pub type Quad = [f64; 4];

/// The observations in a batch.
const BATCH: usize = 32;
/// Until so many batches have been seen, each is followed by a solution.
const EARLY_BATCHES: u32 = 8;
/// Those solutions rest on few observations, and so have a further ridge.
const EARLY_RIDGE: f64 = 0.1;
/// Keeps fading sums clear of denormal numbers.
const TINY: f64 = 1e-30;
/// A pivot that has shrunk to this part of its diagonal entry is rounding error.
const NOISE: f64 = 1e-14;

#[derive(Clone, Copy)]
pub struct SolverSettings {
    /// An observation's weight falls by one part in so many with each that follows.
    pub memory: f64,
    /// It is added to the diagonal, and draws the weights towards zero.
    pub ridge: f64,
    /// With 0, only [`FadingLeastSquares::solution`] solves.
    pub batches_per_solution: u32,
}

pub struct FadingLeastSquares {
    fit: SolverSettings,
    /// The length of a row below. An observation's last value is its target.
    quads: usize,
    /// The weight of the target is zero.
    weights: Vec<Quad>,
    batch: Vec<Quad>,
    observations: usize,
    batches: u32,
    /// Of this and the next, only the upper triangle of 4 by 4 tiles is kept.
    covariance: Vec<Quad>,
    eliminated: Vec<Quad>,
}

fn zeros(len: usize) -> Result<Vec<Quad>> {
    let mut quads = Vec::new();
    room(&mut quads, len)?;
    Ok(quads)
}

#[inline(always)]
fn add(a: Quad, b: Quad) -> Quad {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
}

#[inline(always)]
fn multiply(a: Quad, b: Quad) -> Quad {
    [a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]]
}

#[inline(always)]
fn add_scaled(sums: Quad, factor: f64, quad: Quad) -> Quad {
    add(sums, multiply([factor; 4], quad))
}

#[inline(always)]
fn add_products(mut sums: Quad, left: &[Quad], right: &[Quad]) -> Quad {
    for (left, right) in left.iter().zip(right) {
        sums = add(sums, multiply(*left, *right));
    }
    sums
}

#[inline(always)]
fn total(sums: Quad) -> f64 {
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

impl FadingLeastSquares {
    pub fn memory(quads: usize) -> usize {
        size_of::<Quad>() * quads * (1 + BATCH + 8 * quads)
    }

    pub fn new(quads: usize, fit: SolverSettings) -> Result<Self> {
        Ok(Self {
            fit,
            quads,
            weights: zeros(quads)?,
            batch: zeros(BATCH * quads)?,
            observations: 0,
            batches: 0,
            covariance: zeros(4 * quads * quads)?,
            eliminated: zeros(4 * quads * quads)?,
        })
    }

    /// Until the first solution, the prediction is the input before the target.
    pub fn starting_from_last_input(mut self) -> Self {
        self.weights[self.quads - 1][2] = 1.0;
        self
    }

    /// The weights for all whole batches so far.
    pub fn solution(&mut self) -> &[f64] {
        self.solve(self.fit.ridge);
        self.weights.as_flattened()
    }

    /// An observation comes in two parts. Here any finite value may stand for the target.
    #[inline(always)]
    pub fn predict(&self, [first, second]: [&[Quad]; 2]) -> f64 {
        let (early, late) = self.weights.split_at(first.len());
        total(add_products(add_products([0.0; 4], early, first), late, second))
    }

    /// The observation counts with the square of `gain`.
    #[inline(always)]
    pub fn observe(&mut self, [first, second]: [&[Quad]; 2], gain: f64) {
        let row = &mut self.batch[self.observations * self.quads..][..self.quads];
        let (early, late) = row.split_at_mut(first.len());
        for (places, part) in [(early, first), (late, second)] {
            for (place, quad) in places.iter_mut().zip(part) {
                *place = multiply(*quad, [gain; 4]);
            }
        }
        self.observations += 1;
        if self.observations == BATCH {
            self.end_batch();
        }
    }

    #[inline(never)]
    fn end_batch(&mut self) {
        Path::best().run_scalar(EndOfBatch(self));
    }

    #[inline(always)]
    fn add_batch(&mut self) {
        let (quads, kept) = (self.quads, 1.0 - BATCH as f64 / self.fit.memory);
        for (top, rows) in self.covariance.chunks_exact_mut(4 * quads).enumerate() {
            for left in top..quads {
                let mut tile = [[TINY; 4]; 4];
                for observation in self.batch.chunks_exact(quads) {
                    let (down, across) = (observation[top], observation[left]);
                    for row in 0..4 {
                        tile[row] = add_scaled(tile[row], down[row], across);
                    }
                }
                for (row, sums) in tile.into_iter().enumerate() {
                    let entry = &mut rows[row * quads + left];
                    *entry = add_scaled(sums, kept, *entry);
                }
            }
        }
    }

    /// Gaussian elimination, which needs no pivoting on a symmetric positive matrix.
    #[inline(always)]
    fn solve(&mut self, ridge: f64) {
        let (quads, inputs) = (self.quads, 4 * self.quads - 1);
        self.eliminated.copy_from_slice(&self.covariance);
        for input in 0..inputs {
            let (done, below) = self.eliminated.split_at_mut((input + 1) * quads);
            let (pivot_row, diagonal) = (&mut done[input * quads..], input * quads + input / 4);
            let pivot = pivot_row[input / 4][input % 4] + ridge;
            // An input that the others explain is left out.
            let is_new = pivot > NOISE * self.covariance[diagonal][input % 4];
            let inverse = if is_new { 1.0 / pivot } else { 0.0 };
            for (other, row) in (input + 1..inputs).zip(below.chunks_exact_mut(quads)) {
                let factor = -inverse * pivot_row[other / 4][other % 4];
                for quad in other / 4..quads {
                    row[quad] = add_scaled(row[quad], factor, pivot_row[quad]);
                }
            }
            pivot_row[input / 4][input % 4] = inverse;
        }
        self.weights.fill([0.0; 4]);
        for (input, row) in self.eliminated.chunks_exact(quads).enumerate().take(inputs).rev() {
            let known =
                total(add_products([0.0; 4], &row[input / 4..], &self.weights[input / 4..]));
            self.weights[input / 4][input % 4] =
                (row[quads - 1][3] - known) * row[input / 4][input % 4];
        }
    }
}

struct EndOfBatch<'a>(&'a mut FadingLeastSquares);

impl Kernel for EndOfBatch<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self(this) = self;
        this.add_batch();
        (this.observations, this.batches) = (0, this.batches.wrapping_add(1));
        let (is_early, interval) = (this.batches < EARLY_BATCHES, this.fit.batches_per_solution);
        if interval > 0 && (is_early || this.batches % interval == 0) {
            this.solve(this.fit.ridge + if is_early { EARLY_RIDGE } else { 0.0 });
        }
    }
}
