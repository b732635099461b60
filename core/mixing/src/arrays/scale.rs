//! Takes out the precision that a column does not use.
//!
//! A scale splits a key into an index, which counts the values that the column does use, and a
//! correction, which is zero for all of those. Any scale can hold any key.

use crate::detect::arrays::record::{Type, common_divisor, round, step_bits};
use core::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// Floats whose mantissas end in so many zeros. With none, any number is its own index.
    Shift(u32),
    /// Integers `index * step + offset`, with a positive step.
    Multiple { step: i64, offset: i64 },
    /// Floats nearest to `index * factor / divisor + offset`, such as whole and decimal values.
    Fraction { factor: f64, divisor: f64, offset: f64 },
}

/// Scales are compared on so many numbers.
pub(super) const SAMPLE: usize = 64;
const MAX_DECIMALS: usize = 12;
/// About what it costs to say that a correction is not zero.
const CORRECTION_BITS: f32 = 1.5;

impl Scale {
    pub const PLAIN: Self = Self::Shift(0);

    #[inline(always)]
    pub fn index(self, kind: Type, key: i64) -> i64 {
        match self {
            Self::Shift(bits) => key >> bits,
            Self::Multiple { step, offset } => key.wrapping_sub(offset).div_euclid(step),
            Self::Fraction { factor, divisor, offset } => {
                round((kind.value(key) - offset) * divisor / factor)
            }
        }
    }

    /// The key of an index, before its correction.
    #[inline(always)]
    pub fn key(self, kind: Type, index: i64) -> i64 {
        match self {
            Self::Shift(bits) => index << bits | (index >> 63 & !(-1 << bits)),
            Self::Multiple { step, offset } => index.wrapping_mul(step).wrapping_add(offset),
            Self::Fraction { factor, divisor, offset } => {
                kind.float_key(index as f64 * factor / divisor + offset)
            }
        }
    }

    #[inline(always)]
    pub fn correction(self, kind: Type, key: i64) -> i64 {
        key.wrapping_sub(self.key(kind, self.index(kind, key)))
    }

    /// How far a float lies above the value of its index, for a scale on which that can be the same
    /// for many. Formats that pack each plane of a grid by itself give each its own offset.
    #[inline(always)]
    pub fn drift(self, kind: Type, key: i64) -> f64 {
        match self {
            Self::Fraction { .. } => kind.distance(self.key(kind, self.index(kind, key)), key),
            _ => 0.0,
        }
    }

    /// Whether a key is on the scale but for rounding, or has drifted just as another has.
    pub(super) fn holds(self, kind: Type, key: i64, other: i64) -> bool {
        let drift = self.drift(kind, key);
        self.correction(kind, key).unsigned_abs() <= u64::from(kind.is_float())
            || (drift != 0.0 && key != other && drift == self.drift(kind, other))
    }

    /// The distance between the values of neighbouring indexes, if it is the same everywhere.
    pub fn step(self, kind: Type) -> Option<f64> {
        match self {
            Self::Shift(bits) => (!kind.is_float()).then_some((1u64 << bits) as f64),
            Self::Multiple { step, .. } => Some(step as f64),
            Self::Fraction { factor, divisor, .. } => Some(factor / divisor),
        }
    }

    /// About the bits that the scale saves on a sample of keys, compared with the plain one.
    pub(super) fn saving(self, kind: Type, sample: &[i64]) -> f32 {
        let saving = |(&key, &before): (&i64, &i64)| {
            let index = self.index(kind, key);
            let (near, next) = (self.key(kind, index), self.key(kind, index.wrapping_add(1)));
            // Floats crowd around zero, so the keys there say nothing of a scale.
            let spacing = match index {
                -1 | 0 if kind.is_float() => kind.mantissa_bits() as f32,
                _ if matches!(self, Self::Fraction { .. }) => {
                    let exponent = |value: f64| (value.to_bits() >> 52 & 0x7FF) as f32;
                    let coarseness =
                        exponent(self.step(kind).unwrap_or(1.0)) - exponent(kind.value(key));
                    // A scale that is finer than the floats themselves wastes bits.
                    let spacing = coarseness + kind.mantissa_bits() as f32;
                    if spacing < 1.0 { spacing } else { step_bits(near, next) - 1.3 }
                }
                _ => (step_bits(near, next) - 1.585).max(0.0),
            };
            if near == key || (near.abs_diff(key) > 1 && self.holds(kind, key, before)) {
                spacing
            } else {
                spacing - step_bits(near, key) - CORRECTION_BITS.min(step_bits(near, key))
            }
        };
        sample.iter().zip(sample.iter().take(1).chain(sample)).map(saving).sum()
    }

