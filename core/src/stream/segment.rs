//! The work on one block, and the model that carries on through a segment.

use super::block::Block;
use super::settings::Settings;
use crate::coder::{RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::frame::Unpacking;
use crate::interrupt::Interrupt;
use crate::memory::{resize, with_small_pages};
use crate::model::BoxedModel;
use crate::progress::Progress;
use crate::repeats::read_primer;
use crate::unpack::{Coded, MAX_CREDIT, Plan, Repacker, earned_credit};
use alloc::vec::Vec;

/// A stream can start a model with every few bytes. One that starts on less text than this, and is
/// not the stream's first, does without huge pages.
const SHORT_START: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Encode,
    Decode,
}

/// Codes blocks in order. It holds a model only from a segment's first use of one to its end.
pub(super) struct SegmentCoder {
    direction: Direction,
    pub settings: Settings,
    progress: Progress,
    horizon: u64,
    model: Option<BoxedModel>,
    repacker: Repacker,
    /// By how much the encoder may still let unpacked blocks outgrow their literals.
    credit: usize,
}

impl SegmentCoder {
    pub fn new(direction: Direction, settings: Settings, progress: Progress) -> Self {
        Self {
            direction,
            settings,
            progress,
            horizon: 0,
            model: None,
            repacker: Repacker::default(),
            credit: 0,
        }
    }

    /// One with the same settings, for another segment.
    #[cfg(feature = "std")]
    pub fn sibling(&self) -> Self {
        Self::new(self.direction, self.settings.clone(), self.progress.clone())
    }

    /// After decoding, the block's copies and literals have been verified.
    pub fn process(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        let (header, progress) = (block.place.header, self.progress.clone());
        let result =
            progress.during(header.content_len, header.modelled_len(), interrupt, |interrupt| {
                match self.direction {
                    Direction::Encode => self.encode(block, interrupt),
                    Direction::Decode => block
                        .verify_copies()
                        .and_then(|()| self.decode(block, interrupt))
                        .and_then(|()| block.verify_literals())
                        .map_err(|cause| block.located(cause)),
                }
            });
        if block.place.ends_segment || result.is_err() {
            (self.model, self.repacker) = Default::default();
        }
        result
    }

    fn encode(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        self.start(block, interrupt)?;
        let literals_len = block.place.header.literals_len();
        match block.plan.take() {
            Some(plan) => {
                self.credit += earned_credit(literals_len);
                self.encode_plan(block, *plan, interrupt)?;
            }
            None => {
                self.repacker.pass(&block.text);
                self.encode_text(block, interrupt)?;
            }
        }
        let spent = block.place.header.payload_len() - block.place.header.copies_len();
        self.credit = MAX_CREDIT.min(self.credit + literals_len - spent);
        Ok(())
    }

    /// Codes a block unpacked, or as it was if that takes more than its literals and the credit.
    fn encode_plan(&mut self, block: &mut Block, plan: Plan, interrupt: &Interrupt) -> Result<()> {
        let (literals_len, tried_len) = (plan.literals().len(), plan.text().len());
        // Credit is spent for the sake of the blocks to come.
        let credit = if block.place.ends_segment { 0 } else { self.credit };
        let Coded { text, recipe, literals } =
            self.repacker.encode(plan, self.credit.min(MAX_CREDIT), interrupt)?;
        let restarts = !recipe.is_empty();
        block.text = text;
        if restarts {
            self.encode_text(block, interrupt)?;
            let (len, header) = (recipe.len(), &mut block.place.header);
            if len + header.code_len.unwrap_or(tried_len) <= literals_len + credit {
                header.unpacking = Some(Unpacking::Recipe { len, literals_len });
                block.recipe = recipe;
                return Ok(());
            }
            block.text = literals;
            (self.model, self.repacker) = Default::default();
        }
        block.place.header.text_len = literals_len;
        block.place.header.unpacking = Some(Unpacking::Abandoned { tried_len, restarts });
        self.encode_text(block, interrupt)
    }

