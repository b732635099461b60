//! Decodes the segments that a read needs, and those that later reads will need, side by side.

use super::blocks::Blocks;
use super::index::Entry;
use crate::error::Result;
use crate::memory::push;
use crate::stream::access::Access;
use crate::stream::block::Block;
use crate::stream::pipeline::Pipeline;
use crate::stream::segment::SegmentCoder;
use crate::stream::settings::Settings;
use crate::threads::Threads;
use alloc::vec::Vec;
use core::ops::Range;

/// The blocks of a segment from its start on, and how many of them have been decoded.
struct Job {
    coder: SegmentCoder,
    blocks: Vec<Block>,
    decoded: usize,
}

impl Blocks {
    /// Fills the cache for the blocks at the `needed` positions, in order, and then for those of the
    /// content `ahead`, as far as there are threads. A fault is left for the read that meets it.
    pub fn decode_ahead(
        &mut self,
        access: &mut Access<'_>,
        mut needed: impl Iterator<Item = u64>,
        mut ahead: Range<u64>,
    ) -> Result<()> {
        // The last block that is wanted of each segment.
        let mut ends: Vec<Entry> = Vec::new();
        while let Some(position) = needed.next().or((!ahead.is_empty()).then_some(ahead.start)) {
            let Ok(Ok(entry)) = self.index.find(access, position, &self.options) else { break };
            ahead.start = if position == ahead.start { entry.end() } else { ahead.start };
            let header = &entry.block.place.header;
            if header.is_stored() || self.has_literals(&entry) {
                continue;
            }
            let settings = Settings::for_decoding(&entry.info, &self.options)?;
            let each = Pipeline::memory_per_thread(settings.most_memory(), &settings.spec);
            let most = (self.options.memory_limit / each).min(self.options.thread_count() as u64);
            match ends.iter().position(|end| end.segment_position == entry.segment_position) {
                Some(index) if ends[index].end() < entry.end() => ends[index] = entry,
                Some(_) => {}
                None if (ends.len() as u64) < most => push(&mut ends, entry)?,
                None => break,
            }
        }
        if ends.len() > 1 { self.decode_together(access, &ends) } else { Ok(()) }
    }

    fn decode_together(&mut self, access: &mut Access<'_>, ends: &[Entry]) -> Result<()> {
        self.forget_coder();
        let (threads, mut jobs) = (Threads::new(self.options.thread_count() - 1), Vec::new());
        let mut budget = u64::MAX;
        for end in ends {
            let settings = Settings::for_decoding(&end.info, &self.options)?;
            budget = budget.min(self.budget(&settings, end)?);
            let (mut blocks, mut next) = (Vec::new(), end.segment_position);
            while next < end.end() {
                let entry = self.entry(access, next)?;
                // A delta needs its old text, which only reading block by block fetches.
                if entry.block.place.header.delta.is_some() {
                    break;
                }
                settings.memory_within(&entry.block.place, self.options.memory_limit)?;
                push(&mut blocks, access.block(&entry.block)?)?;
                next = entry.end();
            }
            let coder = SegmentCoder::for_decoding(settings, &self.options);
            push(&mut jobs, Job { coder, blocks, decoded: 0 })?;
        }
        threads.for_each(&mut jobs, &self.options.interrupt, |job, interrupt| {
            let is_sound = |block: &mut Block| job.coder.process(block, interrupt).is_ok();
            job.decoded = job.blocks.iter_mut().map(is_sound).take_while(|&sound| sound).count();
            job.coder.end_segment();
            interrupt.check()
        })?;
        for job in jobs {
            job.blocks.into_iter().take(job.decoded).for_each(|block| self.keep(block, budget));
        }
        Ok(())
    }
}
