//! Abrahamson's adaptive dependency source model (survey, section 2.6).
//!
//! Each byte keeps all its successors in order of frequency. A byte is coded by its rank on the
//! list of the byte before, with one distribution of ranks for all lists.

use super::{BLOCK, OVERHEAD, SEGMENT, UNPACK, WINDOW};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use crate::model::Key;
use crate::model::lists::{Adaptation, Distributions};
use crate::model::{Model, ModelInfo, boxed, code_bytes};

const RANK_ADAPTATION: Adaptation = Adaptation { increment: 1, limit: 32000 };

pub(super) const MODEL: ModelInfo = ModelInfo {
    name: "adsm",
    id: 48,
    format: 1,
    growth: None,
    summary: "ranks of order-1 successors, with one shared distribution",
    keys: &[BLOCK, SEGMENT, WINDOW, UNPACK, Key::INDEX, Key::PARITY],
    check: |_| Ok(()),
    memory: |_, _| 256 * 256 * (1 + 2) + Distributions::bytes(1, 256) + OVERHEAD,
    build: |_, _| boxed(Adsm::new()?),
};

struct Adsm {
    /// For each byte, its successors by falling count.
    successors: Table<[u8; 256]>,
    /// The count of each successor, by rank.
    counts: Table<[u16; 256]>,
    ranks: Distributions,
    previous: u8,
}

impl Adsm {
    fn new() -> Result<Self> {
        let mut successors = Table::new(256)?;
        successors.fill(core::array::from_fn(|byte| byte as u8));
        let ranks = Distributions::new(1, 256, RANK_ADAPTATION)?;
        Ok(Self { successors, counts: Table::new(256)?, ranks, previous: 0 })
    }

    #[inline(always)]
    fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let successors = &mut self.successors[usize::from(self.previous)];
        let counts = &mut self.counts[usize::from(self.previous)];
        let rank = if coder.decodes() {
            0
        } else {
            successors.iter().take_while(|&&successor| successor != byte).count()
        };
        let rank = self.ranks.code(coder, 0, 255, rank);
        self.previous = successors[rank];

        // The byte passes every successor that it has caught up with.
        let count = counts[rank] + 1;
        let new_rank =
            rank - counts[..rank].iter().rev().take_while(|&&other| other <= count).count();
        if new_rank < rank {
            successors.copy_within(new_rank..rank, new_rank + 1);
            counts.copy_within(new_rank..rank, new_rank + 1);
        }
        (successors[new_rank], counts[new_rank]) = (self.previous, count);
        if count == u16::MAX {
            counts.iter_mut().for_each(|count| *count /= 2);
        }
        self.previous
    }
}

impl Model for Adsm {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        code_bytes(coder, block, |coder, byte| self.step(coder, byte));
    }

    fn serves(&self, _: u64, _: u64) -> bool {
        true
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            successors: self.successors.try_clone()?,
            counts: self.counts.try_clone()?,
            ranks: self.ranks.try_clone()?,
            previous: self.previous,
        })
    }
}
