//! Cuts an encoder's content into blocks, takes out what copies stand for, and unpacks the rest.

use super::block::Block;
use super::settings::Settings;
use crate::error::Result;
use crate::frame::{BlockHeader, CopiesHeader, Frame, Place, Unpacking};
use crate::interrupt::Interrupt;
use crate::memory::{append, try_box, try_collect};
use crate::options::Options;
use crate::repeats::{Bounds, Copies, Finder, choose_primer, write_copies};
use crate::unpack::{Unpacker, first_credit, least_block};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

/// Content comes in pieces. Each becomes one block, or more where a segment ends inside it or it
/// unpacks to more than a block holds.
pub(super) struct Cutter {
    /// The place after the blocks that have been cut.
    pub frame: Frame,
    /// Made with the first piece, if the frame can have copies.
    finder: Option<Box<Finder>>,
    unpacker: Option<Box<Unpacker>>,
    piece: Option<Piece>,
    /// Where the current segment starts in the content, and its first credit for unpacking.
    segment_start: u64,
    credit: usize,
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
        Self {
            frame,
            finder: None,
            unpacker: None,
            piece: None,
            segment_start: 0,
            credit: first_credit(None),
        }
    }

    /// The length of a full piece, once the one before has been used up.
    pub fn piece_len(&self) -> usize {
        let info = &self.frame.info;
        if info.has_copies() || info.spec.unpacks() {
            info.spec.block_size()
        } else {
            self.frame.layout.room().content
        }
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
        let len = piece.copies.part(start..start + most)?.reach(most, room.text);
        let (content, copies) =
            (&piece.content[start..][..len], piece.copies.part(start..start + len)?);
        let mut block = match self.with_copies(content, copies, settings, interrupt)? {
            Some(block) => block,
            None if room.unpacks => self.unpacked(content, &mut Copies::default(), interrupt)?,
            None if len == piece.content.len() && len <= room.text => {
                plain(mem::take(&mut piece.content), len)
            }
            None => {
                let (mut text, len) = (Vec::new(), len.min(room.text));
                append(&mut text, &content[..len], len)?;
                plain(text, len)
            }
        };
        let mut header = block.place.header;
        // A piece that has become its block's text is no longer here.
        let content = piece.content.get(start..start + header.content_len).unwrap_or(&block.text);
        piece.taken += header.content_len;
        let is_used_up = piece.taken >= piece.content.len();
        header.last = piece.last && is_used_up;
        header.checksum = BlockHeader::chain(self.frame.checksum, content, header.last);
        (block.place, block.credit) = (self.frame.pass(header), self.credit);
        if block.place.ends_segment {
            let start = mem::replace(&mut self.segment_start, self.frame.position);
            self.credit = first_credit(Some(self.frame.position - start));
            if let Some(finder) = &mut self.finder {
                finder.start_segment(self.frame.position);
            }
        }
        self.piece = (!is_used_up).then_some(piece);
        Ok(Some(block))
    }

    /// A block of as much of `content` as fits once it is unpacked. `copies` become those it keeps.
    fn unpacked(
        &mut self,
        content: &[u8],
        copies: &mut Copies,
        interrupt: &Interrupt,
    ) -> Result<Block> {
        let unpacker = match &mut self.unpacker {
            Some(unpacker) => unpacker,
            none => none.insert(try_box(Unpacker::default())?),
        };
        let (least, room) =
            (least_block(self.frame.info.spec.block_size()), self.frame.layout.room());
        let mut ranges = try_collect(copies.copies.iter().map(|copy| Ok(copy.range())))?;
        let (len, plan) = unpacker.cut(content, &mut ranges, least, room.text, interrupt)?;
        copies.trim(&ranges);
        if plan.is_plain() {
            return Ok(plain(plan.into_text(), len));
        }
        let mut block = plain(Vec::new(), len);
        // The segment's coder fills in the recipe's length.
        let recipe = Unpacking::Recipe { len: 0, literals_len: plan.literals().len() };
        (block.place.header.text_len, block.place.header.unpacking) =
            (plan.text().len(), Some(recipe));
        block.plan = Some(try_box(plan)?);
        Ok(block)
    }

    /// A block with these copies, unless their code is no shorter than what they cover.
    fn with_copies(
        &mut self,
        content: &[u8],
        mut copies: Copies,
        settings: &Settings,
        interrupt: &Interrupt,
    ) -> Result<Option<Block>> {
        if copies.covered() < BlockHeader::COPIES_LEN {
            return Ok(None);
        }
        let room = self.frame.layout.room();
        let before = self.unpacker.as_ref().map(|unpacker| unpacker.try_clone()).transpose()?;
        let mut block = match room.unpacks {
            true => self.unpacked(content, &mut copies, interrupt)?,
            false => plain(copies.literals(content)?, content.len()),
        };
        if copies.copies.is_empty() {
            return Ok(Some(block));
        }
        let bounds =
            Bounds { position: self.frame.position, ..settings.bounds(&Default::default()) };
        let len = block.place.header.content_len;
        let primer_room = len.min(room.text - block.place.header.modelled_len());
        let primer = choose_primer(&copies, bounds, len, primer_room)?;
        let code_room = copies.covered().saturating_sub(BlockHeader::COPIES_LEN);
        let Some(code) = write_copies(&primer, &copies, bounds, len, code_room, interrupt)? else {
            self.unpacker = before.map(try_box).transpose()?;
            return Ok(None);
        };
        let literals = block.plan.as_ref().map_or(&block.text[..], |plan| plan.literals());
        block.place.header.copies = Some(CopiesHeader {
            len: code.len(),
            primer_len: primer.iter().map(|piece| (piece.end - piece.start) as usize).sum(),
            checksum: BlockHeader::part(self.frame.checksum, &code),
            literals_checksum: BlockHeader::part(self.frame.checksum, literals),
        });
        block.copies = code;
        Ok(Some(block))
    }
}

/// A block of `content_len` bytes whose text is its literals.
fn plain(text: Vec<u8>, content_len: usize) -> Block {
    let header = BlockHeader { content_len, text_len: text.len(), ..BlockHeader::default() };
    Block { place: Place { header, ..Place::default() }, text, ..Block::default() }
}
