//! Finds the delta of a block's text: leads first, then excerpts, then the alignment with those.
//!
//! The first step is cheap, and content without an older version gets no further.

use super::draft::DeltaDraft;
use super::earlier::Earlier;
use super::leads::{self, DRIFT, Lead, Space};
use super::packed::PackedIndex;
use super::selection::{Region, select};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::{append, push, try_box, try_collect};
use crate::repeats::anchors::{Anchor, AnchorIndex, Sampler};
use crate::repeats::near::{Alignment, SignIndex, holds_weights};
use crate::repeats::reference_index::ReferenceIndex;
use crate::unpack::excerpt::{Excerpt, ExcerptReader, StreamPath};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

/// The tables of anchors for what is packed in the history, and in a reference.
const HISTORY_ANCHORS: u64 = 4 << 20;
const REFERENCE_ANCHORS: u64 = 16 << 20;
/// The history has two seeds of signs in every so many bytes, in a table of this length.
const SIGN_STEP: usize = 8 << 10;
const SIGN_SLOTS: usize = 1 << 18;
/// The periods at which a text's signs are looked up in the history and in the reference.
const SIGN_PERIODS: [usize; 2] = [64 << 10, 16 << 10];
/// A header that the previous piece ended in is sought this far back.
const HEADER_REACH: u64 = 8 << 10;
/// Leads into the history count if they weigh one part in so many of the text. A delta from there
/// may make a decoder's threads wait for its source, so it has to be worth more.
const HISTORY_EVIDENCE: usize = 16;
const MAX_PAUSE_BITS: u32 = 4;

/// What the search for raw copies has at hand.
pub(in crate::repeats) struct Surroundings<'a> {
    pub earlier: &'a Earlier<'a>,
    pub anchors: Option<&'a AnchorIndex>,
    pub reference_index: Option<&'a ReferenceIndex>,
    /// Whether the segment's model has seen the content at a position, and can do without a delta.
    pub has_seen: &'a dyn Fn(u64) -> bool,
}

/// A text whose delta is sought.
pub(crate) struct DeltaTarget<'a> {
    pub text: &'a [u8],
    /// Ranges of the text in order, each with the length of the shortest near copy that may touch it.
    pub guarded: &'a [(Range<usize>, usize)],
    /// Where its block starts, and the longest old text that it may have.
    pub position: u64,
    pub room: usize,
    /// Whether packed streams are looked into, and whether the text holds the content of some.
    pub unpacks: bool,
    pub is_unpacked: bool,
    /// Whether the text is the block's content as it lies.
    pub is_content: bool,
}

#[derive(Default)]
pub(in crate::repeats) struct DeltaSearch {
    packed: Option<Box<PackedIndex>>,
    signs: Option<SignIndex>,
    reader: ExcerptReader,
    /// Where the older version of the next text starts, if it carries on from the latest delta.
    expected: Option<(Space, u64)>,
    /// The texts since the latest delta.
    idle: u32,
    pub backoff: Backoff,
}

/// Content that only resembles itself gives many leads into the history in vain, so they are followed
/// more and more seldom until a delta pays.
#[derive(Default)]
pub(in crate::repeats) struct Backoff {
    failures: u32,
    pause: u32,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        if self.pause > 0 {
            self.pause -= 1;
            return false;
        }
        self.pause = (1 << self.failures) - 1;
        self.failures = MAX_PAUSE_BITS.min(self.failures + 1);
        true
    }
}

/// The packed streams that can be looked into.
struct PackedSpaces<'a> {
    reference: Option<Arc<PackedIndex>>,
    history: Option<&'a PackedIndex>,
}

impl PackedSpaces<'_> {
    /// The path to a space, its offsets that can be used, and what turns those into addresses.
    fn locate(&self, space: Space, around: &Surroundings<'_>) -> (StreamPath, Range<u64>, u64) {
        let reference_len = around.earlier.reference_len();
        let (index, number, least) = match space {
            Space::Reference => return (StreamPath::default(), 0..reference_len, 0),
            Space::History => {
                return (StreamPath::default(), around.earlier.known.clone(), reference_len);
            }
            Space::ReferenceStream(number) => (self.reference.as_deref(), number, 0),
            Space::HistoryStream(number) => {
                (self.history, number, reference_len + around.earlier.known.start)
            }
        };
        let (path, len) = index.map(|index| index.scanner.stream(number)).unwrap_or_default();
        (path, 0..if path.address() >= Some(least) { len } else { 0 }, 0)
    }
}

impl DeltaSearch {
    /// Takes note of the weights in a piece of content that starts at `position`.
    pub fn learn_weights(&mut self, content: &[u8], position: u64) -> Result<()> {
        for at in (0..content.len()).step_by(SIGN_STEP).filter(|&at| holds_weights(&content[at..]))
        {
            let signs = match &mut self.signs {
                Some(signs) => signs,
                none => none.insert(SignIndex::new(SIGN_SLOTS)?),
            };
            signs.insert(&content[at..], position + at as u64, 2);
        }
        Ok(())
    }

