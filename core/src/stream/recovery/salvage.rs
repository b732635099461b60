//! Goes through a stream block by block, and carries on after each fault.

use super::blocks::{FrameWork, Saved};
use super::earlier::{EarlierSearch, Resumption};
use super::format_1;
use super::losses::Losses;
use super::mend::{Mended, mend};
use super::search::{Found, Search, Sought, header_at};
use crate::error::{Error, ErrorKind, Result};
use crate::frame::{Place, Step, Walk};
use crate::memory::resize;
use crate::options::Options;
use crate::stream::access::{Access, Located, Next};
use crate::stream::roster::Roster;
use alloc::vec::Vec;

/// Lost content is handed out in pieces of this many zeros.
const ZEROS: u64 = 1 << 20;

pub(super) struct Salvage {
    options: Options,
    /// Without it, blocks of format 3 are only checked as they lie.
    wants_content: bool,
    /// Whether indexes are decoded, and whether there has been one.
    pub wants_names: bool,
    pub has_passed_index: bool,
    stream_len: u64,
    walk: Walk,
    /// The place after the latest header or block with anything verified. After a fault the search
    /// starts here, since a payload that was cut short hides what follows it.
    sound: Walk,
    /// No search starts before this offset, so each gets further than the one before.
    searched: u64,
    /// A block of format 3 that failed its check, and after which a search is due.
    broken: Option<Located>,
    search: Search,
    earlier_search: EarlierSearch,
    frame: Option<FrameWork>,
    /// The content handed out so far. What the walk is further on by is lost.
    position: u64,
    ended: bool,
    /// Ranges of the content, and of the stream.
    pub losses: Losses,
    pub damage: Losses,
    /// The members that sound indexes have listed.
    pub roster: Roster,
}

impl Salvage {
    pub fn new(options: &Options, stream_len: u64, wants_content: bool) -> Self {
        let walk = Walk::new(options.zero_padding);
        Self {
            options: options.clone(),
            wants_content,
            wants_names: wants_content,
            has_passed_index: false,
            stream_len,
            sound: walk.clone(),
            walk,
            searched: 0,
            broken: None,
            search: Search::new(stream_len, options.zero_padding),
            earlier_search: EarlierSearch::new(stream_len),
            frame: None,
            position: 0,
            ended: false,
            losses: Losses::default(),
            damage: Losses::default(),
            roster: Roster::new(options),
        }
    }

    /// The next piece of content, which may be empty.
    pub fn next(&mut self, access: &mut Access<'_>) -> Result<Option<Vec<u8>>> {
        loop {
            self.options.interrupt.check()?;
            self.options.check_output(self.walk.position)?;
            if self.position < self.walk.position {
                return self.lose(self.walk.position - self.position).map(Some);
            } else if self.ended {
                return Ok(None);
            } else if let Some(broken) = self.broken.take() {
                self.resume(access, Some(broken), None)?;
                continue;
            }
            let before = self.walk.clone();
            let step = match access.step(&mut self.walk)? {
                Next::End => return Ok(None),
                Next::Step(step) => step,
                Next::Fault(cause) => match self.mend(access)? {
                    Some(step) => step,
                    None => {
                        self.resume(access, None, Some(cause))?;
                        continue;
                    }
                },
            };
            match step {
                Step::Skippable(_) => {}
                Step::Frame => self.start_frame()?,
                Step::Block(place) => return self.block(access, before, place).map(Some),
            }
        }
    }

    /// Passes over some of `len` bytes that are lost.
    fn lose(&mut self, len: u64) -> Result<Vec<u8>> {
        let needs_zeros = self.wants_content || self.frame.as_ref().is_some_and(FrameWork::decodes);
        let (len, mut zeros) = (if needs_zeros { len.min(ZEROS) } else { len }, Vec::new());
        self.losses.truncate(self.position);
        self.losses.add(self.position..self.position + len)?;
        resize(&mut zeros, if needs_zeros { len as usize } else { 0 })?;
        self.hand_out(zeros, len)
    }

    fn hand_out(&mut self, content: Vec<u8>, len: u64) -> Result<Vec<u8>> {
        self.position += len;
        if let Some(frame) = self.frame.as_mut().filter(|_| self.walk.in_frame) {
            frame.remember(&content)?;
        }
        Ok(content)
    }

    fn start_frame(&mut self) -> Result<()> {
        let was_sought = self.walk.frame_offset < self.searched;
        (self.frame, self.sound) = (None, self.walk.clone());
        match FrameWork::new(&self.walk, self.wants_content, &self.options) {
            // In an earlier format, such a frame may be a file in the content that is lost.
            Err(cause)
                if was_sought
                    && self.position > 0
                    && matches!(cause.kind(), ErrorKind::Dictionary | ErrorKind::Reference) => {}
            frame => self.frame = frame?,
        }
        Ok(())
    }

    fn block(&mut self, access: &mut Access<'_>, before: Walk, place: Place) -> Result<Vec<u8>> {
        self.options.check_output(self.walk.position)?;
        let located = Located::before(&self.walk, place);
        let Some(frame) = &mut self.frame else { return Ok(Vec::new()) };
        let block = access.block(&located)?;
        self.has_passed_index |= place.header.index.is_some();
        if self.wants_names && place.header.index.is_some() {
            // Names are a help, and their loss is no reason to stop.
            _ = self.roster.add_index(&block, &self.options);
        }
        let Saved { content, is_intact, is_whole } =
            frame.save(block, &mut self.losses, &self.options)?;
        if !is_intact {
            self.damage.cover(before.offset..self.walk.offset)?;
        }
        if is_whole || (is_intact && place.version >= 3) {
            self.sound = self.walk.clone();
        } else if place.version >= 3 {
            // Its lengths may be wrong, or it may have been cut short and followed by another frame.
            self.broken = Some(located);
            if content.is_none() {
                self.walk = before;
            }
        }
        content.map_or(Ok(Vec::new()), |content| {
            self.hand_out(content, place.header.content_len as u64)
        })
    }

