//! A block's delta: the near copies of its text, and the excerpts of the past that they come from.
//!
//! Copies of raw bytes cannot see into packed streams, and cannot follow dense changes. A delta
//! works on the text, after unpacking. It names excerpts, packed or not, which joined make the **old
//! text**. Near copies from that stand for parts of the text, and what they leave is coded as usual.
//!
//! Its code has three parts: the list of excerpts, the near copies and the primer in the code of
//! ordinary copies, and the changes. The lengths of the first two stand before them.

mod draft;
mod earlier;
mod leads;
mod packed;
mod search;
mod selection;

pub(super) use draft::DeltaDraft;
pub(crate) use earlier::Earlier;
pub(crate) use search::DeltaTarget;
pub(super) use search::{DeltaSearch, Surroundings};

use super::code::{Bounds, Piece, read_copies, read_primer};
use super::near::{BAD_NEAR_COPY, read_changes};
use crate::coder::RangeDecoder;
use crate::error::{Error, ErrorKind, Result};
use crate::footprint::max_old_len;
use crate::interrupt::Interrupt;
use crate::memory::{append, push, resize};
use crate::unpack::excerpt::{Excerpt, code_excerpts};
use crate::wire::{Cursor, Parse};
use alloc::vec::Vec;

const BAD_DELTA: Error = Error::constant(ErrorKind::Corrupt, "its delta is invalid");

/// The code of copies sees an old text as a reference. The new text starts further on by its own
/// length, since slips may let a near copy be longer than its source.
fn bounds(old_len: usize, text_len: usize) -> Bounds {
    Bounds { reference_len: (old_len + text_len) as u64, position: 0, window: 0 }
}

/// The code of a delta, in its parts.
pub(crate) struct Delta<'a> {
    excerpts: &'a [u8],
    copies: &'a [u8],
    changes: &'a [u8],
    /// That of the text that it makes.
    len: usize,
}

impl<'a> Delta<'a> {
    pub fn parse(code: &'a [u8], len: usize) -> Result<Self> {
        let mut cursor = Cursor::new(code);
        let mut part = || -> core::result::Result<_, Parse> {
            let len = cursor.varint()?.min(code.len() as u64);
            cursor.take(len as usize)
        };
        let (Ok(excerpts), Ok(copies)) = (part(), part()) else { return Err(BAD_DELTA) };
        Ok(Self { excerpts, copies, changes: &code[cursor.consumed().len()..], len })
    }

    /// The excerpts, which a block of at most `block` bytes may have.
    pub fn excerpts(&self, block: usize, interrupt: &Interrupt) -> Result<Vec<Excerpt>> {
        let mut decoder = RangeDecoder::new(self.excerpts, interrupt);
        let excerpts = code_excerpts(&mut decoder, &[])?;
        decoder.finish()?;
        let len: u64 = excerpts.iter().map(|excerpt| excerpt.range.end - excerpt.range.start).sum();
        if len > max_old_len(block) as u64 { Err(BAD_DELTA) } else { Ok(excerpts) }
    }

    /// The parts of the old text that the model learns before it codes what near copies leave.
    pub fn primer(&self, old: &[u8], interrupt: &Interrupt) -> Result<Vec<u8>> {
        let mut primer = Vec::new();
        read_primer(self.copies, bounds(old.len(), self.len), self.len, interrupt, |piece| {
            let piece = old.get(piece.start as usize..piece.end as usize).ok_or(BAD_DELTA)?;
            append(&mut primer, piece, self.len)
        })?;
        Ok(primer)
    }

    /// The text, from the old one and from the bytes that near copies leave.
    pub fn apply(&self, old: &[u8], mut left: &[u8], interrupt: &Interrupt) -> Result<Vec<u8>> {
        let (bounds, mut text, mut copies) = (bounds(old.len(), self.len), Vec::new(), Vec::new());
        resize(&mut text, self.len)?;
        read_copies(self.copies, bounds, self.len, left.len(), interrupt, |piece| match piece {
            Piece::Literals(range) => {
                let bytes = left.split_off(..range.len()).ok_or(BAD_DELTA)?;
                text[range].copy_from_slice(bytes);
                Ok(())
            }
            Piece::Copy(copy) => push(&mut copies, copy),
            Piece::Edit(_) => Err(BAD_NEAR_COPY),
        })?;
        let copies = copies.iter().map(|copy| (copy.range(), bounds.source(copy) as usize));
        read_changes(self.changes, &mut text, old, copies, interrupt)?;
        Ok(text)
    }
}
