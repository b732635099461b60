//! Saves what is sound of each block of a frame.

use super::losses::Losses;
use crate::error::{ErrorKind, Result};
use crate::frame::{FrameInfo, Walk};
use crate::memory::resize;
use crate::options::Options;
use crate::repeats::{Bounds, Past, Piece, read_copies};
use crate::stream::block::Block;
use crate::stream::segment::SegmentCoder;
use crate::stream::settings::Settings;
use crate::unpack::excerpt::ExcerptReader;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// Damage is what recovery is for. Any other error ends it.
pub(super) fn is_sound(result: Result<()>) -> Result<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == ErrorKind::Corrupt => Ok(false),
        Err(cause) => Err(cause),
    }
}

pub(super) struct Saved {
    /// With zeros for what is lost, or `None` if all is. It is empty if nothing is decoded.
    pub content: Option<Vec<u8>>,
    /// Whether no damage shows in its own bytes, and whether its copies and its literals are verified.
    pub is_intact: bool,
    pub is_whole: bool,
}

pub(super) struct FrameWork {
    info: Arc<FrameInfo>,
    /// `None` if blocks are only checked as they lie.
    decoding: Option<(SegmentCoder, Past)>,
    excerpts: ExcerptReader,
    /// Whether the coder has decoded the latest block.
    in_step: bool,
    /// Lost content that is still to be handed out, and belongs to the frame before.
    foreign: u64,
}

impl FrameWork {
    pub fn new(walk: &Walk, wants_content: bool, options: &Options) -> Result<Option<Self>> {
        let Some(info) = walk.frame.as_ref().map(|frame| frame.info.clone()) else {
            return Ok(None);
        };
        let mut decoding = None;
        if wants_content || info.version < 3 {
            let settings = Settings::for_decoding(&info, options)?;
            let past = settings.past(options, walk.frame_position());
            decoding = Some((SegmentCoder::for_decoding(settings, options), past));
        }
        Ok(Some(Self {
            info,
            decoding,
            excerpts: ExcerptReader::default(),
            in_step: false,
            foreign: 0,
        }))
    }

    pub fn decodes(&self) -> bool {
        self.decoding.is_some()
    }

    pub fn coder(&mut self) -> Option<&mut SegmentCoder> {
        self.decoding.as_mut().map(|(coder, _)| coder)
    }

    pub fn lose_step(&mut self) {
        self.in_step = false;
    }

    /// Says that so much of the next content is not this frame's.
    pub fn skip(&mut self, len: u64) {
        self.foreign = len;
    }

    /// Keeps content for the copies to come.
    pub fn remember(&mut self, content: &[u8]) -> Result<()> {
        let foreign = self.foreign.min(content.len() as u64);
        self.foreign -= foreign;
        let Some((_, past)) = &mut self.decoding else { return Ok(()) };
        past.history.append(&content[foreign as usize..])
    }

