//! The cost of each byte of a stream, in bounded memory.

use super::Meter;
use crate::error::{Error, Result};
use crate::frame::{BlockHeader, Frame, FrameInfo};
use crate::memory::append;
use crate::model::{BoxedModel, Spec};
use crate::options::Options;
use alloc::vec::Vec;

/// Scores content as an [`Encoder`](crate::Encoder) with the same options would code it: in the
/// same blocks and segments, and after the same dictionary. The model scores every byte as it is,
/// without copies, unpacking or the coders of extents.
///
/// Each call hands the blocks that it completes to `report`, with the bits of each of their bytes.
/// After an error every call returns that error.
///
/// ```
/// let (mut scorer, mut costs) = (ctxcomp::Scorer::new(&ctxcomp::Options::new()), Vec::new());
/// let mut report = |_content: &[u8], bits: &[f32]| costs.extend_from_slice(bits);
/// scorer.push(&b"tick tock ".repeat(50), &mut report)?;
/// scorer.push(b"BANG", &mut report)?;
/// scorer.finish(&mut report)?;
/// assert!(costs[499] < 1.0 && costs[500] > 5.0);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub struct Scorer {
    options: Options,
    spec: Spec,
    frame: Frame,
    model: Option<BoxedModel>,
    block: Vec<u8>,
    costs: Vec<f32>,
    bits: f64,
    failure: Option<Error>,
}

impl Scorer {
    /// Starts on new content. The model is allocated when the first block is scored.
    pub fn new(options: &Options) -> Self {
        let spec = options.spec();
        Self {
            options: options.clone(),
            frame: Frame::new(FrameInfo::new(spec.clone(), None, None), 0),
            spec,
            model: None,
            block: Vec::new(),
            costs: Vec::new(),
            bits: 0.0,
            failure: None,
        }
    }

    /// Takes all of `input`.
    pub fn push(&mut self, input: &[u8], mut report: impl FnMut(&[u8], &[f32])) -> Result<()> {
        self.check()?;
        self.fill(input, &mut report).inspect_err(|cause| self.failure = Some(cause.clone()))
    }

    /// Scores what is left, and returns the bits of all the content.
    pub fn finish(mut self, mut report: impl FnMut(&[u8], &[f32])) -> Result<f64> {
        self.check()?;
        if !self.block.is_empty() {
            self.score_block(true, &mut report)?;
        }
        Ok(self.bits)
    }

    fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn fill(&mut self, mut input: &[u8], report: &mut dyn FnMut(&[u8], &[f32])) -> Result<()> {
        // A full block is held until more input shows that it is not the last.
        while !input.is_empty() {
            if self.block.len() == self.frame.segment.room().text {
                self.score_block(false, report)?;
            }
            let room = self.frame.segment.room().text;
            let (now, later) = input.split_at(input.len().min(room - self.block.len()));
            append(&mut self.block, now, room)?;
            input = later;
        }
        Ok(())
    }

    fn score_block(&mut self, last: bool, report: &mut dyn FnMut(&[u8], &[f32])) -> Result<()> {
        let interrupt = &self.options.interrupt;
        interrupt.check()?;
        let len = self.block.len();
        let header =
            BlockHeader { content_len: len, text_len: len, last, ..BlockHeader::default() };
        let place = self.frame.lay_out(header);
        if place.starts_segment {
            let horizon = place.horizon(self.spec.segment_size());
            // The old model goes first, so that there are never two.
            self.model = None;
            self.model = Some(match &self.options.dictionary {
                Some(dictionary) => dictionary.primed(&self.spec, horizon, interrupt)?,
                None => self.spec.build(horizon)?,
            });
        }
        self.costs.clear();
        self.costs.try_reserve_exact(self.block.len())?;
        self.costs.resize(self.block.len(), 0.0);
        self.options.progress.during(len, len, interrupt, |interrupt| {
            let mut meter = Meter::new(&mut self.costs, interrupt);
            if let Some(model) = &mut self.model {
                model.reserve(self.block.len())?;
                model.code(&mut meter, &mut self.block);
            }
            meter.finish().map(|bits| self.bits += bits)
        })?;
        report(&self.block, &self.costs);
        self.block.clear();
        Ok(())
    }
}
