//! Says where each part of a block's text lies in the content, or in the stream that it came from.

use super::View;
use crate::error::Result;
use crate::memory::push;
use crate::unpack::{MAX_DEPTH, PlanStep, SpanOrigin};
use alloc::vec::Vec;
use core::ops::Range;

/// Bytes that follow one another in their stream. The block's own content is the stream at depth 0.
pub(super) struct Passage {
    pub depth: usize,
    /// At depth 0 the positions count from the block's start.
    pub positions: Range<u64>,
    pub kind: Whereabouts,
}

#[derive(Clone, Copy)]
pub(super) enum Whereabouts {
    /// They stand in the text, from this place on.
    Text(usize),
    /// The copy with this index stands for them.
    Copy(usize),
    /// There are none, and a stream is taken up here whose content is at the next depth.
    Stream(SpanOrigin),
}

struct PlanWalk<'a> {
    passages: Vec<Passage>,
    copies: &'a [Range<usize>],
    next_copy: usize,
    depth: usize,
    /// At each depth, the position and the number of its stream.
    positions: [u64; MAX_DEPTH + 1],
    streams: [u64; MAX_DEPTH + 1],
    text: usize,
}

impl PlanWalk<'_> {
    fn add(&mut self, len: u64, kind: Whereabouts) -> Result<()> {
        let (depth, start) = (self.depth, self.positions[self.depth]);
        self.positions[depth] += len;
        match (self.passages.last_mut(), kind) {
            (
                Some(Passage { depth: before, positions, kind: Whereabouts::Text(_) }),
                Whereabouts::Text(_),
            ) if *before == depth && positions.end == start => {
                positions.end += len;
                Ok(())
            }
            _ => push(&mut self.passages, Passage { depth, positions: start..start + len, kind }),
        }
    }

    /// Passes the copies that come next, and returns the number of bytes before another.
    fn pass_copies(&mut self) -> Result<u64> {
        while let Some(copy) = self.copies.get(self.next_copy).filter(|_| self.depth == 0) {
            if !copy.is_empty() {
                match (copy.start as u64).saturating_sub(self.positions[0]) {
                    0 => self.add(copy.len() as u64, Whereabouts::Copy(self.next_copy))?,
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
                    self.add(len, Whereabouts::Text(self.text))?;
                    self.text += len as usize;
                }
            }
            PlanStep::Skip(len) => self.positions[self.depth] += len as u64,
            PlanStep::Enter(origin) => {
                if core::mem::replace(&mut self.streams[self.depth + 1], origin.stream)
                    != origin.stream
                {
                    self.add(0, Whereabouts::Stream(origin))?;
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

/// The passages of a block, in the order of its text.
pub(super) fn passages(view: View<'_>) -> Result<Vec<Passage>> {
    let mut walk = PlanWalk {
        passages: Vec::new(),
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
    Ok(walk.passages)
}
