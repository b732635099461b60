//! The ranges of the content that are lost, or those of a stream that are damaged.

use crate::error::{Error, ErrorKind, Result};
use crate::memory::push;
use crate::repeats::Copy;
use alloc::vec::Vec;
use core::ops::Range;

/// Copies of copies can scatter a loss without end. Past so many ranges, a block is lost as a whole.
const MAX_SCATTERED: usize = 1 << 20;

/// In order. Ranges that touch are joined, but an empty one stays by itself.
#[derive(Default)]
pub(super) struct Losses(Vec<Range<u64>>);

impl Losses {
    #[cfg(feature = "std")]
    pub fn ranges(&self) -> &[Range<u64>] {
        &self.0
    }

    pub fn into_ranges(self) -> Vec<Range<u64>> {
        self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a range, even an empty one, that may overlap the last ones.
    pub fn cover(&mut self, mut range: Range<u64>) -> Result<()> {
        while let Some(last) = self.0.pop_if(|last| last.end >= range.start) {
            range = last.start.min(range.start)..last.end.max(range.end);
        }
        push(&mut self.0, range)
    }

    /// Adds a range that starts no earlier than the last one ends.
    pub fn add(&mut self, range: Range<u64>) -> Result<()> {
        match self.0.last_mut() {
            _ if range.is_empty() => {}
            Some(last) if last.end == range.start && !last.is_empty() => last.end = range.end,
            _ => push(&mut self.0, range)?,
        }
        Ok(())
    }

    /// Adds a part of a block, unless there are too many ranges for that.
    pub fn add_part(&mut self, range: Range<u64>) -> Result<()> {
        if self.0.len() >= MAX_SCATTERED && !range.is_empty() {
            return Err(Error::new(ErrorKind::Corrupt, "its losses are too scattered"));
        }
        self.add(range)
    }

    /// Says that an unknown amount is missing here.
    pub fn add_gap(&mut self, position: u64) -> Result<()> {
        let gap = position..position;
        if self.0.last() == Some(&gap) { Ok(()) } else { push(&mut self.0, gap) }
    }

    /// Adds what a copy in the block at `position` takes from lost content of its own frame.
    pub fn add_copy(&mut self, position: u64, copy: &Copy) -> Result<()> {
        let target = position + u64::from(copy.start)..position + u64::from(copy.end);
        let source = target.start - copy.distance..(target.end - copy.distance).min(target.start);
        let indexes = self.overlapping(&source);
        for index in indexes {
            let lost = self.0[index].start.max(source.start)..self.0[index].end.min(source.end);
            // A copy that repeats itself would scatter the loss all over.
            if copy.len() as u64 > copy.distance && !lost.is_empty() {
                return self.add_part(target);
            }
            self.add_part(lost.start + copy.distance..lost.end + copy.distance)?;
        }
        Ok(())
    }

    /// Takes back all from `position` on.
    pub fn truncate(&mut self, position: u64) {
        self.0.truncate(
            self.0.partition_point(|range| range.start < position || range.end == position),
        );
        if let Some(last) = self.0.last_mut() {
            last.end = last.end.min(position);
        }
    }

    /// Zeroes what is lost of the content at `position`, and says whether there was any.
    pub fn blank(&self, position: u64, content: &mut [u8]) -> bool {
        let (end, mut any) = (position + content.len() as u64, false);
        for lost in &self.0[self.overlapping(&(position..end))] {
            let [from, to] =
                [lost.start.max(position), lost.end.min(end)].map(|at| (at - position) as usize);
            content[from..to].fill(0);
            any |= from < to;
        }
        any
    }

    /// Whether any of these positions is lost.
    pub fn touches(&self, range: Range<u64>) -> bool {
        !self.overlapping(&range).is_empty()
    }

    fn overlapping(&self, range: &Range<u64>) -> Range<usize> {
        let first = self.0.partition_point(|lost| lost.end <= range.start);
        first..self.0.partition_point(|lost| lost.start < range.end).max(first)
    }
}
