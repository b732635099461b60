//! The bases that went before, at two bits each, and the places where short words of them occurred.
//!
//! A, C, G and T are 0 to 3, so the complement of a base is its inverse. In a word of bases the
//! latest is in the lowest bits.

use crate::error::Result;
use crate::memory::{Ring, prefetch};

pub(super) const WORD: u32 = 32;

pub(super) struct Strand {
    /// The earliest base of each word is in its highest bits.
    words: Ring<u64>,
    /// How many bases there have been.
    pub len: u32,
    /// The last bases.
    pub recent: u64,
    /// Their reverse complement, which has the latest base in its highest bits.
    pub opposite: u64,
}

pub(super) fn reverse_complement(word: u64) -> u64 {
    let bits = !word.reverse_bits();
    (bits >> 1 & 0x5555_5555_5555_5555) | (bits & 0x5555_5555_5555_5555) << 1
}

impl Strand {
    pub fn new(bases: usize) -> Result<Self> {
        Ok(Self { words: Ring::new(bases / WORD as usize)?, len: 0, recent: 0, opposite: 0 })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { words: self.words.try_clone()?, ..*self })
    }

    #[inline(always)]
    pub fn push(&mut self, base: u32) {
        self.recent = self.recent << 2 | u64::from(base);
        self.opposite = self.opposite >> 2 | u64::from(3 - base) << 62;
        *self.words.at_mut((self.len / WORD) as usize) =
            self.recent << (62 - 2 * (self.len % WORD));
        self.len = self.len.wrapping_add(1);
    }

    #[inline(always)]
    pub fn base(&self, position: u32) -> u32 {
        (self.words.at((position / WORD) as usize) >> (62 - 2 * (position % WORD))) as u32 & 3
    }

    /// The word of bases that starts at a position.
    #[inline(always)]
    pub fn word(&self, position: u32) -> u64 {
        let (index, skipped) = ((position / WORD) as usize, 2 * (position % WORD));
        self.words.at(index) << skipped | self.words.at(index + 1) >> 1 >> (63 - skipped)
    }
}

/// A word and its reverse complement share an entry, so one look finds a copy on either strand.
pub(super) struct Index {
    /// The position after a word, above a bit that says whether it was the lesser of the two.
    entries: Ring<u32>,
    /// The bases in a word.
    length: u32,
    /// Only words whose hashes have none of these bits are noted.
    sampling: u64,
    /// The entry of the word one base back, which is on its way into the cache, and that word's bit.
    pending: Option<(usize, bool)>,
}

impl Index {
    pub fn new(entries: usize, length: u32, one_in: u64) -> Result<Self> {
        Ok(Self { entries: Ring::new(entries)?, length, sampling: one_in - 1, pending: None })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { entries: self.entries.try_clone()?, ..*self })
    }

    /// Notes the word before the last base. Returns where an earlier copy of it has the next
    /// base, and whether that copy is on the opposite strand.
    #[inline(always)]
    pub fn advance(&mut self, strand: &Strand) -> Option<(u32, bool)> {
        let spare = 2 * (WORD - self.length);
        let (forward, reverse) = (strand.recent << spare >> spare, strand.opposite >> spare);
        let hash = (forward.min(reverse) + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let next =
            (hash >> 32 & self.sampling == 0).then_some(((hash >> 37) as usize, forward < reverse));
        if let Some((place, _)) = next {
            prefetch(&self.entries, place & (self.entries.len() - 1));
        }
        let (place, lesser) = core::mem::replace(&mut self.pending, next)?;
        let entry = core::mem::replace(
            self.entries.at_mut(place),
            strand.len.wrapping_sub(1) << 1 | u32::from(lesser),
        );
        let (end, opposite) = (entry >> 1, (entry & 1 == 1) != lesser);
        (end > 0)
            .then(|| (if opposite { end.wrapping_sub(self.length + 2) } else { end + 1 }, opposite))
    }
}
