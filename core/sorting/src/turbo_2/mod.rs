//! Frozen: `turbo-2`, which only format 2 needs. Its bytes never change.
//!
//! It sorts long blocks, and codes everything else as `fast-2`. The `sorter` follows a `plan` that
//! cuts a block into stretches. Those of one treatment make a `part`, which goes through the shared
//! stages. `samples` and arrays are predicted where they lie.

mod part;
mod plan;
mod samples;
mod sorter;
#[cfg(test)]
mod tests;
mod words;

use crate::coder::{Coder, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::try_box;
use crate::mixing::frozen::second::FAST;
use crate::model::{AnyModel, BoxedModel};
use sorter::Sorter;

/// Sorting takes twelve times the block with the stream's buffers, and this keeps that under 128 MB.
pub const BLOCK: u64 = 10 << 20;
/// No shorter block is sorted. A fuzzer gets through many more inputs if they may be short.
const MIN_SORTED: u64 = if cfg!(fuzzing) { 256 } else { 64 << 10 };
/// A shorter block that a flush has cut gains more from the blocks before it, which `fast` remembers.
const MIN_FLUSHED: u64 = 1 << 20;

/// The memory that `fast` is held to.
const FAST_MEMORY: u64 = 32 << 20;

/// A model for blocks of at most `block` bytes, that will see `horizon` bytes.
pub fn build(block: u64, horizon: u64) -> Result<BoxedModel> {
    let min_sorted = Some(horizon.min(block).clamp(MIN_SORTED, MIN_FLUSHED));
    Ok(try_box(Turbo { horizon, min_sorted, expects_messages: false, sorter: None, fast: None })?)
}

pub fn memory(block: u64, horizon: u64) -> u64 {
    let longest = horizon.min(block);
    let sorter = if longest < MIN_SORTED { 0 } else { Sorter::memory(longest as usize) };
    size_of::<Turbo>() as u64 + FAST.memory(FAST_MEMORY, horizon).max(sorter as u64)
}

/// At most one of the two sides is alive, so a sorted block makes `fast` start afresh.
struct Turbo {
    horizon: u64,
    /// The shortest block that is sorted. After a dictionary, a primer, a message or a score, none is.
    min_sorted: Option<u64>,
    expects_messages: bool,
    sorter: Option<Sorter>,
    fast: Option<BoxedModel>,
}

impl Turbo {
    fn sorts(&self, len: usize) -> bool {
        self.min_sorted.is_some_and(|min_sorted| len as u64 >= min_sorted)
    }

    fn sorter(&mut self, len: usize) -> Result<&mut Sorter> {
        self.fast = None;
        let kept = self.sorter.take().filter(|sorter| sorter.capacity() >= len);
        Ok(self.sorter.insert(kept.map_or_else(|| Sorter::new(len), Ok)?))
    }

    fn fast(&mut self) -> Result<&mut BoxedModel> {
        self.sorter = None;
        let build = || {
            let mut model = FAST.build(FAST_MEMORY, self.horizon)?;
            if self.expects_messages {
                model.expect_messages();
            }
            Result::Ok(model)
        };
        let model = self.fast.take().map_or_else(build, Ok)?;
        Ok(self.fast.insert(model))
    }

    fn fast_for_good(&mut self) -> Result<&mut BoxedModel> {
        self.min_sorted = None;
        self.fast()
    }
}

impl AnyModel for Turbo {
    /// A long block may be sorted or scored, so its room is made once that is known.
    fn reserve(&mut self, len: usize) -> Result<()> {
        if self.sorts(len) { Ok(()) } else { self.fast()?.reserve(len) }
    }

    fn encode(&mut self, coder: &mut RangeEncoder<'_>, block: &mut [u8]) {
        let coded = match self.sorts(block.len()) {
            true => self.sorter(block.len()).map(|sorter| _ = sorter.code(coder, block)),
            false => self.fast().map(|fast| fast.encode(coder, block)),
        };
        coded.unwrap_or_else(|_| coder.run_out_of_memory());
    }

    fn decode(&mut self, coder: &mut RangeDecoder<'_>, block: &mut [u8]) {
        let coded = match self.sorts(block.len()) {
            true => self.sorter(block.len()).map(|sorter| _ = sorter.code(coder, block)),
            false => self.fast().map(|fast| fast.decode(coder, block)),
        };
        coded.unwrap_or_else(|_| coder.run_out_of_memory());
    }

    fn code(&mut self, coder: &mut dyn Coder, block: &mut [u8]) {
        let lacks_room = self.sorts(block.len());
        let coded = self.fast_for_good().and_then(|fast| {
            if lacks_room {
                fast.reserve(block.len())?;
            }
            fast.code(coder, block);
            Ok(())
        });
        coded.unwrap_or_else(|_| coder.run_out_of_memory());
    }

    fn expect_messages(&mut self) {
        self.expects_messages = true;
    }

    /// A stored block leaves the model as coding it did.
    fn learn(&mut self, block: &mut [u8], interrupt: &Interrupt) -> Result<()> {
        if self.sorts(block.len()) {
            self.fast = None;
            return Ok(());
        }
        self.fast()?.learn(block, interrupt)
    }

    fn prime(&mut self, block: &mut [u8], interrupt: &Interrupt) -> Result<()> {
        self.fast_for_good()?.prime(block, interrupt)
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        let fast = self.fast.as_ref().map(|fast| fast.try_clone()).transpose()?;
        Ok(try_box(Self { fast, sorter: None, ..*self })?)
    }

    fn serves(&self, own: u64, other: u64) -> bool {
        match (&self.fast, self.min_sorted) {
            (Some(model), None) => model.serves(own, other),
            _ => own == other,
        }
    }

    fn begin_message(&mut self) -> Result<()> {
        self.fast_for_good()?.begin_message()
    }

    fn undo_message(&mut self) -> bool {
        self.fast.as_mut().is_some_and(|fast| fast.undo_message())
    }
}
