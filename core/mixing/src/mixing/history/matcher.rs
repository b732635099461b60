//! The match model: it finds where the latest bytes occurred before, and expects what came next.

use super::hit_rates::{Estimate, HitRates};
use super::journal::Journaled;
use super::sizes::Sizes;
use super::window::{Cursor, Window};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Ring, prefetch};
use core::hint::select_unpredictable as select;

/// A match this long is no longer compared with new candidates.
const STABLE: u32 = 16;
/// So many bytes of a candidate are compared. A longer order relies on its hash for the rest.
const VERIFIED: u32 = 16;
/// A match is dropped when more than this many of its last sixteen bytes were wrong.
const MAX_MISSES: u32 = 8;

pub struct Matcher {
    /// For the last eight bytes and those before. Their low zeros shift out the bytes past the order.
    multipliers: [u64; 2],
    order: u32,
    /// The position that followed each hash, under some bits of the hash as a check.
    pub positions: Journaled<u32>,
    pub hit_rates: HitRates,
    pub state: Match,
}

#[derive(Clone, Copy, Default)]
pub struct Match {
    /// Where the expected byte is.
    pub pointer: u32,
    /// Bytes that were right since the last miss.
    pub length: u32,
    /// One bit for each recent byte that was wrong. All are set when there is no match.
    misses: u16,
    pub class: usize,
    pub expected: u8,
    pub estimate: Estimate,
    /// A look-up takes two bytes, so that neither of its cache misses is waited for: the hash
    /// whose entry is being loaded, then the position whose content is being loaded.
    hash: u64,
    candidate: u32,
}

impl Matcher {
    pub fn new(order: u32, sizes: &Sizes) -> Result<Self> {
        Ok(Self {
            multipliers: multipliers(order),
            order,
            positions: Journaled::new(Ring::scattered(sizes.match_entries)?),
            hit_rates: HitRates::new(sizes.places)?,
            state: Match::NONE,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            positions: self.positions.try_clone()?,
            hit_rates: self.hit_rates.try_clone()?,
            ..*self
        })
    }

    /// An order above 16 is 32.
    pub fn set_order(&mut self, order: u32) {
        (self.order, self.multipliers) = (order, multipliers(order));
    }

    /// `new_bits` are those that positions gain as the window grows. Checks give them up.
    pub fn grow(&mut self, sizes: &Sizes, new_bits: u32) -> Result<()> {
        if new_bits != 0 {
            self.positions.unrecorded().iter_mut().for_each(|entry| *entry &= !new_bits);
        }
        self.positions.grow(sizes.match_entries)?;
        self.hit_rates.grow(sizes.places)
    }

    /// Moves past `byte`, which the window has just taken at `position`, and looks for a better match.
    #[inline(always)]
    pub fn advance(&mut self, window: &Window, byte: u8, position: u32, learns: bool) {
        if learns {
            self.learn(byte);
        }
        self.follow(byte);
        self.consider(window, 2);
        self.exchange(window, position);
        self.hash(window);
    }

    /// The same for a symbol of two bytes. `hit` says whether it was the expected one.
    #[inline(always)]
    pub fn advance_pair(&mut self, window: &Window, hit: bool, position: u32) {
        self.hit_rates.update(self.state.estimate, hit);
        self.step(hit, 2);
        self.exchange(window, position);
        self.consider(window, 2);
        self.hash(window);
    }

    /// Moves past a byte without indexing it or looking for a better match.
    #[inline(always)]
    pub fn pass(&mut self, window: &Window, byte: u8) {
        let state = &mut self.state;
        state.expected = window.at(state.pointer);
        state.candidate = 0;
        self.follow(byte);
        self.hash(window);
    }

    #[inline(always)]
    fn entry(&self) -> usize {
        (self.state.hash >> 40) as usize & (self.positions.len() - 1)
    }

