//! Finds files in one stream by their signatures, and keeps the regions that their headers announce.

use crate::error::{Error, Result};
use crate::memory::{append, push, try_collect};
use crate::parse::signatures::{MAX_REACH, ending, next_key};
use crate::parse::{Bookmark, File, HeaderParser, Miss, Region};
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

/// The most bytes of a header that are held until the rest of it comes. It halves with each depth.
const MAX_HELD: usize = 1 << 20;
/// A header that is held grows by at least so many bytes before it is read again.
const LEAST_GROWTH: usize = 4096;
/// Members of archives are followed so deep.
const MAX_MEMBERS: usize = 8;
/// Parsers may look at so many bytes for each byte of the stream, and save that up to a limit. Past
/// it signatures are passed over, so no content takes long however many headers it feigns.
const WORK_PER_BYTE: i64 = 8;
const MAX_CREDIT: i64 = 16 << 20;
const WORK_PER_KEY: i64 = 32;

/// Bytes of a stream, with the position of the first.
#[derive(Clone, Copy)]
pub(super) struct StreamWindow<'a> {
    pub start: u64,
    pub bytes: &'a [u8],
}

impl<'a> StreamWindow<'a> {
    fn end(self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    fn from(self, position: u64) -> &'a [u8] {
        &self.bytes[(position.clamp(self.start, self.end()) - self.start) as usize..]
    }
}

/// A file whose parser is to be called.
#[derive(Clone, Copy)]
struct Sighting {
    start: u64,
    parser: HeaderParser,
    bookmark: Bookmark,
    /// The position up to which the parser needs the stream.
    needed: u64,
}

#[derive(Default)]
pub(super) struct Scanner {
    depth: usize,
    /// The stream's last bytes, and the position after them.
    tail: Vec<u8>,
    end: u64,
    /// A header that is not whole yet, and its bytes from its bookmark on.
    waiting: Option<Sighting>,
    held: Vec<u8>,
    /// The regions that are not passed yet, in order and without overlap.
    regions: VecDeque<Region>,
    /// The members of archives that are open, each inside the one before.
    members: Vec<Range<u64>>,
    /// The work that parsers have done beyond their due.
    debt: i64,
    /// Where a file starts that wants to go on in this block.
    pub unfinished: Option<u64>,
}

impl Scanner {
    pub fn new(depth: usize) -> Self {
        Self { depth, ..Self::default() }
    }

    /// Starts on another stream. Debts are kept, or many short streams would each have a full credit.
    pub fn restart(&mut self) {
        *self = Self { debt: self.debt, ..Self::new(self.depth) };
    }

    pub fn try_clone(&self) -> Result<Self> {
        fn cloned<'a, T: Clone + 'a>(
            items: impl ExactSizeIterator<Item = &'a T>,
        ) -> Result<Vec<T>> {
            try_collect(items.cloned().map(Ok))
        }
        let (tail, held) = (cloned(self.tail.iter())?, cloned(self.held.iter())?);
        let (regions, members) =
            (cloned(self.regions.iter())?.into(), cloned(self.members.iter())?);
        Ok(Self { tail, held, regions, members, ..*self })
    }

    /// Takes the stream's next bytes, and reads the headers that began before them.
    pub fn advance(&mut self, window: StreamWindow<'_>) -> Result<()> {
        if mem::replace(&mut self.end, window.end()) != window.start {
            self.tail.clear();
            self.waiting = None;
        }
        self.debt = (self.debt - WORK_PER_BYTE * window.bytes.len() as i64).max(0);
        self.unfinished = None;
        self.resume(window)?;

        let (mut seam, before) = (mem::take(&mut self.tail), window.bytes.len().min(MAX_REACH));
        let (held, mut place) = (seam.len(), seam.len());
        append(&mut seam, &window.bytes[..before], 2 * MAX_REACH)?;
        while let Some(key) = next_key(&seam, place..seam.len()) {
            place = key + 1;
            let Some(signature) = ending(&seam[..place]) else { continue };
            if let Some(early @ [_, ..]) = seam.get(place - signature.reach..held) {
                let start = window.start - early.len() as u64;
                if self.region_at(window.start + (key - held) as u64).is_none() {
                    let header = Sighting {
                        start,
                        parser: signature.parser,
                        bookmark: Bookmark::default(),
                        needed: 0,
                    };
                    self.resume_from(header, early, window)?;
                }
            }
        }
        let last = if before < MAX_REACH { &seam[..] } else { window.bytes };
        append(&mut self.tail, &last[last.len().saturating_sub(MAX_REACH)..], MAX_REACH)
    }

    fn resume(&mut self, window: StreamWindow<'_>) -> Result<()> {
        let (header, held) = (self.waiting.take(), mem::take(&mut self.held));
        header.map_or(Ok(()), |header| self.complete(header, held, window))
    }

    fn resume_from(
        &mut self,
        header: Sighting,
        early: &[u8],
        window: StreamWindow<'_>,
    ) -> Result<()> {
        let mut held = Vec::new();
        append(&mut held, early, 0)?;
        self.complete(header, held, window)
    }

