//! Order -1 for an alphabet too large to share a probability out evenly.
//!
//! Words are numbered as they first appear, so a new symbol is most often the largest so far plus
//! one. The second guess is the last one spelled plus one, which carries on such a numbering past a
//! large marker. Any other value is sent a byte at a time, each by the counts of its place.
//!
//! Without `guess_next`, all values up to the largest plus one are equally likely. That is how
//! Moffat's method B sent them.

use super::SYMBOL_BYTES;
use crate::coder::{Coder, PROBABILITY_BITS};

/// How often a decision was false and true.
#[derive(Clone, Copy, Default)]
struct Tally([u16; 2]);

impl Tally {
    /// Both counts are halved when one reaches this.
    const LIMIT: u16 = 1024;

    /// Codes by the Krichevsky-Trofimov estimate: half an occurrence more than was seen.
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, bit: bool) -> bool {
        let [no, yes] = self.0.map(|count| 2 * u32::from(count) + 1);
        let bit = coder.bit((yes << PROBABILITY_BITS) / (no + yes), bit);
        self.0[usize::from(bit)] += 1;
        if self.0[usize::from(bit)] == Self::LIMIT {
            self.0 = self.0.map(|count| count / 2);
        }
        bit
    }
}

#[derive(Clone, Copy)]
pub(super) struct Speller {
    guess_next: bool,
    above_largest: u32,
    above_latest: u32,
    guesses: [Tally; 2],
    /// For each place, a binary tree over the byte's bits.
    places: [[Tally; 1 << u8::BITS]; SYMBOL_BYTES],
}

impl Speller {
    pub fn new(guess_next: bool) -> Self {
        Self {
            guess_next,
            above_largest: 0,
            above_latest: 0,
            guesses: Default::default(),
            places: [[Tally::default(); _]; _],
        }
    }

    pub fn symbol<C: Coder + ?Sized>(&mut self, coder: &mut C, symbol: u32) -> u32 {
        let symbol = self.guess(coder, symbol).unwrap_or_else(|| {
            let mut bytes = symbol.to_le_bytes();
            for (place, byte) in bytes.iter_mut().enumerate() {
                *byte = self.byte(coder, place, *byte);
            }
            u32::from_le_bytes(bytes)
        });
        self.above_latest = symbol.wrapping_add(1);
        self.above_largest = self.above_largest.max(self.above_latest);
        symbol
    }

    fn guess<C: Coder + ?Sized>(&mut self, coder: &mut C, symbol: u32) -> Option<u32> {
        let (next, resumed) = (self.above_largest, self.above_latest);
        let [first, second] = &mut self.guesses;
        if !self.guess_next {
            let values = next.saturating_add(1);
            first.code(coder, symbol < values).then(|| coder.uniform(values, symbol))
        } else if first.code(coder, symbol == next) {
            Some(next)
        } else {
            (resumed != next && second.code(coder, symbol == resumed)).then_some(resumed)
        }
    }

    pub fn byte<C: Coder + ?Sized>(&mut self, coder: &mut C, place: usize, byte: u8) -> u8 {
        let tree = &mut self.places[place];
        (0..u8::BITS).rev().fold(1, |node, shift| {
            node << 1 | usize::from(tree[node].code(coder, byte >> shift & 1 == 1))
        }) as u8
    }
}
