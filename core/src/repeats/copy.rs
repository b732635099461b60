//! Copies and their edits.

use crate::error::Result;
use crate::memory::{append, try_collect};
use alloc::vec::Vec;
use core::ops::Range;

/// Bytes that repeat those `distance` bytes before them. The reference counts as lying just before
/// the frame's content. A copy that is longer than its distance repeats itself, and has no edits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Copy {
    pub start: u32,
    pub end: u32,
    pub distance: u64,
}

impl Copy {
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(&self) -> usize {
        (self.end - self.start) as usize
    }
}

/// A byte of a copy that differs from its source, by `delta` modulo 256. Moved addresses and new
/// time stamps give the same deltas again and again, where the new bytes themselves would vary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edit {
    pub at: u32,
    pub delta: u8,
}

/// The copies and edits of a piece of content, in order. Places count from the piece's start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Copies {
    pub copies: Vec<Copy>,
    pub edits: Vec<Edit>,
}

impl Copies {
    /// The bytes that the copies stand for.
    pub fn covered(&self) -> usize {
        self.copies.iter().map(Copy::len).sum()
    }

    pub fn edits_in(&self, range: Range<usize>) -> &[Edit] {
        let index = |place| self.edits.partition_point(|edit| (edit.at as usize) < place);
        &self.edits[index(range.start)..index(range.end)]
    }

    /// The ranges between the copies, in a piece of `len` bytes. Some may be empty.
    pub fn gaps(&self, len: usize) -> impl Iterator<Item = Range<usize>> {
        let starts = [0].into_iter().chain(self.copies.iter().map(|copy| copy.end as usize));
        let ends = self.copies.iter().map(|copy| copy.start as usize).chain([len]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    /// The bytes of `content` that no copy stands for.
    pub fn literals(&self, content: &[u8]) -> Result<Vec<u8>> {
        let mut literals = Vec::new();
        literals.try_reserve_exact(content.len() - self.covered())?;
        self.gaps(content.len()).try_for_each(|gap| append(&mut literals, &content[gap], 0))?;
        Ok(literals)
    }

    /// How much of a piece of `len` bytes can be taken with at most `literals` literals.
    pub fn reach(&self, len: usize, mut literals: usize) -> usize {
        for gap in self.gaps(len) {
            if gap.len() > literals {
                return gap.start + literals;
            }
            literals -= gap.len();
        }
        len
    }

    /// Those of a part of the piece, with places that count from the part's start.
    pub fn part(&self, range: Range<usize>) -> Result<Self> {
        let (from, to) = (range.start as u32, range.end as u32);
        let first = self.copies.partition_point(|copy| copy.end <= from);
        let after = self.copies.partition_point(|copy| copy.start < to);
        let copies = self.copies[first..after.max(first)].iter().map(|copy| {
            Ok(Copy { start: copy.start.max(from) - from, end: copy.end.min(to) - from, ..*copy })
        });
        let edits =
            self.edits_in(range).iter().map(|edit| Ok(Edit { at: edit.at - from, ..*edit }));
        Ok(Self { copies: try_collect(copies)?, edits: try_collect(edits)? })
    }

    /// Adds those of the content that follows, which starts `offset` bytes into the piece.
    pub fn append(&mut self, later: Self, offset: usize) -> Result<()> {
        let offset = offset as u32;
        self.copies.try_reserve(later.copies.len())?;
        self.edits.try_reserve(later.edits.len())?;
        let moved =
            |copy: Copy| Copy { start: copy.start + offset, end: copy.end + offset, ..copy };
        self.copies.extend(later.copies.into_iter().map(moved));
        self.edits
            .extend(later.edits.into_iter().map(|edit| Edit { at: edit.at + offset, ..edit }));
        Ok(())
    }

    /// Shrinks each copy to its range in `ranges`, and drops it if that is empty.
    pub fn trim(&mut self, ranges: &[Range<usize>]) {
        for (copy, range) in self.copies.iter_mut().zip(ranges) {
            (copy.start, copy.end) = (range.start as u32, range.end as u32);
        }
        self.copies.retain(|copy| copy.start < copy.end);
        let mut copies = self.copies.iter().peekable();
        self.edits.retain(|edit| {
            while copies.next_if(|copy| copy.end <= edit.at).is_some() {}
            copies.peek().is_some_and(|copy| copy.start <= edit.at)
        });
    }

    /// Cuts off all from `end` on.
    pub fn truncate(&mut self, end: u32) {
        self.copies.truncate(self.copies.partition_point(|copy| copy.start < end));
        self.edits.truncate(self.edits.partition_point(|edit| edit.at < end));
        if let Some(last) = self.copies.last_mut() {
            last.end = last.end.min(end);
        }
    }
}
