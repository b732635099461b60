//! Chooses the primer: the parts of the reference that a model learns before a patch's new bytes.
//!
//! New bytes resemble those that they replace and those around them, so the primer is the
//! surroundings of each place where a copy from the reference stops or starts.

use super::code::{Bounds, PRIMER_UNIT};
use super::copy::Copies;
use crate::error::Result;
use crate::memory::push;
use alloc::vec::Vec;
use core::ops::Range;

/// Shorter gaps do not repay the bytes that name a piece.
const MIN_GAP: usize = 32;
/// The bytes learned for each literal. Learning takes as long as coding.
const PER_LITERAL: usize = 8;

/// Ranges of the reference in order, of at most `room` bytes in all, for a block of `len` bytes.
pub(crate) fn choose_primer(
    copies: &Copies,
    bounds: Bounds,
    len: usize,
    room: usize,
) -> Result<Vec<Range<u64>>> {
    let literals = (len - copies.covered()).max(1);
    let (mut left, per_literal) = (room as u64, PER_LITERAL.min(room / literals));
    let mut pieces: Vec<Range<u64>> = Vec::new();
    for (index, gap) in copies.gaps(len).enumerate().filter(|(_, gap)| gap.len() >= MIN_GAP) {
        let before =
            copies.copies[..index].last().map(|copy| bounds.source(copy) + copy.len() as u64);
        let after = || copies.copies.get(index).map(|copy| bounds.source(copy));
        let Some(middle) = before.or_else(after).filter(|&at| at <= bounds.reference_len) else {
            continue;
        };
        let radius = (gap.len() * per_literal / 2) as u64;
        let start = middle.saturating_sub(radius) / PRIMER_UNIT * PRIMER_UNIT;
        let end = (middle + radius + PRIMER_UNIT / 2).min(bounds.reference_len).min(start + left);
        let end = end / PRIMER_UNIT * PRIMER_UNIT;
        if start < end {
            push(&mut pieces, start..end)?;
            left -= end - start;
        }
    }
    pieces.sort_unstable_by_key(|piece| piece.start);
    pieces.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    Ok(pieces)
}
