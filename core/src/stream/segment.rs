//! The work on one block, and the model that carries on through a segment.

use super::block::Block;
use super::settings::Settings;
use crate::coder::{RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::memory::resize;
use crate::model::BoxedModel;
use crate::progress::Progress;
use crate::repeats::read_primer;
use alloc::vec::Vec;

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
}

impl SegmentCoder {
    pub fn new(direction: Direction, settings: Settings, progress: Progress) -> Self {
        Self { direction, settings, progress, horizon: 0, model: None }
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
            self.model = None;
        }
        result
    }

    fn encode(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        self.start(block, interrupt)?;
        if block.text.is_empty() {
            return Ok(());
        }
        let model = self.model_for(block, interrupt)?;
        model.make_room(block.text.len())?;
        // Code that is not shorter than the text does not fit, and the text is stored.
        resize(&mut block.code, block.text.len() - 1)?;
        let mut coder = RangeEncoder::new(&mut block.code, interrupt);
        model.encode(&mut coder, &mut block.text);
        block.place.header.code_len = coder.finish()?;
        block.code.truncate(block.place.header.code_len.unwrap_or(0));
        Ok(())
    }

    /// Fills in the text, without verifying it.
    pub fn decode(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        self.start(block, interrupt)?;
        if block.place.header.code_len.is_some() {
            let model = self.model_for(block, interrupt)?;
            model.make_room(block.place.header.text_len)?;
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
            (self.horizon, self.model) = (horizon, None);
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
            (None, None) => spec.build(self.horizon)?,
        };
        if block.place.header.primer_len() > 0 {
            model.learn(&mut self.primer(block, interrupt)?, interrupt)?;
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
