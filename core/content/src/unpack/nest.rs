//! The streams that are open inside one another, and the step that moves them all on.
//!
//! Each depth has a level, which is fed bytes: the input at the top, and below that the content of
//! the stream above. A level deals with all that it is fed. What it cannot judge or read yet, it
//! sends on as it is and holds, to look at again in front of the next bytes.

use super::find::{Find, Finder, MAX_UNDECIDED, ZIP_FIELDS};
use super::images::Images;
use super::packing::{MAX_DEPTH, Packing, span_limit};
use super::plan::{Piece, PlannedSpan, SPAN_COST, SpanOrigin, UnpackPlan, ZipFields};
use super::repertoire::Repertoire;
use super::span::{Stop, Unpacked};
use crate::error::{Error, Result};
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::mem;

/// A plan has at most so many spans, which bounds its memory.
const MAX_SPANS: usize = 1024;
/// What starts in held bytes is noticed within so many more.
const SEAM: usize = 64;

/// Why a step was not completed. It leaves the levels and the plan in no useful state.
pub(super) enum Halt {
    /// The plan has no room for it.
    Overflow,
    Failed(Error),
}

pub(super) type Step<T> = core::result::Result<T, Halt>;

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<TryReserveError> for Halt {
    fn from(error: TryReserveError) -> Self {
        Self::Failed(error.into())
    }
}

#[derive(Default)]
pub(super) struct Level {
    pub stream: Option<Packing>,
    /// The end of the stream's content, and the number of its latest span or 0.
    history: Vec<u8>,
    pub latest: u64,
    /// The number of its first span, and the length of its content so far.
    first: u64,
    position: u64,
    /// Bytes that have been sent, and are still to be read.
    pub held: Vec<u8>,
    /// What the headers at this level, or around it, have said of the streams to come.
    pub images: Images,
    /// How far before the stream the fields of its zip header stand, if they are in this plan.
    zip_fields: Option<usize>,
}

impl Level {
    /// One at the start of a stream.
    pub fn opening(packing: Packing) -> Self {
        Self { stream: Some(packing), ..Self::default() }
    }
}

pub(super) type Levels = [Level; MAX_DEPTH];

fn joined(first: &[u8], second: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(first.len() + second.len())?;
    bytes.extend_from_slice(first);
    bytes.extend_from_slice(second);
    Ok(bytes)
}

pub(super) fn try_clone(levels: &Levels) -> Result<Levels> {
    let mut copies = Levels::default();
    for (copy, level) in copies.iter_mut().zip(levels) {
        let (history, held) = (joined(&level.history, &[])?, joined(&level.held, &[])?);
        *copy = Level { history, held, ..*level };
    }
    Ok(copies)
}

/// Reads up to `limit` bytes of content from an open stream, which it leaves as it was. Returns
/// how many bytes of `input` the stream takes, if it ends within those.
pub(super) fn probe(level: &Level, input: &[u8], limit: usize) -> Result<Option<usize>> {
    let Some(mut packing) = level.stream else { return Ok(Some(0)) };
    let mut history = joined(&level.history, &[])?;
    let (mut content, mut notes) = (Vec::new(), Vec::new());
    let with_held = if level.held.is_empty() { None } else { Some(joined(&level.held, input)?) };
    let (view, mut used, mut unpacked) = (with_held.as_deref().unwrap_or(input), 0, 0);
    // Most streams that meet a copy are short.
    let mut step = 16384;
    while unpacked < limit {
        let limit = history.len() + step;
        content.clear();
        notes.clear();
        content.try_reserve_exact(limit)?;
        content.extend_from_slice(&history);
        let output = &mut Unpacked { content: &mut content, limit, notes: &mut notes };
        let (len, stop) = packing.read(&view[used..], output)?;
        (used, unpacked) = (used + len, unpacked + content.len() - history.len());
        match stop {
            Stop::End => return Ok(Some(used.saturating_sub(level.held.len()))),
            Stop::Starved => break,
            Stop::Full => packing.remember(&content, &mut history)?,
        }
        step = span_limit(0).min(2 * step);
    }
    Ok(None)
}

