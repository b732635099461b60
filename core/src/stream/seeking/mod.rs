//! Reading content at any position, decoding only what it is made of.
//!
//! A range is first traced through its copies back to literals, which needs no model. Then those
//! literals are fetched in order, so no segment is decoded twice for one read. Last come the edits
//! and the self-repeating copies, innermost first. Every part has passed a checksum of its own.
//!
//! Copies of copies can make tracing far slower than decoding in order, so it gives up in time.

mod ahead;
mod blocks;
mod cache;
mod index;
mod sources;

use super::access::Access;
use super::settings::Settings;
use crate::error::Result;
use crate::memory::push;
use crate::options::Options;
use crate::repeats::{Copy, repeat};
use alloc::vec::Vec;
use blocks::{Blocks, changed};
use core::ops::Range;
use index::Entry;

/// Reads that follow each other may take so many steps, and one more for each `POSITION_PER_STEP`
/// bytes that decoding in order would have to pass. Each byte read makes up for `STEPS_PER_BYTE`.
const FREE_STEPS: u64 = 1 << 20;
const POSITION_PER_STEP: u64 = 16;
const STEPS_PER_BYTE: u64 = 4;
/// The most entries in a plan, which bounds its memory.
const MAX_PLANNED: usize = 1 << 20;

pub(super) struct RandomAccess {
    blocks: Blocks,
    /// Where the latest read ended.
    reached: u64,
    /// How far the caller has said that it will read on.
    pub wanted_until: u64,
}

/// Content at a position, and where in the output it goes.
struct Wanted {
    position: u64,
    target: Range<usize>,
}

/// Literals of the block at a position, from an offset among them.
struct Leaf {
    block: u64,
    offset: usize,
    target: Range<usize>,
}

/// What is left to do for a copy once its source is in the output.
enum Finish {
    /// The edits of a block from a place in it on.
    Edits {
        block: u64,
        from: usize,
        target: Range<usize>,
    },
    Repeat {
        period: usize,
        target: Range<usize>,
    },
}

#[derive(Default)]
struct ReadPlan {
    wanted: Vec<Wanted>,
    leaves: Vec<Leaf>,
    finishes: Vec<Finish>,
}

impl RandomAccess {
    pub fn new(options: &Options) -> Self {
        Self { blocks: Blocks::new(options), reached: 0, wanted_until: 0 }
    }

    /// The position, or the content's length if that is less.
    pub fn clamp(&mut self, access: &mut Access<'_>, position: u64) -> Result<u64> {
        let Blocks { index, options, .. } = &mut self.blocks;
        let Some(last) = position.checked_sub(1) else { return Ok(0) };
        Ok(index.find(access, last, options)?.err().unwrap_or(position))
    }

    /// Where the segment starts that holds `position`, unless the content ends before that.
    pub fn segment_start(&mut self, access: &mut Access<'_>, position: u64) -> Result<Option<u64>> {
        let Blocks { index, options, .. } = &mut self.blocks;
        Ok(index.find(access, position, options)?.ok().map(|entry| entry.segment_position))
    }