    /// The scale that saves most on a sample of at most [`SAMPLE`] keys, and its saving.
    /// `others` offers further scales for floats.
    pub(super) fn best(
        kind: Type,
        sample: &[i64],
        others: impl FnOnce(&mut dyn FnMut(Self)),
        is_allowed: impl Fn(Self) -> bool,
    ) -> (Self, f32) {
        let best = Cell::new((Self::PLAIN, 0.0));
        let mut consider = |scale: Self| {
            let saving = if scale == best.get().0 { 0.0 } else { scale.saving(kind, sample) };
            if saving > best.get().1 + sample.len() as f32 / 8.0 && is_allowed(scale) {
                best.set((scale, saving));
            }
        };
        // A part of the sample may be free of the exceptions that spoil the whole.
        let parts =
            core::iter::once(sample).chain(sample.chunks(SAMPLE / 4)).filter(|part| part.len() > 3);
        for part in parts {
            match kind.is_float() {
                true => float_scales(kind, part, &mut consider),
                false => {
                    let step = common_divisor(part.iter().map(|key| key.wrapping_sub(part[0])));
                    if step > 1 {
                        consider(Self::Multiple { step, offset: part[0].rem_euclid(step) });
                    }
                }
            }
        }
        if kind.is_float() {
            if let Some(factor) = binary_step(kind, sample) {
                consider(Self::Fraction { factor, divisor: 1.0, offset: 0.0 });
            }
            others(&mut consider);
        }
        best.get()
    }
}

/// Offers the scales that all of these floats fit.
fn float_scales(kind: Type, keys: &[i64], consider: &mut impl FnMut(Scale)) {
    let mantissa_bits = kind.mantissa_bits();
    let zeros = |key: i64| (key ^ key >> 63).trailing_zeros().min(mantissa_bits);
    let mut offer_multiples = |factor: f64, divisor: f64| {
        let unit = Scale::Fraction { factor, divisor, offset: 0.0 };
        consider(unit);
        let multiple = common_divisor(keys.iter().map(|&key| unit.index(kind, key)));
        if multiple > 1 {
            consider(Scale::Fraction { factor: factor * multiple as f64, divisor, offset: 0.0 });
        }
    };
    let mut divisor = 1.0;
    for _ in 0..=MAX_DECIMALS {
        let scale = Scale::Fraction { factor: 1.0, divisor, offset: 0.0 };
        if keys.iter().all(|&key| scale.correction(kind, key).unsigned_abs() <= 2) {
            // A program may have divided by a hundred, or multiplied by a hundredth.
            offer_multiples(1.0, divisor);
            offer_multiples(kind.value(kind.float_key(1.0 / divisor)), 1.0);
            break;
        }
        divisor *= 10.0;
    }
    let last_place = |&key: &i64| {
        let exponent = (kind.value(key).abs().to_bits() >> 52) as u32;
        (exponent > 0).then(|| exponent + zeros(key) - mantissa_bits)
    };
    if let Some(exponent) = keys.iter().filter_map(last_place).min() {
        offer_multiples(f64::from_bits(u64::from(exponent) << 52), 1.0);
    }
    consider(Scale::Shift(keys.iter().map(|&key| zeros(key)).min().unwrap_or(0)));
}

/// The power of two that most differences between floats are multiples of.
fn binary_step(kind: Type, keys: &[i64]) -> Option<f64> {
    let (mut places, mut count) = ([0; SAMPLE], 0);
    let differences = keys.windows(2).map(|pair| kind.distance(pair[0], pair[1]).abs().to_bits());
    for (place, bits) in places.iter_mut().zip(differences.filter(|&bits| bits > 0)) {
        (*place, count) = ((bits >> 52) + u64::from(bits.trailing_zeros().min(52)) - 52, count + 1);
    }
    places[..count].sort_unstable();
    (count >= 8).then(|| f64::from_bits(places[count / 5] << 52))
}
