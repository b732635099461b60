//! Finds where in the window a string stood before, from a sample of places.
//!
//! An anchor is a place whose rolling hash of the last 64 bytes (a gear hash) starts with some
//! zeros, so the same content has the same anchors at any alignment. The table grows with the
//! content up to a fixed size. From then on old anchors are thinned out in step with their age, so
//! a repeat has to be longer to be found the further back it lies.

use super::predictor::hash;
use crate::error::Result;
use crate::footprint::anchor_table_bytes;
use crate::memory::{Table, prefetch, push};
use alloc::vec::Vec;
use bytemuck::Zeroable;

/// One place in 2^7 is an anchor.
const ANCHOR_BITS: u32 = 7;
/// In runs and short periods the hash is always or never an anchor's, so the spacing is bounded.
const MIN_SPACING: usize = 16;
const MAX_SPACING: usize = 1024;
const WAYS: usize = 5;
const MIN_BUCKETS: usize = 1 << 6;
/// An entry keeps this many bits of its position, and more of its hash above them.
const POSITION_BITS: u32 = 44;
const POSITION_MASK: u64 = (1 << POSITION_BITS) - 1;

static GEAR: [u64; 256] = {
    let (mut table, mut state, mut byte) = ([0; 256], 1u64, 0);
    while byte < table.len() {
        state = state.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
        table[byte] = state ^ state >> 29;
        byte += 1;
    }
    table
};

#[derive(Clone, Copy)]
pub(super) struct Anchor {
    /// The place of the last hashed byte.
    pub at: usize,
    pub hash: u64,
}

/// A cache line. Its first entries are in use, and the others have a tag of 0.
#[derive(Clone, Copy, Zeroable)]
#[repr(align(64))]
struct Bucket {
    tags: [u32; WAYS],
    entries: [u64; WAYS],
}

pub(super) struct AnchorIndex {
    window: u64,
    buckets: Table<Bucket>,
    used: usize,
    gear: u64,
    since_anchor: usize,
}

impl AnchorIndex {
    pub fn new(window: u64) -> Result<Self> {
        let buckets = Table::new(MIN_BUCKETS)?;
        Ok(Self { window, buckets, used: 0, gear: 0, since_anchor: 0 })
    }

    /// The table's present memory, and the same again for when it doubles.
    pub fn memory(&self) -> u64 {
        2 * size_of_val(&*self.buckets) as u64
    }

    /// The anchors of the content that comes next. The table gets room for them.
    pub fn anchors(&mut self, content: &[u8]) -> Result<Vec<Anchor>> {
        let (mut anchors, mut gear, mut at) = (Vec::new(), self.gear, 0);
        let mut roll = |byte: &u8| {
            gear = (gear << 1).wrapping_add(GEAR[usize::from(*byte)]);
            gear
        };
        while at < content.len() {
            let mut last = 0;
            let ahead = &content[at..content.len().min(at + MAX_SPACING - self.since_anchor)];
            let found = ahead.iter().position(|byte| {
                last = roll(byte);
                last >> (u64::BITS - ANCHOR_BITS) == 0
            });
            let len = found.map_or(ahead.len(), |index| index + 1);
            (at, self.since_anchor, self.gear) = (at + len, self.since_anchor + len, last);
            let spacing = if found.is_some() { MIN_SPACING } else { MAX_SPACING };
            if self.since_anchor >= spacing {
                push(&mut anchors, Anchor { at: at - 1, hash: hash(last, last >> 32) })?;
                self.since_anchor = 0;
            }
        }
        while (self.used + anchors.len()) * 2 > self.buckets.len() * WAYS
            && (size_of_val(&*self.buckets) as u64) < anchor_table_bytes(self.window)
        {
            self.double()?;
        }
        Ok(anchors)
    }

    fn double(&mut self) -> Result<()> {
        let larger = Table::scattered(2 * self.buckets.len())?;
        let smaller = core::mem::replace(&mut self.buckets, larger);
        let entries = smaller.iter().flat_map(|bucket| bucket.tags.into_iter().zip(bucket.entries));
        for (tag, entry) in entries.filter(|&(tag, _)| tag != 0) {
            let index = self.bucket(tag);
            let bucket = &mut self.buckets[index];
            if let Some(way) = bucket.tags.iter().position(|&tag| tag == 0) {
                (bucket.tags[way], bucket.entries[way]) = (tag, entry);
            }
        }
        Ok(())
    }

    fn tag(hash: u64) -> u32 {
        ((hash >> 32) as u32).max(1)
    }

    fn bucket(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.buckets.len() as u64) >> 32) as usize
    }

    pub fn prefetch(&self, hash: u64) {
        prefetch(&self.buckets, self.bucket(Self::tag(hash)));
    }

    /// Records an anchor's position, and returns how far back the last one with its hash was.
    pub fn exchange(&mut self, hash: u64, position: u64) -> Option<u64> {
        let (tag, entry) =
            (Self::tag(hash), hash << 32 & !POSITION_MASK | position & POSITION_MASK);
        let (index, window) = (self.bucket(tag), self.window);
        let bucket = &mut self.buckets[index];
        let age = |entry: u64| position.wrapping_sub(entry) & POSITION_MASK;
        let is_same = |&way: &usize| {
            bucket.tags[way] == tag && (bucket.entries[way] ^ entry) >> POSITION_BITS == 0
        };
        if let Some(way) = (0..WAYS).find(is_same) {
            return Some(age(core::mem::replace(&mut bucket.entries[way], entry)));
        }
        // Each zero at the end of its tag doubles the age that an anchor may reach.
        let staleness = |&way: &usize| match (bucket.tags[way], age(bucket.entries[way])) {
            (0, _) => u64::MAX,
            (_, age) if age > window => age,
            (tag, age) => age >> tag.trailing_zeros(),
        };
        let way = (0..WAYS).rev().max_by_key(staleness).unwrap_or(0);
        self.used += usize::from(bucket.tags[way] == 0);
        (bucket.tags[way], bucket.entries[way]) = (tag, entry);
        None
    }
}
