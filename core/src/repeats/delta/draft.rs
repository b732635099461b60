//! A delta that an encoder has made, and may yet decline.

use super::bounds;
use crate::coder::RangeEncoder;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::{append, resize};
use crate::repeats::code::{Bounds, write_copies};
use crate::repeats::copy::Copies;
use crate::repeats::near::Alignment;
use crate::repeats::novelty::Novelty;
use crate::repeats::primer::choose_primer;
use crate::unpack::excerpt::{Excerpt, code_excerpts};
use crate::wire::put_varint;
use alloc::vec::Vec;

/// A model pays about one byte for so many misses of the [`Novelty`] predictor. For weights it pays
/// one more in every so many bytes.
const MISSES_PER_BYTE: usize = 2;
const WEIGHTS_SURCHARGE: usize = 4;
/// What the lengths of two parts take at most.
const LENGTHS: usize = 20;

pub(crate) struct DeltaDraft {
    excerpts: Vec<u8>,
    changes: Vec<u8>,
    old: Vec<u8>,
    /// The near copies, and how many of their bytes are weights.
    pub copies: Copies,
    weights: usize,
    len: usize,
}

impl DeltaDraft {
    /// `None` if the code would be longer than what it stands for.
    pub(super) fn new(
        text: &[u8],
        (excerpts, old): (&[Excerpt], Vec<u8>),
        alignment: &Alignment,
        interrupt: &Interrupt,
    ) -> Result<Option<Self>> {
        let copies = alignment.copies(bounds(old.len(), text.len()).reference_len)?;
        let mut list = Vec::new();
        resize(&mut list, copies.covered())?;
        let mut encoder = RangeEncoder::new(&mut list, interrupt);
        code_excerpts(&mut encoder, excerpts)?;
        let Some(len) = encoder.finish()? else { return Ok(None) };
        list.truncate(len);
        list.shrink_to_fit();
        let (weights, len) = (alignment.weights(), text.len());
        // The step that serves both directions writes each byte back.
        let mut copy = Vec::new();
        append(&mut copy, text, 0)?;
        let changes = alignment.write_changes(&mut copy, &old, copies.covered(), interrupt)?;
        Ok(changes.map(|changes| Self { excerpts: list, changes, old, copies, weights, len }))
    }

    /// About how much is saved if the near copies take the place of `replaced`, whose code has
    /// `replaced_len` bytes.
    pub fn saving(&self, text: &[u8], replaced: &Copies, replaced_len: usize) -> Result<usize> {
        let mut novelty = Novelty::new()?;
        novelty.start_piece(text.len())?;
        novelty.misses(text, 0..text.len());
        let [before, after] = [replaced, &self.copies].map(|copies| {
            copies.gaps(text.len()).map(|gap| novelty.misses(text, gap)).sum::<usize>()
                / MISSES_PER_BYTE
        });
        Ok((replaced_len + before + self.weights / WEIGHTS_SURCHARGE).saturating_sub(after))
    }

    /// The code, and a primer of at most `room` bytes, unless the code is longer than `most`.
    pub fn write(
        &self,
        room: usize,
        most: usize,
        interrupt: &Interrupt,
    ) -> Result<Option<(Vec<u8>, Vec<u8>)>> {
        let (old_len, len) = (self.old.len() as u64, self.len);
        let old_alone = Bounds { reference_len: old_len, position: len as u64, window: 0 };
        let pieces = choose_primer(&self.copies, old_alone, len, room.min(len))?;
        let bounds = bounds(self.old.len(), len);
        let Some(copies) = write_copies(&pieces, &self.copies, bounds, len, most, interrupt)?
        else {
            return Ok(None);
        };
        let (mut code, mut primer) = (Vec::new(), Vec::new());
        code.try_reserve_exact(LENGTHS + self.excerpts.len() + copies.len() + self.changes.len())?;
        for part in [&self.excerpts, &copies] {
            put_varint(&mut code, part.len() as u64);
            code.extend_from_slice(part);
        }
        code.extend_from_slice(&self.changes);
        for piece in pieces {
            append(&mut primer, &self.old[piece.start as usize..piece.end as usize], room)?;
        }
        Ok((code.len() <= most).then_some((code, primer)))
    }
}
