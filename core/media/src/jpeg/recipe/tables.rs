//! Codes the tables of DQT and DHT segments, and leaves out the Huffman tables that the coefficients imply.

use super::adaptive::{Choice, Count, Flag};
use crate::jpeg::MISMATCH;
use crate::jpeg::syntax::huffman::{MAX_LENGTH, MAX_TABLE_BYTES, STANDARD, Table};
use crate::jpeg::syntax::strip::{NATURAL, ZIGZAG};
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;

/// The example quantisers of T.81, annex K, for luma and chroma, row by row.
#[rustfmt::skip]
const EXAMPLE_QUANTISERS: [[u8; 64]; 2] = [
    [
        16, 11, 10, 16, 24, 40, 51, 61,      12, 12, 14, 19, 26, 58, 60, 55,
        14, 13, 16, 24, 40, 57, 69, 56,      14, 17, 22, 29, 51, 87, 80, 62,
        18, 22, 37, 56, 68, 109, 103, 77,    24, 35, 55, 64, 81, 104, 113, 92,
        49, 64, 78, 87, 103, 121, 120, 101,  72, 92, 95, 98, 112, 100, 103, 99,
    ],
    [
        17, 18, 24, 47, 99, 99, 99, 99,      18, 21, 26, 66, 99, 99, 99, 99,
        24, 26, 56, 99, 99, 99, 99, 99,      47, 66, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,      99, 99, 99, 99, 99, 99, 99, 99,
        99, 99, 99, 99, 99, 99, 99, 99,      99, 99, 99, 99, 99, 99, 99, 99,
    ],
];
const QUALITIES: u32 = 100;

/// libjpeg's quantisers for a quality from 1 to 100, in zigzag order.
pub fn scaled_quantisers(is_chroma: bool, quality: u32) -> [u8; 64] {
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    let example = &EXAMPLE_QUANTISERS[usize::from(is_chroma)];
    NATURAL
        .map(|at| ((u32::from(example[usize::from(at)]) * percent + 50) / 100).clamp(1, 255) as u8)
}

/// Turns a Huffman table into a **blank**, which keeps nothing but its number of symbols: all are
/// zero, and have codes of the greatest length. The table has fewer than 256.
pub fn make_blank(table: &mut [u8]) {
    table.fill(0);
    table[MAX_LENGTH - 1] = (table.len() - MAX_LENGTH) as u8;
}

pub fn is_blank(table: Table<'_>) -> bool {
    let short_codes = &table.bytes()[..MAX_LENGTH - 1];
    short_codes.iter().chain(table.symbols()).all(|&byte| byte == 0)
}

#[derive(Clone, Copy, Zeroable)]
pub struct TableModel {
    is_scaled: Flag,
    same_quality: Flag,
    quality: u32,
    quantiser_step: Count,
    is_standard: Flag,
    is_usual_standard: Flag,
    is_blank: Flag,
    /// By class.
    blank_symbols: [Count; 2],
    /// By class, and by which of two earlier symbols have a code.
    has_code: [[Flag; 4]; 2],
    length_step: [Choice<MAX_LENGTH>; 2],
    is_sorted: Flag,
}

impl TableModel {
    /// Codes the 8-bit quantisers of the table with this name.
    pub fn quantisers(&mut self, coder: &mut impl Coder, name: u8, table: &mut [u8; 64]) {
        let scaled = |quality: u32| scaled_quantisers(name > 0, quality + 1);
        let mut qualities = [self.quality].into_iter().chain((0..QUALITIES).rev());
        let found = if coder.decodes() {
            None
        } else {
            qualities.find(|&quality| scaled(quality) == *table)
        };
        if self.is_scaled.code(coder, found.is_some()) {
            if !self.same_quality.code(coder, found == Some(self.quality)) {
                self.quality = coder.uniform(QUALITIES, found.unwrap_or(0));
            }
            *table = scaled(self.quality);
            return;
        }
        for at in 0..64 {
            let earlier = |back: usize| table[usize::from(ZIGZAG[at - back])];
            // The median predictor of JPEG-LS.
            let guess = match (at % 8, at / 8) {
                (0, 0) => 0,
                (_, 0) => earlier(1).into(),
                (0, _) => earlier(8).into(),
                _ => {
                    let [left, above, corner] = [1, 8, 9].map(|back| i16::from(earlier(back)));
                    (left + above - corner).clamp(left.min(above), left.max(above))
                }
            };
            let entry = &mut table[usize::from(ZIGZAG[at])];
            let step = self.quantiser_step.code_signed(coder, i16::from(*entry) - guess);
            *entry = guess.wrapping_add(step) as u8;
        }
    }

