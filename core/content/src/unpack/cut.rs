//! Cuts the next block from the input: decides how much it takes, and which copies it keeps.

use super::find::Find;
use super::nest::{Draft, Halt, Level, Nest, probe, try_clone};
use super::packing::span_limit;
use super::plan::UnpackPlan;
use super::repertoire::Repertoire;
use crate::error::Result;
use crate::expansion::expansion_limit;
use crate::interrupt::Interrupt;
use core::ops::Range;

/// A shorter copy does not interrupt a stream, since taking it up again costs a few kilobytes.
pub(super) const LONG_COPY: usize = 16 << 10;
/// A copy is not trimmed to less than this.
const SHORT_COPY: usize = 32;
/// A copy that ends this near a stream's end leaves nothing worth unpacking.
const TRAILER: usize = 24;
/// A stream that began inside a copy is sought this far back from the copy's end.
const LOOK_BACK: [usize; 4] = [1 << 10, 8 << 10, 64 << 10, 256 << 10];
/// So much content is read ahead to learn where a stream ends.
const MAX_PROBE: usize = 2 << 20;
/// A stream is given up after so many of its bytes in a row were copies.
const MAX_FOLLOWED: usize = 16 << 20;
/// A span has room for at least this, which is more than any unit gives.
const LEAST_SPAN: usize = 512;
/// After too great an expansion, so much content is not searched for further streams.
const SHALLOW_CONTENT: usize = 4 << 20;
/// Content that is packed this many times over is a run. After so much of it in a row, the rest is
/// left packed, which is both smaller and quicker.
const RUN_EXPANSION: usize = 512;
const MAX_RUN_CONTENT: usize = 4 << 20;

/// What a block of at most `block` bytes should take at least, so that headers stay a small share.
pub fn least_block(block: usize) -> usize {
    (block / 64).clamp(32, 512)
}

/// The encoder's side that sees all the input, in order.
pub struct Unpacker {
    nest: Nest,
    /// The counts that go with `SHALLOW_CONTENT`, `MAX_RUN_CONTENT` and `MAX_FOLLOWED`.
    shallow_left: usize,
    run_content: usize,
    followed: usize,
}

/// The cutting of one block.
struct Cut<'a> {
    unpacker: &'a mut Unpacker,
    interrupt: &'a Interrupt,
    input: &'a [u8],
    /// How much of the input is taken, and how much of that is not copies.
    at: usize,
    literals: usize,
    copies: &'a mut [Range<usize>],
    /// The first copy that is not passed yet.
    next: usize,
    /// Where the open stream ends, once that has been probed. It is `usize::MAX` if far off.
    stream_end: Option<usize>,
    draft: Draft,
}

impl Unpacker {
    pub fn new(repertoire: &'static Repertoire) -> Self {
        Self { nest: Nest::new(repertoire), shallow_left: 0, run_content: 0, followed: 0 }
    }

    /// Takes bytes from the front of `input`, and returns how many and their plan. They are at least
    /// `least` if `input` and `room` allow. The plan has at most `room` literal bytes and at most
    /// `room` of text.
    ///
    /// `copies` are ranges of `input`, in order. Those that start in what is taken are trimmed, or
    /// emptied where they are declined. They never reach past what is taken.
    pub fn cut(
        &mut self,
        input: &[u8],
        copies: &mut [Range<usize>],
        least: usize,
        room: usize,
        interrupt: &Interrupt,
    ) -> Result<(usize, UnpackPlan)> {
        self.nest.start_plan();
        let draft = Draft { plan: UnpackPlan::default(), room };
        let (at, literals, next, stream_end) = (0, 0, 0, None);
        let mut cut =
            Cut { unpacker: self, interrupt, input, at, literals, copies, next, stream_end, draft };
        while cut.at < input.len() && cut.advance()? {}
        let least = least.min(room).min(input.len());
        if cut.at < least {
            cut.pass_packed(least)?;
        }
        cut.pass_copies();
        let kept = cut.copies[..cut.next].iter().filter(|copy| !copy.is_empty());
        let starts = [0].into_iter().chain(kept.clone().map(|copy| copy.end));
        let ends = kept.map(|copy| copy.start).chain([cut.at]);
        let gaps = starts.zip(ends).map(|(start, end)| &input[start..end]);
        let plan = cut.draft.plan.finish(gaps, cut.literals)?;
        cut.copies[cut.next..].fill(0..0);
        Ok((cut.at, plan))
    }

