//! Gives a block a delta, where that is cheaper than what it has.

use super::draft::{Draft, Slot, unpacks};
use crate::error::Result;
use crate::footprint::max_old_len;
use crate::frame::DeltaHeader;
use crate::layout::{Extent, Layout};
use crate::memory::{push, try_collect};
use crate::repeats::{Copies, DeltaTarget, Finder};
use crate::survey::Finding;
use alloc::vec::Vec;
use core::ops::Range;

/// A block that is cheap already is left alone: one whose text and code of copies are shorter than
/// this, and than one part in so many of its content.
const LEAST_COST: (usize, usize) = (128, 256);
/// A byte of the code of copies counts as so many of the text.
const CODE_WEIGHT: usize = 4;
/// Unpacking gains about a byte for so many that it adds, and is given up only for a code of copies
/// that is longer than this.
const EXPANSION_PER_GAIN: usize = 6;
const LEAST_EDITS: usize = 512;
/// A longer text teaches the model enough by itself, and may go to a quicker coder without a primer.
const MAX_PRIMED: usize = 512 << 10;
/// A shorter near copy does not interrupt numbers or pixels, whose coders look at their neighbours.
const LEAST_IN_ARRAY: usize = 256;

impl Draft {
    /// `content` is the block's.
    pub fn add_delta(&mut self, content: &[u8], finder: &mut Finder, slot: Slot<'_>) -> Result<()> {
        let Slot { frame, room, settings, interrupt } = slot;
        let (block, spec) = (&mut self.block, &settings.spec);
        let (header, plan) = (block.place.header, block.plan.as_deref());
        finder.start_block(frame.position, plan.is_some(), interrupt)?;
        let cost = header.text_len + CODE_WEIGHT * header.copies_len();
        if cost < LEAST_COST.0 + content.len() / LEAST_COST.1 || header.is_long(spec) {
            return Ok(());
        }
        // Near copies take the place of raw ones where they can, since they gain from their context.
        // That is worth more than unpacking a few streams among many edits.
        let forgone = header.text_len.abs_diff(header.literals_len()) / EXPANSION_PER_GAIN;
        let is_content = (plan.is_none() || forgone + LEAST_EDITS < header.copies_len() / 2)
            && content.len() <= room.text;
        let none = Copies::default();
        let (text, replaced, replaced_len) = match plan {
            _ if is_content => (content, &self.copies, header.copies_len()),
            Some(plan) => (plan.text(), &none, 0),
            None => (&block.text[..], &none, 0),
        };
        let is_unpacked = plan.is_some() && !is_content;
        let findings = if plan.is_some() && is_content { &[] } else { &self.survey.findings[..] };
        let findings = spread(findings, replaced, text.len())?;
        let guarded = try_collect(findings.iter().map(|Finding { extent, .. }| {
            let least = match extent.layout {
                Layout::Bytes | Layout::Text | Layout::Code(_) => 0,
                Layout::Jpeg => extent.range.len() / 2,
                _ => LEAST_IN_ARRAY.min(extent.range.len() / 2),
            };
            Ok((extent.range.clone(), least))
        }))?;
        let target = DeltaTarget {
            text,
            guarded: &guarded,
            position: frame.position,
            room: max_old_len(spec.block_size()),
            unpacks: unpacks(spec),
            is_content,
            is_unpacked,
        };
        let Some(delta) = finder.find_delta(target, interrupt)? else { return Ok(()) };
        let mut with = header;
        with.copies = header.copies.filter(|_| !is_content);
        with.unpacking = header.unpacking.filter(|_| is_unpacked);
        with.delta = Some(DeltaHeader { len: 0, whole_len: text.len(), primer_len: 0 });
        with.text_len = text.len() - delta.copies.covered();
        // A block has one primer at most.
        let primer_room = match with.primer_len() == 0 && (1..=MAX_PRIMED).contains(&with.text_len)
        {
            true => room.text.min(spec.block_size()).saturating_sub(with.share()),
            false => 0,
        };
        let most = delta.saving(text, replaced, replaced_len)?;
        let most =
            most.saturating_sub(if is_content { forgone } else { 0 }).min(delta.copies.covered());
        let most = most.saturating_sub(DeltaHeader::MAX_LEN);
        let Some((code, primer)) = delta.write(primer_room, most, interrupt)? else {
            return Ok(());
        };
        with.delta =
            Some(DeltaHeader { len: code.len(), whole_len: text.len(), primer_len: primer.len() });
        self.survey.findings = outside(&findings, &delta.copies, text.len())?;
        block.text = delta.copies.literals(text)?;
        if is_content {
            (block.copies, block.plan) = (Vec::new(), None);
        }
        (block.place.header, block.delta, block.primer) = (with, code, primer);
        self.is_verbatim = false;
        finder.take_delta(frame.position + content.len() as u64);
        Ok(())
    }
}

/// The findings in what `copies` leave of `len` bytes, as ranges of all those bytes.
fn spread(findings: &[Finding], copies: &Copies, len: usize) -> Result<Vec<Finding>> {
    let mut literals = 0;
    moved(
        findings,
        copies.gaps(len).map(|gap| {
            literals += gap.len();
            (literals - gap.len()..literals, gap.start)
        }),
    )
}

/// The reverse.
fn outside(findings: &[Finding], copies: &Copies, len: usize) -> Result<Vec<Finding>> {
    let mut literals = 0;
    moved(
        findings,
        copies.gaps(len).map(|gap| {
            literals += gap.len();
            (gap.clone(), literals - gap.len())
        }),
    )
}

/// The parts of findings that lie in some ranges, each of which moves to a new start.
fn moved(
    findings: &[Finding],
    ranges: impl Iterator<Item = (Range<usize>, usize)>,
) -> Result<Vec<Finding>> {
    let mut parts = Vec::new();
    for (from, to) in ranges.filter(|(from, _)| !from.is_empty()) {
        let first = findings.partition_point(|finding| finding.extent.range.end <= from.start);
        for finding in findings[first..].iter().take_while(|it| it.extent.range.start < from.end) {
            let Extent { range, layout, offset } = &finding.extent;
            let (start, end) = (range.start.max(from.start), range.end.min(from.end));
            let extent = Extent {
                range: to + start - from.start..to + end - from.start,
                layout: *layout,
                offset: offset + (start - range.start) as u64,
            };
            push(&mut parts, Finding { extent, ..*finding })?;
        }
    }
    Ok(parts)
}
