//! Finds the match that a quick encoder would find: one that keeps a single place for each hash.
//!
//! Which places such an encoder loses depends on its very hash, so that is repeated exactly. A result
//! depends only on the content and the tokens within reach, and never on when the table was filled.

use super::codes::WINDOW;
use bytemuck::Zeroable;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hash {
    /// A product with a constant, as in zlib-ng.
    Product,
    /// Three bytes folded onto themselves, as in miniz.
    Folded,
    /// CRC-32C, as in ISA-L.
    Crc,
    /// Two rounds of a sum of signed products, as in its top level.
    ProductSum,
}

/// How an encoder keeps its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Hashing {
    pub hash: Hash,
    pub bits: u32,
    /// So many of the first places of each token are entered.
    pub entered: usize,
}

/// Every hash reads a word of so many bytes.
pub(super) const WORD: usize = 4;

static CRC_STEPS: [u32; 256] = {
    const POLYNOMIAL: u32 = 0x82F6_3B78;
    let (mut steps, mut index) = ([0; 256], 0);
    while index < 8 * steps.len() {
        let step = if index % 8 == 0 { index as u32 / 8 } else { steps[index / 8] };
        steps[index / 8] = step >> 1 ^ (POLYNOMIAL * (step & 1));
        index += 1;
    }
    steps
};

impl Hashing {
    #[inline(always)]
    pub fn slot(self, bytes: [u8; WORD]) -> usize {
        let word = u32::from_le_bytes(bytes);
        let product_sum = |word: u32| {
            (i32::from(word as i16) * -0x17B5 + i32::from((word >> 16) as i16) * -0x684F) as u32
        };
        let hash = match self.hash {
            Hash::Product => word.wrapping_mul(0x9E37_79B1) >> 16,
            Hash::Folded => word ^ (word & 0xFF_FFFF) >> 17,
            Hash::Crc => (0..WORD).fold(word, |crc, _| crc >> 8 ^ CRC_STEPS[crc as usize % 256]),
            Hash::ProductSum => product_sum(product_sum(word)),
        };
        hash as usize % (1 << self.bits)
    }
}

#[derive(Zeroable)]
pub(super) struct HashTable {
    /// The latest position with each hash.
    slots: [u32; 1 << 16],
    /// The number of the profile that they are for, from 1, or 0 if they are of no use.
    owner: usize,
    /// The first position that is not passed, and how far that lies inside its token.
    next: u32,
    in_token: usize,
}

impl HashTable {
    pub fn discard(&mut self) {
        self.owner = 0;
    }

    /// Enters the places of `content` before `index`, and returns how many it had to pass. `origin`
    /// is the position of the first byte, and `is_inside` tells the places that start no token.
    #[inline(always)]
    pub fn fill(
        &mut self,
        (profile, hashing): (usize, Hashing),
        (content, origin): (&[u8], u32),
        index: usize,
        is_inside: impl Fn(usize) -> bool,
    ) -> usize {
        // Starting a little before the window shows where the token at its edge began.
        let first = index.saturating_sub(WINDOW + hashing.entered);
        let mut start = self.next.wrapping_sub(origin) as usize;
        if self.owner != profile + 1 || !(first..=index).contains(&start) {
            self.slots[..1 << hashing.bits].fill(0);
            (self.owner, self.in_token, start) = (profile + 1, hashing.entered, first);
        }
        let end = index.min(content.len().saturating_sub(WORD - 1)).max(start);
        for place in start..end {
            self.in_token = if is_inside(place) { self.in_token + 1 } else { 0 };
            if let Some(&word) = content[place..].first_chunk()
                && self.in_token < hashing.entered
            {
                self.slots[hashing.slot(word)] = origin + place as u32;
            }
        }
        self.next = origin + end as u32;
        end - start
    }

    pub fn latest(&self, slot: usize) -> u32 {
        self.slots[slot]
    }
}
