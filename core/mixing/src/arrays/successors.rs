//! The last few symbols that came in a context, as votes on which half of an interval holds the next.
//!
//! Counters need a cache line for every three bits of a symbol in each context. This takes half a
//! line in all, so it serves the many contexts that come only a few times.

use crate::error::Result;
use crate::memory::Ring;
use bytemuck::Zeroable;

/// The votes of the symbols that a context keeps, the latest first. They add up to 15.
const VOTES: [i32; 7] = [4, 3, 2, 2, 2, 1, 1];
/// A ballot has a lane for each context.
pub(super) const LANES: usize = 8;

/// Shortens the symbols of a list to 32 bits, in a way that seldom changes when the list grows.
#[derive(Clone, Copy)]
pub(super) struct Digest {
    shift: u32,
    first: u32,
}

impl Digest {
    #[inline(always)]
    pub fn new(list: &[i64]) -> Self {
        let (first, last) = (list.first().unwrap_or(&0), list.last().unwrap_or(&0));
        let shift = (64 - last.abs_diff(*first).leading_zeros()).saturating_sub(31);
        let shift = shift.next_multiple_of(8);
        Self { shift, first: (first >> shift) as u32 }
    }

    /// Zero stands for no symbol, so the digests of small symbols lie far from it.
    #[inline(always)]
    pub fn of(self, symbol: i64) -> u32 {
        (symbol >> self.shift) as u32 ^ 1 << 31
    }

    /// Rises with the symbols of the list.
    #[inline(always)]
    pub fn offset(self, digest: u32) -> i32 {
        digest.wrapping_sub(self.first) as i32
    }
}

/// The digests of the last symbols in one context, the latest first.
#[derive(Clone, Copy, Zeroable)]
struct Entry {
    symbols: [u32; VOTES.len()],
    check: u32,
}

/// The offsets of the last symbols of all contexts of a symbol, by their age.
#[derive(Default)]
pub(super) struct Ballot([[i32; LANES]; VOTES.len()]);

impl Ballot {
    /// The votes of each context for the offsets up to `last`.
    #[inline(always)]
    pub fn votes_up_to(&self, last: i32) -> [i32; LANES] {
        let mut sums = [0; LANES];
        for (offsets, votes) in self.0.iter().zip(VOTES) {
            for lane in 0..LANES {
                sums[lane] += votes & -i32::from(offsets[lane] <= last);
            }
        }
        sums
    }
}

pub(super) struct Successors {
    table: Ring<Entry>,
}

impl Successors {
    pub const CONTEXT_BYTES: usize = size_of::<Entry>();

    pub fn new(contexts: usize) -> Result<Self> {
        Ok(Self { table: Ring::scattered(contexts)? })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { table: self.table.try_clone()? })
    }

    /// Takes at most [`LANES`] contexts.
    #[inline(always)]
    pub fn ballot(&self, contexts: &[u64], digest: Digest) -> Ballot {
        let mut ballot = Ballot::default();
        for (lane, &context) in contexts.iter().enumerate().take(LANES) {
            for (offsets, symbol) in ballot.0.iter_mut().zip(self.symbols(context)) {
                offsets[lane] = digest.offset(symbol);
            }
        }
        ballot
    }

    #[inline(always)]
    fn symbols(&self, context: u64) -> [u32; VOTES.len()] {
        let entry = self.table.at((context >> 36) as usize);
        let kept = u32::from(entry.check == context as u32).wrapping_neg();
        entry.symbols.map(|symbol| symbol & kept)
    }

    /// The context takes over its place if another has it.
    #[inline(always)]
    pub fn push(&mut self, context: u64, digest: u32) {
        let [a, b, c, d, e, f, _] = self.symbols(context);
        *self.table.at_mut((context >> 36) as usize) =
            Entry { symbols: [digest, a, b, c, d, e, f], check: context as u32 };
    }
}
