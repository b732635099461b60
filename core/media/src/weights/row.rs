//! The code of one row: all its symbols, and then all its raw bits.
//!
//! Kept apart, neither waits for the other, and everything else about a row can be done in vectors.

use super::floats::CONTEXTS;
use ctxcomp_base::coder::ans::{
    BURST_BITS, BitReader, BitWriter, DecodingTable, EncodingTable, State,
};

pub const STATES: usize = 2048;
/// So many states take turns, from the start of each row. Their bits fit one burst.
pub const LANES: usize = 4;

/// From the lowest byte up: a float's symbol, its context, its number of raw bits, and their place.
#[derive(Clone, Copy, Default)]
pub struct FloatToken(u32);

impl FloatToken {
    #[inline(always)]
    pub fn new(symbol: u32, context: u32, raw_bits: u32) -> Self {
        Self(symbol | context << 8 | raw_bits << 16)
    }

    #[inline(always)]
    pub fn of_raw_bits(lowest: u32, raw_bits: u32) -> Self {
        Self(raw_bits << 16 | lowest << 24)
    }

    #[inline(always)]
    pub fn symbol_in_context(self) -> usize {
        usize::from(self.0 as u16)
    }

    #[inline(always)]
    fn context(self) -> usize {
        usize::from((self.0 >> 8) as u8)
    }

    #[inline(always)]
    fn raw_bits(self) -> u32 {
        u32::from((self.0 >> 16) as u8)
    }

    #[inline(always)]
    fn lowest(self) -> u32 {
        self.0 >> 24
    }
}

#[inline(always)]
pub fn write_symbols(
    writer: &mut BitWriter<'_>,
    states: &mut [State<STATES>; LANES],
    tables: &[EncodingTable<STATES>; CONTEXTS],
    tokens: &[FloatToken],
) {
    let (groups, rest) = tokens.as_chunks::<LANES>();
    for token in rest.iter().rev() {
        tables[token.context()].encode(&mut states[0], writer, token.0 as u8);
    }
    writer.flush();
    for group in groups.iter().rev() {
        for lane in (0..LANES).rev() {
            tables[group[lane].context()].encode(&mut states[lane], writer, group[lane].0 as u8);
        }
        writer.flush();
    }
}

/// Replaces contexts by symbols.
#[inline(always)]
pub fn read_symbols(
    reader: &mut BitReader<'_>,
    states: &mut [State<STATES>; LANES],
    tables: &[DecodingTable<STATES>; CONTEXTS],
    items: &mut [u32],
) {
    let (groups, rest) = items.as_chunks_mut::<LANES>();
    for group in groups {
        for lane in 0..LANES {
            group[lane] = tables[group[lane] as usize].decode(&mut states[lane], reader).into();
        }
        reader.refill();
    }
    for item in rest {
        *item = tables[*item as usize].decode(&mut states[0], reader).into();
    }
    reader.refill();
}

/// Calls `$work` with the number of floats whose raw bits fit a burst.
macro_rules! in_bursts {
    ($tokens:expr, $work:ident $arguments:tt) => {
        match BURST_BITS / $tokens.iter().fold(1, |most, token| token.raw_bits().max(most)) {
            4.. => $work::<4> $arguments,
            2.. => $work::<2> $arguments,
            _ => $work::<1> $arguments,
        }
    };
}

#[inline(always)]
pub fn write_raw_bits(writer: &mut BitWriter<'_>, tokens: &[FloatToken], raws: &[u32]) {
    in_bursts!(tokens, write_bursts(writer, tokens, raws));
}

/// Adds the raw bits to the words.
#[inline(always)]
pub fn read_raw_bits(reader: &mut BitReader<'_>, tokens: &[FloatToken], words: &mut [u32]) {
    in_bursts!(tokens, read_bursts(reader, tokens, words));
}

#[inline(always)]
fn write_bursts<const BURST: usize>(
    writer: &mut BitWriter<'_>,
    tokens: &[FloatToken],
    raws: &[u32],
) {
    let ((bursts, last_tokens), (raws, last_raws)) =
        (tokens.as_chunks::<BURST>(), raws.as_chunks::<BURST>());
    for (token, &raw) in last_tokens.iter().zip(last_raws).rev() {
        writer.write(raw, token.raw_bits());
    }
    writer.flush();
    for (tokens, raws) in bursts.iter().zip(raws).rev() {
        for index in (0..BURST).rev() {
            writer.write(raws[index], tokens[index].raw_bits());
        }
        writer.flush();
    }
}

#[inline(always)]
fn read_bursts<const BURST: usize>(
    reader: &mut BitReader<'_>,
    tokens: &[FloatToken],
    words: &mut [u32],
) {
    let ((bursts, last_tokens), (words, last_words)) =
        (tokens.as_chunks::<BURST>(), words.as_chunks_mut::<BURST>());
    for (tokens, words) in bursts.iter().zip(words) {
        for index in 0..BURST {
            words[index] |= reader.read(tokens[index].raw_bits()) << tokens[index].lowest();
        }
        reader.refill();
    }
    for (token, word) in last_tokens.iter().zip(last_words) {
        *word |= reader.read(token.raw_bits()) << token.lowest();
    }
    reader.refill();
}
