//! How many of a job's threads, and how much of its memory, each input gets.

use crate::common::batch::Source;
use crate::common::settings::Setup;
use crate::common::summary::summarize;
use ctxcomp::Options;

/// A larger compressed file is not read twice to learn its needs. It gets everything.
const MAX_SURVEYED: u64 = 64 << 20;

#[derive(Clone, Copy)]
pub struct Share {
    lanes: usize,
    memory: u64,
}

impl From<Share> for usize {
    fn from(share: Share) -> Self {
        share.lanes
    }
}

impl Share {
    pub fn everything(setup: &Setup) -> Self {
        Self { lanes: setup.threads, memory: setup.memory }
    }

    /// For one of several inputs, which has all the lanes unless it can run `beside_others`.
    pub fn of(source: &Source, setup: &Setup, compressing: bool, beside_others: bool) -> Self {
        let needs = source.metadata().and_then(|file| {
            if compressing {
                return Some((file.len().div_ceil(setup.options.spec().segment_size()), 0));
            }
            let mut input = source.open().ok().filter(|_| file.len() <= MAX_SURVEYED)?;
            summarize(&mut input)
                .ok()
                .map(|summary| (summary.segments, summary.memory + summary.buffers))
        });
        let threads = setup.threads as u64;
        let each = ((setup.memory - setup.kept) / threads).max(1);
        match needs {
            Some((segments, memory)) if memory <= threads * each => {
                let wanted =
                    if beside_others { segments.max(memory.div_ceil(each)) } else { threads };
                let lanes = wanted.clamp(1, threads);
                Self { lanes: lanes as usize, memory: setup.memory.min(lanes * each) }
            }
            _ => Self::everything(setup),
        }
    }

    /// Call this once the lanes are held. An input that has all the memory runs alone, and the
    /// primed models make way for it.
    pub fn options(self, setup: &Setup) -> Options {
        setup.keep_primed(setup.kept.min(setup.memory.saturating_sub(self.memory)));
        setup.options.clone().threads(self.lanes).memory_limit(self.memory)
    }
}
