//! Predicts how far a sample will lie from its prediction.
//!
//! The estimate is a weighted sum of running means of the errors' sizes, from the very quick to the
//! very slow. The weights climb the likelihood of a Laplace law.

use super::lms::total;
use core::array::from_fn;

/// The last lane is not a mean, but a guess from the other channel.
const RATES: [f32; 8] =
    [1.0 / 2.0, 1.0 / 6.0, 1.0 / 16.0, 1.0 / 40.0, 1.0 / 100.0, 1.0 / 300.0, 1.0 / 1500.0, 0.0];
const FIRST_WEIGHTS: [f32; 8] = [0.02, 0.1, 0.3, 0.3, 0.15, 0.05, 0.02, 0.06];
const LEARNING_RATE: f32 = 0.0005;
const QUICK: usize = 1;
const SLOW: usize = 4;
const GUESS: usize = 7;
/// No error counts as smaller, so that silence leads to no denormal number.
const LEAST_ERROR: f32 = 1.0 / 64.0;

#[derive(Clone, Copy)]
pub struct Spread {
    means: [f32; 8],
    weights: [f32; 8],
    /// No mean is slower than this, which falls as one over the number of errors.
    least_rate: f32,
}

impl Spread {
    pub fn new() -> Self {
        Self { means: [16.0; 8], weights: FIRST_WEIGHTS, least_rate: 1.0 }
    }

    /// How much larger the latest errors are than those before.
    #[inline(always)]
    pub fn surge(&self) -> f32 {
        self.means[QUICK] / self.means[SLOW]
    }

    /// `surge` is that of the other channel.
    #[inline(always)]
    pub fn predict(&mut self, surge: f32) -> f32 {
        self.means[GUESS] = self.means[SLOW] * surge;
        total(from_fn(|lane| self.weights[lane] * self.means[lane])) + LEAST_ERROR
    }

    /// `inverse` is one over the prediction.
    #[inline(always)]
    pub fn update(&mut self, error: f32, inverse: f32) {
        /// Neither an outlier nor a mean that is far too large moves a weight by more than this allows.
        const MAX_RATIO: f32 = 4.0;
        let at_most = |value: f32, most: f32| if value < most { value } else { most };
        let at_least = |value: f32, least: f32| if value > least { value } else { least };
        let size = error.abs() + LEAST_ERROR;
        let step = LEARNING_RATE * (at_most(size * inverse, 2.0 * MAX_RATIO) - 1.0);
        let (means, weights) = (self.means, self.weights);
        self.weights = from_fn(|lane| {
            at_least(weights[lane] + step * at_most(means[lane] * inverse, MAX_RATIO), 0.0)
        });
        self.means = from_fn(|lane| {
            means[lane] + at_least(RATES[lane], self.least_rate) * (size - means[lane])
        });
        if self.least_rate > RATES[GUESS - 1] {
            self.least_rate /= 1.0 + self.least_rate;
        }
    }
}
