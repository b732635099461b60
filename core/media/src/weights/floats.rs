//! Splits a float into a symbol, which is worth modelling, and raw bits, which are noise.
//!
//! The symbol holds the sign and a **level**: the exponent less that of the expected scale. Near the
//! scale, where the density bends, a level is a quarter of an octave, and so holds the top two bits
//! of the mantissa as well. Further down the density is flat, and a level is a whole octave.

use ctxcomp_base::layout::Element;

/// Scales and fine levels count steps of a quarter of an octave.
pub const STEP_BITS: u32 = 2;
pub const STEPS: i32 = 1 << STEP_BITS;
/// One for each step of an octave, and one for rows and columns of zeros.
pub const CONTEXTS: usize = STEPS as usize + 1;
pub const SYMBOLS: usize = 2 * LEVELS as usize;

const ZERO: i32 = 0;
/// All bits but the sign are raw.
const ESCAPE: i32 = 1;
const FIRST_FINE: i32 = 32;
const LEVELS: i32 = 96;
/// The fine levels start so many steps below the scale's octave.
const FINE_BELOW: i32 = 2 * STEPS;
/// To the estimate of scales, zero is so many octaves below the least exponent.
const ZERO_OCTAVES: u32 = 32;
/// The [root](FloatType::root) of the least magnitude above zero.
pub const LEAST_ROOT: f32 = 1.0 / (1u64 << 60) as f32;
/// A scale under this is that of zeros.
const LEAST_SCALE: i32 = -(ZERO_OCTAVES as i32) * STEPS / 2;

#[inline(always)]
pub fn context(scale: i32) -> u32 {
    if scale < LEAST_SCALE { STEPS as u32 } else { (scale & (STEPS - 1)) as u32 }
}

/// The step at which the fine levels of a scale start.
#[inline(always)]
fn first_fine_step(scale: i32) -> i32 {
    (scale & -STEPS) - FINE_BELOW
}

/// The low bits that are zero in all floats of a piece, because they were widened.
#[derive(Clone, Copy)]
pub struct Precision {
    /// No mantissa has fewer zeros at its end.
    pub zeros: i32,
    /// Nor is this sum with the exponent ever less, which tells of the narrower type's subnormals.
    pub zeros_and_exponent: i32,
}

impl Precision {
    #[inline(always)]
    fn lowest_bit(self, exponent: i32) -> i32 {
        self.zeros.max(self.zeros_and_exponent - exponent)
    }
}

/// The levels that an encoder uses. A float at any other is escaped.
#[derive(Clone, Copy)]
pub struct LevelSpan {
    least: i32,
    greatest: i32,
}

impl LevelSpan {
    pub const ALL: Self = Self { least: ESCAPE + 1, greatest: LEVELS - 1 };

    /// Gives the span of the levels that are common in a sample, and corrects its counts to the symbols
    /// that all floats can then become.
    pub fn complete<const N: usize>(counts: &mut [[u32; N]; CONTEXTS]) -> Self {
        /// A level that is rarer than one in so many costs less escaped than with states of its own.
        const RARE: u32 = 6000;
        let total: u32 = counts.as_flattened().iter().sum();
        let count = |level: i32| {
            counts.iter().flat_map(|counts| &counts[2 * level as usize..][..2]).sum::<u32>()
        };
        let mut common =
            (Self::ALL.least..=Self::ALL.greatest).filter(|&level| count(level) > total / RARE);
        let least = common.next().unwrap_or(FIRST_FINE);
        let greatest = common.next_back().unwrap_or(least);
        for (symbol, level) in (0..SYMBOLS).map(|symbol| (symbol, symbol as i32 / 2)) {
            let is_used = level <= ESCAPE || (least..=greatest).contains(&level);
            for counts in &mut *counts {
                counts[symbol] = if is_used { counts[symbol].max(1) } else { 0 };
            }
        }
        Self { least, greatest }
    }
}

/// A float taken apart.
pub struct Split {
    pub symbol: u32,
    /// Only its low `raw_bits` count.
    pub raw: u32,
    pub raw_bits: u32,
}

/// A float without its raw bits, and where they go.
pub struct Outline {
    pub word: u32,
    pub lowest: u32,
    pub raw_bits: u32,
}

#[derive(Clone, Copy)]
pub struct FloatType {
    mantissa_bits: u32,
    sign_bit: u32,
}