    /// Tries the header at fault, and then one before it that a wrong bit has made skippable.
    fn mend(&mut self, access: &mut Access<'_>) -> Result<Option<Step>> {
        let has_skipped = self.sound.offset < self.walk.offset
            && self.sound.position == self.walk.position
            && self.sound.offset >= self.searched;
        for walk in [self.walk.clone()].into_iter().chain(has_skipped.then(|| self.sound.clone())) {
            if let Some(Mended { walk, step, offset }) =
                mend(access, &walk, &mut self.search, |_| false)?
            {
                self.damage.cover(offset..offset + 1)?;
                (self.walk, self.searched) = (walk, offset + 1);
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// Carries on after a block that is `broken`, or after a header whose fault has this `cause`.
    fn resume(
        &mut self,
        access: &mut Access<'_>,
        broken: Option<Located>,
        cause: Option<Error>,
    ) -> Result<()> {
        self.frame.iter_mut().for_each(FrameWork::lose_step);
        let from = self.sound.offset.max(self.searched);
        let found = self.find(access, from, broken.is_some())?;
        let (offset, frame_offset) = match &found {
            None => (self.stream_len, self.stream_len),
            Some(Resumption { walk, .. }) if walk.in_frame => (walk.offset, walk.frame_offset),
            Some(Resumption { walk, .. }) => (walk.offset, walk.offset),
        };
        if let (None, Some(cause), 0) = (&found, cause, self.sound.offset) {
            // With no frame before it or after it, the fault says best what the input is.
            return Err(cause);
        }
        let same_frame = found.as_ref().is_some_and(|found| found.same_frame);
        // A last block that reaches exactly to what follows has told its length truly.
        let last = broken.filter(|last| {
            !same_frame && last.place.header.last && last.end_offset() == frame_offset
        });
        if broken.is_none_or(|broken| !same_frame && last.is_none() || broken.end_offset() > offset)
        {
            self.damage.cover(self.walk.offset.clamp(from.min(offset), offset)..offset)?;
        }
        let end =
            last.map_or(self.position, |last| last.position + last.place.header.content_len as u64);
        let Some(Resumption { mut walk, is_certain, .. }) = found else {
            (self.ended, self.walk.position) = (true, end);
            return if last.is_some() { Ok(()) } else { self.losses.add_gap(self.position) };
        };
        if !is_certain && last.is_none() {
            self.losses.add_gap(self.position)?;
        }
        walk.position += end - self.position;
        (self.searched, self.sound, self.walk) = (offset + 1, walk.clone(), walk);
        if !same_frame && self.walk.in_frame {
            self.start_frame()?;
            self.frame.iter_mut().for_each(|frame| frame.skip(end - self.position));
        }
        Ok(())
    }

    fn find(
        &mut self,
        access: &mut Access<'_>,
        mut from: u64,
        is_broken: bool,
    ) -> Result<Option<Resumption>> {
        let outside = Walk { in_frame: false, ..self.walk.clone() };
        let mut sought = Sought::of(&self.walk).filter(|_| self.walk.in_frame);
        let mut found = None;
        if sought.is_none() && !is_broken {
            let earlier = self.find_in_earlier_format(access, from)?;
            let Some(header) = earlier.as_ref().filter(|found| !found.walk.in_frame) else {
                return Ok(earlier);
            };
            found = header_at(access, None, header.walk.offset, from)?;
        }
        let (mut same_frame, mut is_certain, mut passed) = (true, true, from);
        loop {
            if found.is_none() {
                found = self.search.next(access, sought.as_ref(), from, &self.options.interrupt)?;
            }
            match found.take() {
                None => return Ok(None),
                Some(Found::Block(walk)) => {
                    return Ok(Some(Resumption { walk, same_frame, is_certain }));
                }
                Some(Found::Header(offset)) => {
                    match self.earlier_search.at(access, offset, &outside)? {
                        None => (from, passed) = (offset + 1, offset + 1),
                        resumption => return Ok(resumption),
                    }
                }
                Some(Found::Stranger(offset, stranger)) => {
                    // Its earlier blocks are sought from where the search for the frame before gave up.
                    let stranger = Sought { start: self.walk.position, ..stranger };
                    is_certain = !self.walk.in_frame
                        && (stranger.offset == self.walk.offset || self.walk.offset == 0);
                    (same_frame, from, passed) = (false, passed, offset + 1);
                    if (from..offset).contains(&stranger.offset) {
                        found = self.search.first_block(access, &stranger)?.map(Found::Block);
                    }
                    sought = Some(stranger);
                }
            }
        }
    }

    fn find_in_earlier_format(
        &mut self,
        access: &mut Access<'_>,
        from: u64,
    ) -> Result<Option<Resumption>> {
        let found = self.earlier_search.after(access, &self.walk, from, &self.options)?;
        let coder = self.frame.as_mut().and_then(FrameWork::coder);
        let Some(coder) = coder.filter(|_| self.walk.in_frame) else { return Ok(found) };
        let before = found.as_ref().map_or(u64::MAX, |found| found.walk.offset);
        Ok(format_1::resume(access, &self.walk, before, coder, &self.options)?.or(found))
    }
}
