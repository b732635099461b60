//! The work on one block, and the model that carries on through a segment.

use crate::coder::{RangeDecoder, RangeEncoder};
use crate::dictionary::Dictionary;
use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::{BlockHeader, VERIFIES};
use crate::interrupt::Interrupt;
use crate::memory::resize;
use crate::model::{BoxedModel, Spec};
use alloc::vec::Vec;

/// A block on its way. The encoder fills `code` from `content`, and the decoder the reverse.
#[derive(Default)]
pub(super) struct Block {
    pub header: BlockHeader,
    pub content: Vec<u8>,
    pub code: Vec<u8>,
    /// The checksum of the block before.
    pub previous_checksum: u32,
    /// Where the content starts in the decoder's output.
    pub position: u64,
    /// Set for the first block of a segment.
    pub horizon: Option<u64>,
    pub ends_segment: bool,
}

impl Block {
    /// What follows the header in the frame.
    pub fn payload(&self) -> &[u8] {
        if self.header.code_len.is_some() { &self.code } else { &self.content }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Encode,
    Decode,
}

/// Codes blocks in order. It holds a model only from a segment's first use of one to its end.
pub(super) struct SegmentCoder {
    direction: Direction,
    spec: Spec,
    dictionary: Option<Dictionary>,
    horizon: u64,
    model: Option<BoxedModel>,
}

impl SegmentCoder {
    pub fn new(direction: Direction, spec: Spec, dictionary: Option<Dictionary>) -> Self {
        Self { direction, spec, dictionary, horizon: 0, model: None }
    }

    /// One with the same settings, for another segment.
    #[cfg(feature = "std")]
    pub fn sibling(&self) -> Self {
        Self::new(self.direction, self.spec.clone(), self.dictionary.clone())
    }

    pub fn process(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        // The coders ask only inside long blocks.
        interrupt.check()?;
        self.horizon = block.horizon.unwrap_or(self.horizon);
        let result = match self.direction {
            Direction::Encode => self.encode(block, interrupt),
            Direction::Decode => {
                self.decode(block, interrupt).map_err(|cause| match cause.kind() {
                    ErrorKind::Corrupt => error!(
                        Corrupt,
                        "corrupt block at byte {} of the content: {cause}", block.position
                    ),
                    _ => cause,
                })
            }
        };
        if block.ends_segment || result.is_err() {
            self.model = None;
        }
        result
    }

    fn model(&mut self, interrupt: &Interrupt) -> Result<&mut BoxedModel> {
        let model = match (self.model.take(), &self.dictionary) {
            (Some(model), _) => model,
            (None, Some(dictionary)) => dictionary.primed(&self.spec, self.horizon, interrupt)?,
            (None, None) => self.spec.build(self.horizon)?,
        };
        Ok(self.model.insert(model))
    }

    fn encode(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        if block.content.is_empty() {
            return Ok(());
        }
        // Code that is not shorter than the content does not fit, and the block is stored.
        resize(&mut block.code, block.content.len() - 1)?;
        let mut coder = RangeEncoder::new(&mut block.code, interrupt);
        self.model(interrupt)?.make_room(block.content.len())?;
        self.model(interrupt)?.encode(&mut coder, &mut block.content);
        block.header.code_len = coder.finish()?;
        block.code.truncate(block.header.code_len.unwrap_or(0));
        Ok(())
    }

    fn decode(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        let stored = block.header.code_len.is_none();
        if !stored {
            resize(&mut block.content, block.header.content_len)?;
            let mut coder = RangeDecoder::new(&block.code, interrupt);
            self.model(interrupt)?.make_room(block.content.len())?;
            self.model(interrupt)?.decode(&mut coder, &mut block.content);
            coder.finish()?;
        }
        if BlockHeader::chain(block.previous_checksum, &block.content, block.header.last)
            != block.header.checksum
            && VERIFIES
        {
            return Err(Error::new(ErrorKind::Corrupt, "its checksum does not match"));
        }
        // The encoder's model saw this block too, on finding that it did not shrink.
        if stored && !block.ends_segment {
            self.model(interrupt)?.learn(&mut block.content, interrupt)?;
        }
        Ok(())
    }
}
