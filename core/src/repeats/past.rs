//! All that a copy can come from: the reference, and then the frame's own content.

use super::code::{Bounds, Piece, read_copies};
use super::copy::Copy;
use super::delta::Earlier;
use super::frame_history::FrameHistory;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::resize;
use crate::reference::Reference;
use alloc::vec::Vec;

/// An address counts from the start of the reference, and carries on through the frame's content.
pub(crate) struct Past {
    pub reference: Option<Reference>,
    pub history: FrameHistory,
}

impl Past {
    /// For the content that comes next.
    pub fn bounds(&self) -> Bounds {
        Bounds {
            reference_len: self.reference.as_ref().map_or(0, |reference| reference.id().len),
            position: self.history.len(),
            window: self.history.window(),
        }
    }

    /// Fills `buffer` from an address. `present` is the content that follows the history. The range
    /// lies either in the reference or in the window.
    pub(super) fn read(&self, address: u64, buffer: &mut [u8], present: &[u8]) -> Result<()> {
        let position = match &self.reference {
            Some(reference) if address < reference.id().len => {
                return reference.read(address, buffer);
            }
            Some(reference) => address - reference.id().len,
            None => address,
        };
        let older = self.history.len().saturating_sub(position).min(buffer.len() as u64);
        let (from_history, from_present) = buffer.split_at_mut(older as usize);
        if older > 0 {
            self.history.read(position, from_history)?;
        }
        let start = (position + older).saturating_sub(self.history.len()) as usize;
        from_present.copy_from_slice(&present[start..][..from_present.len()]);
        Ok(())
    }

    /// Lets `work` read the excerpts of a block that starts at `position`. The history may end before
    /// that, or after it.
    pub fn with_earlier<T>(&self, position: u64, work: impl FnOnce(&Earlier<'_>) -> T) -> T {
        let history = &self.history;
        let start = position.max(history.len()).saturating_sub(history.window());
        let known = start..position.min(history.len());
        let read = |position, buffer: &mut [u8]| history.read(position, buffer);
        work(&Earlier { reference: self.reference.as_ref(), known, read: &read })
    }

    /// The `len` bytes that come next, from the code of their copies and their literals. `watch`
    /// sees each piece before it is made.
    pub fn restore(
        &self,
        code: &[u8],
        mut literals: &[u8],
        len: usize,
        interrupt: &Interrupt,
        mut watch: impl FnMut(&Piece) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        resize(&mut content, len)?;
        read_copies(code, self.bounds(), len, literals.len(), interrupt, |piece| {
            watch(&piece)?;
            match piece {
                Piece::Literals(range) => {
                    let (now, later) = literals.split_at(range.len());
                    content[range].copy_from_slice(now);
                    literals = later;
                }
                Piece::Copy(copy) => self.copy(copy, &mut content)?,
                Piece::Edit(edit) => {
                    let byte = &mut content[edit.at as usize];
                    *byte = byte.wrapping_add(edit.delta);
                }
            }
            Ok(())
        })?;
        Ok(content)
    }

    fn copy(&self, copy: Copy, content: &mut [u8]) -> Result<()> {
        let (present, rest) = content.split_at_mut(copy.start as usize);
        let (target, period) = (&mut rest[..copy.len()], copy.distance.min(copy.len() as u64));
        self.read(self.bounds().source(&copy), &mut target[..period as usize], present)?;
        repeat(target, period as usize);
        Ok(())
    }
}

/// Fills `bytes` with repeats of its first `period` bytes.
pub(crate) fn repeat(bytes: &mut [u8], period: usize) {
    let mut done = period;
    while done < bytes.len() {
        let len = done.min(bytes.len() - done);
        bytes.copy_within(..len, done);
        done += len;
    }
}