    /// Takes note of the packed streams in the history from `position` on.
    pub fn learn_streams(
        &mut self,
        earlier: &Earlier<'_>,
        position: u64,
        interrupt: &Interrupt,
    ) -> Result<()> {
        let (reference_len, known) = (earlier.reference_len(), &earlier.known);
        if self.packed.as_ref().is_some_and(|packed| packed.is_full()) {
            (self.packed, self.expected) = (None, None);
        }
        let packed = match &mut self.packed {
            Some(packed) => packed,
            none => none.insert(try_box(PackedIndex::new(HISTORY_ANCHORS)?)?),
        };
        let first = reference_len + position.saturating_sub(HEADER_REACH).max(known.start);
        packed.scanner.catch_up(first, reference_len + known.start);
        packed.extend(&|address, buffer| earlier.fetch(address, buffer), false, interrupt)
    }

    /// `hits` are places in the text and the distances of anchors there, if it is the raw content.
    pub fn find(
        &mut self,
        target: DeltaTarget<'_>,
        hits: impl Iterator<Item = (usize, u64)>,
        around: &Surroundings<'_>,
        interrupt: &Interrupt,
    ) -> Result<Option<DeltaDraft>> {
        let reference = around.earlier.reference.filter(|_| target.unpacks).map(|reference| {
            reference.memo().get(interrupt, || {
                let mut index = PackedIndex::new(REFERENCE_ANCHORS)?;
                let fetch = |address, buffer: &mut [u8]| reference.fetch(address, buffer);
                index.extend(&fetch, true, interrupt).map(|()| index)
            })
        });
        let spaces =
            PackedSpaces { reference: reference.transpose()?, history: self.packed.as_deref() };
        let leads = self.leads(&target, hits, &spaces, around, interrupt)?;
        self.idle = self.idle.saturating_add(1);
        self.expected =
            self.expected.map(|(space, offset)| (space, offset + target.text.len() as u64));
        let is_of_history =
            !leads.is_empty() && leads.iter().all(|lead| lead.space >= Space::History);
        if is_of_history && !self.backoff.is_due() {
            return Ok(None);
        }
        let mut regions = select(&leads, target.room, |space| spaces.locate(space, around).1)?;
        if regions.is_empty() {
            return Ok(None);
        }
        let excerpts = |regions: &[Region]| {
            try_collect(regions.iter().map(|Region { space, range }| {
                let (path, _, base) = spaces.locate(*space, around);
                Ok(Excerpt { path, range: base + range.start..base + range.end })
            }))
        };
        let old = around.earlier.old_text(&excerpts(&regions)?, &mut self.reader, interrupt)?;
        let mut alignment =
            Alignment::find(target.text, &old, &hints(&leads, &regions)?, interrupt)?;
        alignment.spare(target.guarded);
        let Some((last, last_source)) = alignment.end() else { return Ok(None) };
        let expected = locate(&regions, last_source - 1)
            .map(|(space, offset)| (space, offset + 1 + (target.text.len() - last) as u64));
        let old = drop_unused(&mut regions, &old, &mut alignment)?;
        let draft =
            DeltaDraft::new(target.text, (&excerpts(&regions)?, old), &alignment, interrupt)?;
        if draft.as_ref().is_some_and(|draft| draft.copies.covered() > target.text.len() / 4) {
            (self.expected, self.idle) = (expected, 0);
        }
        Ok(draft)
    }

    fn leads(
        &self,
        target: &DeltaTarget<'_>,
        hits: impl Iterator<Item = (usize, u64)>,
        spaces: &PackedSpaces<'_>,
        around: &Surroundings<'_>,
        interrupt: &Interrupt,
    ) -> Result<Vec<Lead>> {
        let (text, earlier) = (target.text, around.earlier);
        let packed = [spaces.history, spaces.reference.as_deref()]
            .map(|index| index.filter(|index| !index.is_empty()));
        let has_anchors = target.is_unpacked || packed.iter().any(Option::is_some);
        let anchors = if has_anchors { Sampler::default().anchors(text)? } else { Vec::new() };
        let mut leads = history_leads(target, hits, (&anchors, packed[0]), around)?;
        let reference_len = earlier.reference_len();
        if let Some(signs) = &self.signs {
            let read = |position, window: &mut [u8]| {
                Ok(earlier.fetch(reference_len + position, window)? == window.len())
            };
            leads::by_signs(
                text,
                (SIGN_PERIODS[0], SIGN_STEP),
                (Space::History, signs),
                read,
                &mut leads,
            )?;
        }
        if let (Some(reference), Some(index)) = (earlier.reference, around.reference_index) {
            leads::by_strings(text, index, &mut leads)?;
            if let Some(index) = packed[1] {
                leads::by_packed_anchors(&anchors, index, Space::ReferenceStream, &mut leads)?;
            }
            let period = SIGN_PERIODS[1];
            if (0..text.len()).step_by(period).any(|at| holds_weights(&text[at..])) {
                let signs =
                    reference.memo().get(interrupt, || leads::sign_index(reference, interrupt))?;
                let read = |offset, window: &mut [u8]| {
                    Ok(reference.fetch(offset, window)? == window.len())
                };
                leads::by_signs(
                    text,
                    (period, period),
                    (Space::Reference, &signs),
                    read,
                    &mut leads,
                )?;
            }
        }
        // Guesses are tried more and more seldom while they lead nowhere.
        if let Some((space, offset)) = self.expected.filter(|_| self.idle < 2) {
            push(&mut leads, Lead::guess(text.len(), space, offset))?;
        } else if reference_len > 0 && !target.is_unpacked && (self.idle + 1).is_power_of_two() {
            push(&mut leads, Lead::guess(text.len(), Space::Reference, target.position))?;
        }
        Ok(leads)
    }
}

