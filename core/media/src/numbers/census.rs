//! Finds the distinct values of a piece, and how often each occurs.

use super::words::room;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::memory::push;

/// Values that collide more often than this were made to, and are given up on.
const MAX_PROBES: usize = 100;

#[derive(Clone, Copy)]
pub struct ValueCount {
    pub value: i64,
    pub count: u32,
    /// The order of first occurrence.
    pub id: u32,
}

#[derive(Default)]
pub struct Census {
    /// A hash table of ids, each plus one.
    slots: Vec<u32>,
    pub tallies: Vec<ValueCount>,
}

impl Census {
    /// For each value that may be counted: a tally in a buffer that doubles, and up to four slots.
    pub const BYTES_PER_VALUE: usize = 48;

    pub fn start(&mut self, most: usize) -> Result<()> {
        self.slots.clear();
        self.tallies.clear();
        room(&mut self.slots, (2 * most + 2).next_power_of_two()).map(|_| ())
    }

    /// Gives the value's id, unless the table is too crowded.
    #[inline(always)]
    pub fn count(&mut self, value: i64) -> Result<Option<u32>> {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let hash = (value as u64 ^ value as u64 >> 29).wrapping_mul(GOLDEN_RATIO);
        let (mut slot, mask) =
            ((hash >> (64 - self.slots.len().ilog2())) as usize, self.slots.len() - 1);
        for probe in 1..MAX_PROBES {
            let Some(id) = self.slots[slot].checked_sub(1) else {
                let id = self.tallies.len() as u32;
                push(&mut self.tallies, ValueCount { value, count: 1, id })?;
                self.slots[slot] = id + 1;
                return Ok(Some(id));
            };
            let tally = &mut self.tallies[id as usize];
            if tally.value == value {
                tally.count += 1;
                return Ok(Some(id));
            }
            slot = (slot + probe) & mask;
        }
        Ok(None)
    }
}
