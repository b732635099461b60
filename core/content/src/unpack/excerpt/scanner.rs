//! Goes through earlier content, and shows an encoder what the packed streams in it hold.

use super::super::find::{Find, Finder, MAX_UNDECIDED};
use super::super::images::{Filters, Images};
use super::super::packing::MAX_DEPTH;
use super::super::repertoire::Repertoire;
use super::reader::{ExcerptReader, Fetch};
use super::{FreshPacking, Opening, StreamPath};
use crate::error::Result;
use crate::expansion::expansion_limit;
use crate::interrupt::Interrupt;
use crate::memory::push;
use alloc::vec::Vec;

/// So much is searched at a time.
const VIEW: usize = 2 * MAX_UNDECIDED;
/// Further streams are passed over, which bounds the memory.
const MAX_STREAMS: usize = 1 << 17;

struct FoundStream {
    outer: Option<u32>,
    opening: Opening,
    /// Of the content that has been seen.
    len: u64,
}

/// The search in the content itself, or in that of one stream.
#[derive(Clone, Copy, Default)]
struct ScanLevel {
    stream: Option<u32>,
    position: u64,
    images: Images,
}

/// Streams are numbered from 0, in the order in which they start.
pub struct StreamScanner {
    streams: Vec<FoundStream>,
    levels: [ScanLevel; MAX_DEPTH + 1],
    path: StreamPath,
    reader: ExcerptReader,
    finder: Finder,
    /// The reader's work before the outermost stream, and whether that has expanded too far.
    work_before: u64,
    is_shallow: bool,
}

impl Default for StreamScanner {
    fn default() -> Self {
        Self {
            streams: Vec::new(),
            levels: Default::default(),
            path: StreamPath::default(),
            reader: ExcerptReader::default(),
            finder: Finder::new(Repertoire::FORMAT_3),
            work_before: 0,
            is_shallow: false,
        }
    }
}

impl StreamScanner {
    /// Goes on at `address` if it has fallen behind that, or is in a stream that starts before `least`.
    pub fn catch_up(&mut self, address: u64, least: u64) {
        let reached = match self.path.address() {
            Some(start) if start < least => 0,
            Some(_) => self.reader.input_position(1),
            None => self.levels[0].position,
        };
        if reached < address {
            (self.path, self.levels[0].position) = (StreamPath::default(), address);
        }
    }

    pub fn is_full(&self) -> bool {
        self.streams.len() + MAX_DEPTH > MAX_STREAMS
    }

    /// The path to a stream, and the length of its content as far as that has been seen.
    pub fn stream(&self, number: u32) -> (StreamPath, u64) {
        let stream = &self.streams[number as usize];
        let mut path = stream.outer.map_or_else(StreamPath::default, |outer| self.stream(outer).0);
        path.enter(stream.opening);
        (path, stream.len)
    }

    /// Goes on as far as `fetch` has content. `visit` gets each stretch of a stream's content that is
    /// not packed itself, with the stream's number and the offset in it. Unless the content `is_whole`,
    /// the last few kilobytes wait for the next call.
    pub fn scan(
        &mut self,
        fetch: Fetch<'_>,
        is_whole: bool,
        interrupt: &Interrupt,
        mut visit: impl FnMut(u32, u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut view = Vec::new();
        self.reader.most_work = u64::MAX;
        loop {
            interrupt.check()?;
            let (depth, searches) = (self.path.depth, self.searches());
            let level = &mut self.levels[depth];
            view.clear();
            let has_ended = self.reader.read(
                (fetch, interrupt),
                &self.path,
                level.position,
                VIEW,
                &mut view,
            )?;
            let is_last = view.len() < VIEW && (has_ended || is_whole);
            let find = match searches {
                true => self.finder.find(&view, view.len(), &mut level.images)?,
                false => Find::Nothing,
            };
            let (len, packing) = match find {
                Find::Stream { start, packing, .. } => (start, Some(FreshPacking::of(packing))),
                Find::Undecided(at) if !is_last && (at > 0 || view.len() < VIEW) => (at, None),
                _ => (view.len(), None),
            };
            if let Some(number) = level.stream {
                visit(number, level.position, &view[..len])?;
                self.streams[number as usize].len = level.position + len as u64;
            }
            level.position += len as u64;
            match packing {
                Some(packing) => self.open(packing)?,
                None if is_last && depth > 0 => self.close(),
                None if view.len() < VIEW => return Ok(()),
                None => self.limit_expansion(),
            }
        }
    }

    fn searches(&self) -> bool {
        let is_rows = |opening: &Opening| {
            matches!(opening.packing, FreshPacking::Rows(_) | FreshPacking::Differences(_))
        };
        let is_innermost = self.path.depth == MAX_DEPTH || self.path.openings().iter().any(is_rows);
        !is_innermost && !self.is_full() && (!self.is_shallow || self.path.depth == 0)
    }

    fn open(&mut self, packing: FreshPacking) -> Result<()> {
        if self.path.depth == 0 {
            (self.work_before, self.is_shallow) = (self.reader.work, false);
        }
        let level = &mut self.levels[self.path.depth];
        let opening = Opening { start: level.position, packing };
        let filters = match packing {
            FreshPacking::Chunks(_) => level.images.in_chunks.take(),
            _ => level.images.next.take(),
        };
        let stream = Some(self.streams.len() as u32);
        push(&mut self.streams, FoundStream { outer: level.stream, opening, len: 0 })?;
        self.path.enter(opening);
        let inner = &mut self.levels[self.path.depth];
        *inner = ScanLevel { stream, ..ScanLevel::default() };
        match filters.filter(|_| self.path.depth < MAX_DEPTH) {
            // A path cannot say where one pass ends and the next begins.
            Some(Filters::Rows(rows)) if rows.is_interlaced() => {}
            Some(filters) if packing == FreshPacking::Deflate => {
                self.open(FreshPacking::of(filters.into()))?
            }
            _ => inner.images.next = filters,
        }
        Ok(())
    }

    /// Goes on after what the innermost stream has taken.
    fn close(&mut self) {
        let end = self.reader.input_position(self.path.depth);
        self.path = self.path.outer(self.path.depth - 1);
        let level = &mut self.levels[self.path.depth];
        level.position = end.max(level.position + 1);
    }

    /// Leaves the inner streams packed once they have grown past the limit that input has too.
    fn limit_expansion(&mut self) {
        let Some(start) = self.path.address() else { return };
        let taken = self.reader.input_position(1).saturating_sub(start);
        let limit = (expansion_limit(1) - expansion_limit(0)) as u64 * taken;
        self.is_shallow |= self.reader.work - self.work_before > limit;
        while self.is_shallow && self.path.depth > 1 {
            self.close();
        }
    }
}
