//! Near copies: stretches of a block's text that are coded against an older version of themselves.
//!
//! The older version is at hand as one buffer. An [`Alignment`] says which stretches come from
//! where, in the code of ordinary copies. A second code holds their changes: `bytes` and `floats`
//! have the two models for that, which belong to the format. `align` and `signs` do not.

mod align;
mod bytes;
mod floats;
mod guesses;
mod mixer;
mod signs;
#[cfg(test)]
mod tests;

pub(super) use signs::{FLOAT_WINDOW, SignIndex, holds_weights};

use super::copy::{Copies, Copy};
use super::extend::common_prefix;
use super::novelty::Novelty;
use crate::coder::{Coder, RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::memory::{push, resize};
use alloc::vec::Vec;
use bytes::{ChangeModel, MAX_SKIP};
use core::ops::Range;
use floats::{FLOATS, StepModel};

pub(super) const BAD_NEAR_COPY: Error =
    Error::constant(ErrorKind::Corrupt, "a near copy does not fit its source");

/// A longer insertion is left to the block's model, which codes new bytes better.
const MAX_INSERTED: usize = 12;
/// Costs in misses of the [`Novelty`] predictor, as in `worth`.
const COPY_COST: usize = 10;
const SLIP_COST: usize = 3;
/// With this many bytes for each changed one, a near copy of this length pays whatever they are.
const SURE: (usize, usize) = (8, 256);

/// A stretch of the text whose bytes are aligned one to one with old ones, from `source` on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Diagonal {
    start: usize,
    end: usize,
    source: usize,
    /// An index into [`FLOATS`], if the bytes are such numbers.
    float: Option<usize>,
}

impl Diagonal {
    fn offset(&self) -> isize {
        self.source as isize - self.start as isize
    }

    fn source_end(&self) -> usize {
        self.source + self.end - self.start
    }

    /// What a slip from this one would land on, if `next` is near enough for that.
    fn slip_to(&self, next: &Self, old_len: usize) -> Option<Self> {
        let overlap = self.source_end().saturating_sub(next.source);
        let next = Self { start: next.start + overlap, source: next.source + overlap, ..*next };
        let is_near =
            next.start <= self.end + MAX_INSERTED && next.source <= self.source_end() + MAX_SKIP;
        let is_possible = next.start < next.end && self.source_end() < old_len;
        (is_near && is_possible && self.float.or(next.float).is_none()).then_some(next)
    }
}

/// The near copies of a text. Each is a chain of diagonals with slips between them.
pub(super) struct Alignment {
    diagonals: Vec<Diagonal>,
    chains: Vec<Range<usize>>,
}

impl Alignment {
    /// `hints` are likely offsets from the text to the old one.
    pub fn find(text: &[u8], old: &[u8], hints: &[isize], interrupt: &Interrupt) -> Result<Self> {
        let (mut diagonals, mut chains) = (align::align(text, old, hints, interrupt)?, Vec::new());
        let (mut novelty, mut first) = (Novelty::new()?, 0);
        novelty.start_piece(text.len())?;
        for end in 1..=diagonals.len() {
            let next = diagonals.get(end);
            if let Some(next) = next.and_then(|next| diagonals[end - 1].slip_to(next, old.len())) {
                diagonals[end] = next;
                continue;
            }
            if is_worth_it(&diagonals[first..end], text, old, &mut novelty) {
                push(&mut chains, first..end)?;
            }
            first = end;
        }
        Ok(Self { diagonals, chains })
    }

    /// Drops the near copies that touch one of these ranges and are shorter than it asks.
    pub fn spare(&mut self, guarded: &[(Range<usize>, usize)]) {
        self.chains.retain(|chain| {
            let (start, end) =
                (self.diagonals[chain.start].start, self.diagonals[chain.end - 1].end);
            let later = &guarded[guarded.partition_point(|(range, _)| range.end <= start)..];
            later
                .iter()
                .take_while(|(range, _)| range.start < end)
                .all(|(_, least)| end - start >= *least)
        });
    }

    /// Where the last near copy ends, and where its source does.
    pub fn end(&self) -> Option<(usize, usize)> {
        let last = self.diagonals[self.chains.last()?.end - 1];
        Some((last.end, last.source_end()))
    }

    /// The bytes that are coded as floats.
    pub fn weights(&self) -> usize {
        let firsts = self.chains.iter().map(|chain| self.diagonals[chain.start]);
        let floats = firsts.filter(|diagonal| diagonal.float.is_some());
        floats.map(|diagonal| diagonal.end - diagonal.start).sum()
    }