    /// Codes the Huffman table with this name, which `bytes` start with. Gives its length.
    pub fn huffman(
        &mut self,
        coder: &mut impl Coder,
        name: u8,
        bytes: &mut [u8; MAX_TABLE_BYTES],
    ) -> Result<usize> {
        let (known, class) = (*bytes, usize::from(name >> 4 > 0));
        let table = Table::parse(&known).ok_or(MISMATCH)?;
        let standard = STANDARD.iter().position(|&standard| standard == table.bytes());
        if self.is_standard.code(coder, standard.is_some()) {
            let mut index = 2 * class + usize::from(name & 15 > 0);
            if !self.is_usual_standard.code(coder, standard == Some(index)) {
                index = coder.uniform(STANDARD.len() as u32, standard.unwrap_or(0) as u32) as usize;
            }
            bytes[..STANDARD[index].len()].copy_from_slice(STANDARD[index]);
            return Ok(STANDARD[index].len());
        }
        if self.is_blank.code(coder, is_blank(table)) {
            let len =
                MAX_LENGTH + self.blank_symbols[class].code(coder, table.symbols().len()) % 256;
            make_blank(&mut bytes[..len]);
            return Ok(len);
        }
        let lengths = self.code_lengths(coder, class, table);
        let mut end = MAX_LENGTH;
        for len in 1..=MAX_LENGTH {
            let start = end;
            for symbol in
                (0..=255).filter(|&symbol| usize::from(lengths[usize::from(symbol)]) == len)
            {
                bytes[end] = symbol;
                end += 1;
            }
            bytes[len - 1] = u8::try_from(end - start).map_err(|_| MISMATCH)?;
            let (symbols, known) = (&mut bytes[start..end], &known[start..end]);
            if symbols.len() > 1 && !self.is_sorted.code(coder, symbols == known) {
                for (at, wanted) in known.iter().enumerate() {
                    let left = &mut symbols[at..];
                    let rank = left.iter().position(|symbol| symbol == wanted).unwrap_or(0);
                    let rank = coder.uniform(left.len() as u32, rank as u32) as usize;
                    left[..=rank].rotate_right(1);
                }
            }
        }
        Ok(end)
    }

    /// The length of each symbol's code, or 0. It is much like those of the symbols with one zero
    /// fewer and with a size that is one less.
    fn code_lengths(
        &mut self,
        coder: &mut impl Coder,
        class: usize,
        table: Table<'_>,
    ) -> [u8; 256] {
        let mut lengths = [0; 256];
        for (&symbol, len) in table.symbols().iter().zip(table.lengths()) {
            lengths[usize::from(symbol)] = len as u8;
        }
        for symbol in 0..256usize {
            let earlier =
                |back: usize| symbol.checked_sub(back).map_or(0, |at| usize::from(lengths[at]));
            let (smaller, shorter) = (if symbol % 16 == 0 { 0 } else { earlier(1) }, earlier(16));
            let context = 2 * usize::from(smaller > 0) + usize::from(shorter > 0);
            if self.has_code[class][context].code(coder, lengths[symbol] > 0) {
                let guess = smaller.max(shorter);
                let step = (usize::from(lengths[symbol]) + 2 * MAX_LENGTH - 1 - guess) % MAX_LENGTH;
                let step = self.length_step[class].code(coder, step);
                lengths[symbol] = ((guess + step) % MAX_LENGTH + 1) as u8;
            }
        }
        lengths
    }
}

/// Whether [`TableModel::huffman`] gives this table back: no symbol may come twice.
pub fn is_codable(table: Table<'_>) -> bool {
    let mut seen = [false; 256];
    let mut symbols = table.symbols().iter();
    is_blank(table)
        || symbols.all(|&symbol| !core::mem::replace(&mut seen[usize::from(symbol)], true))
}
