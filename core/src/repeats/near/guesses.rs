//! Guesses at the next byte of a near copy, from its older version and the changes so far.
//!
//! Differences are kept as **digits** from -128 to 127 with a carry, so that adding a constant to
//! little-endian words of any width gives the same digits every time. Addresses need more: how far
//! one moves depends on its target, so the moves of targets are remembered at several scales.

use super::mixer::join;
use crate::error::Result;
use crate::memory::Ring;

pub(super) const GUESSES: usize = 10;
/// The guesses at a word of four bytes come first.
const WORD_GUESSES: usize = 4;
const WORD: usize = 4;
/// Targets are remembered singly, and in neighbourhoods of these many bits.
const SCALES: [u32; 3] = [0, 7, 13];
const ABSOLUTE_SCALE: u32 = 9;
const TABLE_BITS: u32 = 16;
/// The longest stride of records.
const RECENT: usize = 1 << 10;

/// A place in the new text, and the place in the old one that it is aligned with.
#[derive(Clone, Copy)]
pub(super) struct Aligned<'a> {
    /// The text before the place.
    pub new: &'a [u8],
    pub old: &'a [u8],
    pub source: usize,
}

impl Aligned<'_> {
    /// The four old bytes from an offset on, or zeros near either end.
    #[inline(always)]
    pub fn old_word(&self, offset: isize) -> u32 {
        word_at(self.old, self.source.wrapping_add_signed(offset))
    }

    /// The four new bytes from so far back.
    #[inline(always)]
    pub fn new_word(&self, back: usize) -> u32 {
        word_at(self.new, self.new.len().wrapping_sub(back))
    }

    /// How far the place has moved.
    fn shift(&self) -> u32 {
        (self.new.len() as u32).wrapping_sub(self.source as u32)
    }
}

#[inline(always)]
pub(super) fn word_at(bytes: &[u8], at: usize) -> u32 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u32::from_le_bytes(word))
}

#[inline(always)]
fn slot(hash: u32) -> usize {
    (hash >> (u32::BITS - TABLE_BITS)) as usize
}

pub(super) struct Guesser {
    /// The latest guesses, and for each a bit for every changed byte, which is set if it was right.
    pub bytes: [u8; GUESSES],
    pub hits: [u8; GUESSES],
    /// A bit for each guess at a word, which is set if its target has been met before.
    pub known: u32,
    /// The bytes since a word started with a change, or 0 between words.
    pub age: usize,
    pub carry: i32,
    /// The distance between the latest changes that started with the same digit.
    pub stride: usize,
    /// Hashes of the digits in the present run of changes, and in the one before.
    pub runs: [u32; 2],
    words: [u32; WORD_GUESSES],
    /// Pairs of a check and the move of a target.
    moves: Ring<[u32; 2]>,
    latest_move: u32,
    /// By context, the digit or the byte that came last.
    successors: Ring<u8>,
    successor_slots: [usize; 4],
    /// By place: the digit, and the plain difference.
    recent: [[u8; 2]; RECENT],
    digit_places: [u32; 256],
}

impl Guesser {
    pub fn new() -> Result<Self> {
        Ok(Self {
            bytes: [0; _],
            hits: [0; _],
            known: 0,
            age: 0,
            carry: 0,
            stride: 2,
            runs: [0; _],
            words: [0; _],
            moves: Ring::new(1 << TABLE_BITS)?,
            latest_move: 0,
            successors: Ring::new(4 << TABLE_BITS)?,
            successor_slots: [0; _],
            recent: [[0; _]; _],
            digit_places: [0; _],
        })
    }

    /// Says that the alignment changes at `at`, or that `equal` bytes before it were passed over.
    pub fn break_off(&mut self, at: usize, equal: usize) {
        (self.age, self.carry) = (0, 0);
        (at - equal.min(RECENT)..at).for_each(|at| self.recent[at % RECENT] = [0; _]);
    }

    /// The keys of a word as an address: relative to its end at each scale, and then absolute.
    #[inline(always)]
    fn keys(word: u32, source: usize) -> [u32; WORD_GUESSES] {
        let target = word.wrapping_add((source + WORD) as u32);
        let [fine, medium, coarse] = SCALES.map(|scale| join([scale + 1, target >> scale]));
        [fine, medium, coarse, join([0, word >> ABSOLUTE_SCALE])]
    }

    #[inline(always)]
    fn guess_words(&mut self, place: &Aligned<'_>) {
        let word = place.old_word(0);
        let keys = Self::keys(word, place.source);
        let found = keys.map(|key| {
            let [check, moved] = self.moves.at(slot(key));
            (check == key).then_some(moved)
        });
        self.known = found.iter().fold(0, |known, moved| known << 1 | u32::from(moved.is_some()));
        let mut moved = self.latest_move;
        for scale in (0..SCALES.len()).rev() {
            moved = found[scale].unwrap_or(moved);
            self.words[scale] = word.wrapping_add(moved).wrapping_sub(place.shift());
        }
        self.words[SCALES.len()] = word.wrapping_add(found[SCALES.len()].unwrap_or(0));
    }

