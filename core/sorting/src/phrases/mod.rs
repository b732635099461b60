//! Replaces frequent phrases by codes of one or two bytes, from a list that is built from the text.
//! A phrase is a word, a number or a row of other signs, and perhaps what nearly always follows it.
//!
//! The text is written anew in symbols: its common bytes first, then the codes of one byte, and then
//! the **leads**, which start a pair. The first lead escapes a rare byte, the second gives a code of
//! one byte a capital, and the others start the codes of two.
//!
//! The text starts with the list. Each phrase there is its own last bytes, and then 255 less the
//! number of bytes that the next phrase shares with it.

mod gather;
mod replace;
#[cfg(test)]
mod tests;

use crate::coder::Coder;
use crate::stages::letters::in_order;
use crate::vector::{Kernel, Path, Simd};
use core::hint::select_unpredictable as select;

/// A phrase's bytes, then zeros, and its length in the last place.
type Spelling = [u8; MAX_PHRASE + 1];
const MAX_PHRASE: usize = 31;
/// More common bytes would leave too few symbols for codes.
const MAX_COMMON: usize = 208;
/// The leads that start no code of their own.
const ESCAPE: usize = 0;
const CAPITAL: usize = 1;
const FIRST_LONG: usize = 2;
/// At least so many codes share a lead.
const MIN_PER_LEAD: usize = 64;
const MAX_LONG_LEADS: usize = 96;
/// Spellings stand in rows of 256: one row for single symbols, and one for each lead.
const MAX_ROWS: usize = 1 + FIRST_LONG + MAX_LONG_LEADS;

/// The words of scratch for a text.
pub const fn scratch_len(len: usize) -> usize {
    let (encoding, decoding) =
        (gather::scratch_len(len), MAX_ROWS * 256 * size_of::<Spelling>() / 4);
    if encoding > decoding { encoding } else { decoding }
}

/// What a decoder must know before it reads the list.
#[derive(Clone, Copy)]
pub struct Phrases {
    is_common: [bool; 256],
    /// How many phrases have a code of one byte, and how many a code of two.
    short: usize,
    long: usize,
}

impl Default for Phrases {
    fn default() -> Self {
        Self { is_common: [false; 256], short: 0, long: 0 }
    }
}

fn spelling(bytes: &[u8]) -> Spelling {
    let mut spelling = [0; MAX_PHRASE + 1];
    spelling[..bytes.len()].copy_from_slice(bytes);
    spelling[MAX_PHRASE] = bytes.len() as u8;
    spelling
}

#[inline(always)]
fn spelled(spelling: &Spelling) -> &[u8] {
    &spelling[..usize::from(spelling[MAX_PHRASE]) % size_of::<Spelling>()]
}

/// Which symbols stand for what.
#[derive(Clone, Copy)]
struct Alphabet {
    first_short: usize,
    first_lead: usize,
    per_lead: usize,
}

impl Alphabet {
    /// A phrase's code by its place in the list, and the code's length. Codes of two bytes are spread
    /// over the leads, so that each lead stands for few neighbours in the list.
    fn code_of(self, index: usize) -> ([u8; 2], u8) {
        let Some(long) = (self.first_short + index).checked_sub(self.first_lead) else {
            return ([(self.first_short + index) as u8, 0], 1);
        };
        let lead = self.first_lead + FIRST_LONG + long / self.per_lead;
        ([lead as u8, (255 - long % self.per_lead) as u8], 2)
    }
}

impl Phrases {
    pub fn code(&mut self, coder: &mut impl Coder) {
        let mut before = false;
        for is_common in &mut self.is_common {
            *is_common = before ^ coder.bit(1 << 13, *is_common != before);
            before = *is_common;
        }
        self.short = coder.uniform(256, self.short as u32) as usize;
        self.long = coder.uniform(1 << 15, self.long as u32) as usize;
    }

    /// The common bytes, in the order of their symbols.
    fn common(&self) -> impl Iterator<Item = u8> {
        in_order().filter(|&byte| self.is_common[usize::from(byte)])
    }

    /// `None` if there are not enough symbols.
    fn alphabet(&self) -> Option<Alphabet> {
        let first_short = Some(self.common().count()).filter(|&common| common <= MAX_COMMON)?;
        let first_lead = first_short + self.short;
        let leads = (256 - FIRST_LONG).checked_sub(first_lead)?.min(MAX_LONG_LEADS);
        let per_lead = self.long.div_ceil(leads.max(1)).max(MIN_PER_LEAD);
        (self.long <= 256 * leads).then_some(Alphabet { first_short, first_lead, per_lead })
    }

    /// Undoes [`replace`](Self::replace). `None` if the input does not fill `text` exactly.
    pub fn restore(&self, input: &[u8], text: &mut [u8], scratch: &mut [u32]) -> Option<()> {
        let alphabet = self.alphabet()?;
        let rows = 1 + FIRST_LONG + self.long.div_ceil(alphabet.per_lead);
        let table: &mut [[Spelling; 256]] =
            &mut bytemuck::cast_slice_mut::<_, u8>(scratch).as_chunks_mut().0.as_chunks_mut().0
                [..rows];
        bytemuck::fill_zeroes(table);
        self.common().zip(&mut table[0]).for_each(|(byte, place)| *place = spelling(&[byte]));
        (0..=255).zip(&mut table[1 + ESCAPE]).for_each(|(byte, place)| *place = spelling(&[byte]));

        let (mut symbols, mut phrase, mut len) = (input.iter(), [0; MAX_PHRASE], 0);
        for index in 0..self.short + self.long {
            let shared = loop {
                let symbol = usize::from(*symbols.next()?);
                if symbol >= alphabet.first_short {
                    break 255 - symbol;
                }
                *phrase.get_mut(len)? = table[0][symbol][0];
                len += 1;
            };
            let (code, code_len) = alphabet.code_of(index);
            let ([first, second], mut found) = (code.map(usize::from), spelling(&phrase[..len]));
            if code_len == 1 {
                table[0][first] = found;
                found[0].make_ascii_uppercase();
                table[1 + CAPITAL][first] = found;
            } else {
                table[1 + first - alphabet.first_lead][second] = found;
            }
            len = shared.min(len);
        }
        let (table, first_lead) = (table.as_flattened(), alphabet.first_lead);
        Path::best().run_scalar(Spell { table, first_lead, symbols: symbols.as_slice(), text })
    }
}

/// Takes one step for each symbol, so that no load waits for another. A lead spells nothing.
struct Spell<'a> {
    table: &'a [Spelling],
    first_lead: usize,
    symbols: &'a [u8],
    text: &'a mut [u8],
}

impl Kernel for Spell<'_> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Option<()> {
        let Self { table, first_lead, symbols, mut text } = self;
        let rows_led: [u16; 256] = core::array::from_fn(|symbol| {
            256 * (symbol + 1).saturating_sub(first_lead).min(255) as u16
        });
        let mut row = 0;
        for symbol in symbols.iter().map(|&symbol| usize::from(symbol)) {
            let spelling = table.get(row + symbol)?;
            let bytes = spelled(spelling);
            row = select(row == 0, rows_led[symbol].into(), 0);
            if let Some(room) = text.first_chunk_mut() {
                *room = *spelling;
                text = &mut text[bytes.len()..];
            } else {
                text.split_off_mut(..bytes.len())?.copy_from_slice(bytes);
            }
        }
        text.is_empty().then_some(())
    }
}
