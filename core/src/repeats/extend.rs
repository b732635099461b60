//! Grows a match in both directions by comparing bytes, and through small edits.
//!
//! As in sequence alignment, equal bytes raise a score and edits lower it. The match ends where
//! the score was highest, once it has dropped too far below that.

use super::copy::Edit;
use super::past::Past;
use crate::error::Result;
use crate::memory::{push, resize};
use alloc::vec::Vec;

/// Most matches are short, so the source is read in steps that grow.
const FIRST_STEP: usize = 128;
const LAST_STEP: usize = 64 << 10;

/// What edits cost, in equal bytes.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// For an edit after an equal byte, and for one after another edit.
    pub first_edit: isize,
    pub next_edit: isize,
    pub drop: isize,
}

impl Tolerance {
    pub const EXACT: Self = Self { first_edit: 1, next_edit: 1, drop: 0 };
}

pub(super) struct Extender<'a> {
    past: &'a Past,
    content: &'a [u8],
    source: Vec<u8>,
    reversed: Vec<u8>,
}

impl<'a> Extender<'a> {
    pub fn new(past: &'a Past, content: &'a [u8]) -> Self {
        Self { past, content, source: Vec::new(), reversed: Vec::new() }
    }

    /// The `len` bytes that lie `distance` before those at `at`.
    pub fn source(&mut self, at: usize, len: usize, distance: u64) -> Result<&mut [u8]> {
        if self.source.len() < len {
            resize(&mut self.source, len)?;
        }
        let (address, source) =
            (self.past.bounds().address(at) - distance, &mut self.source[..len]);
        self.past.read(address, source, self.content)?;
        Ok(source)
    }

    /// Goes from `from` towards `limit`, which may lie on either side, and returns where the match
    /// ends. It appends the edits in the order in which it meets them.
    pub fn extend(
        &mut self,
        from: usize,
        limit: usize,
        distance: u64,
        tolerance: Tolerance,
        edits: &mut Vec<Edit>,
    ) -> Result<usize> {
        let (forwards, most) = (limit >= from, limit.abs_diff(from));
        let place = |len: usize| if forwards { from + len } else { from - len };
        // The score is kept as its distance from the highest.
        let (mut score, mut best_len, mut best_edits) = (0, 0, edits.len());
        let (mut len, mut step, mut after_edit) = (0, FIRST_STEP, false);
        'steps: while len < most {
            let count = step.min(most - len);
            let start = place(len).min(place(len + count));
            self.source(start, count, distance)?;
            let (mut wanted, source) = (&self.content[start..][..count], &mut self.source[..count]);
            if !forwards {
                resize(&mut self.reversed, count)?;
                self.reversed.copy_from_slice(wanted);
                self.reversed.reverse();
                source.reverse();
                wanted = &self.reversed;
            }
            let mut index = 0;
            while index < count {
                let equal = common_prefix(&wanted[index..], &source[index..]);
                (index, score) = (index + equal, score + equal as isize);
                after_edit &= equal == 0;
                if score > 0 {
                    (score, best_len, best_edits) = (0, len + index, edits.len());
                }
                if index == count {
                    break;
                }
                score -= if after_edit { tolerance.next_edit } else { tolerance.first_edit };
                if score < -tolerance.drop {
                    break 'steps;
                }
                let at = place(len + index).min(place(len + index + 1)) as u32;
                push(edits, Edit { at, delta: wanted[index].wrapping_sub(source[index]) })?;
                (index, after_edit) = (index + 1, true);
            }
            (len, step) = (len + count, (4 * step).min(LAST_STEP));
        }
        edits.truncate(best_edits);
        Ok(place(best_len))
    }
}

pub(super) fn common_prefix(left: &[u8], right: &[u8]) -> usize {
    let words = left.as_chunks::<16>().0.iter().zip(right.as_chunks::<16>().0);
    let whole = 16 * words.take_while(|(left, right)| left == right).count();
    whole
        + left[whole..]
            .iter()
            .zip(&right[whole..])
            .take_while(|(left, right)| left == right)
            .count()
}