    /// Fills `bytes`. `equal` bytes have passed since the latest change.
    #[inline(always)]
    pub fn guess(&mut self, place: &Aligned<'_>, equal: u32) {
        if self.age == 0 {
            self.guess_words(place);
        }
        let (at, [old, next_old, ..]) = (place.new.len(), place.old_word(0).to_le_bytes());
        let (before, [run, last_run]) = (place.new_word(WORD), self.runs);
        let contexts = [
            join([1, run, equal.min(1)]),
            join([2, run, last_run, equal]),
            join([3, before >> 16]),
            join([4, before, old.into()]),
        ];
        self.successor_slots = core::array::from_fn(|nth| nth << TABLE_BITS | slot(contexts[nth]));
        let [short, long, order_2, order_4] = self.successor_slots.map(|at| self.successors.at(at));
        let [digit, difference] = self.recent[at.wrapping_sub(self.stride) % RECENT];
        // In a big-endian word the carry comes from the byte that follows.
        let next = self.recent[(at + 1).wrapping_sub(self.stride) % RECENT][1];
        let earlier_old = place.old_word(1 - self.stride as isize) as u8;
        let carries = |old: u8| u8::from(old.overflowing_add(next).1);
        let big_endian =
            difference.wrapping_sub(carries(earlier_old)).wrapping_add(carries(next_old));
        let carried = old.wrapping_add(self.carry as u8);
        let [fine, medium, coarse, absolute] =
            self.words.map(|word| (word >> (8 * self.age)) as u8);
        self.bytes = [
            fine,
            medium,
            coarse,
            absolute,
            carried.wrapping_add(short),
            carried.wrapping_add(long),
            carried.wrapping_add(digit),
            old.wrapping_add(big_endian),
            order_2,
            order_4,
        ];
    }

    /// Learns the byte that the latest guesses were for. `place` is the one after it.
    #[inline(always)]
    pub fn learn(&mut self, place: &Aligned<'_>, byte: u8, old: u8, equal: u32) {
        let at = place.new.len() - 1;
        let digit = byte.wrapping_sub(old).wrapping_sub(self.carry as u8);
        self.carry = (i32::from(old) + self.carry + i32::from(digit as i8)) >> 8;
        self.recent[at % RECENT] = [digit, byte.wrapping_sub(old)];
        let [short, long, order_2, order_4] = self.successor_slots;
        (*self.successors.at_mut(order_2), *self.successors.at_mut(long)) = (byte, digit);
        if byte != old || equal == 0 {
            (*self.successors.at_mut(short), *self.successors.at_mut(order_4)) = (digit, byte);
        }
        if byte != old {
            self.score(byte);
            self.runs[0] = join([self.runs[0], digit.into()]) | 1;
            if equal > 0 {
                let place = &mut self.digit_places[usize::from(digit)];
                let stride = at - core::mem::replace(place, at as u32) as usize;
                self.stride = if (2..RECENT).contains(&stride) { stride } else { self.stride };
            }
        } else if self.runs[0] != 0 {
            self.runs = [0, self.runs[0]];
        }
        if byte != old || self.age > 0 {
            self.learn_word(place, byte);
        }
    }

    /// Learns a byte that has no older version.
    pub fn learn_inserted(&mut self, byte: u8) {
        self.score(byte);
        let [_, _, order_2, order_4] = self.successor_slots;
        (*self.successors.at_mut(order_2), *self.successors.at_mut(order_4)) = (byte, byte);
    }

    #[inline(always)]
    fn score(&mut self, byte: u8) {
        for (hits, guess) in self.hits.iter_mut().zip(self.bytes) {
            *hits = *hits << 1 | u8::from(guess == byte);
        }
    }

    #[inline(always)]
    fn learn_word(&mut self, place: &Aligned<'_>, byte: u8) {
        // Each guess becomes the nearest word that starts with the bytes so far.
        let low = 8 * self.age;
        for word in &mut self.words {
            let error = byte.wrapping_sub((*word >> low) as u8) as i8;
            *word = word.wrapping_add((error as u32) << low);
        }
        self.age = (self.age + 1) % WORD;
        if self.age > 0 {
            return;
        }
        let old = place.old_word(-(WORD as isize));
        let difference = place.new_word(WORD).wrapping_sub(old);
        self.latest_move = difference.wrapping_add(place.shift());
        let [fine, medium, coarse, absolute] = Self::keys(old, place.source - WORD);
        // This place may be a target too, and has moved by its shift.
        let [_, here, ..] = Self::keys(0, place.source);
        let moved = self.latest_move;
        for entry in [
            [here, place.shift()],
            [fine, moved],
            [medium, moved],
            [coarse, moved],
            [absolute, difference],
        ] {
            *self.moves.at_mut(slot(entry[0])) = entry;
        }
    }
}
