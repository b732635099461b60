//! Counts of symbols in numbered contexts, for alphabets of any size.
//!
//! A context's counts form an implicit tree of partial sums, so coding and counting take O(log n).
//! Counting from 1, entry i holds the counts of the lowest-set-bit(i) symbols that end with its own.
//! A hash table finds a symbol's entry. The escape's count is the number of distinct symbols.

use super::super::{home_slot, next_slot};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use bytemuck::Zeroable;
use core::iter::successors;

/// A context with this total fills the tallies, long before a sum can overflow.
const MAX_TOTAL: u32 = 1 << 30;
const ENTRIES_PER_PAIR: usize = 3;
const SLOTS_PER_TWO_PAIRS: usize = 3;

#[derive(Clone, Copy, Zeroable)]
struct Context {
    /// Where its entries start. They have room up to the next power of two.
    first: u32,
    distinct: u32,
    total: u32,
}

#[derive(Clone, Copy, Zeroable)]
struct Entry {
    symbol: u32,
    sum: u32,
}

#[derive(Clone, Copy, Zeroable)]
struct Slot {
    context: u32,
    symbol: u32,
    /// The symbol's place in its context, from 1. A free slot has 0.
    place: u32,
}

pub(super) struct Tallies {
    contexts: Table<Context>,
    entries: Table<Entry>,
    entries_used: usize,
    slots: Table<Slot>,
    /// How many pairs of a context and a symbol there are, and may be.
    pairs: usize,
    capacity: usize,
    full: bool,
}

impl Tallies {
    pub const BYTES_PER_CONTEXT: usize = size_of::<Context>();
    pub const BYTES_PER_PAIR: usize =
        ENTRIES_PER_PAIR * size_of::<Entry>() + SLOTS_PER_TWO_PAIRS * size_of::<Slot>() / 2;

    pub fn new(contexts: usize, capacity: usize) -> Result<Self> {
        Ok(Self {
            contexts: Table::new(contexts)?,
            entries: Table::new(capacity * ENTRIES_PER_PAIR)?,
            entries_used: 0,
            slots: Table::scattered(capacity * SLOTS_PER_TWO_PAIRS / 2)?,
            pairs: 0,
            capacity,
            full: false,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            contexts: self.contexts.try_clone()?,
            entries: self.entries.try_clone()?,
            slots: self.slots.try_clone()?,
            ..*self
        })
    }

    /// Whether a count was dropped for lack of room.
    pub fn is_full(&self) -> bool {
        self.full
    }

    pub fn clear(&mut self) {
        self.contexts.fill(Context::zeroed());
        self.slots.fill(Slot::zeroed());
        (self.entries_used, self.pairs, self.full) = (0, 0, false);
    }

    /// Codes a symbol, or an escape if the context has not seen it. An empty context codes nothing.
    pub fn code<C: Coder + ?Sized>(&self, coder: &mut C, context: u32, symbol: u32) -> Option<u32> {
        let Context { distinct, total, .. } = self.contexts[context as usize];
        if distinct == 0 {
            return None;
        }
        let entries = self.entries_of(context);
        let place = if coder.decodes() {
            search(entries, coder.target(total + distinct))
        } else {
            self.slots[self.slot(context, symbol)].place as usize
        };
        if !(1..=entries.len()).contains(&place) {
            coder.range(total, distinct, total + distinct);
            return None;
        }
        coder.range(sum_between(entries, 0, place - 1), count_at(entries, place), total + distinct);
        Some(entries[place - 1].symbol)
    }

    /// The symbols of a context and their counts, the oldest first.
    pub fn counts(&self, context: u32) -> impl Iterator<Item = (u32, u32)> {
        let entries = self.entries_of(context);
        (1..).zip(entries).map(|(place, entry)| (entry.symbol, count_at(entries, place)))
    }

    /// Counts a symbol, and returns whether the context had seen it before.
    pub fn count(&mut self, context: u32, symbol: u32) -> bool {
        let slot = self.slot(context, symbol);
        let place = self.slots[slot].place as usize;
        let Context { first, distinct, total } = &mut self.contexts[context as usize];
        let len = *distinct as usize;
        let grows = place == 0 && (len == 0 || len.is_power_of_two());
        let room = if grows { (2 * len).max(1) } else { 0 };
        self.full |= *total == MAX_TOTAL
            || self.pairs == self.capacity
            || self.entries_used + room > self.entries.len();
        if self.full {
            return place > 0;
        }
        if grows {
            self.entries.copy_within(*first as usize..*first as usize + len, self.entries_used);
            *first = self.entries_used as u32;
            self.entries_used += room;
        }
        *total += 1;
        let entries = &mut self.entries[*first as usize..];
        if place == 0 {
            entries[len] = Entry { symbol, sum: sum_between(entries, below(len + 1), len) + 1 };
            *distinct += 1;
            self.slots[slot] = Slot { context, symbol, place: *distinct };
            self.pairs += 1;
        } else {
            let covering = successors(Some(place), |&place| Some(2 * place - below(place)));
            covering
                .take_while(|&place| place <= len)
                .for_each(|place| entries[place - 1].sum += 1);
        }
        place > 0
    }

    fn entries_of(&self, context: u32) -> &[Entry] {
        let Context { first, distinct, .. } = self.contexts[context as usize];
        &self.entries[first as usize..][..distinct as usize]
    }

    /// The slot that holds a pair, or that would.
    fn slot(&self, context: u32, symbol: u32) -> usize {
        let key = u64::from(context) << 32 | u64::from(symbol);
        let mut index = home_slot(key, self.slots.len());
        loop {
            let slot = &self.slots[index];
            if slot.place == 0 || (slot.context, slot.symbol) == (context, symbol) {
                return index;
            }
            index = next_slot(index, self.slots.len());
        }
    }
}

/// The last place before those that the entry at `place` covers.
fn below(place: usize) -> usize {
    place & (place - 1)
}

/// The counts of the places after `start` up to `end`. Steps [`below`] `end` must lead to `start`.
fn sum_between(entries: &[Entry], start: usize, mut end: usize) -> u32 {
    let mut sum = 0;
    while end > start {
        sum += entries[end - 1].sum;
        end = below(end);
    }
    sum
}

fn count_at(entries: &[Entry], place: usize) -> u32 {
    entries[place - 1].sum - sum_between(entries, below(place), place - 1)
}

/// The place whose counts cover `target`: one past the last for an escape.
fn search(entries: &[Entry], mut target: u32) -> usize {
    let mut passed = 0;
    for step in (0..=entries.len().ilog2()).rev().map(|bits| 1 << bits) {
        if let Some(entry) = entries.get(passed + step - 1).filter(|entry| entry.sum <= target) {
            target -= entry.sum;
            passed += step;
        }
    }
    passed + 1
}
