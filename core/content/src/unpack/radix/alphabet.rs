//! The digits in which bytes are written, and the strings that stand between or for them.

use crate::error::Result;
use crate::unpack::recipe::{Field, RecipeCoder};
use crate::unpack::span::Stop;

pub(super) const NO_DIGIT: u8 = 0xFF;
/// The value of ASCII85's `z`, which stands for a whole group of zeros.
pub(super) const ZERO_GROUP: u8 = 85;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Alphabet {
    #[default]
    Base64,
    Url,
    LowerHex,
    UpperHex,
    Ascii85,
}

const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const URL: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const ASCII85: &[u8] =
    b"!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuz";

impl Alphabet {
    /// The order is part of format 3.
    pub const ALL: [Self; 5] =
        [Self::Base64, Self::Url, Self::LowerHex, Self::UpperHex, Self::Ascii85];

    pub const fn digits(self) -> &'static [u8] {
        match self {
            Self::Base64 => BASE64,
            Self::Url => URL,
            Self::LowerHex => b"0123456789abcdef",
            Self::UpperHex => b"0123456789ABCDEF",
            Self::Ascii85 => ASCII85,
        }
    }

    /// Each byte's value as a digit.
    pub fn values(self) -> &'static [u8; 256] {
        static VALUES: [[u8; 256]; Alphabet::ALL.len()] = {
            let (mut values, mut index) = ([[NO_DIGIT; 256]; Alphabet::ALL.len()], 0);
            while index < 256 * Alphabet::ALL.len() {
                let (digits, value) = (Alphabet::ALL[index / 256].digits(), index % 256);
                if value < digits.len() {
                    values[index / 256][digits[value] as usize] = value as u8;
                }
                index += 1;
            }
            values
        };
        &VALUES[self as usize]
    }

    /// The base, and the digits and bytes in a group.
    #[inline(always)]
    pub fn group(self) -> (u32, usize, usize) {
        match self {
            Self::Base64 | Self::Url => (64, 4, 3),
            Self::LowerHex | Self::UpperHex => (16, 2, 1),
            Self::Ascii85 => (85, 5, 4),
        }
    }
}

/// A string of at most `MOST` bytes, such as a line break or an escape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Affix<const MOST: usize> {
    bytes: [u8; MOST],
    len: u8,
}

impl<const MOST: usize> Default for Affix<MOST> {
    fn default() -> Self {
        Self { bytes: [0; _], len: 0 }
    }
}

impl<const MOST: usize> Affix<MOST> {
    pub fn new(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; MOST];
        bytes.get_mut(..text.len())?.copy_from_slice(text);
        Some(Self { bytes, len: text.len() as u8 })
    }

    #[inline(always)]
    pub fn get(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }

    /// Takes it from the front of `rest`.
    #[inline(always)]
    pub fn take(&self, rest: &mut &[u8]) -> core::result::Result<(), Stop> {
        let stop = || if self.get().starts_with(rest) { Stop::Starved } else { Stop::End };
        *rest = rest.strip_prefix(self.get()).ok_or_else(stop)?;
        Ok(())
    }

    /// Writes it to the front of a buffer with room for `MOST` bytes, and returns its length.
    #[inline(always)]
    pub fn put(&self, buffer: &mut [u8]) -> usize {
        buffer[..MOST].copy_from_slice(&self.bytes);
        self.len.into()
    }

    /// Its length takes `len_bits`.
    pub fn describe(
        &mut self,
        recipe: &mut RecipeCoder<'_>,
        context: u32,
        len_bits: u32,
    ) -> Result<()> {
        self.len = recipe.symbol(Field::State, context, len_bits, self.len.into()) as u8;
        let mut previous = 0;
        for byte in
            self.bytes.get_mut(..self.len.into()).ok_or(crate::unpack::recipe::BAD_RECIPE)?
        {
            previous = recipe.symbol(Field::State, 256 + previous, 8, (*byte).into());
            *byte = previous as u8;
        }
        Ok(())
    }
}
