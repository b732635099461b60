//! Base64 and hexadecimal, in one piece or in lines of equal length.

mod detect;

pub(super) use detect::{Run, is_digit, run_at};

use super::recipe::{Field, Recipe, require};
use super::span::{Packed, Span, Stop, Unpacked};
use crate::error::Result;

const MAX_SEPARATOR: usize = 31;
const NO_DIGIT: u8 = 0xFF;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Alphabet {
    #[default]
    Base64,
    Url,
    /// Base64 with a backslash before each slash, as some writers of JSON have it.
    Escaped,
    LowerHex,
    UpperHex,
}

const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const URL: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const LOWER_HEX: &[u8] = b"0123456789abcdef";
const UPPER_HEX: &[u8] = b"0123456789ABCDEF";

impl Alphabet {
    const ALL: [Self; 5] = [Self::Base64, Self::Url, Self::Escaped, Self::LowerHex, Self::UpperHex];

    const fn digits(self) -> &'static [u8] {
        match self {
            Self::Base64 | Self::Escaped => BASE64,
            Self::Url => URL,
            Self::LowerHex => LOWER_HEX,
            Self::UpperHex => UPPER_HEX,
        }
    }

    /// Each byte's value as a digit.
    fn values(self) -> &'static [u8; 256] {
        static VALUES: [[u8; 256]; Alphabet::ALL.len()] = {
            let (mut values, mut index) = ([[NO_DIGIT; 256]; Alphabet::ALL.len()], 0);
            while index < 64 * Alphabet::ALL.len() {
                let (digits, value) = (Alphabet::ALL[index / 64].digits(), index % 64);
                if value < digits.len() {
                    values[index / 64][digits[value] as usize] = value as u8;
                }
                index += 1;
            }
            values
        };
        &VALUES[self as usize]
    }

    /// The bits in a digit, and the digits and bytes in a group.
    fn group(self) -> (usize, usize, usize) {
        if self.digits().len() == 64 { (6, 4, 3) } else { (4, 2, 1) }
    }
}

/// A place in a run of digits. A last group that is short or padded is no part of the run.
#[derive(Clone, Copy, Default)]
pub(super) struct Radix {
    alphabet: Alphabet,
    /// The digits in a line, or 0 if there are no lines, and the digits so far in this one.
    width: u16,
    column: u16,
    /// What stands between two lines.
    separator: [u8; MAX_SEPARATOR],
    separator_len: u8,
}

impl Radix {
    fn separator(&self) -> &[u8] {
        &self.separator[..self.separator_len.into()]
    }

    /// Moves on by one digit, and says whether a separator comes before it.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let breaks = self.column == self.width && self.width > 0;
        self.column = if breaks { 1 } else { self.column.wrapping_add(1) };
        breaks
    }

    /// Takes a digit from the front of `rest`, with all that comes before it.
    #[inline(always)]
    fn digit(&mut self, rest: &mut &[u8]) -> core::result::Result<u8, Stop> {
        if self.advance() {
            let cut_short = self.separator().starts_with(rest);
            let stop = if cut_short { Stop::Starved } else { Stop::End };
            *rest = rest.strip_prefix(self.separator()).ok_or(stop)?;
        }
        let (value, len) = match (*rest, self.alphabet) {
            ([], _) | (b"\\", Alphabet::Escaped) => return Err(Stop::Starved),
            ([b'\\', b'/', ..], Alphabet::Escaped) => (63, 2),
            ([b'/', ..], Alphabet::Escaped) => return Err(Stop::End),
            ([byte, ..], alphabet) => (alphabet.values()[usize::from(*byte)], 1),
        };
        *rest = &rest[len..];
        if value == NO_DIGIT { Err(Stop::End) } else { Ok(value) }
    }

    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> (usize, Stop) {
        let ((bits, digits, bytes), mut rest) = (self.alphabet.group(), input);
        while output.room() >= bytes {
            let (column, used, mut group) = (self.column, input.len() - rest.len(), 0u32);
            for _ in 0..digits {
                match self.digit(&mut rest) {
                    Ok(value) => group = group << bits | u32::from(value),
                    Err(stop) => {
                        self.column = column;
                        return (used, stop);
                    }
                }
            }
            (0..bytes).rev().for_each(|byte| output.content.push((group >> (8 * byte)) as u8));
        }
        (input.len() - rest.len(), Stop::Full)
    }

    pub fn describe(&mut self, recipe: &mut Recipe<'_>) -> Result<()> {
        let alphabet = recipe.symbol(Field::State, 7, 3, self.alphabet as u32) as usize;
        let width = recipe.number(Field::State, 8, self.width.into());
        require(alphabet < Alphabet::ALL.len() && width <= u16::MAX.into())?;
        (self.alphabet, self.width) = (Alphabet::ALL[alphabet], width as u16);
        if width > 0 {
            self.column = recipe.expected(Field::State, 9, 0, self.column.into()) as u16;
            self.separator_len =
                recipe.symbol(Field::State, 10, 5, self.separator_len.into()) as u8;
            let mut previous = 0;
            for byte in &mut self.separator[..self.separator_len.into()] {
                previous = recipe.symbol(Field::State, 256 + previous, 8, (*byte).into());
                *byte = previous as u8;
            }
        }
        Ok(())
    }

    pub fn write(&mut self, span: Span<'_>, output: &mut Packed<'_>) -> Result<()> {
        const BUFFER: usize = 1024;
        let ((bits, digits, bytes), alphabet) = (self.alphabet.group(), self.alphabet.digits());
        require(span.content.len().is_multiple_of(bytes))?;
        let (mut buffer, mut len) = ([0; BUFFER + 4 * (MAX_SEPARATOR + 2)], 0);
        for group in span.content.chunks_exact(bytes) {
            let group = group.iter().fold(0, |group, &byte| group << 8 | usize::from(byte));
            for place in (0..digits).rev() {
                if self.advance() {
                    buffer[len..][..MAX_SEPARATOR].copy_from_slice(&self.separator);
                    len += usize::from(self.separator_len);
                }
                let digit = alphabet[group >> (bits * place) & ((1 << bits) - 1)];
                buffer[len] = b'\\';
                len += usize::from(digit == b'/' && self.alphabet == Alphabet::Escaped);
                buffer[len] = digit;
                len += 1;
            }
            if len >= BUFFER {
                output.put(&buffer[..core::mem::take(&mut len)])?;
            }
        }
        output.put(&buffer[..len])
    }
}
