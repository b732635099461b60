//! Stored samples as signed integers.
//!
//! A float is cut at the 24th bit of the extent's peak. Floats that were made of integers lose
//! nothing by that, and of others the rest is coded as it is.

use super::law::code_bits;
use crate::numbers::adaptive::AdaptiveBit;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::layout::{Element, Number};

const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
const SIGN: u32 = 1 << 31;
/// Those of infinity and what is not a number.
const SPECIAL_EXPONENT: u32 = 255;
/// A peak has at least this exponent, so that no integer stands for a denormal number.
const LEAST_PEAK: u32 = f32::MANTISSA_DIGITS;

const FRACTION_BITS: [u32; 3] = [8, 16, 24];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SampleFormat {
    Integer {
        bits: u32,
        offset: u32,
    },
    /// Floats that are all integers of so many bits, divided by the greatest of those.
    Fraction {
        bits: u32,
    },
    /// With the greatest finite exponent.
    Float {
        peak: u32,
    },
}

fn exponent(word: u32) -> u32 {
    (word & !SIGN) >> MANTISSA_BITS
}

fn greatest(bits: u32) -> f64 {
    f64::from((1 << (bits - 1)) - 1)
}

fn words(number: Number, bytes: &[u8]) -> impl Iterator<Item = u32> {
    let read = if number.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |&bytes| read(bytes))
}

impl SampleFormat {
    pub fn takes(element: Element) -> bool {
        element == Element::F32 || (!element.is_float() && element.bytes() <= 4)
    }

    /// Codes what the type leaves open. A decoder's `bytes` are not read.
    pub fn code(coder: &mut impl Coder, number: Number, bytes: &[u8]) -> Self {
        if !number.element.is_float() {
            let bits = 8 * number.element.bytes() as u32;
            let offset = u32::from(!number.element.is_signed_integer()) << (bits - 1);
            return Self::Integer { bits, offset };
        }
        let known = if coder.decodes() { &[] } else { bytes };
        for bits in FRACTION_BITS {
            let fraction = Self::Fraction { bits };
            let fits =
                words(number, known).all(|word| fraction.word(fraction.sample(word)) == word);
            if coder.uniform(2, fits.into()) == 1 {
                return fraction;
            }
        }
        let exponents = words(number, known).map(|word| exponent(word) % SPECIAL_EXPONENT);
        let peak = exponents.fold(LEAST_PEAK, u32::max);
        Self::Float {
            peak: LEAST_PEAK + coder.uniform(SPECIAL_EXPONENT - LEAST_PEAK, peak - LEAST_PEAK),
        }
    }

    /// Those of a sample, with its sign.
    pub fn bits(self) -> u32 {
        match self {
            Self::Integer { bits, .. } | Self::Fraction { bits } => bits,
            Self::Float { .. } => f32::MANTISSA_DIGITS + 1,
        }
    }

    #[inline(always)]
    pub fn sample(self, word: u32) -> i32 {
        match self {
            Self::Integer { bits, offset } => {
                ((word ^ offset) << (32 - bits)) as i32 >> (32 - bits)
            }
            Self::Fraction { bits } => {
                let (scaled, limit) =
                    (f64::from(f32::from_bits(word)) * greatest(bits), 1 << (bits - 1));
                ((scaled + 0.5f64.copysign(scaled)) as i32).clamp(-limit, limit - 1)
            }
            Self::Float { peak } => {
                let mantissa = word % (1 << MANTISSA_BITS) + (1 << MANTISSA_BITS);
                let size = mantissa.unbounded_shr(peak.wrapping_sub(exponent(word))) as i32;
                if word & SIGN == 0 { size } else { -size }
            }
        }
    }

    #[inline(always)]
    pub fn word(self, sample: i32) -> u32 {
        match self {
            Self::Integer { offset, .. } => sample as u32 ^ offset,
            Self::Fraction { bits } => ((f64::from(sample) / greatest(bits)) as f32).to_bits(),
            Self::Float { .. } if sample == 0 => 0,
            Self::Float { peak } => {
                let unscaled = exponent(1f32.to_bits()) + MANTISSA_BITS;
                (sample as f32).to_bits().wrapping_add(peak.wrapping_sub(unscaled) << MANTISSA_BITS)
            }
        }
    }
}

/// Codes what floats hold beyond their samples.
#[derive(Default)]
pub struct Remainders {
    any: AdaptiveBit,
    /// For a sample that is not zero, and for one that is.
    present: [AdaptiveBit; 2],
    negative_zero: AdaptiveBit,
}

impl Remainders {
    /// A decoder's `words` are set.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        format: SampleFormat,
        samples: &[i32],
        words: &mut [u32],
    ) {
        let is_inexact = |(&sample, &word)| format.word(sample) != word;
        let any = matches!(format, SampleFormat::Float { .. })
            && self
                .any
                .code(coder, !coder.decodes() && samples.iter().zip(&*words).any(is_inexact));
        for (&sample, word) in samples.iter().zip(words) {
            let cut = format.word(sample);
            let lost =
                sample.unsigned_abs().leading_zeros().saturating_sub(32 - f32::MANTISSA_DIGITS);
            *word = if !any
                || lost == 0
                || !self.present[usize::from(sample == 0)].code(coder, *word != cut)
            {
                cut
            } else if sample != 0 {
                cut | code_bits(coder, lost, *word)
            } else if self.negative_zero.code(coder, *word == SIGN) {
                SIGN
            } else {
                code_bits(coder, u32::BITS, *word)
            };
        }
    }
}
