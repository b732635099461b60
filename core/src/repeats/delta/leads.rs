//! Leads: places in the past where an older version of a part of a text may stand.

use super::packed::PackedIndex;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::{push, resize};
use crate::reference::Reference;
use crate::repeats::anchors::Anchor;
use crate::repeats::near::{FLOAT_WINDOW, SignIndex, holds_weights};
use crate::repeats::reference_index::ReferenceIndex;
use alloc::vec::Vec;
use core::ops::Range;

/// Two hits bear each other out if their diagonals are this near.
pub(super) const DRIFT: u64 = 1 << 10;
/// The reference's index of strings is asked at one place in so many.
const STRING_SAMPLING: usize = 16;
/// One lead to weights stands for so many bytes on either side of it.
const WEIGHTS_REACH: usize = 256 << 10;
/// The most seeds of signs that a reference has, and the bytes for each in a short one.
const MAX_SIGN_SEEDS: u64 = 1 << 20;
const BYTES_PER_SIGN_SEED: u64 = 1 << 10;

/// What an offset counts in. The order is that of their addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Space {
    Reference,
    ReferenceStream(u32),
    History,
    HistoryStream(u32),
}

#[derive(Clone, Debug)]
pub(super) struct Lead {
    /// The part of the text that it speaks for.
    pub range: Range<usize>,
    pub space: Space,
    /// What is added to a place in the text to get the offset of its older version.
    pub diagonal: i64,
    /// About how many bytes are known to match.
    pub weight: u32,
}

impl Lead {
    pub const ANCHOR_WEIGHT: u32 = 128;

    pub fn at(at: usize, space: Space, offset: u64, weight: u32) -> Self {
        Self { range: at..at + 1, space, diagonal: offset as i64 - at as i64, weight }
    }

    /// One for all of a text, which has nothing to show for it.
    pub fn guess(len: usize, space: Space, offset: u64) -> Self {
        Self { range: 0..len, ..Self::at(0, space, offset, 1) }
    }
}

/// Leads from the reference's index of short strings. A hit counts if the one before bears it out.
pub(super) fn by_strings(text: &[u8], index: &ReferenceIndex, leads: &mut Vec<Lead>) -> Result<()> {
    let (step, mut last) = (index.step() as usize, None);
    let places = (0..text.len()).step_by(STRING_SAMPLING * step).flat_map(|at| at..at + step);
    for at in places.take_while(|&at| at < text.len()) {
        if let Some(offset) = index.find(&text[at..]) {
            let lead = Lead::at(at, Space::Reference, offset, (STRING_SAMPLING * step) as u32);
            if last
                .replace(lead.diagonal)
                .is_some_and(|last: i64| last.abs_diff(lead.diagonal) < DRIFT)
            {
                push(leads, lead)?;
            }
        }
    }
    Ok(())
}

pub(super) fn by_packed_anchors(
    anchors: &[Anchor],
    index: &PackedIndex,
    space: fn(u32) -> Space,
    leads: &mut Vec<Lead>,
) -> Result<()> {
    for anchor in anchors {
        if let Some((stream, offset)) = index.find(anchor.hash)? {
            push(leads, Lead::at(anchor.at, space(stream), offset, Lead::ANCHOR_WEIGHT))?;
        }
    }
    Ok(())
}

/// Leads from the signs of weights. In each `period` of the text the first `probed` bytes are looked
/// up. `read` fills a window from an offset, and says whether it could.
pub(super) fn by_signs(
    text: &[u8],
    (period, probed): (usize, usize),
    (space, index): (Space, &SignIndex),
    read: impl Fn(u64, &mut [u8]) -> Result<bool>,
    leads: &mut Vec<Lead>,
) -> Result<()> {
    for start in (0..text.len()).step_by(period).filter(|&start| holds_weights(&text[start..])) {
        for at in (start..text.len().min(start + probed)).step_by(FLOAT_WINDOW) {
            let Some((offset, grid)) = index.find(&text[at..]) else { continue };
            let mut old = [0; FLOAT_WINDOW];
            if read(offset, &mut old)? && grid.agrees(&text[at..], &old) {
                let range = at.saturating_sub(WEIGHTS_REACH)..text.len().min(at + WEIGHTS_REACH);
                push(leads, Lead { range, ..Lead::at(at, space, offset, period as u32) })?;
                break;
            }
        }
    }
    Ok(())
}

pub(super) fn sign_index(reference: &Reference, interrupt: &Interrupt) -> Result<SignIndex> {
    const WINDOWS_PER_READ: u64 = 64;
    let (len, mut buffer) = (reference.id().len, Vec::new());
    let step = len.div_ceil(MAX_SIGN_SEEDS).max(BYTES_PER_SIGN_SEED);
    let mut index = SignIndex::new((2 * len / step).next_power_of_two() as usize)?;
    let mut start = 0;
    while start < len {
        interrupt.check()?;
        resize(&mut buffer, (len - start).min(WINDOWS_PER_READ * step) as usize)?;
        reference.read(start, &mut buffer)?;
        for at in (0..buffer.len()).step_by(step as usize) {
            index.insert(&buffer[at..], start + at as u64, 1);
        }
        start += buffer.len() as u64;
    }
    Ok(index)
}