    /// One that goes on from the same place.
    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { nest: self.nest.try_clone()?, ..*self })
    }

    fn is_open(&self) -> bool {
        self.nest.levels[0].stream.is_some()
    }

    /// Unpacks a span of the outermost stream, as long a one as `draft` has room for. Returns the
    /// bytes taken and their content, or `None` and changes nothing.
    fn span(&mut self, input: &[u8], draft: &mut Draft) -> Result<Option<(usize, usize)>> {
        let (mark, text, before) =
            (draft.plan.mark(), draft.plan.text.len(), draft.plan.expansion[0]);
        let mut limit = span_limit(0).min(draft.room - text);
        self.nest.shallow = self.shallow_left > 0;
        loop {
            let levels = try_clone(&self.nest.levels)?;
            match self.nest.unpack(0, input, limit, draft) {
                Ok(taken) => {
                    let content = draft.plan.expansion[0] - before;
                    self.shallow_left = self.shallow_left.saturating_sub(content);
                    return Ok(Some((taken, content)));
                }
                Err(Halt::Failed(error)) => return Err(error),
                Err(Halt::Overflow) => self.nest.levels = levels,
            }
            draft.plan.go_back(mark);
            if text > draft.room / 2 || limit <= LEAST_SPAN {
                return Ok(None);
            }
            limit = LEAST_SPAN.max(limit / 4);
        }
    }

    /// Gives up the streams inside the outermost, and looks for no others for a while.
    fn go_shallow(&mut self) {
        self.nest.close(1);
        self.shallow_left = SHALLOW_CONTENT;
    }

    /// Reads on through bytes that are sent in another way, so as to take the stream up after
    /// them. Returns how many of them belong to it.
    fn follow(&mut self, input: &[u8], interrupt: &Interrupt) -> Result<usize> {
        let mut at = 0;
        self.nest.start_plan();
        while at < input.len() && self.is_open() {
            interrupt.check()?;
            let mut draft = Draft { plan: UnpackPlan::default(), room: span_limit(0) };
            match self.span(&input[at..], &mut draft)? {
                Some((taken, _)) => {
                    at += taken;
                    if draft.plan.greatest_expansion() > expansion_limit(taken) {
                        self.go_shallow();
                    }
                }
                None if self.nest.shallow => self.nest.close(0),
                None => self.go_shallow(),
            }
        }
        Ok(at)
    }
}

