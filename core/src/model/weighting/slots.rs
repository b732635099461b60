//! A hash table of fixed size, in which a new context takes the place of a little-used one.

use crate::error::Result;
use crate::memory::{Table, prefetch};

/// A check on the hash, then 15 words for the owner. All zeros is a context never seen.
pub(crate) type Slot = [u16; 16];

/// Two slots that share a cache line. A context may live in either.
type Bucket = [Slot; 2];

/// Adds `value` to a hash. Any bit of either changes the high half of the result.
#[inline(always)]
pub(crate) fn hash(seed: u64, value: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = (seed ^ value).wrapping_add(1).wrapping_mul(GOLDEN_RATIO);
    (mixed ^ mixed >> 32).wrapping_mul(GOLDEN_RATIO)
}

pub(crate) struct Slots(Table<Bucket>);

impl Slots {
    /// A table with room to spare for `contexts` slots, but of at most `memory` bytes.
    pub fn new(contexts: u64, memory: u64) -> Result<Self> {
        let buckets = Self::memory(contexts, memory) / size_of::<Bucket>() as u64;
        Table::scattered(buckets as usize).map(Self)
    }

    /// The bytes of the buckets that [`new`](Self::new) makes.
    pub fn memory(contexts: u64, memory: u64) -> u64 {
        const FEWEST_BUCKETS: u64 = 1 << 10;
        contexts.max(FEWEST_BUCKETS).saturating_mul(size_of::<Bucket>() as u64).min(memory)
    }

    pub fn try_clone(&self) -> Result<Self> {
        self.0.try_clone().map(Self)
    }

    #[inline(always)]
    fn bucket(&self, hash: u64) -> usize {
        (((hash >> 32) * self.0.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.0, self.bucket(hash));
    }

    /// The index of a context's slot. A new context clears the slot of its bucket with the lower
    /// `worth`, even if an index of that slot is still in use: that only costs compression.
    #[inline(always)]
    pub fn find(&mut self, hash: u64, worth: impl Fn(&Slot) -> u32) -> usize {
        let index = self.bucket(hash);
        let bucket = &mut self.0[index];
        let check = (hash >> 16) as u16;
        let mut way = usize::from(bucket[1][0] == check);
        if bucket[way][0] != check {
            way = usize::from(worth(&bucket[1]) < worth(&bucket[0]));
            bucket[way] = [0; 16];
            bucket[way][0] = check;
        }
        index * 2 + way
    }

    #[inline(always)]
    pub fn get(&mut self, index: usize) -> &mut Slot {
        &mut self.0.as_flattened_mut()[index]
    }
}