    /// Hashes the latest bytes, which chooses an entry.
    #[inline(always)]
    pub fn hash(&mut self, window: &Window) {
        let Cursor { recent, older, .. } = window.cursor;
        let [low, high] = self.multipliers;
        let mut folded = recent.wrapping_mul(low).wrapping_add(older.wrapping_mul(high));
        if self.order > VERIFIED {
            folded ^= window.hash_of_earlier();
        }
        self.state.hash = (folded ^ folded >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    /// Starts loading the entry of the hash, and the candidate's content.
    #[inline(always)]
    pub fn prefetch(&self, window: &Window) {
        prefetch(&self.positions, self.entry());
        window.prefetch(self.state.candidate.wrapping_sub(14));
        window.prefetch(self.state.candidate.wrapping_add(2));
    }

    /// Swaps the entry of the hash for `position`, and makes what it held the candidate.
    /// Position 0, which agrees with nothing, stands for none.
    #[inline(always)]
    pub fn exchange(&mut self, window: &Window, position: u32) {
        let check = (self.state.hash >> 8) as u32 & !window.mask();
        let entry = core::mem::replace(
            self.positions.change(self.entry()),
            check | position & window.mask(),
        ) ^ check;
        self.state.candidate =
            select((entry <= window.mask()) & (self.state.length < STABLE), entry, 0);
    }

    /// Learns how often such an expectation comes true.
    #[inline(always)]
    pub fn learn(&mut self, byte: u8) {
        self.hit_rates.update(self.state.estimate, byte == self.state.expected);
    }

    /// Moves past the byte that the window has just taken.
    #[inline(always)]
    fn follow(&mut self, byte: u8) {
        self.step(byte == self.state.expected, 1);
    }

    #[inline(always)]
    fn step(&mut self, was_expected: bool, bytes: u32) {
        let state = &mut self.state;
        let hit = was_expected & (state.class != 0);
        state.pointer = state.pointer.wrapping_add(bytes);
        state.length = select(hit, state.length.wrapping_add(bytes), 0);
        state.misses = state.misses << 1 | u16::from(!hit);
    }

    /// Takes the candidate if it is longer than the match, given that `age` bytes have come since it was found.
    #[inline(always)]
    pub fn consider(&mut self, window: &Window, age: u32) {
        let state = &mut self.state;
        let pointer = state.candidate.wrapping_add(age);
        let length = window.agreement(pointer);
        let better = (length >= self.order.min(VERIFIED)) & (length > state.length);
        state.pointer = select(better, pointer, state.pointer);
        state.length = select(better, length, state.length);
        state.misses = select(better, 0, state.misses);
    }

    /// Works out what the match expects next, and how surely.
    #[inline(always)]
    pub fn expect(&mut self, window: &Window) {
        let state = &mut self.state;
        let class = CLASS[state.misses.count_ones() as usize][state.length.min(LONGEST) as usize];
        state.class = class.into();
        state.expected = window.at(state.pointer);
        state.estimate = self.hit_rates.estimate(
            window.cursor.recent as u32,
            state.expected,
            state.class,
            state.length >= STABLE,
        );
    }

    /// Takes over a match that was followed elsewhere.
    pub fn resume(&mut self, pointer: u32, length: u32) {
        self.state = Match { pointer, length, ..Match::default() };
    }

    /// Codes whether a match that has lasted for `length` bytes is right about `byte`. Only a hit is learned.
    #[inline(always)]
    pub fn flag<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        recent: u64,
        length: u32,
        expected: u8,
        byte: u8,
        learns: bool,
    ) -> bool {
        let class = CLASS[0][length.min(LONGEST) as usize].into();
        let estimate = self.hit_rates.estimate(recent as u32, expected, class, true);
        let hit = coder.bit(estimate.probability(), byte == expected);
        if hit && learns {
            self.hit_rates.update(estimate, true);
        }
        hit
    }

    pub fn forget(&mut self) {
        self.state = Match::NONE;
    }
}

fn multipliers(order: u32) -> [u64; 2] {
    let order = order.min(VERIFIED);
    [1 << (64 - 8 * order.min(8)), 0xD6E8_FEB8_6659_FD93u64.unbounded_shl(128 - 8 * order)]
}

impl Match {
    pub const NONE: Self = Self {
        pointer: 0,
        length: 0,
        misses: u16::MAX,
        class: 0,
        expected: 0,
        estimate: Estimate::NONE,
        hash: 0,
        candidate: 0,
    };
}

/// Longer matches are of one class.
const LONGEST: u32 = 127;

/// The class for each count of recent misses and each length: 1 to 14 without a miss, 16 to 30 with.
static CLASS: [[u8; LONGEST as usize + 1]; 17] = {
    const CLEAN_FROM: [usize; 13] = [6, 7, 8, 9, 11, 13, 16, 20, 24, 32, 48, 80, 127];
    const RECOVERING: [u8; 9] = [0, 1, 2, 2, 3, 3, 3, 3, 4];
    let mut table = [[0; _]; _];
    let (mut length, mut clean) = (0, 0);
    while length <= LONGEST as usize {
        clean += (length == CLEAN_FROM[clean]) as usize;
        table[0][length] = 1 + clean as u8;
        let mut misses = 1;
        while misses <= MAX_MISSES as usize {
            table[misses][length] = 16
                + RECOVERING[if length < 8 { length } else { 8 }]
                + 5 * ((misses > 1) as u8 + (misses > 3) as u8);
            misses += 1;
        }
        length += 1;
    }
    table
};