    fn encode_text(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        if block.text.is_empty() {
            return Ok(());
        }
        let model = self.model_for(block, interrupt)?;
        model.reserve(block.text.len())?;
        // Code that is not shorter than the text does not fit, and the text is stored.
        resize(&mut block.code, block.text.len() - 1)?;
        let mut coder = RangeEncoder::new(&mut block.code, interrupt);
        model.encode(&mut coder, &mut block.text);
        block.place.header.code_len = coder.finish()?;
        block.code.truncate(block.place.header.code_len.unwrap_or(0));
        Ok(())
    }

    /// Makes the text the block's literals, without verifying them.
    pub fn decode(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        self.start(block, interrupt)?;
        if let Some(Unpacking::Abandoned { restarts: true, .. }) = block.place.header.unpacking {
            self.model = None;
        }
        self.decode_text(block, interrupt)?;
        if block.recipe.is_empty() {
            self.repacker.pass(&block.text);
        } else {
            let (recipe, len) =
                (core::mem::take(&mut block.recipe), block.place.header.literals_len());
            block.text = self.repacker.decode(&recipe, &block.text, len, interrupt)?;
        }
        Ok(())
    }

    fn decode_text(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        if block.place.header.code_len.is_some() {
            let model = self.model_for(block, interrupt)?;
            model.reserve(block.place.header.text_len)?;
            resize(&mut block.text, block.place.header.text_len)?;
            let code = core::mem::take(&mut block.code);
            let mut coder = RangeDecoder::new(&code, interrupt);
            model.decode(&mut coder, &mut block.text);
            coder.finish()?;
        } else if !block.text.is_empty() && !block.place.ends_segment {
            // The encoder's model saw this text too, on finding that it did not shrink.
            self.model_for(block, interrupt)?.learn(&mut block.text, interrupt)?;
        }
        Ok(())
    }

    fn start(&mut self, block: &Block, interrupt: &Interrupt) -> Result<()> {
        if let Some(horizon) = block.place.horizon {
            (self.horizon, self.credit) = (horizon, block.credit);
            (self.model, self.repacker) = Default::default();
        }
        // The coders ask only inside long blocks.
        interrupt.check()
    }

    /// The segment's model, once it has learned the block's primer.
    fn model_for(&mut self, block: &Block, interrupt: &Interrupt) -> Result<&mut BoxedModel> {
        let Settings { spec, dictionary, .. } = &self.settings;
        let mut model = match (self.model.take(), dictionary) {
            (Some(model), _) => model,
            (None, Some(dictionary)) => dictionary.primed(spec, self.horizon, interrupt)?,
            (None, None) if block.position > 0 && block.place.header.text_len < SHORT_START => {
                with_small_pages(|| spec.build(self.horizon))?
            }
            (None, None) => spec.build(self.horizon)?,
        };
        if block.place.header.primer_len() > 0 {
            model.prime(&mut self.primer(block, interrupt)?, interrupt)?;
        }
        Ok(self.model.insert(model))
    }

    fn primer(&self, block: &Block, interrupt: &Interrupt) -> Result<Vec<u8>> {
        let mismatch = || Error::new(ErrorKind::Corrupt, "its primer does not match its length");
        let reference = self.settings.reference.as_ref().ok_or_else(mismatch)?;
        let (header, bounds) = (block.place.header, self.settings.bounds(&block.place));
        let mut primer = Vec::new();
        resize(&mut primer, header.primer_len())?;
        let mut rest = &mut primer[..];
        read_primer(&block.copies, bounds, header.content_len, interrupt, |piece| {
            let part = rest.split_off_mut(..(piece.end - piece.start) as usize);
            reference.read(piece.start, part.ok_or_else(mismatch)?)
        })?;
        if rest.is_empty() { Ok(primer) } else { Err(mismatch()) }
    }
}
