//! Finds the copies of each piece of content.
//!
//! Indexes only propose distances. Every byte of a copy has been compared with its source.

use super::anchors::{AnchorIndex, Sampler};
use super::code::{Bounds, RECENT};
use super::copy::{Copies, Copy, Edit};
use super::delta::{DeltaDraft, DeltaSearch, DeltaTarget, Surroundings};
use super::extend::{Extender, Tolerance};
use super::novelty::Novelty;
use super::past::Past;
use super::reference_index::ReferenceIndex;
use super::worth::{Candidate, Origin};
use crate::error::Result;
use crate::footprint::{anchor_table_bytes, search_memory};
use crate::interrupt::Interrupt;
use crate::memory::push;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

/// How many lookups ahead an index is prefetched.
const LOOKAHEAD: usize = 8;
/// No copy is shorter.
const MIN_COPY: usize = 12;
/// After a copy, the same distance is tried again over this many bytes.
const RESUME_REACH: usize = 256;
/// A match may take over this much of the copies before it.
const TAKE_OVER: usize = 4 << 10;
/// A copy follows another if its distance and its start are both this near.
const FOLLOWING: u64 = 256 << 10;
/// No place inside a refused exact match of this length is tried.
const LONG_REFUSAL: usize = 64;
/// The most copied ranges of a segment that are remembered.
const MAX_COPIED: usize = 1 << 14;

pub(crate) struct Finder {
    past: Past,
    anchors: Option<AnchorIndex>,
    sampler: Sampler,
    /// What the models take of the memory limit.
    models_memory: u64,
    /// Fetched for the first content, where the work can be interrupted.
    reference_index: Option<Arc<ReferenceIndex>>,
    novelty: Novelty,
    trail: Trail,
    /// The positions of the latest piece's anchors that were met before, and how far back that was.
    hits: Vec<(u64, u64)>,
    deltas: DeltaSearch,
    /// The model has seen little of the content before this.
    delta_end: u64,
    /// Where the latest block starts, if it was unpacked.
    unpacked_from: Option<u64>,
}

/// What is remembered of earlier copies.
#[derive(Default)]
struct Trail {
    /// The distances of the latest copies and the positions of their ends, the latest first.
    recent: [(u64, u64); RECENT],
    /// The model has seen the content from here on, but for what was copied.
    segment_start: u64,
    copied: VecDeque<Range<u64>>,
}

impl Trail {
    fn record(&mut self, range: Range<u64>, distance: u64) -> Result<()> {
        let same = self.recent.iter().position(|&(recent, _)| recent == distance);
        self.recent[..=same.unwrap_or(RECENT - 1)].rotate_right(1);
        self.recent[0] = (distance, range.end);
        let mut start = range.start;
        while let Some(earlier) = self.copied.back().filter(|earlier| earlier.end >= start) {
            start = start.min(earlier.start);
            self.copied.pop_back();
        }
        if self.copied.len() == MAX_COPIED {
            self.copied.pop_front();
        }
        self.copied.try_reserve(1)?;
        self.copied.push_back(start..range.end);
        Ok(())
    }

    fn is_followed_by(&self, position: u64, distance: u64) -> bool {
        self.recent.iter().any(|&(recent, end)| {
            recent.abs_diff(distance) <= FOLLOWING.min(distance / 16) && position <= end + FOLLOWING
        })
    }

    fn model_has_seen(&self, position: u64) -> bool {
        let next = self.copied.get(self.copied.partition_point(|range| range.end <= position));
        position >= self.segment_start && next.is_none_or(|range| position < range.start)
    }
}

impl Finder {
    pub fn new(past: Past) -> Result<Self> {
        let window = past.history.window();
        let anchors = (window > 0)
            .then(|| AnchorIndex::new(window, anchor_table_bytes(window)))
            .transpose()?;
        let (novelty, trail) = (Novelty::new()?, Trail::default());
        let (sampler, models_memory) = (Sampler::default(), 0);
        Ok(Self {
            past,
            anchors,
            sampler,
            models_memory,
            reference_index: None,
            novelty,
            trail,
            hits: Vec::new(),
            deltas: DeltaSearch::default(),
            delta_end: 0,
            unpacked_from: None,
        })
    }

    /// Adds a piece to the history, which leaves `memory` of the limit to the models.
    pub fn remember(&mut self, content: &[u8], memory: u64) -> Result<()> {
        let anchors = self.anchors.as_ref().map_or(0, AnchorIndex::memory);
        let reference = self.reference_index.as_deref().map_or(0, ReferenceIndex::memory);
        self.models_memory = memory + reference;
        self.past.history.leave_memory(memory + anchors + reference + search_memory(content.len()));
        if self.anchors.is_some() {
            self.deltas.learn_weights(content, self.past.history.len())?;
        }
        self.past.history.append(content)
    }

