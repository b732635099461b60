//! What every packing works with: a span is a stretch of one packed stream, in whole units.
//!
//! A unit is the least that a packing reads or writes at once, such as a deflate token or a group
//! of four Base64 digits.

use super::recipe::require;
use crate::error::Result;
use alloc::vec::Vec;

/// Why reading stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The span has enough content.
    Full,
    /// The input ends inside a unit.
    Starved,
    /// The stream has ended, or cannot be read further.
    End,
}

/// Where a packing puts what it reads.
pub(super) struct Unpacked<'a> {
    /// Starts with the end of the stream's earlier content, and has capacity for `limit` bytes.
    pub content: &'a mut Vec<u8>,
    /// The length that `content` may reach.
    pub limit: usize,
    /// What the packing wants to have at hand when it codes the span's recipe.
    pub notes: &'a mut Vec<u8>,
}

impl Unpacked<'_> {
    pub fn room(&self) -> usize {
        self.limit - self.content.len()
    }

    pub fn note(&mut self, bytes: &[u8]) -> Result<()> {
        self.notes.try_reserve(bytes.len())?;
        self.notes.extend_from_slice(bytes);
        Ok(())
    }
}

/// What a packing writes a span from.
#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    /// The end of the stream's earlier content, and from `start` on the span's own.
    pub content: &'a [u8],
    pub start: usize,
    /// Empty while decoding.
    pub notes: &'a [u8],
}

/// Where a packing writes a span. It refuses to grow past a limit.
pub(super) struct Packed<'a> {
    pub bytes: &'a mut Vec<u8>,
    pub limit: usize,
    /// So many bytes are still to be dropped, since they were sent before their unit was whole.
    pub skip: usize,
}

impl Packed<'_> {
    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        let (dropped, kept) = bytes.split_at(self.skip.min(bytes.len()));
        self.skip -= dropped.len();
        require(self.bytes.len() + kept.len() <= self.limit)?;
        crate::memory::append(self.bytes, kept, self.limit)
    }
}

/// The result of looking for a stream at some place.
pub(super) enum Verdict<T> {
    Yes(T),
    No,
    /// The input ends too soon to tell.
    Undecided,
}
