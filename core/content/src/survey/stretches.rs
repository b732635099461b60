//! Says where each part of a block's text lies in the content, or in the stream that it came from.

use super::View;
use crate::error::Result;
use crate::memory::push;
use crate::unpack::{MAX_DEPTH, Origin, PlanStep};
use alloc::vec::Vec;
use core::ops::Range;

/// Bytes that follow one another in their stream. The block's own content is the stream at depth 0.
pub(super) struct Stretch {
    pub depth: usize,
    /// At depth 0 the positions count from the block's start.
    pub positions: Range<u64>,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// They stand in the text, from this place on.
    Text(usize),
    /// The copy with this index stands for them.
    Copy(usize),
    /// There are none, and a stream is taken up here whose content is at the next depth.
    Stream(Origin),
}

struct Walk<'a> {
    stretches: Vec<Stretch>,
    copies: &'a [Range<usize>],
    next_copy: usize,
    depth: usize,
    /// At each depth, the position and the number of its stream.
    positions: [u64; MAX_DEPTH + 1],
    streams: [u64; MAX_DEPTH + 1],
    text: usize,
}

impl Walk<'_> {
    fn add(&mut self, len: u64, kind: Kind) -> Result<()> {
        let (depth, start) = (self.depth, self.positions[self.depth]);
        self.positions[depth] += len;
        match (self.stretches.last_mut(), kind) {
            (Some(Stretch { depth: before, positions, kind: Kind::Text(_) }), Kind::Text(_))
                if *before == depth && positions.end == start =>
            {
                positions.end += len;
                Ok(())
            }
            _ => push(&mut self.stretches, Stretch { depth, positions: start..start + len, kind }),
        }
    }

    /// Passes the copies that come next, and returns the number of bytes before another.
    fn pass_copies(&mut self) -> Result<u64> {
        while let Some(copy) = self.copies.get(self.next_copy).filter(|_| self.depth == 0) {
            if !copy.is_empty() {
                match (copy.start as u64).saturating_sub(self.positions[0]) {
                    0 => self.add(copy.len() as u64, Kind::Copy(self.next_copy))?,
                    distance => return Ok(distance),
                }
            }
            self.next_copy += 1;
        }
        Ok(u64::MAX)
    }

    fn take(&mut self, step: PlanStep) -> Result<()> {
        self.pass_copies()?;
        match step {
            PlanStep::Text(len) => {
                let end = self.text + len;
                while self.text < end {
                    let len = self.pass_copies()?.min((end - self.text) as u64);
                    self.add(len, Kind::Text(self.text))?;
                    self.text += len as usize;
                }
            }
            PlanStep::Skip(len) => self.positions[self.depth] += len as u64,
            PlanStep::Enter(origin) => {
                if core::mem::replace(&mut self.streams[self.depth + 1], origin.stream)
                    != origin.stream
                {
                    self.add(0, Kind::Stream(origin))?;
                }
                self.positions[self.depth] += origin.packed_len as u64;
                self.depth += 1;
                self.positions[self.depth] = origin.position;
            }
            PlanStep::Leave => self.depth -= 1,
        }
        Ok(())
    }
}

/// The stretches of a block, in the order of its text.
pub(super) fn stretches(view: View<'_>) -> Result<Vec<Stretch>> {
    let mut walk = Walk {
        stretches: Vec::new(),
        copies: view.copies,
        next_copy: 0,
        depth: 0,
        positions: [0; _],
        streams: [0; _],
        text: 0,
    };
    match view.plan.filter(|plan| !plan.is_plain()) {
        Some(plan) => plan.steps().try_for_each(|step| walk.take(step))?,
        None => walk.take(PlanStep::Text(view.text.len()))?,
    }
    walk.pass_copies()?;
    Ok(walk.stretches)
}