    /// Says that a fresh model starts at this position.
    pub fn start_segment(&mut self, position: u64) {
        self.trail.segment_start = position;
    }

    /// Says where the next block starts, and whether it holds packed streams.
    pub fn start_block(
        &mut self,
        position: u64,
        is_unpacked: bool,
        interrupt: &Interrupt,
    ) -> Result<()> {
        let is_kept = is_unpacked && self.anchors.is_some();
        let Some(from) = core::mem::replace(&mut self.unpacked_from, is_kept.then_some(position))
        else {
            return Ok(());
        };
        self.past
            .with_earlier(position, |earlier| self.deltas.learn_streams(earlier, from, interrupt))
    }

    /// The delta of a block of the latest piece, if it has an older version.
    pub fn find_delta(
        &mut self,
        target: DeltaTarget<'_>,
        interrupt: &Interrupt,
    ) -> Result<Option<DeltaDraft>> {
        let (start, len) = (target.position, if target.is_content { target.text.len() } else { 0 });
        let hits = self.hits[self.hits.partition_point(|&(at, _)| at < start)..].iter();
        let hits = hits.map(|&(at, distance)| ((at - start) as usize, distance));
        self.past.with_earlier(start, |earlier| {
            let around = Surroundings {
                earlier,
                anchors: self.anchors.as_ref(),
                reference_index: self.reference_index.as_deref(),
                has_seen: &|position| {
                    position >= self.delta_end && self.trail.model_has_seen(position)
                },
            };
            self.deltas.find(target, hits.take_while(|&(at, _)| at < len), &around, interrupt)
        })
    }

    /// Says that the latest delta has paid, and where its block ends.
    pub fn take_delta(&mut self, end: u64) {
        (self.deltas.backoff, self.delta_end) = (Default::default(), end);
    }

    /// The copies of the content that follows the history.
    pub fn find(&mut self, content: &[u8], interrupt: &Interrupt) -> Result<Copies> {
        if let (Some(reference), None) = (&self.past.reference, &self.reference_index) {
            let make = || ReferenceIndex::new(reference, interrupt);
            self.reference_index = Some(reference.memo().get(interrupt, make)?);
        }
        self.hits.clear();
        self.novelty.start_piece(content.len())?;
        let bounds = self.past.bounds();
        let mut search = Search {
            content,
            bounds,
            extender: Extender::new(&self.past, content),
            reference_index: self.reference_index.as_deref(),
            novelty: &mut self.novelty,
            trail: &mut self.trail,
            found: Copies::default(),
            edits: Vec::new(),
            next: 0,
            refused: Copy::default(),
        };
        search.resume()?;
        if let Some(index) = &mut self.anchors {
            let anchors = self.sampler.anchors(content)?;
            let history = &self.past.history;
            index.reserve(anchors.len(), |bytes| history.file_for(bytes, self.models_memory))?;
            for (nth, anchor) in anchors.iter().enumerate() {
                anchors.get(nth + LOOKAHEAD).inspect(|later| index.prefetch(later.hash));
                search.look_in_reference(anchor.at)?;
                let position = bounds.position + anchor.at as u64;
                let Some(distance) = index.exchange(anchor.hash, position)? else { continue };
                push(&mut self.hits, (position, distance))?;
                if anchor.at >= search.next {
                    search.follow(anchor.at, distance)?;
                }
            }
        }
        search.look_in_reference(content.len())?;
        Ok(search.found)
    }
}

/// The work on one piece of content.
struct Search<'a> {
    content: &'a [u8],
    bounds: Bounds,
    extender: Extender<'a>,
    reference_index: Option<&'a ReferenceIndex>,
    novelty: &'a mut Novelty,
    trail: &'a mut Trail,
    found: Copies,
    /// Those of the match at hand.
    edits: Vec<Edit>,
    /// No place before this is tried.
    next: usize,
    /// The latest match that was refused. If it is long, matches inside it get no edits, which
    /// keeps the time linear.
    refused: Copy,
}

