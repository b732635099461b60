//! Finds where in the reference a short string stands.
//!
//! The model has not seen the reference, so much shorter copies pay than in the window. Strings at
//! even steps through the reference are recorded, and every place in the content is looked up.

use super::predictor::hash;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::{Table, prefetch, resize};
use crate::reference::Reference;
use alloc::vec::Vec;

/// The length of the strings.
const SEED: usize = 16;
const MIN_STEP: u64 = 4;
/// An entry is the number of a step, from 1, and a check on the hash above it.
const STEP_BITS: u32 = 23;
const STEP_MASK: u32 = (1 << STEP_BITS) - 1;
const STEPS_PER_READ: u64 = 1 << 10;

pub(super) struct ReferenceIndex {
    entries: Table<u32>,
    step: u64,
}

impl ReferenceIndex {
    /// The step between strings, and their count.
    fn steps(reference_len: u64) -> (u64, u64) {
        let step = reference_len.div_ceil(STEP_MASK.into()).max(MIN_STEP);
        (step, reference_len.checked_sub(SEED as u64).map_or(0, |last| last / step + 1))
    }

    /// Of so many places in a row, one is recorded.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// At most 64 MiB.
    pub fn memory(&self) -> u64 {
        size_of_val(&*self.entries) as u64
    }

    pub fn new(reference: &Reference, interrupt: &Interrupt) -> Result<Self> {
        let (step, count) = Self::steps(reference.id().len);
        let entries = Table::scattered(2 * count as usize + 1)?;
        let (mut index, mut buffer) = (Self { entries, step }, Vec::new());
        for first in (0..count).step_by(STEPS_PER_READ as usize) {
            interrupt.check()?;
            let steps = (count - first).min(STEPS_PER_READ);
            resize(&mut buffer, ((steps - 1) * step) as usize + SEED)?;
            reference.read(first * step, &mut buffer)?;
            for (nth, seed) in buffer.windows(SEED).step_by(step as usize).enumerate() {
                let (place, check) = index.locate(seed);
                index.entries[place] = check | (first as u32 + nth as u32 + 1);
            }
        }
        Ok(index)
    }

    /// The entry for the string that `bytes` start with, and its check.
    fn locate(&self, bytes: &[u8]) -> (usize, u32) {
        let (words, _) = bytes[..SEED].as_chunks();
        let hash = words.iter().fold(0, |seed, &word| hash(seed, u64::from_le_bytes(word)));
        let place = ((hash >> 32) * self.entries.len() as u64) >> 32;
        (place as usize, hash as u32 & !STEP_MASK)
    }

    pub fn prefetch(&self, bytes: &[u8]) {
        if bytes.len() >= SEED {
            prefetch(&self.entries, self.locate(bytes).0);
        }
    }

    /// An offset in the reference that may hold the first [`SEED`] of `bytes`.
    pub fn find(&self, bytes: &[u8]) -> Option<u64> {
        let (place, check) = self.locate(bytes.get(..SEED)?);
        let entry = Some(self.entries[place]).filter(|entry| entry & !STEP_MASK == check)?;
        Some(u64::from((entry & STEP_MASK).checked_sub(1)?) * self.step)
    }
}
