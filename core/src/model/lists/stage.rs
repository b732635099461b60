//! One order of a list model: a self-organizing list of successors for each context.

use super::distributions::{Adaptation, Distributions};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Table, prefetch};
use core::hint::select_unpredictable as select;

/// Bytes that are compared at once. Tables are longer by this much, so a load never runs out.
pub(super) const WINDOW: usize = size_of::<u64>();
/// The event for a byte that is not on the list. Event k is position k, counted from 1.
const ESCAPE: usize = 0;
/// The check value of a slot that no context has taken.
const FREE: u8 = 0;
/// 2^64 over the golden ratio, and a second odd number with no pattern.
const SLOT_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;
const DISTRIBUTION_MULTIPLIER: u64 = 0xD6E8_FEB8_6659_FD93;

/// The sizes of a stage.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub order: u32,
    pub list_size: usize,
    /// The slots of the hash table, or 0 for a list for every context.
    pub slots: usize,
    /// The slots that are tried before a context shares a list.
    pub probes: usize,
    pub distributions: usize,
}

impl Shape {
    fn lists(&self) -> usize {
        if self.slots == 0 { 1 << (8 * self.order) } else { self.slots }
    }

    /// The size of the stage's three tables.
    pub fn bytes(&self) -> u64 {
        let events = self.list_size as u64 + 1;
        self.lists() as u64 * events
            + (self.slots + 2 * WINDOW) as u64
            + Distributions::bytes(self.distributions as u64, events)
    }
}

pub(super) struct Stage {
    shape: Shape,
    context_mask: u32,
    /// Selects the check values that one search may see.
    probe_mask: u64,
    /// The slots at which a search can start and not run past the last.
    homes: usize,
    /// For each slot, 8 bits of the hash of the context that took it.
    checks: Table<u8>,
    /// For each slot, the list's length and then its bytes, so that position k is at index k.
    lists: Table<u8>,
    distributions: Distributions,
}

impl Stage {
    pub fn new(shape: Shape, adaptation: Adaptation) -> Result<Self> {
        let events = shape.list_size + 1;
        let probes = shape.probes.min(shape.lists());
        Ok(Self {
            shape,
            context_mask: u32::MAX >> (u32::BITS - 8 * shape.order),
            probe_mask: u64::MAX >> (8 * (WINDOW - probes)),
            homes: shape.lists() - (probes - 1),
            checks: Table::new(shape.slots + WINDOW)?,
            lists: Table::new(shape.lists() * events + WINDOW)?,
            distributions: Distributions::new(shape.distributions, events, adaptation)?,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            checks: self.checks.try_clone()?,
            lists: self.lists.try_clone()?,
            distributions: self.distributions.try_clone()?,
            ..*self
        })
    }

    /// Codes a byte by its position on the list of the context that ends `history`, or else by an
    /// escape and `lower`. An empty list needs no escape.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        history: u32,
        byte: u8,
        lower: impl FnOnce(&mut C) -> u8,
    ) -> u8 {
        let (slot, distribution) = self.locate(history & self.context_mask);
        let size = self.shape.list_size;
        let list = &mut self.lists[slot * (size + 1)..];
        let len = usize::from(list[0]);
        if len > 0 {
            let event = if coder.decodes() { ESCAPE } else { position(list, len, byte) };
            let event = self.distributions.code(coder, distribution, len, event);
            if event != ESCAPE {
                let byte = list[event];
                list.swap(event, (event - 1).max(1));
                return byte;
            }
        }
        let byte = lower(coder);
        if len < size {
            list[len + 1] = list[len];
            list[0] += 1;
        }
        list[len.max(1)] = byte;
        byte
    }

    /// The slot and the distribution of a context.
    #[inline(always)]
    fn locate(&mut self, context: u32) -> (usize, usize) {
        let Shape { slots, distributions, .. } = self.shape;
        let shared =
            || scale(u64::from(context).wrapping_mul(DISTRIBUTION_MULTIPLIER), distributions);
        if slots == 0 {
            let slot = context as usize;
            return (slot, if distributions >= self.homes { slot } else { shared() });
        }
        let hash = u64::from(context).wrapping_mul(SLOT_MULTIPLIER);
        let home = scale(hash, self.homes);
        prefetch(&self.lists, home * (self.shape.list_size + 1));
        let check = ((hash >> 24) as u8).max(FREE + 1);
        let checks = window(&self.checks[home..]);
        let usable = (matches(checks, check) | matches(checks, FREE)) & self.probe_mask;
        // With no usable slot this is 8, which wraps to the home slot: the lists coalesce there.
        let slot = home + usable.trailing_zeros() as usize / 8 % WINDOW;
        if self.checks[slot] == FREE {
            self.checks[slot] = check;
        }
        (slot, shared())
    }
}

/// Maps the top of a hash to `0..count`.
#[inline(always)]
fn scale(hash: u64, count: usize) -> usize {
    (((hash >> 32) * count as u64) >> 32) as usize
}

#[inline(always)]
fn window(bytes: &[u8]) -> u64 {
    u64::from_le_bytes(*bytes.first_chunk().expect("tables are padded by a window"))
}

/// The lowest set bit lies in the first byte of `window` that equals `byte`; 0 if none does.
#[inline(always)]
fn matches(window: u64, byte: u8) -> u64 {
    const ONES: u64 = u64::MAX / 0xFF;
    let difference = window ^ (ONES * u64::from(byte));
    difference.wrapping_sub(ONES) & !difference & (ONES << 7)
}

/// The event that codes `byte`.
#[inline(always)]
fn position(list: &[u8], len: usize, byte: u8) -> usize {
    let mut first = 1;
    loop {
        let found = matches(window(&list[first..]), byte);
        if first + WINDOW > len || found != 0 {
            let position = first + found.trailing_zeros() as usize / 8;
            return select(position <= len, position, ESCAPE);
        }
        first += WINDOW;
    }
}