impl Cut<'_> {
    /// Takes a copy, some plain bytes or a span. False if the block is full.
    fn advance(&mut self) -> Result<bool> {
        self.interrupt.check()?;
        self.pass_copies();
        let copy = self.copy_to_keep()?;
        let until = copy.map_or(self.input.len(), |index| self.copies[index].start);
        if let Some(index) = copy.filter(|_| until == self.at) {
            self.take_copy(index)?;
            return Ok(true);
        }
        let room = self.draft.room - self.literals.max(self.draft.plan.text.len());
        let rest = &self.input[self.at..self.input.len().min(self.at + room)];
        let until = rest.len().min(until - self.at);
        let taken = if room == 0 {
            None
        } else if !self.unpacker.is_open() {
            self.stream_end = None;
            match self.unpacker.nest.seek(0, rest, until, &mut self.draft) {
                Ok(taken) => Some(taken),
                Err(Halt::Overflow) => None,
                Err(Halt::Failed(error)) => return Err(error),
            }
        } else if room < span_limit(0).min(self.draft.room) / 4 && until == room {
            // A short span would cut a deflate block for little gain.
            None
        } else {
            self.take_span(&rest[..until])?
        };
        self.at += taken.unwrap_or(0);
        self.literals += taken.unwrap_or(0);
        Ok(taken.is_some())
    }

    /// Trims the copies that literals have run into, and declines those that lose too much.
    fn pass_copies(&mut self) {
        while let Some(copy) = self.copies.get_mut(self.next).filter(|copy| copy.start < self.at) {
            if copy.end >= self.at + SHORT_COPY {
                copy.start = self.at;
            } else {
                *copy = 0..0;
                self.next += 1;
            }
        }
    }

    /// The next copy, leaving out those that would interrupt the open stream for too little.
    fn copy_to_keep(&mut self) -> Result<Option<usize>> {
        for index in self.next..self.copies.len() {
            let copy = self.copies[index].clone();
            let inner = self.unpacker.nest.finder.repertoire.long_inner_copy;
            let long = if copy.end < self.input.len() { inner } else { LONG_COPY };
            if !self.unpacker.is_open() || copy.len() >= long || self.ends_by(copy.end)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Whether the open stream has nothing worth unpacking after `place`.
    fn ends_by(&mut self, place: usize) -> Result<bool> {
        let end = match self.stream_end {
            Some(end) => end,
            None => probe(&self.unpacker.nest.levels[0], &self.input[self.at..], MAX_PROBE)?
                .map_or(usize::MAX, |len| self.at + len),
        };
        self.stream_end = Some(end);
        Ok(end <= place + TRAILER)
    }

    fn take_span(&mut self, input: &[u8]) -> Result<Option<usize>> {
        let (unpacker, draft) = (&mut *self.unpacker, &mut self.draft);
        let mark = draft.plan.mark();
        let Some((taken, content)) = unpacker.span(input, draft)? else { return Ok(None) };
        let is_run = content > RUN_EXPANSION * taken;
        unpacker.run_content =
            if is_run { unpacker.run_content.saturating_add(content) } else { 0 };
        unpacker.followed = 0;
        let is_past_cap = draft.plan.greatest_expansion() > expansion_limit(self.literals + taken);
        if is_past_cap {
            unpacker.go_shallow();
        }
        if is_past_cap || unpacker.run_content > MAX_RUN_CONTENT {
            draft.plan.go_back(mark);
            draft.plan.push_text(&input[..taken], draft.room)?;
        }
        Ok(Some(taken))
    }

    /// Makes the block `len` bytes as they are, when it has no room for the content of so many.
    fn pass_packed(&mut self, len: usize) -> Result<()> {
        if self.at + self.unpacker.follow(&self.input[self.at..len], self.interrupt)? < len {
            self.unpacker.nest.close(0);
        }
        (self.at, self.literals, self.next) = (len, len, self.copies.len());
        self.copies.fill(0..0);
        self.draft.plan = UnpackPlan::default();
        self.draft.plan.push_text(&self.input[..len], self.draft.room)
    }

    fn take_copy(&mut self, index: usize) -> Result<()> {
        let Range { mut start, end } = self.copies[index];
        self.copies[self.next..index].fill(0..0);
        self.next = index + 1;
        if self.unpacker.is_open() {
            self.unpacker.followed += end - start;
            // A stream whose every byte in view is a copy is taken for a copy of a whole file.
            let is_whole = self.unpacker.nest.levels[0].latest == 0 && end == self.input.len();
            if !is_whole && self.unpacker.followed <= MAX_FOLLOWED {
                start += self.unpacker.follow(&self.input[start..end], self.interrupt)?;
                if self.unpacker.is_open() {
                    self.at = end;
                    return Ok(());
                }
            }
        }
        let nest = &mut self.unpacker.nest;
        let images = nest.levels[0].images;
        nest.close(0);
        // A copy may come between a picture's header and its pixels, as a colour profile does.
        if nest.finder.repertoire.all_predictors {
            nest.levels[0].images = images;
        }
        (self.unpacker.followed, self.stream_end) = (0, None);
        let copy_start = core::mem::replace(&mut self.at, end);
        if end < self.input.len()
            && let Some(header) = self.look_back(start, end)?
        {
            self.at = if header < copy_start + SHORT_COPY { copy_start } else { header };
            self.copies[index].end = self.at;
        }
        Ok(())
    }

    /// Looks for a stream that starts inside a copy and goes on after it. It is opened and followed
    /// to the copy's end, or else the place of its header is returned, for the copy to end there.
    fn look_back(&mut self, start: usize, end: usize) -> Result<Option<usize>> {
        let Unpacker { nest, .. } = &mut *self.unpacker;
        for distance in LOOK_BACK {
            let from = start.max(end.saturating_sub(distance));
            let is_last = from == start || distance == LOOK_BACK[LOOK_BACK.len() - 1];
            let (mut at, mut any) = (from, false);
            while at < end
                && let Find::Stream { header, start, packing } =
                    nest.finder.find(&self.input[at..], end - at, &mut nest.levels[0].images)?
            {
                let (header, start) = (at + header, at + start);
                let filters = nest.levels[0].images.next.take();
                // Digits may have begun sooner, and a PNG's header may lie just outside.
                if header < from + distance / 4 && !is_last {
                    any = false;
                    break;
                }
                let in_copy = &self.input[start..self.input.len().min(end + TRAILER).max(start)];
                if let Some(len) = probe(&Level::opening(packing), in_copy, MAX_PROBE)? {
                    (at, any) = (start + len.max(1), true);
                } else if end < start + nest.finder.repertoire.long_inner_copy {
                    return Ok(Some(header));
                } else {
                    nest.levels[0].images.next = filters;
                    nest.open(0, packing);
                    self.unpacker.follow(&self.input[start..end], self.interrupt)?;
                    return Ok(None);
                }
            }
            if any || is_last {
                break;
            }
        }
        Ok(None)
    }
}
