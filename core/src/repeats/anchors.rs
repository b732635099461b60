//! Finds where in the window a string stood before, from a sample of places.
//!
//! An anchor is a place whose rolling hash of the last 64 bytes (a gear hash) starts with some
//! zeros, so the same content has the same anchors at any alignment. The table grows with the
//! content up to a fixed size. From then on old anchors are thinned out in step with their age, so
//! a repeat has to be longer to be found the further back it lies.

use super::buckets::{Bucket, Buckets, WAYS};
use super::predictor::hash;
use crate::error::Result;
use crate::memory::push;
use crate::storage::Spill;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// One place in 2^7 is an anchor.
const ANCHOR_BITS: u32 = 7;
/// In runs and short periods the hash is always or never an anchor's, so the spacing is bounded.
const MIN_SPACING: usize = 16;
const MAX_SPACING: usize = 1024;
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

/// Picks the anchors of content that comes piece by piece.
#[derive(Default)]
pub(super) struct Sampler {
    gear: u64,
    since_anchor: usize,
}

impl Sampler {
    /// The anchors of the content that comes next.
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
        Ok(anchors)
    }
}

pub(super) struct AnchorIndex {
    window: u64,
    most_bytes: u64,
    buckets: Buckets,
    used: usize,
}

impl AnchorIndex {
    /// Its table grows to `most_bytes`.
    pub fn new(window: u64, most_bytes: u64) -> Result<Self> {
        Ok(Self { window, most_bytes, buckets: Buckets::smallest()?, used: 0 })
    }

    /// The table's present memory, and the same again for when it doubles.
    pub fn memory(&self) -> u64 {
        if matches!(self.buckets, Buckets::Memory(_)) { 2 * self.buckets.bytes() } else { 0 }
    }

    /// Makes room for so many more anchors. `place` is told the memory that a larger table would
    /// take, and may give a file for it instead.
    pub fn reserve(
        &mut self,
        count: usize,
        mut place: impl FnMut(u64) -> Result<Option<Box<dyn Spill>>>,
    ) -> Result<()> {
        while (self.used + count) * 2 > self.buckets.len() * WAYS
            && self.buckets.bytes() < self.most_bytes
        {
            // Both tables are there while the entries move.
            self.buckets.double(place(3 * self.buckets.bytes())?)?;
        }
        Ok(())
    }

    fn tag(hash: u64) -> u32 {
        ((hash >> 32) as u32).max(1)
    }

    pub fn prefetch(&self, hash: u64) {
        self.buckets.prefetch(Self::tag(hash));
    }

    /// How far before `position` the last anchor with this hash was.
    pub fn find(&self, hash: u64, position: u64) -> Result<Option<u64>> {
        let mut bucket = [bytemuck::Zeroable::zeroed()];
        self.buckets.read(self.buckets.index(Self::tag(hash)), &mut bucket)?;
        let entry = way_of(&bucket[0], hash).map(|way| bucket[0].entries[way]);
        let age = entry.map(|entry| position.wrapping_sub(entry) & POSITION_MASK);
        Ok(age.filter(|&age| age <= position))
    }

    /// Records an anchor's position, and returns how far back the last one with its hash was.
    pub fn exchange(&mut self, hash: u64, position: u64) -> Result<Option<u64>> {
        let (tag, entry) =
            (Self::tag(hash), hash << 32 & !POSITION_MASK | position & POSITION_MASK);
        let age = |entry: u64| position.wrapping_sub(entry) & POSITION_MASK;
        self.buckets.update(tag, |bucket| {
            if let Some(way) = way_of(bucket, hash) {
                return Some(age(core::mem::replace(&mut bucket.entries[way], entry)));
            }
            // Each zero at the end of its tag doubles the age that an anchor may reach.
            let staleness = |&way: &usize| match (bucket.tags[way], age(bucket.entries[way])) {
                (0, _) => u64::MAX,
                (_, age) if age > self.window => age,
                (tag, age) => age >> tag.trailing_zeros(),
            };
            let way = (0..WAYS).rev().max_by_key(staleness).unwrap_or(0);
            self.used += usize::from(bucket.tags[way] == 0);
            (bucket.tags[way], bucket.entries[way]) = (tag, entry);
            None
        })
    }
}

/// The entry of a bucket that has this hash.
fn way_of(bucket: &Bucket, hash: u64) -> Option<usize> {
    (0..WAYS).find(|&way| {
        bucket.tags[way] == AnchorIndex::tag(hash)
            && (bucket.entries[way] ^ hash << 32) >> POSITION_BITS == 0
    })
}
