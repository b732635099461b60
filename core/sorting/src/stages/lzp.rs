//! Takes long repeats out of a text, by LZP: the bytes before a place predict where it was seen.
//!
//! A repeat is the marker and its length, as a sum of bytes that ends with one below 255. The marker
//! and a zero stand for the marker itself.

use super::sort::histogram;
use crate::coder::Coder;

/// So many bytes are copied before the first prediction. The last four predict.
const CONTEXT: usize = 8;
/// Sorting does better with shorter repeats.
const MIN_LEN: usize = 64;
const TABLE_BITS: u32 = 16;
pub const SCRATCH_LEN: usize = 1 << TABLE_BITS;
/// In a sparse search one context in 2^8 has a slot, so the table remembers a whole block of noise.
const SPARSE_BITS: u32 = 8;

#[derive(Clone, Copy, Default)]
pub struct Lzp {
    marker: u8,
    is_sparse: bool,
}

#[inline(always)]
fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().expect("eight bytes"))
}

fn empty_table(scratch: &mut [u32]) -> &mut [u32; SCRATCH_LEN] {
    let table = scratch.first_chunk_mut().expect("the scratch has room for the table");
    table.fill(0);
    table
}

/// How far the text at `position` goes on as it does at the earlier place.
#[inline(always)]
pub fn common_len(text: &[u8], earlier: usize, position: usize) -> usize {
    let mut len = 0;
    while position + len + 8 <= text.len() {
        match word(text, earlier + len) ^ word(text, position + len) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + text[position + len..]
        .iter()
        .zip(&text[earlier + len..])
        .take_while(|(a, b)| a == b)
        .count()
}

impl Lzp {
    pub fn for_text(text: &[u8], is_sparse: bool) -> Self {
        let counts = histogram(text);
        let marker = (0..=255).min_by_key(|&byte| counts[usize::from(byte)]).unwrap_or(0);
        Self { marker, is_sparse }
    }

    pub fn code(&mut self, coder: &mut impl Coder) {
        self.marker = coder.uniform(256, self.marker.into()) as u8;
        self.is_sparse = coder.bit(1 << 15, self.is_sparse);
    }

    /// Notes `position` under its context, and returns the place that had that slot before, or 0.
    #[inline(always)]
    fn predict(self, table: &mut [u32; SCRATCH_LEN], context: u64, position: usize) -> usize {
        let bits = TABLE_BITS + SPARSE_BITS * u32::from(self.is_sparse);
        let hash = ((context >> 32) as u32).wrapping_mul(0x9E37_79B1) >> (32 - bits);
        core::mem::replace(&mut table[(hash as usize).min(SCRATCH_LEN - 1)], position as u32)
            as usize
    }

    /// The length of what was written, if it fits.
    pub fn shorten(self, text: &[u8], output: &mut [u8], scratch: &mut [u32]) -> Option<usize> {
        let table = empty_table(scratch);
        output.get_mut(..CONTEXT)?.copy_from_slice(text.get(..CONTEXT)?);
        // A repeat that proved too short is not measured again at each of its bytes.
        let (mut position, mut written, mut measured) = (CONTEXT, CONTEXT, 0);
        let mut write = |byte: u8| {
            *output.get_mut(written)? = byte;
            written += 1;
            Some(())
        };
        while let Some(&byte) = text.get(position) {
            let earlier = self.predict(table, word(text, position - CONTEXT), position);
            let last = MIN_LEN - 8;
            if position + MIN_LEN <= text.len()
                && word(text, earlier + last) == word(text, position + last)
                && position >= measured
                && earlier > 0
            {
                let len = common_len(text, earlier, position);
                if len >= MIN_LEN {
                    let excess = len - MIN_LEN + 1;
                    write(self.marker)?;
                    (0..excess / 255).try_for_each(|_| write(255))?;
                    write((excess % 255) as u8)?;
                    position += len;
                    continue;
                }
                measured = position + len;
            }
            write(byte)?;
            if byte == self.marker {
                write(0)?;
            }
            position += 1;
        }
        Some(written)
    }

    /// Undoes [`shorten`](Self::shorten). `None` if the input does not fill `text` exactly.
    pub fn restore(self, input: &[u8], text: &mut [u8], scratch: &mut [u32]) -> Option<()> {
        let table = empty_table(scratch);
        text.get_mut(..CONTEXT)?.copy_from_slice(input.get(..CONTEXT)?);
        let (mut position, mut input, mut context) =
            (CONTEXT, input[CONTEXT..].iter(), word(text, 0));
        while let Some(&byte) = input.next() {
            let earlier = self.predict(table, context, position);
            let mut excess = 0;
            while byte == self.marker && excess <= text.len() {
                let part = *input.next()?;
                excess += usize::from(part);
                if part < 255 {
                    break;
                }
            }
            if excess == 0 {
                *text.get_mut(position)? = byte;
                (position, context) = (position + 1, context >> 8 | u64::from(byte) << 56);
                continue;
            }
            let end = Some(position + excess + MIN_LEN - 1).filter(|&end| end <= text.len())?;
            // A repeat that overlaps itself is a period, of which each copy doubles what there is.
            while position < end {
                let len = (position - earlier).min(end - position);
                text.copy_within(earlier..earlier + len, position);
                position += len;
            }
            context = word(text, position - CONTEXT);
        }
        (position == text.len()).then_some(())
    }
}
