//! Reads the content of packed streams at any offset, in bounded memory.
//!
//! Each depth has a cursor, which keeps the end of what it has unpacked. Checkpoints along long
//! streams spare going back to their start. They are thinned out as they grow in number.

use super::super::packing::{MAX_DEPTH, Packing};
use super::super::span::{Stop, Unpacked};
use super::{Excerpt, StreamPath};
use crate::error::{Error, ErrorKind, Result};
use crate::expansion::{TOO_EXPANDED, expansion_limit};
use crate::interrupt::Interrupt;
use crate::memory::{append, push, resize};
use alloc::vec::Vec;

/// A step unpacks at most so many bytes into so many.
const STEP_INPUT: usize = 16 << 10;
const STEP_CONTENT: usize = 64 << 10;
/// A cursor keeps at least this much content, and at most twice as much.
const KEPT: usize = 128 << 10;
const MAX_CHECKPOINTS: usize = 256;
const FIRST_SPACING_BITS: u32 = 20;

/// The earlier content. It fills as much of a buffer from an address as there is, and says how much.
pub type Fetch<'a> = &'a dyn Fn(u64, &mut [u8]) -> Result<usize>;

/// A place in a stream.
struct StreamCursor {
    path: StreamPath,
    packing: Packing,
    /// Where the next unit starts in what holds the stream.
    input: u64,
    /// The content up to the offset `end`.
    content: Vec<u8>,
    end: u64,
    has_ended: bool,
}

impl StreamCursor {
    fn start(&self) -> u64 {
        self.end - self.content.len() as u64
    }

    /// One at the same place, with no more content than the packing needs.
    fn checkpoint(&self) -> Result<Self> {
        let mut content = Vec::new();
        self.packing.remember(&self.content, &mut content)?;
        Ok(Self { content, ..*self })
    }
}

#[derive(Default)]
pub struct ExcerptReader {
    /// By depth, from 1.
    cursors: Vec<Option<StreamCursor>>,
    checkpoints: Vec<StreamCursor>,
    thinnings: u32,
    /// The bytes that have been read and made at all depths, and how many that may come to.
    pub(super) work: u64,
    pub(super) most_work: u64,
}

