//! From leads to excerpts: the leads vote for cells of the past, and the best cells are taken.

use super::leads::{Lead, Space};
use crate::error::Result;
use crate::memory::push;
use crate::unpack::excerpt::MAX_EXCERPTS;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

const CELL: u64 = 16 << 10;
/// The cells on either side of a lead get this part of its vote.
const NEIGHBOUR_SHARE: u64 = 8;

/// A range of offsets in one space.
#[derive(Clone)]
pub(super) struct Region {
    pub space: Space,
    pub range: Range<u64>,
}

impl Region {
    pub fn len(&self) -> usize {
        (self.range.end - self.range.start) as usize
    }
}

/// Regions in order, of at most `room` bytes in all. `usable` gives the offsets that a space has.
pub(super) fn select(
    leads: &[Lead],
    mut room: usize,
    usable: impl Fn(Space) -> Range<u64>,
) -> Result<Vec<Region>> {
    let mut votes: Vec<((Space, u64), u64)> = Vec::new();
    for Lead { range, space, diagonal, weight } in leads {
        let [first, last] =
            [range.start, range.end - 1].map(|at| (at as i64 + diagonal).max(0) as u64 / CELL);
        for cell in first.saturating_sub(1)..=last + 1 {
            let share = if (first..=last).contains(&cell) { NEIGHBOUR_SHARE } else { 1 };
            let (key, vote) = ((*space, cell), share * u64::from(*weight));
            match votes.iter_mut().rev().take(3).find(|(other, _)| *other == key) {
                Some((_, sum)) => *sum += vote,
                None => push(&mut votes, (key, vote))?,
            }
        }
    }
    votes.sort_unstable();
    votes.dedup_by(|later, earlier| {
        earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
        later.0 == earlier.0
    });
    votes.sort_unstable_by_key(|&(key, sum)| (Reverse(sum), key));
    let mut regions = Vec::new();
    for ((space, cell), _) in votes {
        let usable = usable(space);
        let range = usable.start.max(cell * CELL)..usable.end.min((cell + 1) * CELL);
        let region = Region { space, range };
        if !region.range.is_empty() && region.len() <= room && regions.len() < MAX_EXCERPTS {
            room -= region.len();
            push(&mut regions, region)?;
        }
    }
    regions.sort_unstable_by_key(|region| (region.space, region.range.start));
    regions.dedup_by(|later, earlier| {
        let touches = (later.space, later.range.start) == (earlier.space, earlier.range.end);
        if touches {
            earlier.range.end = later.range.end;
        }
        touches
    });
    Ok(regions)
}
