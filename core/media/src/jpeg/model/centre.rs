//! A coefficient is coded as its **residual**: its distance from the whole number that was predicted.

use super::diagonal::{Octet, nearest};
use crate::jpeg::syntax::strip::MAX_COEFFICIENT;

/// The predictions for the lanes of a diagonal.
pub struct Centres {
    pub means: Octet,
    /// The nearest whole numbers.
    pub values: [i32; 8],
    /// 1 or -1, by which residuals and signed features are multiplied.
    pub signs: Octet,
    /// How far each mean lies beyond its value, in that direction.
    pub fractions: Octet,
}

impl Centres {
    /// The direction is away from zero if `outwards`, and else towards the mean.
    #[inline(always)]
    pub fn new(means: Octet, outwards: bool) -> Self {
        let means = means.at_most(MAX_COEFFICIENT as f32).at_least(-MAX_COEFFICIENT as f32);
        let (mut values, mut beyond) = ([0; 8], means);
        for (value, beyond) in values.iter_mut().zip(&mut beyond.0) {
            *value = nearest(*beyond);
            *beyond -= *value as f32;
        }
        let signs = if outwards { means } else { beyond }.map(|way| 1f32.copysign(way));
        Self { means, values, signs, fractions: beyond * signs }
    }

    #[inline(always)]
    fn turned(&self, lane: usize, distance: i32) -> i32 {
        let negative = self.signs.0[lane].to_bits() as i32 >> 31;
        (distance ^ negative) - negative
    }

    #[inline(always)]
    pub fn residual(&self, lane: usize, value: i16) -> i32 {
        self.turned(lane, i32::from(value) - self.values[lane])
    }

    #[inline(always)]
    pub fn restore(&self, lane: usize, residual: i32) -> i16 {
        (self.values[lane] + self.turned(lane, residual)).clamp(-MAX_COEFFICIENT, MAX_COEFFICIENT)
            as i16
    }
}
