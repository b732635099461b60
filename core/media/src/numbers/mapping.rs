//! Turns stored numbers into **latents**: integers that lie close where the numbers do.

use super::words::{DAMAGED, read_field, write_field};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::layout::Element;

/// So many numbers are looked at to find the fill value.
const SAMPLE: usize = 256;
/// The greatest powers of 2 and of 10 that floats are multiplied by.
const MAX_POWERS: [(u32, u32); 2] = [(2, 52), (10, 15)];

/// A float that arithmetic has left up to so many steps beside a fraction still counts as that.
const MAX_CORRECTION: u64 = 7;
/// But only if the fraction has so many bits fewer than the float.
const CORRECTED_SPARE_BITS: u32 = 7;

/// What is done to the magnitude of a float.
#[derive(Clone, Copy)]
enum Magnitude {
    /// Its bits are the latent, less so many zeros at their end.
    Bits { zeros: u32 },
    /// It is an integer divided by this, but for a [correction](Mapping::correction).
    Fraction { denominator: u64 },
}

#[derive(Clone, Copy)]
pub struct Mapping {
    element: Element,
    /// A value that marks what is missing. It has no latent.
    pub fill: Option<u64>,
    magnitude: Magnitude,
    /// Whether the signs of floats are noise, and so go into the lowest bit.
    sign_last: bool,
}

fn sign_bit(element: Element) -> u32 {
    8 * element.bytes() as u32 - 1
}

/// The word's place in the order of its type. This is its own inverse, but for bits beyond the type.
#[inline(always)]
pub fn ordered(element: Element, word: i64) -> i64 {
    let unused = 63 - sign_bit(element);
    let signed = word << unused >> unused;
    if element.is_float() {
        signed ^ ((signed >> 63) as u64 >> 1 >> unused) as i64
    } else if element.is_signed_integer() {
        signed
    } else {
        word
    }
}

impl Mapping {
    /// `words` is not empty.
    #[inline(always)]
    pub fn choose(element: Element, words: &[i64]) -> Self {
        let (fill, magnitude) = (find_fill(element, words), Magnitude::Bits { zeros: 0 });
        let mut mapping = Self { element, fill, magnitude, sign_last: false };
        if !element.is_float() {
            return mapping;
        }
        let present = words.iter().map(|&word| word as u64).filter(|&word| Some(word) != fill);
        let magnitudes = present.clone().map(|word| word & !(1 << sign_bit(element)));
        let denominators = MAX_POWERS.map(|powers| mapping.denominator(powers, magnitudes.clone()));
        if let Some(denominator) = denominators.into_iter().flatten().min() {
            mapping.magnitude = Magnitude::Fraction { denominator };
            return mapping;
        }
        let (mut used, mut changes, mut before) = (0, 0, 0);
        for word in present {
            used |= word;
            changes += ((word ^ before) >> sign_bit(element)) as usize;
            before = word;
        }
        mapping.magnitude = Magnitude::Bits { zeros: used.trailing_zeros().min(sign_bit(element)) };
        // A change of sign costs about six bits in the order of floats, and a sign apart costs one.
        mapping.sign_last = changes > words.len() / 6;
        mapping
    }

    /// The least power of `base` that makes whole numbers of all, with no more bits than they had.
    fn denominator(
        self,
        (base, most): (u32, u32),
        magnitudes: impl Iterator<Item = u64> + Clone,
    ) -> Option<u64> {
        let digits = match self.element {
            Element::F32 => f32::MANTISSA_DIGITS,
            Element::F64 => f64::MANTISSA_DIGITS - 1,
            _ => return None,
        };
        let fits = |magnitude, denominator| {
            let numerator = self.numerator(magnitude, denominator);
            let tolerance =
                if numerator >> (digits - CORRECTED_SPARE_BITS) == 0 { MAX_CORRECTION } else { 0 };
            numerator >> digits == 0
                && self.fraction(numerator, denominator).abs_diff(magnitude) <= tolerance
        };
        let (mut powers, mut denominator) = (0..most, 1);
        let mut unchecked = 0;
        for (index, magnitude) in magnitudes.clone().enumerate() {
            while !fits(magnitude, denominator) {
                powers.next()?;
                (denominator, unchecked) = (denominator * u64::from(base), index);
            }
        }
        magnitudes
            .take(unchecked)
            .all(|magnitude| fits(magnitude, denominator))
            .then_some(denominator)
    }

    #[inline(always)]
    fn numerator(self, magnitude: u64, denominator: u64) -> u64 {
        let value = match self.element {
            Element::F32 => f32::from_bits(magnitude as u32).into(),
            _ => f64::from_bits(magnitude),
        };
        (value * denominator as i64 as f64 + 0.5) as i64 as u64
    }

