//! Keeps what was decoded, and drops what has gone unused the longest.

use alloc::collections::BTreeMap;

/// What an item costs beyond its own bytes.
const OVERHEAD: u64 = 256;

struct Slot<T> {
    item: T,
    bytes: u64,
    used: u64,
}

/// Items by the position of their block.
pub(super) struct Cache<T> {
    slots: BTreeMap<u64, Slot<T>>,
    /// The positions by the time of their last use.
    order: BTreeMap<u64, u64>,
    clock: u64,
    bytes: u64,
}

impl<T> Cache<T> {
    pub fn new() -> Self {
        Self { slots: BTreeMap::new(), order: BTreeMap::new(), clock: 0, bytes: 0 }
    }

    pub fn contains(&self, position: u64) -> bool {
        self.slots.contains_key(&position)
    }

    pub fn get(&mut self, position: u64) -> Option<&T> {
        let slot = self.slots.get_mut(&position)?;
        self.order.remove(&slot.used);
        self.clock += 1;
        slot.used = self.clock;
        self.order.insert(self.clock, position);
        Some(&slot.item)
    }

    /// Drops others until all fit in `budget` bytes. The new item stays, whatever its size.
    pub fn insert(&mut self, position: u64, item: T, bytes: usize, budget: u64) {
        self.remove(position);
        let bytes = bytes as u64 + OVERHEAD;
        while let Some((_, &oldest)) =
            self.order.first_key_value().filter(|_| self.bytes + bytes > budget)
        {
            self.remove(oldest);
        }
        (self.clock, self.bytes) = (self.clock + 1, self.bytes + bytes);
        self.slots.insert(position, Slot { item, bytes, used: self.clock });
        self.order.insert(self.clock, position);
    }

    fn remove(&mut self, position: u64) {
        if let Some(slot) = self.slots.remove(&position) {
            self.order.remove(&slot.used);
            self.bytes -= slot.bytes;
        }
    }
}