    /// Reads up to the end of the block that holds `position`, and returns how much that was.
    /// `None` means that decoding in order is the quicker way.
    pub fn read(
        &mut self,
        access: &mut Access<'_>,
        position: u64,
        output: &mut [u8],
    ) -> Result<Option<usize>> {
        let Blocks { index, options, steps, .. } = &mut self.blocks;
        let Ok(entry) = index.find(access, position, options)? else { return Ok(Some(0)) };
        if position != self.reached {
            *steps = 0;
        }
        let most_steps = FREE_STEPS + position / POSITION_PER_STEP;
        let len = (entry.end() - position).min(output.len() as u64) as usize;
        let mut plan = ReadPlan::default();
        push(&mut plan.wanted, Wanted { position, target: 0..len })?;
        while let Some(wanted) = plan.wanted.pop() {
            self.blocks.options.interrupt.check()?;
            self.trace(access, wanted, &mut plan, output)?;
            let planned = plan.wanted.len() + plan.leaves.len() + plan.finishes.len();
            if self.blocks.steps > most_steps || planned > MAX_PLANNED {
                return Ok(None);
            }
        }
        plan.leaves.sort_unstable_by_key(|leaf| leaf.block);
        let ahead = position..self.wanted_until;
        for (nth, &Leaf { block, offset, ref target }) in plan.leaves.iter().enumerate() {
            let (entry, target) = (self.blocks.entry(access, block)?, target.clone());
            if !self.blocks.has_literals(&entry) && self.blocks.options.thread_count() > 1 {
                let needed = plan.leaves[nth..].iter().map(|leaf| leaf.block);
                self.blocks.decode_ahead(access, needed, ahead.clone())?;
            }
            let Some(literals) = self.blocks.literals(access, &entry)? else { return Ok(None) };
            let literals = literals.get(offset..offset + target.len());
            output[target].copy_from_slice(literals.ok_or_else(changed)?);
        }
        for finish in plan.finishes.into_iter().rev() {
            match finish {
                Finish::Repeat { period, target } => repeat(&mut output[target], period),
                Finish::Edits { block, from, target } => {
                    let entry = self.blocks.entry(access, block)?;
                    let map = self.blocks.map(access, &entry)?;
                    for edit in map.copies.edits_in(from..from + target.len()) {
                        let byte = &mut output[target.start + edit.at as usize - from];
                        *byte = byte.wrapping_add(edit.delta);
                    }
                }
            }
            if self.blocks.steps > most_steps {
                return Ok(None);
            }
        }
        self.blocks.steps = self.blocks.steps.saturating_sub(STEPS_PER_BYTE * len as u64);
        self.reached = position + len as u64;
        Ok(Some(len))
    }

    /// Plans the first run of literals or the first copy of what is wanted, and leaves the rest.
    fn trace(
        &mut self,
        access: &mut Access<'_>,
        wanted: Wanted,
        plan: &mut ReadPlan,
        output: &mut [u8],
    ) -> Result<()> {
        let entry = self.blocks.entry(access, wanted.position)?;
        let map = self.blocks.map(access, &entry)?;
        let (block, copies) = (entry.block.position, &map.copies.copies);
        let at = (wanted.position - block) as usize;
        let next = copies.partition_point(|copy| copy.end as usize <= at);
        let copy = copies.get(next).filter(|copy| copy.start as usize <= at);
        let gap_end = copies
            .get(next)
            .map_or(entry.block.place.header.content_len, |copy| copy.start as usize);
        let len = wanted.target.len().min(copy.map_or(gap_end, |copy| copy.end as usize) - at);
        let target = wanted.target.start..wanted.target.start + len;
        if target.end < wanted.target.end {
            let rest = Wanted {
                position: wanted.position + len as u64,
                target: target.end..wanted.target.end,
            };
            push(&mut plan.wanted, rest)?;
        }
        let Some(copy) = copy else {
            let before = next.checked_sub(1);
            let offset = before.map_or(at, |nth| {
                map.literals_before[nth] as usize + at - copies[nth].end as usize
            });
            return push(&mut plan.leaves, Leaf { block, offset, target });
        };
        if !map.copies.edits_in(at..at + len).is_empty() {
            push(&mut plan.finishes, Finish::Edits { block, from: at, target: target.clone() })?;
        }
        self.trace_copy(&entry, copy, at, target, plan, output)
    }

    fn trace_copy(
        &self,
        entry: &Entry,
        copy: &Copy,
        at: usize,
        target: Range<usize>,
        plan: &mut ReadPlan,
        output: &mut [u8],
    ) -> Result<()> {
        let settings = Settings::for_decoding(&entry.info, &self.blocks.options)?;
        let bounds = settings.bounds(&entry.block.place);
        let phase = (at - copy.start as usize) as u64 % copy.distance;
        let Some(source) = bounds.source(copy).checked_sub(bounds.reference_len) else {
            let reference = settings.reference.as_ref().ok_or_else(changed)?;
            return reference.read(bounds.source(copy) + phase, &mut output[target]);
        };
        let source = entry.block.position - bounds.position + source;
        // One period is traced: from the phase to the period's end, and then from its start.
        let period = copy.distance.min(target.len() as u64) as usize;
        let wrap = target.start + (copy.distance - phase).min(period as u64) as usize;
        push(&mut plan.wanted, Wanted { position: source + phase, target: target.start..wrap })?;
        if wrap < target.start + period {
            push(
                &mut plan.wanted,
                Wanted { position: source, target: wrap..target.start + period },
            )?;
        }
        if period < target.len() {
            push(&mut plan.finishes, Finish::Repeat { period, target })?;
        }
        Ok(())
    }
}