    #[inline(always)]
    fn fraction(self, numerator: u64, denominator: u64) -> u64 {
        let value = numerator as i64 as f64 / denominator as i64 as f64;
        if self.element == Element::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
    }

    #[inline(always)]
    pub fn latent(self, word: i64) -> i64 {
        if !self.element.is_float() {
            return ordered(self.element, word);
        }
        let sign = (word as u64 >> sign_bit(self.element)) as i64;
        let magnitude = word as u64 & !(1 << sign_bit(self.element));
        let size = match self.magnitude {
            Magnitude::Bits { zeros } => magnitude >> zeros,
            Magnitude::Fraction { denominator } => self.numerator(magnitude, denominator),
        } as i64;
        if self.sign_last { size << 1 | sign } else { size ^ -sign }
    }

    #[inline(always)]
    pub fn word(self, latent: i64) -> i64 {
        if !self.element.is_float() {
            return latent;
        }
        let (size, sign) = match self.sign_last {
            true => (latent as u64 >> 1, latent & 1),
            false => ((latent ^ latent >> 63) as u64, i64::from(latent < 0)),
        };
        let magnitude = match self.magnitude {
            Magnitude::Bits { zeros } => size << zeros,
            Magnitude::Fraction { denominator } => self.fraction(size, denominator),
        };
        magnitude as i64 | sign << sign_bit(self.element)
    }

    /// Whether any word may need a correction.
    pub fn is_approximate(self) -> bool {
        matches!(self.magnitude, Magnitude::Fraction { .. })
    }

    /// What must be added to the word that a word's latent gives.
    #[inline(always)]
    pub fn correction(self, word: u64) -> i8 {
        if Some(word) == self.fill {
            0
        } else {
            (word as i64).wrapping_sub(self.word(self.latent(word as i64))) as i8
        }
    }

    pub fn write(self, code: &mut Vec<u8>) -> Result<()> {
        let (is_fraction, field) = match self.magnitude {
            Magnitude::Bits { zeros } => (0, zeros.into()),
            Magnitude::Fraction { denominator } => (1, denominator - 1),
        };
        let flags =
            is_fraction | u64::from(self.sign_last) << 1 | u64::from(self.fill.is_some()) << 2;
        [flags, field].into_iter().chain(self.fill).try_for_each(|field| write_field(field, code))
    }

    pub fn read(element: Element, code: &mut &[u8]) -> Result<Self> {
        let flags = read_field(0b111, code)?;
        let magnitude = match (flags & 1, element) {
            (0, _) => Magnitude::Bits { zeros: read_field(sign_bit(element).into(), code)? as u32 },
            (_, Element::F32 | Element::F64) => Magnitude::Fraction {
                denominator: read_field(1 << f64::MANTISSA_DIGITS, code)? + 1,
            },
            _ => return Err(DAMAGED),
        };
        let fill = (flags & 0b100 != 0).then(|| read_field(u64::MAX, code)).transpose()?;
        Ok(Self { element, fill, magnitude, sign_last: flags & 0b10 != 0 })
    }
}

/// A value that is not a number, or else the least or greatest if it is common and far from the others.
fn find_fill(element: Element, words: &[i64]) -> Option<u64> {
    let is_nan = |word: &&i64| match element {
        Element::F32 => f32::from_bits(**word as u32).is_nan(),
        _ => f64::from_bits(**word as u64).is_nan(),
    };
    if matches!(element, Element::F32 | Element::F64)
        && let Some(&word) = words.iter().find(is_nan)
    {
        return Some(word as u64);
    }
    let mut sample: [i64; SAMPLE] =
        core::array::from_fn(|index| words[index * words.len() / SAMPLE]);
    sample.sort_unstable_by_key(|&word| ordered(element, word));
    let mut values = sample.chunk_by(|a, b| a == b);
    let (least, greatest) = (values.next()?, values.next_back()?);
    let (second, last_but_one) = (sample[least.len()], sample[SAMPLE - 1 - greatest.len()]);
    let distance = |a, b| ordered(element, a).abs_diff(ordered(element, b));
    let usual_gap = distance(second, last_but_one) / (1 + values.count() as u64);
    let ends = [(least, second), (greatest, last_but_one)].into_iter();
    let fills = ends.filter(|&(end, next)| end.len() > 2 && distance(end[0], next) / 4 > usual_gap);
    fills.max_by_key(|(end, _)| end.len()).map(|(end, _)| end[0] as u64)
}