impl Search<'_> {
    /// Where the copies so far end.
    fn done(&self) -> usize {
        self.found.copies.last().map_or(0, |copy| copy.end as usize)
    }

    fn look_in_reference(&mut self, end: usize) -> Result<()> {
        let Some(index) = self.reference_index else { return Ok(()) };
        while self.next < end {
            let at = self.next;
            self.next += 1;
            index.prefetch(self.content.get(at + LOOKAHEAD..).unwrap_or_default());
            if let Some(offset) = index.find(&self.content[at..]) {
                self.follow(at, self.bounds.address(at) - offset)?;
            }
        }
        Ok(())
    }

    /// Tries a distance at a place, and goes on with it for as long as that pays.
    fn follow(&mut self, at: usize, distance: u64) -> Result<()> {
        if self.try_match(at, distance)? { self.resume() } else { Ok(()) }
    }

    /// Tries the latest distance again soon after the latest copy, or at the start of the piece.
    fn resume(&mut self) -> Result<()> {
        loop {
            let (start, (distance, _)) = (self.done(), self.trail.recent[0]);
            let Some(span) = self.bounds.span(start, distance) else { return Ok(()) };
            let end = span.end.min(self.content.len()).min(start + RESUME_REACH);
            let source = self.extender.source(start, end - start, distance)?;
            let mut pairs = source.windows(MIN_COPY).zip(self.content[start..].windows(MIN_COPY));
            match pairs.position(|(source, wanted)| source == wanted) {
                Some(offset) if self.try_match(start + offset, distance)? => {}
                _ => return Ok(()),
            }
        }
    }

    /// Grows a match around a place after the copies so far, and takes it if it is worth a copy.
    fn try_match(&mut self, at: usize, distance: u64) -> Result<bool> {
        let is_refused = at < self.refused.end as usize;
        let span = self.bounds.span(at, distance);
        let Some(span) = span.filter(|_| !(is_refused && distance == self.refused.distance)) else {
            return Ok(false);
        };
        let (first, last) = (span.start, span.end.min(self.content.len()));
        self.edits.clear();
        let earliest = first.max(self.done().saturating_sub(TAKE_OVER));
        let end = self.extend(at, last, distance, Tolerance::EXACT)?;
        let start = self.extend(at, earliest, distance, Tolerance::EXACT)?;
        if end - start < MIN_COPY || end <= self.done() {
            return Ok(false);
        }
        let exact = Copy { start: start as u32, end: end as u32, distance };
        let mut widest = exact;
        if !(is_refused && self.refused.len() > TAKE_OVER) {
            widest = self.widen(exact, first.max(self.done())..last)?;
            if !self.edits.is_empty() && self.take_if_worth_it(widest)? {
                return Ok(true);
            }
            self.edits.clear();
        }
        if self.take_if_worth_it(exact)? {
            return Ok(true);
        }
        if widest.end > self.refused.end {
            self.refused = widest;
        }
        if exact.len() >= LONG_REFUSAL {
            self.next = self.next.max(end);
        }
        Ok(false)
    }

    fn extend(&mut self, from: usize, to: usize, distance: u64, by: Tolerance) -> Result<usize> {
        self.extender.extend(from, to, distance, by, &mut self.edits)
    }

    /// Grows an exact match through edits, inside `limits` and to no more than its distance.
    fn widen(&mut self, exact: Copy, limits: Range<usize>) -> Result<Copy> {
        let (Range { mut start, mut end }, distance) = (exact.range(), exact.distance);
        let tolerance = self.origin(exact).tolerance();
        let most = distance.min(self.content.len() as u64) as usize;
        let earliest = limits.start.max(end.saturating_sub(most));
        if earliest < start {
            start = self.extend(start, earliest, distance, tolerance)?;
            self.edits.reverse();
        }
        let latest = limits.end.min(start + most);
        if latest > end {
            end = self.extend(end, latest, distance, tolerance)?;
        }
        Ok(Copy { start: start as u32, end: end as u32, distance })
    }

    fn origin(&self, copy: Copy) -> Origin {
        let middle = self.bounds.source(&copy) + (copy.len() as u64).min(copy.distance) / 2;
        match middle.checked_sub(self.bounds.reference_len) {
            None => Origin::Reference,
            Some(position) if self.trail.model_has_seen(position) => Origin::Near,
            Some(_) => Origin::Far,
        }
    }

    fn take_if_worth_it(&mut self, copy: Copy) -> Result<bool> {
        let position = |at: u32| self.bounds.position + u64::from(at);
        let follows = self.trail.is_followed_by(position(copy.start), copy.distance);
        let candidate = Candidate {
            copy,
            edits: &self.edits,
            origin: self.origin(copy),
            follows,
            piece_len: self.content.len(),
        };
        if !candidate.is_worth_it(|| self.novelty.misses(self.content, copy.range())) {
            return Ok(false);
        }
        self.trail.record(position(copy.start)..position(copy.end), copy.distance)?;
        self.found.truncate(copy.start);
        if let Some(stub) = self.found.copies.last().filter(|before| before.len() < MIN_COPY) {
            self.found.truncate(stub.start);
        }
        push(&mut self.found.copies, copy)?;
        self.found.edits.try_reserve(self.edits.len())?;
        self.found.edits.append(&mut self.edits);
        self.next = copy.end as usize;
        Ok(true)
    }
}