impl ExcerptReader {
    /// The excerpts, joined. `len` is that of all the content that `fetch` has.
    pub fn gather(
        &mut self,
        excerpts: &[Excerpt],
        (fetch, len): (Fetch<'_>, u64),
        interrupt: &Interrupt,
    ) -> Result<Vec<u8>> {
        // A scanner stays well within this, and so does a second pass over what it has found.
        let per_byte = (4 * MAX_DEPTH * expansion_limit(1)) as u64;
        self.most_work = self.work.saturating_add(per_byte.saturating_mul(len));
        let mut joined = Vec::new();
        for Excerpt { path, range } in excerpts {
            let (before, len) = (joined.len(), (range.end - range.start) as usize);
            self.read((fetch, interrupt), path, range.start, len, &mut joined)?;
            if joined.len() - before < len {
                return Err(Error::new(
                    ErrorKind::Corrupt,
                    "an excerpt lies outside earlier content",
                ));
            }
        }
        Ok(joined)
    }

    /// Where the innermost stream of the latest read at this depth has got to in what holds it.
    pub(super) fn input_position(&self, depth: usize) -> u64 {
        self.cursors.get(depth - 1).and_then(Option::as_ref).map_or(0, |cursor| cursor.input)
    }

    /// Appends up to `len` bytes from an offset. If they are fewer, it says whether the stream has
    /// ended, and does not merely wait for more of the earlier content.
    pub(super) fn read(
        &mut self,
        (fetch, interrupt): (Fetch<'_>, &Interrupt),
        path: &StreamPath,
        mut offset: u64,
        len: usize,
        output: &mut Vec<u8>,
    ) -> Result<bool> {
        let Some(outer_depth) = path.depth.checked_sub(1) else {
            let start = output.len();
            resize(output, start + len)?;
            let fetched = fetch(offset, &mut output[start..])?;
            output.truncate(start + fetched);
            return Ok(false);
        };
        let (mut cursor, end) = (self.cursor(path, offset)?, offset + len as u64);
        let (mut input, mut notes, mut is_starved) = (Vec::new(), Vec::new(), false);
        loop {
            if offset < cursor.end {
                let ready = &cursor.content[(offset - cursor.start()) as usize..];
                append(output, &ready[..ready.len().min((end - offset) as usize)], usize::MAX)?;
                offset = end.min(cursor.end);
            }
            if offset == end || cursor.has_ended || is_starved {
                break;
            }
            interrupt.check()?;
            input.clear();
            let outer = path.outer(outer_depth);
            let is_all =
                self.read((fetch, interrupt), &outer, cursor.input, STEP_INPUT, &mut input)?;
            is_starved = !self.step(&mut cursor, &input, &mut notes)?;
            cursor.has_ended |= is_starved && (is_all || input.len() == STEP_INPUT);
        }
        let has_ended = offset < end && cursor.has_ended;
        self.cursors[outer_depth] = Some(cursor);
        Ok(has_ended)
    }

    /// Takes the known place in a stream that is nearest before an offset.
    fn cursor(&mut self, path: &StreamPath, offset: u64) -> Result<StreamCursor> {
        while self.cursors.len() < path.depth {
            push(&mut self.cursors, None)?;
        }
        let serves = |cursor: &StreamCursor| cursor.start() <= offset && cursor.path == *path;
        let latest = match self.cursors[path.depth - 1].take().filter(serves) {
            Some(latest) if offset <= latest.end => return Ok(latest),
            latest => latest,
        };
        let reached = latest.as_ref().map_or(0, |latest| latest.end);
        let further = self.checkpoints.iter().filter(|known| known.end > reached && serves(known));
        let opening = path.openings[path.depth - 1];
        match (further.max_by_key(|checkpoint| checkpoint.end), latest) {
            (Some(checkpoint), _) => checkpoint.checkpoint(),
            (None, Some(latest)) => Ok(latest),
            (None, None) => Ok(StreamCursor {
                path: *path,
                packing: opening.packing.packing(),
                input: opening.start,
                content: Vec::new(),
                end: 0,
                has_ended: false,
            }),
        }
    }

    /// Unpacks from the front of `input`, and says whether that got any further.
    fn step(
        &mut self,
        cursor: &mut StreamCursor,
        input: &[u8],
        notes: &mut Vec<u8>,
    ) -> Result<bool> {
        let content = &mut cursor.content;
        if content.len() >= 2 * KEPT {
            content.drain(..content.len() - KEPT);
        }
        let start = content.len();
        content.try_reserve_exact(STEP_CONTENT)?;
        notes.clear();
        let output = &mut Unpacked { content, limit: start + STEP_CONTENT, notes };
        let (used, stop) = cursor.packing.read(input, output)?;
        let (made, before) = (cursor.content.len() - start, cursor.end);
        (cursor.input, cursor.end) = (cursor.input + used as u64, cursor.end + made as u64);
        cursor.has_ended = stop == Stop::End;
        self.work += (used + made) as u64;
        if self.work > self.most_work {
            return Err(TOO_EXPANDED);
        }
        if self.mark(before) != self.mark(cursor.end) {
            self.keep(cursor)?;
        }
        Ok(used + made > 0)
    }

    /// Each stretch of a stream with the same mark has one checkpoint at most.
    fn mark(&self, offset: u64) -> u64 {
        offset >> (FIRST_SPACING_BITS + self.thinnings)
    }

    fn keep(&mut self, cursor: &StreamCursor) -> Result<()> {
        let mark = self.mark(cursor.end);
        if self
            .checkpoints
            .iter()
            .any(|kept| self.mark(kept.end) == mark && kept.path == cursor.path)
        {
            return Ok(());
        }
        while self.checkpoints.len() == MAX_CHECKPOINTS {
            let bit = FIRST_SPACING_BITS + self.thinnings;
            self.checkpoints.retain(|kept| kept.end >> bit & 1 == 0);
            self.thinnings += 1;
        }
        push(&mut self.checkpoints, cursor.checkpoint()?)
    }
}
