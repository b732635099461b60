//! Predicts a coefficient's value as a weighted sum of eight terms. Each place of each component has
//! its own weights, which learn by normalised least mean squares.

use super::guide::add_scaled;
use super::network::dot;
use crate::jpeg::syntax::strip::MAX_COEFFICIENT;

pub type Terms = [f32; 8];

const RATE: f32 = 0.008;
/// A large error counts as the terms' energy does, so that an outlier moves the weights little.
const ERROR_WEIGHT: f32 = 4.0;
/// Errors of rounding alone move them little too.
const ENERGY_FLOOR: f32 = 2.0;

/// The whole number from which a residual is measured.
#[derive(Clone, Copy)]
pub struct Centre {
    pub mean: f32,
    pub value: i32,
    /// 1 or -1, by which residuals and signed features are multiplied.
    pub sign: f32,
    /// How far the mean lies beyond the value, in that direction.
    pub fraction: f32,
}

impl Centre {
    /// The direction is away from zero if `outwards`, and else towards the mean.
    #[inline(always)]
    pub fn new(mean: f32, outwards: bool) -> Self {
        /// Adding it rounds a number to a whole one, which then stands in the sum's low bits.
        const ROUNDER: f32 = (3 << 22) as f32;
        let mean = mean.clamp(-MAX_COEFFICIENT as f32, MAX_COEFFICIENT as f32);
        let sum = mean + ROUNDER;
        let (value, beyond) =
            (sum.to_bits().wrapping_sub(ROUNDER.to_bits()) as i32, mean - (sum - ROUNDER));
        let sign = 1f32.copysign(if outwards { mean } else { beyond });
        Self { mean, value, sign, fraction: beyond * sign }
    }

    #[inline(always)]
    fn turned(self, distance: i32) -> i32 {
        let negative = self.sign.to_bits() as i32 >> 31;
        (distance ^ negative) - negative
    }

    #[inline(always)]
    pub fn residual(self, value: i16) -> i32 {
        self.turned(i32::from(value) - self.value)
    }

    #[inline(always)]
    pub fn restore(self, residual: i32) -> i16 {
        (self.value + self.turned(residual)).clamp(-MAX_COEFFICIENT, MAX_COEFFICIENT) as i16
    }
}

#[inline(always)]
pub fn learn(weights: &mut Terms, terms: &Terms, error: f32) {
    let energy = ENERGY_FLOOR + dot(terms, terms) + ERROR_WEIGHT * error * error;
    *weights = add_scaled(*weights, RATE * error / energy, terms);
}
