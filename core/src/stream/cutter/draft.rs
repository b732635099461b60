//! Makes a block of the front of some content: takes out what copies stand for, unpacks the rest, and
//! surveys the text.

use crate::error::Result;
use crate::frame::{BlockHeader, CopiesHeader, Frame, Place, Room, Unpacking};
use crate::interrupt::Interrupt;
use crate::layout::Layout;
use crate::memory::{try_box, try_collect};
use crate::model::Spec;
use crate::repeats::{Bounds, Copies, choose_primer, write_copies};
use crate::stream::block::Block;
use crate::stream::settings::Settings;
use crate::survey::{Survey, Surveyor, View};
use crate::unpack::{Unpacker, least_block};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

/// The place that a block is made for.
#[derive(Clone, Copy)]
pub(super) struct Slot<'a> {
    pub frame: &'a Frame,
    pub room: Room,
    pub settings: &'a Settings,
    pub interrupt: &'a Interrupt,
}

pub(super) struct Draft {
    pub block: Block,
    /// Set if the text is the content as it lies, and has not been copied into the block.
    pub is_verbatim: bool,
    /// The raw copies that it keeps.
    pub copies: Copies,
    pub survey: Survey,
    /// The ranges of the content whose copies cover only a part of a picture.
    pub spoiling: Vec<Range<usize>>,
}

/// The stages that read on from block to block. They are made when they are first needed.
#[derive(Default)]
pub(super) struct Stages {
    unpacker: Option<Box<Unpacker>>,
    surveyor: Option<Box<Surveyor>>,
}

impl Stages {
    pub fn try_clone(&self) -> Result<Self> {
        let surveyor = self.surveyor.as_ref().map(|surveyor| try_box(surveyor.try_clone()?));
        Ok(Self { unpacker: self.saved_unpacker()?, surveyor: surveyor.transpose()? })
    }

    fn saved_unpacker(&self) -> Result<Option<Box<Unpacker>>> {
        self.unpacker.as_ref().map(|unpacker| try_box(unpacker.try_clone()?)).transpose()
    }

    /// `copies` are those of `content`, which fits the slot.
    pub fn draft(&mut self, content: &[u8], mut copies: Copies, slot: Slot<'_>) -> Result<Draft> {
        let (mut is_verbatim, spec) = (false, &slot.settings.spec);
        let block = match self.with_copies(content, &mut copies, slot)? {
            Some(block) => block,
            None if unpacks(spec) => self.unpacked(content, &mut copies, slot)?,
            None => {
                is_verbatim = true;
                let len = content.len().min(slot.room.text);
                let header = BlockHeader { content_len: len, text_len: len, ..Default::default() };
                Block { place: Place { header, ..Place::default() }, ..Block::default() }
            }
        };
        let (mut survey, mut spoiling) = (Survey::default(), Vec::new());
        if spec.level().is_some() && !content.is_empty() {
            let surveyor = match &mut self.surveyor {
                Some(surveyor) => surveyor,
                none => none.insert(try_box(Surveyor::new(spec.stated_layout()))?),
            };
            let (content, plan) =
                (&content[..block.place.header.content_len], block.plan.as_deref());
            let text = if is_verbatim {
                content
            } else {
                plan.map_or(&block.text[..], |plan| plan.text())
            };
            let copies = &try_collect(copies.copies.iter().map(|copy| Ok(copy.range())))?;
            survey = surveyor.survey(View { content, copies, text, plan })?;
            spoiling = try_collect(survey.spoiling.iter().map(|&index| Ok(copies[index].clone())))?;
        }
        Ok(Draft { block, is_verbatim, copies, survey, spoiling })
    }

    /// A block of as much of `content` as fits once it is unpacked. `copies` become those it keeps.
    fn unpacked(&mut self, content: &[u8], copies: &mut Copies, slot: Slot<'_>) -> Result<Block> {
        let unpacker = match &mut self.unpacker {
            Some(unpacker) => unpacker,
            none => none.insert(try_box(Unpacker::new(slot.settings.repertoire))?),
        };
        let least = least_block(slot.settings.spec.block_size());
        let mut ranges = try_collect(copies.copies.iter().map(|copy| Ok(copy.range())))?;
        let (len, plan) =
            unpacker.cut(content, &mut ranges, least, slot.room.text, slot.interrupt)?;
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

    /// A block with these copies, which become those that it keeps. It keeps none, and there is no
    /// block, if their code is no shorter than what they cover.
    fn with_copies(
        &mut self,
        content: &[u8],
        kept: &mut Copies,
        slot: Slot<'_>,
    ) -> Result<Option<Block>> {
        let mut copies = core::mem::take(kept);
        if copies.covered() < BlockHeader::COPIES_LEN {
            return Ok(None);
        }
        let Slot { frame, room, settings, interrupt } = slot;
        let before = self.saved_unpacker()?;
        let mut block = match unpacks(&settings.spec) {
            true => self.unpacked(content, &mut copies, slot)?,
            false => plain(copies.literals(content)?, content.len()),
        };
        if copies.copies.is_empty() {
            return Ok(Some(block));
        }
        let bounds = Bounds { position: frame.position, ..settings.bounds(&Place::default()) };
        let (len, share) = (block.place.header.content_len, block.place.header.share());
        let primer_room = len.min(room.text.min(settings.spec.block_size()).saturating_sub(share));
        // Packed bytes teach the model nothing, and a delta brings a primer of its own.
        let header = &block.place.header;
        let is_primed = frame.info.version < 3 || header.text_len < 2 * header.literals_len();
        let primer_room = if is_primed { primer_room } else { 0 };
        let primer = choose_primer(&copies, bounds, len, primer_room)?;
        let code_room = copies.covered().saturating_sub(BlockHeader::COPIES_LEN);
        let Some(code) = write_copies(&primer, &copies, bounds, len, code_room, interrupt)? else {
            self.unpacker = before;
            return Ok(None);
        };
        let literals = block.plan.as_ref().map_or(&block.text[..], |plan| plan.literals());
        block.place.header.copies = Some(CopiesHeader {
            len: code.len(),
            primer_len: primer.iter().map(|piece| (piece.end - piece.start) as usize).sum(),
            checksum: frame.checks().section(&code, len),
            literals_hash: frame.checks().literals(literals),
        });
        (block.copies, *kept) = (code, copies);
        Ok(Some(block))
    }
}

/// Content that is said to be numbers holds no packed stream.
pub(super) fn unpacks(spec: &Spec) -> bool {
    spec.unpacks() && spec.stated_layout().is_none_or(|layout| layout == Layout::Bytes)
}

/// A block of `content_len` bytes whose text is its literals.
fn plain(text: Vec<u8>, content_len: usize) -> Block {
    let header = BlockHeader { content_len, text_len: text.len(), ..BlockHeader::default() };
    Block { place: Place { header, ..Place::default() }, text, ..Block::default() }
}