    /// Adds bytes of the window to those `held` of a header, until it is read or they are used up.
    fn complete(
        &mut self,
        mut header: Sighting,
        mut held: Vec<u8>,
        window: StreamWindow<'_>,
    ) -> Result<()> {
        let most = MAX_HELD >> self.depth;
        loop {
            let first = header.start + header.bookmark.at;
            let (fresh, room) = (window.from(first + held.len() as u64), most - held.len());
            let lacking = header.needed.saturating_sub(first + held.len() as u64) as usize;
            let len = fresh.len().min(room).min(lacking.max(held.len()).max(LEAST_GROWTH));
            append(&mut held, &fresh[..len], most)?;
            if len >= lacking {
                let Some(next) = self.parse(header, &held)? else { return Ok(()) };
                held.drain(
                    ..(next.bookmark.at - header.bookmark.at).min(held.len() as u64) as usize,
                );
                header = next;
            }
            if len == fresh.len() {
                self.wait(header, held);
                return Ok(());
            }
        }
    }

    /// Only one header waits. One that needs much gives way, since a false one may ask for anything.
    fn wait(&mut self, header: Sighting, held: Vec<u8>) {
        if self.waiting.is_none_or(|other| other.needed > header.needed + LEAST_GROWTH as u64) {
            (self.waiting, self.held) = (Some(header), held);
        }
    }

    /// Reads the headers whose signatures end at `positions` and that start in the window.
    pub fn search(&mut self, window: StreamWindow<'_>, positions: Range<u64>) -> Result<()> {
        let mut at = positions.start;
        while at < positions.end && self.debt < MAX_CREDIT {
            let next = self.regions.partition_point(|region| region.range.end <= at);
            let until = match self.regions.get(next) {
                Some(region) if region.range.start <= at => {
                    at = region.range.end;
                    continue;
                }
                region => {
                    region.map_or(positions.end, |region| region.range.start.min(positions.end))
                }
            };
            let places = (at - window.start) as usize..(until - window.start) as usize;
            let Some(key) = next_key(window.bytes, places) else {
                at = until;
                continue;
            };
            (at, self.debt) = (window.start + key as u64 + 1, self.debt + WORK_PER_KEY);
            let Some(signature) = ending(&window.bytes[..=key]) else { continue };
            let start = at - signature.reach as u64;
            let header = Sighting {
                start,
                parser: signature.parser,
                bookmark: Bookmark::default(),
                needed: 0,
            };
            if let Some(header) = self.parse(header, window.from(start))? {
                let (rest, mut held) = (window.from(start + header.bookmark.at), Vec::new());
                append(&mut held, rest, 0)?;
                self.debt += held.len() as i64;
                self.wait(header, held);
            }
        }
        Ok(())
    }

    /// Calls a parser on the bytes from its bookmark on. Returns the header again if more would help.
    fn parse(&mut self, header: Sighting, bytes: &[u8]) -> Result<Option<Sighting>> {
        if self.debt >= MAX_CREDIT {
            return Ok(None);
        }
        let Sighting { start, bookmark, .. } = header;
        while self.members.pop_if(|member| member.end <= start).is_some() {}
        let limit = self.members.iter().rfind(|member| member.start <= start);
        let limit = limit.map_or(u64::MAX, |member| member.end);
        let room = limit.saturating_sub(start + bookmark.at);
        let mut file = File::new(&bytes[..room.min(bytes.len() as u64) as usize], bookmark);
        let outcome = (header.parser)(&mut file);
        self.debt += file.work() as i64;
        if file.wants_more && room > bytes.len() as u64 && start + bytes.len() as u64 == self.end {
            self.unfinished = self.unfinished.or(Some(start));
        }
        match outcome {
            Ok(()) => self.keep(file, start..limit).map(|()| None),
            Err(Miss::Short(needed)) => {
                let can_hold = needed - file.bookmark.at <= (MAX_HELD >> self.depth) as u64;
                let header = Sighting { bookmark: file.bookmark, needed: start + needed, ..header };
                Ok((can_hold && header.needed <= limit).then_some(header))
            }
            Err(Miss::Invalid) => Ok(None),
            Err(Miss::OutOfMemory) => Err(Error::OUT_OF_MEMORY),
        }
    }

    /// Keeps what was found in a file that lies within `bounds`.
    fn keep(&mut self, mut file: File<'_>, bounds: Range<u64>) -> Result<()> {
        let place = |range: &Range<u64>| {
            bounds.start + range.start..bounds.end.min(bounds.start + range.end)
        };
        if let Some(member) = file.member.as_ref().map(place)
            && !member.is_empty()
            && self.members.len() < MAX_MEMBERS
        {
            push(&mut self.members, member)?;
        }
        file.regions
            .sort_unstable_by_key(|region| (region.range.start, region.range.end, region.offset));
        file.regions
            .into_iter()
            .try_for_each(|region| self.add(Region { range: place(&region.range), ..region }))
    }

    /// Keeps a region, unless it overlaps one that is known already.
    pub fn add(&mut self, region: Region) -> Result<()> {
        let index = self.regions.partition_point(|other| other.range.end <= region.range.start);
        let is_free =
            self.regions.get(index).is_none_or(|next| region.range.end <= next.range.start);
        if is_free && !region.range.is_empty() && self.regions.len() < File::MAX_REGIONS {
            self.debt += index.min(self.regions.len() - index) as i64;
            self.regions.try_reserve(1)?;
            self.regions.insert(index, region);
        }
        Ok(())
    }

    fn region_at(&self, position: u64) -> Option<&Region> {
        self.regions
            .iter()
            .take_while(|region| region.range.start <= position)
            .find(|region| region.range.contains(&position))
    }

    /// Forgets the regions before `positions`, and returns those that reach into them.
    pub fn regions_in(&mut self, positions: Range<u64>) -> impl Iterator<Item = &mut Region> {
        let passed = self.regions.partition_point(|region| region.range.end <= positions.start);
        self.regions.drain(..passed);
        self.regions.iter_mut().take_while(move |region| region.range.start < positions.end)
    }
}
