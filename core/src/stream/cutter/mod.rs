//! Cuts an encoder's content into blocks and segments.

mod delta;
mod draft;
mod fitting;
mod indexer;
mod sorting;

pub(super) use fitting::LEAST_LEAD;

use super::block::Block;
use super::settings::Settings;
use crate::error::Result;
use crate::frame::{Frame, IndexHeader, Room};
use crate::interrupt::Interrupt;
use crate::memory::{append, try_box, try_collect};
use crate::options::Options;
use crate::policy::{archive_segment, longest_block};
use crate::repeats::{Copies, Finder};
use crate::unpack::first_credit;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;
use draft::{Draft, Slot, Stages};
use fitting::{Fit, Trial};
use indexer::Indexer;
use sorting::Latest;

/// Content comes in pieces. Each becomes one block, or more where a segment ends inside it or it
/// unpacks to more than a block holds. A piece that ends inside a picture waits for the next.
pub(super) struct Cutter {
    /// The place after the blocks that have been cut.
    frame: Frame,
    /// Made with the first piece, if the frame can have copies.
    finder: Option<Box<Finder>>,
    stages: Stages,
    indexer: Option<Indexer>,
    piece: Option<Piece>,
    /// The room of the next block, once it has grown for a picture.
    grown: Option<usize>,
    /// Blocks do not grow before this position, up to which one has grown in vain.
    settled_until: u64,
    latest: Latest,
    /// Set when a segment has ended early, until the encoder has heard of it.
    segment_has_ended: bool,
    /// Where the current segment starts in the content, and its first credit for unpacking.
    segment_start: u64,
    credit: usize,
}

#[derive(Default)]
struct Piece {
    content: Vec<u8>,
    copies: Copies,
    /// How much has gone into blocks.
    taken: usize,
    last: bool,
    is_flushed: bool,
    /// Whether the next block needs more content than is left.
    waits: bool,
}

impl Piece {
    /// Drops what has gone into blocks.
    fn drop_taken(&mut self) -> Result<()> {
        if self.taken > 0 {
            let mut left = Vec::new();
            append(&mut left, &self.content[self.taken..], 0)?;
            self.copies = self.copies.part(self.taken..self.content.len())?;
            (self.content, self.taken) = (left, 0);
        }
        Ok(())
    }
}

impl Cutter {
    pub fn new(frame: Frame) -> Self {
        Self {
            indexer: frame.info.spec.has_index().then(Indexer::new),
            frame,
            finder: None,
            stages: Stages::default(),
            piece: None,
            grown: None,
            settled_until: 0,
            latest: Latest::Modelled,
            segment_has_ended: false,
            segment_start: 0,
            credit: first_credit(None),
        }
    }

    /// The length of a full piece, once the one before has been used up.
    pub fn piece_len(&self) -> usize {
        let info = &self.frame.info;
        if info.has_copies()
            || info.spec.unpacks()
            || info.spec.has_index()
            || longest_block(&info.spec).is_some()
        {
            info.spec.block_size()
        } else {
            self.frame.segment.room().content
        }
    }

    /// Whether it can go on without another piece.
    pub fn has_piece(&self) -> bool {
        self.piece.as_ref().is_some_and(|piece| !piece.waits)
    }

    /// Says that all the content so far is to go into blocks.
    pub fn flush(&mut self) {
        self.piece.iter_mut().for_each(|piece| (piece.is_flushed, piece.waits) = (true, false));
    }

    /// Whether a segment has ended since the latest block, which did not say so.
    pub fn take_segment_end(&mut self) -> bool {
        mem::take(&mut self.segment_has_ended)
    }

    /// Takes the next piece. `memory` is what the models and the blocks in flight need.
    pub fn load(
        &mut self,
        content: Vec<u8>,
        last: bool,
        memory: u64,
        settings: &Settings,
        options: &Options,
    ) -> Result<()> {
        self.indexer.iter_mut().try_for_each(|indexer| indexer.scan(&content))?;
        let mut copies = Copies::default();
        if self.frame.info.has_copies() && !content.is_empty() {
            let finder = match &mut self.finder {
                Some(finder) => finder,
                none => none.insert(try_box(Finder::new(settings.past(options, 0))?)?),
            };
            copies = finder.find(&content, &options.interrupt)?;
            if !last {
                finder.remember(&content, memory)?;
            }
        }
        let mut piece = Piece { content, copies, last, ..Piece::default() };
        if let Some(mut before) = self.piece.take() {
            before.copies.append(piece.copies, before.content.len())?;
            append(&mut before.content, &piece.content, 0)?;
            (piece.content, piece.copies) = (before.content, before.copies);
        }
        self.piece = Some(piece);
        Ok(())
    }

