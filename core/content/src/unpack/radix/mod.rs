//! Base64, ASCII85 and hexadecimal, in one piece or in lines of equal length.

mod alphabet;
mod detect;
mod dialect;
mod marked;
mod sample;

pub(super) use detect::DigitRun;
pub(super) use dialect::{Dialect, is_digit};
pub(super) use marked::marked_run_at;

use super::recipe::{BAD_RECIPE, Field, RecipeCoder, require};
use super::span::{Packed, Span, Stop, Unpacked};
use crate::error::Result;
use alphabet::{Affix, Alphabet, NO_DIGIT, ZERO_GROUP};

const MAX_SEPARATOR: usize = 63;
const MAX_AFFIX: usize = 7;
/// The digits of Base64 from this value on are punctuation, which some languages escape.
const FIRST_ESCAPED: u8 = 62;

/// A place in a run of digits. A last group that is short or padded is no part of the run.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Radix {
    alphabet: Alphabet,
    /// The digits in a line, or 0 if there are no lines, and the digits so far in this one.
    width: u16,
    column: u16,
    /// What stands between two lines, and between two groups in a line.
    separator: Affix<MAX_SEPARATOR>,
    joint: Affix<MAX_AFFIX>,
    has_begun: bool,
    /// What stands for each of the last two digits, or nothing if it stands for itself.
    escapes: [Affix<MAX_AFFIX>; 2],
}

