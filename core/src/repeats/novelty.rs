//! A quick guess at how much a model would have to pay for some bytes.
//!
//! It counts the bytes that differ from what followed their last four bytes before. Boilerplate
//! and padding have few of those however long they are, and a copy of them saves nothing.

use crate::error::Result;
use crate::memory::Ring;
use alloc::vec::Vec;
use core::ops::Range;

const TABLE_BITS: u32 = 18;
/// How much of the content before a range is learned first, if it has been passed over.
const WARM_UP: usize = 16 << 10;

pub(super) struct Novelty {
    successors: Ring<u8>,
    /// A bit for each byte of the present piece, which is set if it was not foreseen.
    misses: Vec<u64>,
    /// How far the piece has been looked at.
    done: usize,
}

impl Novelty {
    pub fn new() -> Result<Self> {
        Ok(Self { successors: Ring::new(1 << TABLE_BITS)?, misses: Vec::new(), done: 0 })
    }

    pub fn start_piece(&mut self, len: usize) -> Result<()> {
        self.misses.clear();
        self.misses.try_reserve_exact(len / 64 + 1)?;
        self.misses.resize(len / 64 + 1, 0);
        self.done = 0;
        Ok(())
    }

    pub fn misses(&mut self, content: &[u8], range: Range<usize>) -> usize {
        let from = self.done.max(range.start.saturating_sub(WARM_UP));
        let before = content[from.saturating_sub(4)..from].iter();
        let mut context = before.fold(0u32, |context, &byte| context << 8 | u32::from(byte));
        for (at, &byte) in content.iter().enumerate().take(range.end).skip(from) {
            let index = context.wrapping_mul(0x9E37_79B1) >> (u32::BITS - TABLE_BITS);
            let expected = core::mem::replace(self.successors.at_mut(index as usize), byte);
            self.misses[at / 64] |= u64::from(expected != byte) << (at % 64);
            context = context << 8 | u32::from(byte);
        }
        self.done = self.done.max(range.end);
        let below = |at: usize| (self.misses[at / 64] & ((1 << (at % 64)) - 1)).count_ones();
        let words = self.misses[range.start / 64..range.end / 64].iter();
        (words.map(|word| word.count_ones()).sum::<u32>() + below(range.end) - below(range.start))
            as usize
    }
}