pub(super) struct Nest {
    pub levels: Levels,
    pub finder: Finder,
    /// Streams are sought only in the input itself while this is set.
    pub shallow: bool,
    spans: u64,
}

/// A plan being made.
pub(super) struct Draft {
    pub plan: UnpackPlan,
    /// The most text that it may have.
    pub room: usize,
}

impl Draft {
    pub fn plain(&mut self, bytes: &[u8]) -> Step<()> {
        if self.plan.text.len() + bytes.len() > self.room {
            return Err(Halt::Overflow);
        }
        Ok(self.plan.push_text(bytes, self.room)?)
    }
}

impl Nest {
    pub fn new(repertoire: &'static Repertoire) -> Self {
        Self {
            levels: Levels::default(),
            finder: Finder::new(repertoire),
            shallow: false,
            spans: 0,
        }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { levels: try_clone(&self.levels)?, finder: self.finder.twin(), ..*self })
    }

    /// Forgets all from `depth` down.
    pub fn close(&mut self, depth: usize) {
        self.levels[depth..].fill_with(Level::default);
    }

    /// Opens a stream whose first byte comes next.
    pub fn open(&mut self, depth: usize, packing: Packing) {
        let (level, below) = self.levels[depth..].split_at_mut(1);
        let level = &mut level[0];
        (level.stream, level.latest, level.zip_fields) = (Some(packing), 0, None);
        level.history.clear();
        let filters = match packing {
            Packing::Chunks(_) => level.images.in_chunks.take(),
            Packing::Radix(_) if !self.finder.repertoire.all_predictors => None,
            _ => level.images.next.take(),
        };
        match (packing, below.first_mut()) {
            (Packing::Deflate(_), Some(below)) => below.stream = filters.map(Packing::from),
            (_, Some(below)) => below.images.next = filters,
            (_, None) => {}
        }
    }

    /// Says that the text so far is no longer in the plan.
    pub fn start_plan(&mut self) {
        self.levels[0].zip_fields = None;
    }

    fn feed(&mut self, depth: usize, mut input: &[u8], draft: &mut Draft) -> Step<()> {
        while !input.is_empty() {
            let taken = match self.levels.get(depth) {
                Some(level) if level.stream.is_some() => {
                    self.unpack(depth, input, span_limit(depth), draft)?
                }
                Some(_) if !self.shallow => self.seek(depth, input, input.len(), draft)?,
                _ => return draft.plain(input),
            };
            input = &input[taken..];
        }
        // The header would not be in the same span of the stream above.
        self.levels.iter_mut().skip(depth).for_each(|level| level.zip_fields = None);
        Ok(())
    }

    /// Passes plain bytes up to `until`, or up to a stream, which it opens. Returns how many.
    pub fn seek(
        &mut self,
        depth: usize,
        input: &[u8],
        until: usize,
        draft: &mut Draft,
    ) -> Step<usize> {
        let level = &mut self.levels[depth];
        let held = mem::take(&mut level.held);
        let (sent, with_held) = (
            held.len(),
            joined(
                &held,
                &input[..input.len().min(if held.is_empty() { 0 } else { MAX_UNDECIDED })],
            )?,
        );
        let view = if sent == 0 { input } else { &with_held };
        let is_all = view.len() == sent + input.len();
        let until = sent + if is_all { until } else { until.min(SEAM) };
        // Where reading goes on, and how far the bytes are plain.
        let (resume, end) = match self.finder.find(view, until, &mut level.images)? {
            Find::Stream { header, start, packing } => {
                self.open(depth, packing);
                if matches!(packing, Packing::Deflate(deflate) if deflate.is_zip())
                    && header >= sent
                {
                    self.levels[depth].zip_fields = Some(start - header - ZIP_FIELDS);
                }
                (start, start.max(sent))
            }
            Find::Undecided(at) if is_all => (at.min(until), until),
            Find::Nothing if is_all => (until, until),
            // Nothing starts in the held bytes, and the input is searched without them.
            _ => (sent, sent),
        };
        draft.plain(&view[sent..end])?;
        self.levels[depth].held = joined(&view[resume..end], &[])?;
        Ok(end - sent)
    }

    /// Unpacks a span of at most `limit` bytes of content. Returns how much of `input` it took.
    pub fn unpack(
        &mut self,
        depth: usize,
        input: &[u8],
        limit: usize,
        draft: &mut Draft,
    ) -> Step<usize> {
        let (level, plan) = (&mut self.levels[depth], &mut draft.plan);
        let Some(before) = level.stream else { return Ok(0) };
        // Empty blocks and chunks would make a span of any length.
        let (sent, in_view) = (level.held.len(), input.len().min(2 * limit + MAX_UNDECIDED));
        let with_held =
            if sent == 0 { None } else { Some(joined(&level.held, &input[..in_view])?) };
        let view = with_held.as_deref().unwrap_or(&input[..in_view]);

        let (mut packing, mut content, start) = (before, Vec::new(), level.history.len());
        content.try_reserve_exact(start + limit)?;
        content.extend_from_slice(&level.history);
        let is_rows = matches!(packing, Packing::Rows(_) | Packing::Differences(_));
        let first_note = plan.notes.len();
        let history = plan.note(if is_rows { &level.history } else { &[] })?;
        let output =
            &mut Unpacked { content: &mut content, limit: start + limit, notes: &mut plan.notes };
        let (used, stop) = packing.read(view, output)?;
        let is_cut = stop == Stop::Starved && in_view == input.len();
        let end = if is_cut { view.len() } else { used.max(sent) };
        let (held, tail) = (joined(&view[used..end], &[])?, used.max(sent)..end);
        drop(with_held);
        let zip_fields = level.zip_fields.take();

        if used > 0 || content.len() > start {
            if plan.spans.len() == MAX_SPANS || first_note > draft.room / 2 + MAX_UNDECIDED {
                return Err(Halt::Overflow);
            }
            self.spans += 1;
            let (number, follows) = (self.spans, mem::replace(&mut level.latest, self.spans));
            let zip_fields =
                zip_fields.and_then(|back| ZipFields::find(&packing, back, &plan.text));
            let (skip, notes) = (used.min(sent), history.end..plan.notes.len());
            if follows == 0 {
                (level.first, level.position) = (number, 0);
            }
            let origin = SpanOrigin {
                stream: level.first,
                position: level.position,
                packed_len: used - skip,
                item: before.item(),
            };
            level.position += (content.len() - start) as u64;
            plan.spans.try_reserve(1)?;
            plan.spans.push(PlannedSpan {
                packing: before,
                number,
                follows,
                skip,
                history,
                notes,
                zip_fields,
                origin,
            });
            plan.expansion[depth] += SPAN_COST + skip + content.len() - start;
            plan.push(Piece::Open)?;
            level.stream = Some(packing);
            if stop != Stop::End {
                packing.remember(&content, &mut level.history)?;
            }
            if is_rows {
                draft.plain(&content[start..])?;
            } else {
                self.feed(depth + 1, &content[start..], draft)?;
            }
            draft.plan.push(Piece::Close)?;
        } else if stop == Stop::Full {
            return Err(Halt::Overflow);
        } else {
            plan.notes.truncate(first_note);
        }

        if !tail.is_empty() {
            let bytes = draft.plan.note(&input[tail.start - sent..tail.end - sent])?;
            draft.plan.push(Piece::Raw(bytes))?;
        }
        self.levels[depth].held = held;
        if stop == Stop::End {
            let level = &mut self.levels[depth];
            level.stream = packing.next_pass();
            if level.stream.is_some() {
                level.latest = 0;
                level.history.clear();
            }
            self.close(depth + 1);
        }
        Ok(end - sent)
    }
}