    /// The ranges of the old text that are used, in no order.
    pub fn sources(&self) -> impl Iterator<Item = Range<usize>> {
        self.chains.iter().map(|chain| {
            self.diagonals[chain.start].source..self.diagonals[chain.end - 1].source_end()
        })
    }

    /// Moves each near copy's source to where `moved` says that it is now.
    pub fn move_sources(&mut self, moved: impl Fn(usize) -> usize) {
        for chain in &self.chains {
            let source = self.diagonals[chain.start].source;
            let shift = moved(source).wrapping_sub(source);
            for diagonal in &mut self.diagonals[chain.clone()] {
                diagonal.source = diagonal.source.wrapping_add(shift);
            }
        }
    }

    /// As copies from an old text that starts `before` bytes before the new one.
    pub fn copies(&self, before: u64) -> Result<Copies> {
        let mut copies = Copies::default();
        for chain in &self.chains {
            let (first, last) = (self.diagonals[chain.start], self.diagonals[chain.end - 1]);
            let distance = before + first.start as u64 - first.source as u64;
            push(
                &mut copies.copies,
                Copy { start: first.start as u32, end: last.end as u32, distance },
            )?;
        }
        Ok(copies)
    }

    /// The code of the changes, unless it would be longer than `room`.
    pub fn write_changes(
        &self,
        text: &mut [u8],
        old: &[u8],
        room: usize,
        interrupt: &Interrupt,
    ) -> Result<Option<Vec<u8>>> {
        let (mut code, mut models) = (Vec::new(), ChangeModels::default());
        resize(&mut code, room)?;
        let mut encoder = RangeEncoder::new(&mut code, interrupt);
        for chain in &self.chains {
            let chain = &self.diagonals[chain.clone()];
            let range = chain[0].start..chain[chain.len() - 1].end;
            models.code(&mut encoder, text, range, (old, chain[0].source), chain)?;
        }
        let Some(len) = encoder.finish()? else { return Ok(None) };
        code.truncate(len);
        Ok(Some(code))
    }
}

fn is_worth_it(chain: &[Diagonal], text: &[u8], old: &[u8], novelty: &mut Novelty) -> bool {
    let range = chain[0].start..chain[chain.len() - 1].end;
    let equal = |diagonal: &Diagonal| {
        let pairs = text[diagonal.start..diagonal.end].iter().zip(&old[diagonal.source..]);
        pairs.filter(|(new, old)| new == old).count()
    };
    if chain[0].float.is_some() {
        return true;
    }
    let changed = range.len() - chain.iter().map(equal).sum::<usize>();
    let cost = changed + SLIP_COST * (chain.len() - 1);
    (cost * SURE.0 <= range.len() && range.len() >= SURE.1)
        || novelty.misses(text, range) >= cost + COPY_COST
}

/// Fills the ranges of `text` that near copies stand for. Each comes with its source in `old`.
pub(super) fn read_changes(
    code: &[u8],
    text: &mut [u8],
    old: &[u8],
    copies: impl Iterator<Item = (Range<usize>, usize)>,
    interrupt: &Interrupt,
) -> Result<()> {
    let (mut decoder, mut models) = (RangeDecoder::new(code, interrupt), ChangeModels::default());
    for (range, source) in copies {
        models.code(&mut decoder, text, range, (old, source), &[])?;
    }
    decoder.finish()
}

/// Each is made when it is first needed.
#[derive(Default)]
struct ChangeModels {
    bytes: Option<ChangeModel>,
    floats: Option<StepModel>,
}

impl ChangeModels {
    fn code(
        &mut self,
        coder: &mut impl Coder,
        text: &mut [u8],
        range: Range<usize>,
        (old, source): (&[u8], usize),
        chain: &[Diagonal],
    ) -> Result<()> {
        /// Out of 65536, before and after the first near copy of floats.
        const FLOAT_ODDS: [u32; 2] = [256, 32768];
        let (float, odds) = (chain.first().and_then(|first| first.float), self.floats.is_some());
        let ahead = old.get(source..).ok_or(BAD_NEAR_COPY)?;
        if coder.bit(FLOAT_ODDS[usize::from(odds)], float.is_some()) {
            let float = coder.uniform(FLOATS.len() as u32, float.unwrap_or(0) as u32) as usize;
            let model = match &mut self.floats {
                Some(model) => model,
                none => none.insert(StepModel::new()?),
            };
            let old = ahead.get(..range.len()).ok_or(BAD_NEAR_COPY)?;
            return model.code(coder, float, (&mut text[range.clone()], range.start), old);
        }
        let model = match &mut self.bytes {
            Some(model) => model,
            none => none.insert(ChangeModel::new(text.len())?),
        };
        model.code(coder, text, range, (old, source), chain)
    }
}
