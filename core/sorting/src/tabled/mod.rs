//! Codes sorted bytes with tables that stay fixed, and so several times as quickly as the run mixer.
//!
//! The bytes are taken as `runs`. A run's byte is one of the two that came before the last, or the
//! one that followed the last before, or else a literal.
//! The `literals` are coded apart, in groups that each pick a table from a few `clusters`.

mod clusters;
mod lengths;
mod literals;
mod recency;
mod runs;
#[cfg(test)]
mod tests;

use crate::error::Result;
use crate::section::{self, DAMAGED};
use crate::stages::sort::Links;
use alloc::vec::Vec;

/// An upper bound on the tables of either direction, and on what is needed to write them.
pub const MEMORY: usize = 2 << 20;

/// The words of scratch for encoding: one for each run, and room for a code. A table is made from the
/// counts of what it codes, so neither a literal nor a run of one byte averages 16 bits.
pub const fn scratch_len(len: usize) -> usize {
    len + len / 2 + 64
}

/// Appends the code of `sorted`, which is not empty, and leaves anything there.
pub fn encode(sorted: &mut [u8], scratch: &mut [u32], code: &mut Vec<u8>) -> Result<()> {
    let (notes, room) = scratch.split_at_mut(sorted.len());
    let room = bytemuck::cast_slice_mut(room);
    let (runs, literals) = runs::split(sorted, notes);
    section::put_number(code, literals)?;
    section::put_number(code, runs)?;
    literals::encode(&sorted[..literals], room, code)?;
    runs::encode(&notes[..runs], room, code)
}

/// Takes the code of as many bytes as `spare` has from the start of `code`.
pub fn decode(code: &mut &[u8], spare: &mut [u8], links: &mut Links<'_>) -> Result<()> {
    let literals = section::take_number(code, spare.len())?;
    let runs = section::take_number(code, spare.len())?;
    literals::decode(code, &mut spare[..literals])?;
    let used = runs::decode(code, runs, &spare[..literals], links)?;
    if used == literals { Ok(()) } else { Err(DAMAGED) }
}
