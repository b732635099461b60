//! Predicts a number from its neighbours by weighted least squares.
//!
//! The normal equations are summed with a slow decay and solved every so often. A sample counts in
//! inverse proportion to the squared errors around it, so rough places and outliers do not rule.

use bytemuck::Zeroable;

pub const MAX_TAPS: usize = 24;
/// Added to the diagonal, as a share of it, to keep the equations solvable.
const RIDGE: f64 = 1e-14;
/// Far below any sum that matters, and far above the subnormal numbers.
const NEGLIGIBLE: f64 = 1e-100;
/// The first solutions come this many samples apart.
const FIRST_INTERVAL: u32 = 8;

pub type Taps = [f64; MAX_TAPS];

/// Zero is a predictor that has seen nothing, and predicts zero.
#[derive(Clone, Copy, Zeroable)]
pub struct LeastSquares {
    /// The lower triangle of the sums of products of two taps.
    covariance: [Taps; MAX_TAPS],
    /// The sums of products of a tap and the target.
    correlation: Taps,
    weights: Taps,
    since_solved: u32,
    solutions: u32,
}

/// How much work a predictor does.
#[derive(Clone, Copy)]
pub struct FitSettings {
    /// A multiple of 4.
    pub taps: usize,
    /// The samples from one solution to the next.
    pub interval: u32,
    /// What is kept of the sums at each solution.
    pub decay: f64,
}

impl LeastSquares {
    #[inline(always)]
    pub fn predict(&self, taps: &Taps, fit: &FitSettings) -> f64 {
        let mut sums = [0.0; 4];
        let groups = taps[..fit.taps].as_chunks::<4>().0.iter();
        for (taps, weights) in groups.zip(self.weights.as_chunks::<4>().0) {
            for lane in 0..4 {
                sums[lane] += taps[lane] * weights[lane];
            }
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    #[inline(always)]
    pub fn learn(&mut self, taps: &Taps, target: f64, weight: f64, fit: &FitSettings) {
        let groups = taps.as_chunks::<4>().0;
        for (row, (sums, &tap)) in self.covariance.iter_mut().zip(&taps[..fit.taps]).enumerate() {
            let scaled = tap * weight;
            self.correlation[row] += scaled * target;
            for (sums, taps) in sums.as_chunks_mut::<4>().0.iter_mut().zip(&groups[..=row / 4]) {
                for lane in 0..4 {
                    sums[lane] += scaled * taps[lane];
                }
            }
        }
        self.since_solved += 1;
        if self.since_solved >= fit.interval.min(FIRST_INTERVAL + self.solutions) {
            self.solve(fit);
        }
    }

    /// Solves by the LDLᵀ decomposition. A tap that adds nothing to those before it gets no weight.
    #[inline(always)]
    fn solve(&mut self, fit: &FitSettings) {
        let count = fit.taps.min(MAX_TAPS);
        (self.since_solved, self.solutions) = (0, (self.solutions + 1).min(1 << 20));
        // While samples are few, the weights are held near zero.
        let fading = 1.0 / f64::from(self.solutions);
        let ridge = RIDGE + 0.1 * (fading * fading) * (fading * fading);
        let mut lower = [[0.0; MAX_TAPS]; MAX_TAPS];
        let (mut inverse, mut forward) = ([0.0; MAX_TAPS], [0.0; MAX_TAPS]);
        for row in 0..count {
            let mut scaled = [0.0; MAX_TAPS];
            for column in 0..row {
                scaled[column] =
                    self.covariance[row][column] - dot(&scaled[..column], &lower[column]);
                lower[row][column] = scaled[column] * inverse[column];
            }
            let diagonal = self.covariance[row][row];
            let pivot = diagonal * (1.0 + ridge) - dot(&scaled[..row], &lower[row]);
            let useful = pivot > diagonal * (RIDGE / 2.0) + NEGLIGIBLE;
            inverse[row] = if useful { 1.0 / pivot } else { 0.0 };
            forward[row] = self.correlation[row] - dot(&forward[..row], &lower[row]);
        }
        for row in (0..count).rev() {
            let later: f64 =
                (row + 1..count).map(|below| lower[below][row] * self.weights[below]).sum();
            self.weights[row] = flushed(forward[row] * inverse[row] - later);
        }
        for row in 0..count {
            self.correlation[row] = flushed(self.correlation[row] * fit.decay);
            for sum in &mut self.covariance[row][..=row] {
                *sum = flushed(*sum * fit.decay);
            }
        }
    }
}

#[inline(always)]
fn dot(some: &[f64], others: &Taps) -> f64 {
    some.iter().zip(others).map(|(a, b)| a * b).sum()
}

/// Zero for what is negligible, out of range or not a number.
#[inline(always)]
fn flushed(value: f64) -> f64 {
    if value.abs() > NEGLIGIBLE && value.abs() < 1e200 { value } else { 0.0 }
}
