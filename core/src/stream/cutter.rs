//! Cuts an encoder's content into blocks, and takes out what copies stand for.

use super::block::Block;
use super::settings::Settings;
use crate::error::Result;
use crate::frame::{BlockHeader, CopiesHeader, Frame};
use crate::interrupt::Interrupt;
use crate::memory::{append, try_box};
use crate::options::Options;
use crate::repeats::{Bounds, Copies, Finder, choose_primer, write_copies};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

/// Content comes in pieces, each of which becomes one block, or more where a segment ends inside it.
pub(super) struct Cutter {
    /// The place after the blocks that have been cut.
    pub frame: Frame,
    /// Made with the first piece, if the frame can have copies.
    finder: Option<Box<Finder>>,
    piece: Option<Piece>,
}

struct Piece {
    content: Vec<u8>,
    copies: Copies,
    /// How much has gone into blocks.
    taken: usize,
    last: bool,
}

impl Cutter {
    pub fn new(frame: Frame) -> Self {
        Self { frame, finder: None, piece: None }
    }

    /// The length of a full piece, once the one before has been used up.
    pub fn piece_len(&self) -> usize {
        let info = &self.frame.info;
        if info.has_copies() { info.spec.block_size() } else { self.frame.layout.room().content }
    }

    pub fn has_piece(&self) -> bool {
        self.piece.is_some()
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
        if last {
            self.finder = None;
        }
        self.piece = Some(Piece { content, copies, taken: 0, last });
        Ok(())
    }

    /// The next block of the piece, if there is a piece.
    pub fn next(&mut self, settings: &Settings, interrupt: &Interrupt) -> Result<Option<Block>> {
        let Some(mut piece) = self.piece.take() else { return Ok(None) };
        let (room, start) = (self.frame.layout.room(), piece.taken);
        let most = room.content.min(piece.content.len() - start);
        let mut len = piece.copies.part(start..start + most)?.reach(most, room.text);
        let copies = piece.copies.part(start..start + len)?;
        let bounds =
            Bounds { position: self.frame.position, ..settings.bounds(&Default::default()) };
        let mut block =
            self.with_copies(&piece.content[start..][..len], &copies, bounds, interrupt)?;
        if block.is_none() {
            len = len.min(room.text);
        }
        piece.taken += len;
        let (content, is_used_up) =
            (&piece.content[start..][..len], piece.taken == piece.content.len());
        let last = piece.last && is_used_up;
        let checksum = BlockHeader::chain(self.frame.checksum, content, last);
        let mut block = match block.take() {
            Some(block) => block,
            None if len == piece.content.len() => {
                Block { text: mem::take(&mut piece.content), ..Block::default() }
            }
            None => {
                let mut block = Block::default();
                append(&mut block.text, content, len)?;
                block
            }
        };
        let (text_len, copies) = (block.text.len(), block.place.header.copies);
        block.place = self.frame.pass(BlockHeader {
            content_len: len,
            text_len,
            code_len: None,
            copies,
            last,
            checksum,
        });
        if let Some(finder) = self.finder.as_mut().filter(|_| block.place.ends_segment) {
            finder.start_segment(self.frame.position);
        }
        self.piece = (!is_used_up).then_some(piece);
        Ok(Some(block))
    }

    /// The parts of a block with these copies, unless their code is no shorter than what they cover.
    fn with_copies(
        &self,
        content: &[u8],
        copies: &Copies,
        bounds: Bounds,
        interrupt: &Interrupt,
    ) -> Result<Option<Block>> {
        let Some(room) = copies.covered().checked_sub(BlockHeader::COPIES_LEN) else {
            return Ok(None);
        };
        let (text, len) = (copies.literals(content)?, content.len());
        let primer_room = len.min(self.frame.layout.room().text - text.len());
        let primer = choose_primer(copies, bounds, len, primer_room)?;
        let Some(code) = write_copies(&primer, copies, bounds, len, room, interrupt)? else {
            return Ok(None);
        };
        let header = CopiesHeader {
            len: code.len(),
            primer_len: primer.iter().map(|piece| (piece.end - piece.start) as usize).sum(),
            checksum: BlockHeader::part(self.frame.checksum, &code),
            literals_checksum: BlockHeader::part(self.frame.checksum, &text),
        };
        let mut block = Block { copies: code, text, ..Block::default() };
        block.place.header.copies = Some(header);
        Ok(Some(block))
    }
}