impl Radix {
    /// Moves on by one digit, and says whether a separator comes before it.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        let breaks = self.column == self.width && self.width > 0;
        self.column = if breaks { 1 } else { self.column.wrapping_add(1) };
        breaks
    }

    /// Starts a group, and says whether a joint comes before it.
    #[inline(always)]
    fn begin_group(&mut self) -> bool {
        let has_joint =
            core::mem::replace(&mut self.has_begun, true) && !self.joint.get().is_empty();
        has_joint && (self.column != self.width || self.width == 0)
    }

    #[inline(always)]
    fn escape(&self, value: u8) -> Option<&Affix<MAX_AFFIX>> {
        let escape = self.escapes.get(usize::from(value.wrapping_sub(FIRST_ESCAPED)));
        escape.filter(|escape| !escape.get().is_empty())
    }

    /// Takes a digit from the front of `rest`, with the separator before it.
    #[inline(always)]
    fn digit(&mut self, rest: &mut &[u8]) -> core::result::Result<u8, Stop> {
        if self.advance() {
            self.separator.take(rest)?;
        }
        let (&byte, after) = rest.split_first().ok_or(Stop::Starved)?;
        let value = self.alphabet.values()[usize::from(byte)];
        if value != NO_DIGIT && self.escape(value).is_none() {
            *rest = after;
            return Ok(value);
        }
        let mut stop = Stop::End;
        for value in [FIRST_ESCAPED, FIRST_ESCAPED + 1] {
            match self.escape(value).map(|escape| escape.take(rest)) {
                Some(Ok(())) => return Ok(value),
                Some(Err(Stop::Starved)) => stop = Stop::Starved,
                _ => {}
            }
        }
        // What is no digit is passed over too, unless it is a digit that should have been escaped.
        *rest = if value == NO_DIGIT { after } else { rest };
        Err(stop)
    }

    /// Takes a group from the front of `rest`, and returns its value.
    #[inline(always)]
    fn group(&mut self, rest: &mut &[u8]) -> core::result::Result<u32, Stop> {
        let (base, digits, _) = self.alphabet.group();
        if self.begin_group() {
            self.joint.take(rest)?;
        }
        let mut group = 0;
        for place in 0..digits {
            match self.digit(rest)? {
                ZERO_GROUP => return if place == 0 { Ok(0) } else { Err(Stop::End) },
                value => group = group * u64::from(base) + u64::from(value),
            }
        }
        let is_spelled_out = group == 0 && self.alphabet == Alphabet::Ascii85;
        u32::try_from(group).ok().filter(|_| !is_spelled_out).ok_or(Stop::End)
    }

    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> (usize, Stop) {
        let ((_, _, bytes), mut rest) = (self.alphabet.group(), input);
        while output.room() >= bytes {
            let (before, used) = ((self.column, self.has_begun), input.len() - rest.len());
            match self.group(&mut rest) {
                Ok(group) => (0..bytes)
                    .rev()
                    .for_each(|byte| output.content.push((group >> (8 * byte)) as u8)),
                Err(stop) => {
                    (self.column, self.has_begun) = before;
                    return (used, stop);
                }
            }
        }
        (input.len() - rest.len(), Stop::Full)
    }

    pub fn describe(&mut self, recipe: &mut RecipeCoder<'_>) -> Result<()> {
        let is_spelled = recipe.repertoire.spelled_digits;
        if is_spelled {
            self.describe_spelling(recipe)?
        } else {
            self.describe_alphabet(recipe)?
        }
        let width = recipe.number(Field::State, 8, self.width.into());
        self.width = u16::try_from(width).map_err(|_| BAD_RECIPE)?;
        if width > 0 {
            self.column = recipe.expected(Field::State, 9, 0, self.column.into()) as u16;
            self.separator.describe(recipe, 10, 5 + u32::from(is_spelled))?;
        }
        Ok(())
    }

    fn describe_spelling(&mut self, recipe: &mut RecipeCoder<'_>) -> Result<()> {
        let id = recipe.number(Field::State, 7, self.alphabet as u32) as usize;
        self.alphabet = *Alphabet::ALL.get(id).ok_or_else(|| recipe.repertoire.unknown_id())?;
        if self.alphabet == Alphabet::Base64 {
            self.escapes.iter_mut().try_for_each(|escape| escape.describe(recipe, 13, 3))?;
        }
        self.joint.describe(recipe, 14, 3)?;
        self.has_begun =
            !self.joint.get().is_empty() && recipe.flag(Field::State, 15, self.has_begun);
        Ok(())
    }

    /// Format 2 has one escape, which makes Base64 another alphabet.
    fn describe_alphabet(&mut self, recipe: &mut RecipeCoder<'_>) -> Result<()> {
        const KNOWN: [(Alphabet, &[u8]); 5] = [
            (Alphabet::Base64, b""),
            (Alphabet::Url, b""),
            (Alphabet::Base64, b"\\/"),
            (Alphabet::LowerHex, b""),
            (Alphabet::UpperHex, b""),
        ];
        let id = KNOWN.iter().position(|&known| known == (self.alphabet, self.escapes[1].get()));
        let id = recipe.symbol(Field::State, 7, 3, id.unwrap_or(0) as u32);
        let &(alphabet, slash) = KNOWN.get(id as usize).ok_or(BAD_RECIPE)?;
        (self.alphabet, self.escapes[1]) = (alphabet, Affix::new(slash).unwrap_or_default());
        Ok(())
    }

    pub fn write(&mut self, span: Span<'_>, output: &mut Packed<'_>) -> Result<()> {
        const BUFFER: usize = 1024;
        const MAX_DIGITS: usize = 5;
        let ((base, digits, bytes), alphabet) = (self.alphabet.group(), self.alphabet.digits());
        require(span.content.len().is_multiple_of(bytes))?;
        let (mut buffer, mut len) =
            ([0; BUFFER + (1 + MAX_DIGITS) * (MAX_SEPARATOR + MAX_AFFIX)], 0);
        for group in span.content.chunks_exact(bytes) {
            let mut group = group.iter().fold(0, |group, &byte| group << 8 | u32::from(byte));
            let mut values = [ZERO_GROUP; MAX_DIGITS];
            let digits = if group == 0 && self.alphabet == Alphabet::Ascii85 { 1 } else { digits };
            for value in values[..digits].iter_mut().rev().filter(|_| digits > 1) {
                // Each arm divides by a constant.
                (group, *value) = match base {
                    64 => (group / 64, (group % 64) as u8),
                    16 => (group / 16, (group % 16) as u8),
                    _ => (group / 85, (group % 85) as u8),
                };
            }
            if self.begin_group() {
                len += self.joint.put(&mut buffer[len..]);
            }
            for &value in &values[..digits] {
                if self.advance() {
                    len += self.separator.put(&mut buffer[len..]);
                }
                buffer[len] = alphabet[usize::from(value)];
                len += self.escape(value).map_or(1, |escape| escape.put(&mut buffer[len..]));
            }
            if len >= BUFFER {
                output.put(&buffer[..core::mem::take(&mut len)])?;
            }
        }
        output.put(&buffer[..len])
    }
}
