//! The work on one block, and what carries on through a segment.

use super::block::Block;
use super::settings::Settings;
use super::text::{Context, TextCoder};
use crate::error::Result;
use crate::frame::Unpacking;
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::progress::Progress;
use crate::repeats::Delta;
use crate::threads::Threads;
use crate::unpack::{Coded, MAX_CREDIT, Repacker, UnpackPlan, earned_credit};
use alloc::sync::Arc;

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Encode,
    /// With the most memory that one thread may take.
    Decode(u64),
}

/// Codes blocks in order. It holds a model only from a segment's first use of one to its end.
pub(super) struct SegmentCoder {
    direction: Direction,
    pub settings: Settings,
    progress: Progress,
    /// Those of the whole stream.
    pub threads: Arc<Threads>,
    state: SegmentState,
}

struct SegmentState {
    text: TextCoder,
    repacker: Repacker,
    /// By how much the encoder may still let unpacked blocks outgrow their literals.
    credit: usize,
}

impl SegmentState {
    fn new(settings: &Settings) -> Self {
        Self { text: TextCoder::default(), repacker: Repacker::new(settings.repertoire), credit: 0 }
    }
}

impl SegmentCoder {
    pub fn new(direction: Direction, settings: Settings, progress: Progress) -> Self {
        let (threads, state) = (Arc::new(Threads::new(0)), SegmentState::new(&settings));
        Self { direction, settings, progress, threads, state }
    }

    /// One that decodes on the calling thread.
    pub fn for_decoding(settings: Settings, options: &Options) -> Self {
        Self::new(Direction::Decode(options.memory_limit), settings, options.progress.clone())
    }

    /// One with the same settings, for another segment.
    #[cfg(feature = "std")]
    pub fn sibling(&self) -> Self {
        let threads = self.threads.clone();
        Self { threads, ..Self::new(self.direction, self.settings.clone(), self.progress.clone()) }
    }

    /// Frees the models.
    pub fn end_segment(&mut self) {
        self.state = SegmentState::new(&self.settings);
    }

    /// After decoding, the block's stored bytes, copies and literals have been verified.
    pub fn process(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        let (header, progress) = (block.place.header, self.progress.clone());
        let result =
            progress.during(header.content_len, header.share(), interrupt, |interrupt| match self
                .direction
            {
                Direction::Encode => self.run(block, interrupt),
                Direction::Decode(_) => block
                    .verify_stored()
                    .and_then(|()| block.verify_copies())
                    .and_then(|()| self.run(block, interrupt))
                    .and_then(|()| block.verify_literals())
                    .map_err(|cause| block.located(cause)),
            });
        if block.place.ends_segment || result.is_err() {
            self.end_segment();
        }
        result
    }

    /// Encodes a block, or makes its text its literals without verifying anything.
    pub fn run(&mut self, block: &mut Block, interrupt: &Interrupt) -> Result<()> {
        if block.place.starts_segment {
            self.end_segment();
            self.state.credit = block.credit;
        }
        // The coders ask only inside long blocks.
        interrupt.check()?;
        let (settings, threads) = (&self.settings, &*self.threads);
        let context = Context { settings, threads, interrupt, memory_limit: u64::MAX };
        let _busy = threads.enter();
        match self.direction {
            Direction::Encode => self.state.encode(block, context),
            Direction::Decode(memory_limit) => {
                self.state.decode(block, Context { memory_limit, ..context })
            }
        }
    }
}

impl SegmentState {
    fn encode(&mut self, block: &mut Block, context: Context<'_>) -> Result<()> {
        let literals_len = block.place.header.literals_len();
        match block.plan.take() {
            Some(plan) => {
                self.credit += earned_credit(literals_len);
                self.encode_plan(block, *plan, context)?;
            }
            None => {
                self.repacker.pass(&block.text);
                self.text.encode(block, context)?;
            }
        }
        self.credit =
            MAX_CREDIT.min((self.credit + literals_len).saturating_sub(block.coded_len()));
        Ok(())
    }

    /// Codes a block unpacked, or as it was if that takes more than its literals and the credit.
    fn encode_plan(
        &mut self,
        block: &mut Block,
        plan: UnpackPlan,
        context: Context<'_>,
    ) -> Result<()> {
        let (literals_len, tried_len) = (plan.literals().len(), plan.text().len());
        // Credit is spent for the sake of the blocks to come.
        let credit = if block.place.ends_segment { 0 } else { self.credit };
        let is_first = self.repacker.is_fresh();
        let Coded { text, recipe, literals } =
            self.repacker.encode(plan, self.credit.min(MAX_CREDIT), context.interrupt)?;
        if recipe.is_empty() || block.place.header.delta.is_none() {
            block.text = text;
        }
        if !recipe.is_empty() {
            block.place.header.unpacking =
                Some(Unpacking::Recipe { len: recipe.len(), literals_len });
            block.recipe = recipe;
            self.text.encode(block, context)?;
            if block.coded_len() <= literals_len + credit {
                block.is_independent &= is_first;
                return Ok(());
            }
            (block.text, block.recipe, self.repacker) =
                (literals, [].into(), Repacker::new(context.settings.repertoire));
            self.text.take_back(block);
        }
        block.findings.clear();
        (block.place.header.delta, block.delta) = (None, [].into());
        // Format 2 counts the text that was tried towards the segment.
        block.place.header.unpacking =
            (block.place.version < 3).then_some(Unpacking::Abandoned { tried_len });
        self.text.encode(block, context)
    }

    fn decode(&mut self, block: &mut Block, context: Context<'_>) -> Result<()> {
        let (code, old) = (core::mem::take(&mut block.delta), core::mem::take(&mut block.old_text));
        let delta = block.place.header.delta.map(|delta| Delta::parse(&code, delta.whole_len));
        let delta = delta.transpose()?;
        if let Some(delta) = &delta {
            block.primer = delta.primer(&old, context.interrupt)?;
        }
        self.text.decode(block, context)?;
        if block.recipe.is_empty() {
            self.repacker.pass(&block.text);
        }
        if let Some(delta) = &delta {
            block.text = delta.apply(&old, &block.text, context.interrupt)?;
        }
        if !block.recipe.is_empty() {
            let (recipe, len) =
                (core::mem::take(&mut block.recipe), block.place.header.literals_len());
            block.text = self.repacker.decode(&recipe, &block.text, len, context.interrupt)?;
        }
        Ok(())
    }
}