    /// The next block, if there is content for one.
    pub fn next(&mut self, settings: &Settings, interrupt: &Interrupt) -> Result<Option<Block>> {
        let Some(mut piece) = self.piece.take_if(|piece| !piece.waits) else { return Ok(None) };
        let Some(mut draft) = self.sorted_or_fitted(&mut piece, settings, interrupt)? else {
            piece.drop_taken()?;
            self.piece = Some(piece);
            return Ok(None);
        };
        self.latest = Latest::of(&draft);
        let content = &piece.content[piece.taken..][..draft.block.place.header.content_len];
        if let Some(finder) = self.finder.as_mut().filter(|_| settings.spec.level().is_some()) {
            let slot =
                Slot { frame: &self.frame, room: self.frame.segment.room(), settings, interrupt };
            draft.add_delta(content, finder, slot)?;
        }
        let Draft { mut block, is_verbatim, survey, .. } = draft;
        let mut header = block.place.header;
        piece.taken += content.len();
        let is_used_up = piece.taken == piece.content.len();
        header.last = piece.last && is_used_up;
        if header.last {
            self.finder = None;
        }
        header.hash = self.frame.checks().content(content, header.last);
        let (position, starts_segment) = (self.frame.position, self.frame.segment.is_empty());
        header.ends_segment = self.boundary() == Some(position + content.len() as u64);
        if let Some(indexer) = &mut self.indexer {
            block.index = indexer.index(position, starts_segment, header.last, interrupt)?;
            let (len, checksum) =
                (block.index.len(), self.frame.checks().section(&block.index, content.len()));
            header.index = (len > 0).then_some(IndexHeader { len, checksum });
        }
        let is_long = header.is_long(&settings.spec);
        if is_verbatim && content.len() == piece.content.len() {
            block.text = mem::take(&mut piece.content);
        } else if is_verbatim {
            append(&mut block.text, content, 0)?;
        }
        (block.place, block.credit) = (self.frame.lay_out(header), self.credit);
        (block.findings, block.is_flushed) = (
            survey.findings,
            piece.is_flushed && is_used_up && header.content_len < settings.spec.block_size(),
        );
        if block.place.ends_segment {
            self.start_segment();
        }
        if is_long && !is_used_up {
            piece.drop_taken()?;
        }
        self.piece = (!is_used_up).then_some(piece);
        Ok(Some(block))
    }

    /// Where the segment should end between two members, once it is long enough.
    fn boundary(&self) -> Option<u64> {
        let is_due = self.frame.segment.shares() >= archive_segment(&self.frame.info.spec);
        self.indexer.as_ref().filter(|_| is_due)?.boundary_after(self.frame.position)
    }

    fn end_segment_early(&mut self) {
        self.frame.segment.end();
        self.start_segment();
        self.segment_has_ended = true;
    }

    fn start_segment(&mut self) {
        let start = mem::replace(&mut self.segment_start, self.frame.position);
        self.credit = first_credit(Some(self.frame.position - start));
        if let Some(finder) = &mut self.finder {
            finder.start_segment(self.frame.position);
        }
    }

    /// Cuts blocks on trial until one fits. `None` if the piece has to wait, or the segment has ended.
    fn fit(
        &mut self,
        piece: &mut Piece,
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Option<Draft>> {
        let (spec, left) = (&settings.spec, piece.content.len() - piece.taken);
        let is_final = piece.last || piece.is_flushed;
        let longest = longest_block(spec).filter(|_| {
            self.frame.position >= self.settled_until && (left >= LEAST_LEAD || !is_final)
        });
        let mut usual = self.frame.segment.room();
        if let Some(boundary) = self.boundary() {
            usual.content = (boundary - self.frame.position).min(usual.content as u64) as usize;
        }
        let Some(longest) = longest else {
            return self.draft(piece, usual, settings, interrupt).map(Some);
        };
        loop {
            let room = self.grown.map_or(usual, |len| Room { content: len, text: len, ..usual });
            let before = self.stages.try_clone()?;
            let draft = self.draft(piece, room, settings, interrupt)?;
            let header = draft.block.place.header;
            let (is_used_up, more) = (header.content_len == left, room.text + spec.block_size());
            let trial = Trial {
                survey: &draft.survey,
                text_len: header.text_len,
                is_unpacked: header.unpacking.is_some(),
                is_long: header.is_long(spec),
                can_grow: if is_used_up { !is_final } else { more <= longest },
            };
            let fit = trial.fit();
            // Nothing is gained by cutting before a picture that will never be finished.
            if fit == Fit::Keep || (is_used_up && is_final && !trial.is_long) {
                self.grown = None;
                return Ok(Some(draft));
            }
            drop(draft);
            self.stages = before;
            let room = match fit {
                Fit::Grow if is_used_up => {
                    piece.waits = true;
                    return Ok(None);
                }
                Fit::Grow => {
                    self.grown = Some(more);
                    if self.frame.segment.is_empty() {
                        continue;
                    }
                    self.end_segment_early();
                    return Ok(None);
                }
                Fit::EndAt(content) => Room { content, ..room },
                Fit::Shorten { content, text } => {
                    Room { content: content.min(room.content), text, ..room }
                }
                _ => {
                    self.settled_until = self.frame.position + header.content_len as u64;
                    usual
                }
            };
            self.grown = None;
            return self.draft(piece, room, settings, interrupt).map(Some);
        }
    }

    /// A block within `room`, without the copies that would take a picture apart.
    fn draft(
        &mut self,
        piece: &mut Piece,
        room: Room,
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Draft> {
        let (start, slot) = (piece.taken, Slot { frame: &self.frame, room, settings, interrupt });
        let may_spoil = !piece.copies.copies.is_empty() && longest_block(&settings.spec).is_some();
        let mut before = may_spoil.then(|| self.stages.try_clone()).transpose()?;
        loop {
            let most = room.content.min(piece.content.len() - start);
            let len = piece.copies.part(start..start + most)?.reach(most, room.text);
            let copies = piece.copies.part(start..start + len)?;
            let draft = self.stages.draft(&piece.content[start..][..len], copies, slot)?;
            let Some(before) = before.take().filter(|_| !draft.spoiling.is_empty()) else {
                return Ok(draft);
            };
            let kept = piece.copies.copies.iter().map(|copy| {
                let next =
                    draft.spoiling.partition_point(|range| start + range.end <= copy.range().start);
                let spoils =
                    draft.spoiling.get(next).is_some_and(|it| start + it.start < copy.range().end);
                Ok(if spoils { 0..0 } else { copy.range() })
            });
            piece.copies.trim(&try_collect(kept)?);
            self.stages = before;
        }
    }
}
