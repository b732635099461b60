//! All that a block's excerpts can come from.

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::reference::Reference;
use crate::unpack::excerpt::{Excerpt, ExcerptReader};
use alloc::vec::Vec;
use core::ops::Range;

/// An address counts from the start of the reference, and carries on through the frame's content.
pub(crate) struct Earlier<'a> {
    pub reference: Option<&'a Reference>,
    /// The positions in the frame's content that `read` can fill a buffer from.
    pub known: Range<u64>,
    pub read: &'a dyn Fn(u64, &mut [u8]) -> Result<()>,
}

impl Earlier<'_> {
    pub(super) fn reference_len(&self) -> u64 {
        self.reference.map_or(0, |reference| reference.id().len)
    }

    /// Fills as much of `buffer` as there is from an address on, and returns how much that was.
    pub(super) fn fetch(&self, address: u64, buffer: &mut [u8]) -> Result<usize> {
        match (address.checked_sub(self.reference_len()), self.reference) {
            (None, Some(reference)) => reference.fetch(address, buffer),
            (Some(position), _) if self.known.contains(&position) => {
                let len = (self.known.end - position).min(buffer.len() as u64) as usize;
                (self.read)(position, &mut buffer[..len]).map(|()| len)
            }
            _ => Ok(0),
        }
    }

    /// The excerpts, joined.
    pub fn old_text(
        &self,
        excerpts: &[Excerpt],
        reader: &mut ExcerptReader,
        interrupt: &Interrupt,
    ) -> Result<Vec<u8>> {
        let len = self.reference_len() + self.known.end;
        reader.gather(excerpts, (&|address, buffer| self.fetch(address, buffer), len), interrupt)
    }
}