    pub fn save(
        &mut self,
        mut block: Block,
        losses: &mut Losses,
        options: &Options,
    ) -> Result<Saved> {
        let (place, header) = (block.place, block.place.header);
        let is_stored_right = block.verify_stored().is_ok();
        let has_copies = block.verify_copies().is_ok();
        let was_in_step = self.in_step
            || (place.starts_segment
                && (place.version < 3 || header.starts_segment || place.position == 0));
        let has_literals = match &mut self.decoding {
            Some((coder, past)) => {
                // In format 3 a block with an anchor may need nothing before it, and its hash will tell.
                let is_tried = was_in_step || (header.anchor.is_some() && !header.is_stored());
                if !was_in_step {
                    coder.end_segment();
                }
                let mut run = || {
                    past.history
                        .leave_memory(coder.settings.memory_within(&place, options.memory_limit)?);
                    // Where sources are lost they are zeros, and the block's hash will tell.
                    past.with_earlier(place.position, |earlier| {
                        block.load_old_text(
                            earlier,
                            &mut self.excerpts,
                            &self.info.spec,
                            &options.interrupt,
                        )
                    })?;
                    coder.run(&mut block, &options.interrupt)
                };
                let is_decoded = match is_tried.then(&mut run) {
                    None => false,
                    // Damaged code, or code in the wrong state, can ask for anything.
                    Some(Err(cause))
                        if matches!(
                            cause.kind(),
                            ErrorKind::Unsupported | ErrorKind::MemoryLimit
                        ) && place.version >= 3
                            && !(is_stored_right && losses.is_empty()) =>
                    {
                        false
                    }
                    Some(result) => is_sound(result)?,
                };
                let has_literals =
                    (is_decoded || header.is_stored()) && block.verify_literals().is_ok();
                self.in_step = is_decoded && (has_literals || place.version < 3);
                has_literals
            }
            None => {
                let is_independent = header.is_stored()
                    || (header.anchor.is_some() && header.copies.is_none() && !header.last);
                let is_usable =
                    is_stored_right && !self.has_lost_sources(&block, losses, options)?;
                self.in_step = was_in_step && is_usable;
                self.in_step || (is_usable && is_independent)
            }
        };
        let is_whole = has_literals && has_copies;
        let is_intact = if place.version >= 3 { is_stored_right } else { is_whole };
        let content = match header.copies {
            None if has_literals && self.decodes() => Some(block.text),
            None => has_literals.then(Vec::new),
            Some(_) if has_copies => self.restore(block, has_literals, losses, options)?,
            Some(_) => None,
        };
        Ok(Saved { content, is_intact, is_whole })
    }

    /// Whether a delta may need lost content. A packed stream counts as reaching up to the block.
    fn has_lost_sources(&self, block: &Block, losses: &Losses, options: &Options) -> Result<bool> {
        if losses.is_empty() {
            return Ok(false);
        }
        let excerpts = match block.excerpts(&self.info.spec, &options.interrupt) {
            Ok(excerpts) => excerpts,
            Err(cause) => return is_sound(Err(cause)).map(|_| true),
        };
        let reference_len = self.info.reference.map_or(0, |reference| reference.len);
        let (frame, end) =
            (block.position - block.place.position, reference_len + block.place.position);
        Ok(excerpts.into_iter().any(|excerpt| {
            let addresses = excerpt.path.address().map_or(excerpt.range, |start| start..end);
            let position = |address: u64| frame + address.saturating_sub(reference_len);
            addresses.start >= reference_len
                && losses.touches(position(addresses.start)..position(addresses.end))
        }))
    }

    /// The content of a block whose copies are sound, with zeros where they or the literals are lost.
    fn restore(
        &self,
        mut block: Block,
        has_literals: bool,
        losses: &mut Losses,
        options: &Options,
    ) -> Result<Option<Vec<u8>>> {
        let (header, position, interrupt) =
            (block.place.header, block.position, &options.interrupt);
        let bounds = Bounds {
            reference_len: self.info.reference.map_or(0, |reference| reference.len),
            position: block.place.position,
            window: self.info.spec.window(),
        };
        let is_all_sound = has_literals && losses.is_empty();
        let mut watch = |piece: &Piece| match piece {
            Piece::Literals(range) if !has_literals => {
                losses.add_part(position + range.start as u64..position + range.end as u64)
            }
            Piece::Copy(copy) if bounds.source(copy) >= bounds.reference_len => {
                losses.add_copy(position, copy)
            }
            _ => Ok(()),
        };
        let (code, len, literals_len) = (&block.copies, header.content_len, header.literals_len());
        let Some((_, past)) = &self.decoding else {
            let is_traced = is_all_sound
                || is_sound(read_copies(code, bounds, len, literals_len, interrupt, |piece| {
                    watch(&piece)
                }))?;
            return Ok(is_traced.then(Vec::new));
        };
        resize(&mut block.text, literals_len)?;
        let mut content = match past.restore(code, &block.text, len, interrupt, watch) {
            Ok(content) => content,
            Err(cause) => return is_sound(Err(cause)).map(|_| None),
        };
        let is_partial = losses.blank(position, &mut content);
        Ok((is_partial || block.verify_content(&content).is_ok()).then_some(content))
    }
}