/// Leads from anchors into the history, if there are enough that bear each other out.
fn history_leads(
    target: &DeltaTarget<'_>,
    hits: impl Iterator<Item = (usize, u64)>,
    (anchors, packed): (&[Anchor], Option<&PackedIndex>),
    around: &Surroundings<'_>,
) -> Result<Vec<Lead>> {
    let (end, mut leads) = (around.earlier.known.end, Vec::new());
    let mut note = |at: usize, position: u64| match position < end && !(around.has_seen)(position) {
        true => push(&mut leads, Lead::at(at, Space::History, position, Lead::ANCHOR_WEIGHT)),
        false => Ok(()),
    };
    for (at, distance) in hits {
        note(at, (target.position + at as u64).saturating_sub(distance))?;
    }
    if let Some(index) = around.anchors.filter(|_| target.is_unpacked) {
        for anchor in anchors {
            if let Some(age) = index.find(anchor.hash, end)? {
                note(anchor.at, end - age)?;
            }
        }
    }
    if let Some(index) = packed {
        leads::by_packed_anchors(anchors, index, Space::HistoryStream, &mut leads)?;
    }
    let mut last = (Space::Reference, 0);
    leads.retain(|lead| {
        let (space, diagonal) = core::mem::replace(&mut last, (lead.space, lead.diagonal));
        space == lead.space && diagonal.abs_diff(lead.diagonal) < DRIFT
    });
    if leads.len() * (Lead::ANCHOR_WEIGHT as usize) < target.text.len() / HISTORY_EVIDENCE {
        leads.clear();
    }
    Ok(leads)
}

/// The space and the offset of a place in the old text.
fn locate(regions: &[Region], mut place: usize) -> Option<(Space, u64)> {
    regions.iter().find_map(|region| match place.checked_sub(region.len()) {
        Some(later) => {
            place = later;
            None
        }
        None => Some((region.space, region.range.start + place as u64)),
    })
}

/// Offsets from the text to the old one: those of the last lead, which may be a guess, and the first.
fn hints(leads: &[Lead], regions: &[Region]) -> Result<Vec<isize>> {
    let mut hints = Vec::new();
    for lead in leads.last().into_iter().chain(leads.first()) {
        let (offset, mut start) = ((lead.range.start as i64 + lead.diagonal).max(0) as u64, 0);
        for region in regions {
            if region.space == lead.space && region.range.contains(&offset) {
                push(&mut hints, (lead.diagonal + start - region.range.start as i64) as isize)?;
            }
            start += region.len() as i64;
        }
    }
    Ok(hints)
}

/// Leaves out the regions that no near copy comes from, and returns the old text without them.
fn drop_unused(
    regions: &mut Vec<Region>,
    old: &[u8],
    alignment: &mut Alignment,
) -> Result<Vec<u8>> {
    let mut end = 0;
    let ends = try_collect(regions.iter().map(|region| {
        end += region.len();
        Ok(end)
    }))?;
    let region_of = |place: usize| ends.partition_point(|&end| end <= place);
    // For each region that is used, the bytes that are dropped before it.
    let mut dropped = try_collect(regions.iter().map(|_| Ok(None)))?;
    for source in alignment.sources() {
        dropped[region_of(source.start)..=region_of(source.end - 1)].fill(Some(0));
    }
    let mut kept = Vec::new();
    for ((region, end), dropped) in regions.iter().zip(&ends).zip(&mut dropped) {
        if let Some(dropped) = dropped {
            append(&mut kept, &old[end - region.len()..*end], old.len())?;
            *dropped = end - kept.len();
        }
    }
    alignment.move_sources(|source| source - dropped[region_of(source)].unwrap_or(0));
    let mut is_used = dropped.iter().map(Option::is_some);
    regions.retain(|_| is_used.next() == Some(true));
    Ok(kept)
}