impl FloatType {
    pub fn of(element: Element) -> Option<Self> {
        let mantissa_bits = match element {
            Element::F8E4M3 => 3,
            Element::F8E5M2 => 2,
            Element::F16 => 10,
            Element::Bf16 => 7,
            Element::F32 => 23,
            _ => return None,
        };
        Some(Self { mantissa_bits, sign_bit: 8 * element.bytes() as u32 - 1 })
    }

    #[inline(always)]
    fn magnitude(self, word: u32) -> u32 {
        word & ((1 << self.sign_bit) - 1)
    }

    /// About the square root of the magnitude, as if the exponent had no bias and no special value.
    /// Roots of all magnitudes fit the range of `f32`, and outliers move their mean less.
    #[inline(always)]
    pub fn root(self, word: u32) -> f32 {
        const OCTAVE: u32 = f32::MANTISSA_DIGITS - 1;
        let magnitude = self.magnitude(word) << (OCTAVE - self.mantissa_bits);
        let below = if magnitude == 0 { ZERO_OCTAVES << OCTAVE } else { 0 };
        f32::from_bits(LEAST_ROOT.to_bits() + magnitude / 2 - below / 2)
    }

    /// What holds for no floats at all.
    pub fn least_precision(self) -> Precision {
        let zeros = self.mantissa_bits as i32;
        Precision { zeros, zeros_and_exponent: zeros + (1 << (self.sign_bit - self.mantissa_bits)) }
    }

    /// Raises a precision so that it holds `words`.
    #[inline(always)]
    pub fn precision(self, mut precision: Precision, words: &[u32]) -> Precision {
        let none = self.least_precision().zeros_and_exponent;
        for &word in words {
            let (magnitude, marked) = (self.magnitude(word), word | 1 << self.mantissa_bits);
            // Unlike a count of trailing zeros, a conversion has a vector instruction.
            let lowest = ((marked & marked.wrapping_neg()) as i32 as f32).to_bits();
            let zeros = ((lowest - 1f32.to_bits()) >> (f32::MANTISSA_DIGITS - 1)) as i32;
            let exponent =
                if magnitude == 0 { none } else { (magnitude >> self.mantissa_bits) as i32 };
            precision.zeros = precision.zeros.min(zeros);
            precision.zeros_and_exponent = precision.zeros_and_exponent.min(zeros + exponent);
        }
        precision
    }

    #[inline(always)]
    pub fn split(self, precision: Precision, levels: LevelSpan, word: u32, scale: i32) -> Split {
        let magnitude = self.magnitude(word);
        let step = (magnitude >> (self.mantissa_bits - STEP_BITS)) as i32;
        let above = step - first_fine_step(scale);
        let level = FIRST_FINE + if above < 0 { above >> STEP_BITS } else { above };
        let lowest = precision.lowest_bit(step >> STEP_BITS);
        let raw_bits = self.raw_bits(level, lowest);
        let (level, lowest, raw_bits) = if magnitude == 0 {
            (ZERO, 0, 0)
        } else if level < levels.least || level > levels.greatest {
            (ESCAPE, 0, self.sign_bit)
        } else {
            (level, lowest as u32, raw_bits)
        };
        Split {
            symbol: 2 * level as u32 + (word >> self.sign_bit),
            raw: magnitude >> lowest,
            raw_bits,
        }
    }

    /// The reverse of [`split`](Self::split), as far as the symbol goes.
    #[inline(always)]
    pub fn outline(self, precision: Precision, symbol: u32, scale: i32) -> Outline {
        let (level, sign) = ((symbol / 2) as i32, (symbol % 2) << self.sign_bit);
        let above = level - FIRST_FINE;
        let step = first_fine_step(scale) + above.min(above * STEPS);
        let lowest = precision.lowest_bit(step >> STEP_BITS);
        let (top, lowest, raw_bits) = match level {
            ZERO => (0, 0, 0),
            ESCAPE => (0, 0, self.sign_bit),
            _ => (step as u32, lowest as u32 % u32::BITS, self.raw_bits(level, lowest)),
        };
        Outline { word: sign | top << (self.mantissa_bits - STEP_BITS), lowest, raw_bits }
    }

    #[inline(always)]
    fn raw_bits(self, level: i32, lowest: i32) -> u32 {
        let in_symbol = if level < FIRST_FINE { 0 } else { STEP_BITS };
        ((self.mantissa_bits - in_symbol) as i32 - lowest).max(0) as u32
    }
}
