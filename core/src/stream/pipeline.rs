//! Blocks go in, and come out coded in the same order: from the calling thread, or from a worker
//! thread for each segment.

use super::block::Block;
use super::segment::SegmentCoder;
use super::settings::Settings;
#[cfg(feature = "std")]
use super::worker::Workers;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::model::Spec;
use crate::threads::Threads;
use alloc::sync::Arc;

pub(super) struct Pipeline {
    coder: SegmentCoder,
    /// A block for the calling thread. It comes after all that the workers have.
    waiting: Option<Block>,
    #[cfg(feature = "std")]
    workers: Workers,
}

impl Pipeline {
    /// The threads work on segments side by side, and inside them when there are too few.
    pub fn new(mut coder: SegmentCoder, threads: usize) -> Self {
        coder.threads = Arc::new(Threads::new(threads));
        Self {
            #[cfg(feature = "std")]
            workers: Workers::new(threads, &coder.settings.spec),
            coder,
            waiting: None,
        }
    }

    /// What each of several threads takes, if one alone takes `single` bytes.
    pub fn memory_per_thread(single: u64, spec: &Spec) -> u64 {
        #[cfg(feature = "std")]
        let single = single + super::worker::worker_memory(spec);
        let _ = spec;
        single
    }

    pub fn settings(&self) -> &Settings {
        &self.coder.settings
    }

    /// Whether the next block can be submitted before any is taken.
    pub fn has_room(&self) -> bool {
        #[cfg(feature = "std")]
        if !self.workers.have_room() {
            return false;
        }
        self.waiting.is_none()
    }

    pub fn is_empty(&self) -> bool {
        #[cfg(feature = "std")]
        if !self.workers.are_idle() {
            return false;
        }
        self.waiting.is_none()
    }

    /// Says that the next block starts a segment, so that the models of this one can go.
    pub fn end_segment(&mut self) {
        #[cfg(feature = "std")]
        self.workers.end_segment();
        if self.waiting.is_none() {
            self.coder.end_segment();
        }
    }

    pub fn submit(&mut self, block: Block) -> Result<()> {
        debug_assert!(self.waiting.is_none());
        #[cfg(feature = "std")]
        let Some(block) = self.workers.offer(block, &self.coder)? else { return Ok(()) };
        self.waiting = Some(block);
        Ok(())
    }

    /// The oldest block. `None` if there is none, or if a worker has it and `wait` is false.
    pub fn take(&mut self, wait: bool, interrupt: &Interrupt) -> Result<Option<Block>> {
        #[cfg(feature = "std")]
        if !self.workers.are_idle() {
            return self.workers.take(wait, interrupt);
        }
        let _ = wait;
        let Some(mut block) = self.waiting.take() else { return Ok(None) };
        self.coder.process(&mut block, interrupt)?;
        Ok(Some(block))
    }
}
