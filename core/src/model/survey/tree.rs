//! A backward tree of contexts in a hash table, with the counts of the bytes that followed each.
//!
//! The root is the empty context, and a child reaches one byte further into the past. So one walk
//! from the root meets the current context of every order.

use super::{OVERHEAD, home_slot, next_slot};
use crate::error::Result;
use crate::memory::Table;
use crate::model::{Key, Spec};
use bytemuck::Zeroable;

/// As many bytes as the history holds.
pub(super) const MAX_ORDER: usize = size_of::<u128>();
/// The total at which a context's counts are halved.
const COUNT_LIMIT: u16 = 1 << 14;
/// The root is not hashed: its place is before the table.
const ROOT: usize = 0;
const FREE: u32 = 0;

pub(super) const fn order_key(default: u64) -> Key {
    Key::number("order", 0, MAX_ORDER as u64, default, "bytes in the longest context")
}

#[derive(Clone, Copy, Zeroable)]
struct Node {
    /// One more than the parent's slot.
    parent: u32,
    /// Where its successors start. They have room up to the next power of two.
    first: u32,
    total: u16,
    distinct: u16,
    byte: u8,
}

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Successor {
    pub byte: u8,
    pub count: u16,
}

pub(super) struct Tree {
    nodes: Table<Node>,
    nodes_used: usize,
    successors: Table<Successor>,
    successors_used: usize,
    full: bool,
    order: usize,
    /// The last bytes, the latest lowest. Zeros come before the first byte.
    history: u128,
    /// The nodes of the current contexts, by order.
    path: [usize; MAX_ORDER + 1],
    path_len: usize,
}

impl Tree {
    /// Enough successors that `horizon` bytes never fill either table: a byte adds one node and one
    /// successor to an order.
    fn reachable(spec: &Spec, horizon: u64) -> u64 {
        /// A list that doubles has left behind, and has spare, less than three times its length.
        const ROOM_PER_SUCCESSOR: u64 = 4;
        horizon.saturating_add(2).saturating_mul((spec.number("order") + 1) * ROOM_PER_SUCCESSOR)
    }

    pub fn memory(spec: &Spec, horizon: u64) -> u64 {
        let each = (size_of::<Node>() + size_of::<Successor>()) as u64;
        let tables = Self::reachable(spec, horizon).saturating_mul(each);
        tables.saturating_add(OVERHEAD).min(spec.number("memory"))
    }

    /// Splits the spec's `memory` between nodes and successors.
    pub fn new(spec: &Spec, horizon: u64) -> Result<Self> {
        let order = spec.number("order");
        let half = (spec.number("memory") - OVERHEAD) / 2;
        let reachable = Self::reachable(spec, horizon);
        Ok(Self {
            nodes: Table::scattered((half / size_of::<Node>() as u64).min(reachable / 2) as usize)?,
            nodes_used: 1,
            successors: Table::new((half / size_of::<Successor>() as u64).min(reachable) as usize)?,
            successors_used: 0,
            full: false,
            order: order as usize,
            history: 0,
            path: [ROOT; MAX_ORDER + 1],
            path_len: 1,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            nodes: self.nodes.try_clone()?,
            successors: self.successors.try_clone()?,
            ..*self
        })
    }

    /// Whether something did not fit. From then on the tree gains no context and no successor.
    pub fn is_full(&self) -> bool {
        self.full
    }

    /// Forgets all but the last bytes.
    #[cold]
    pub fn clear(&mut self) {
        self.nodes.fill(Node::zeroed());
        (self.nodes_used, self.successors_used, self.full, self.path_len) = (1, 0, false, 1);
    }

    /// The number of current contexts: their orders are below this.
    pub fn orders(&self) -> usize {
        self.path_len
    }

    /// The successors of the current context of an order, and the sum of their counts.
    #[inline(always)]
    pub fn context(&self, order: usize) -> (&[Successor], u32) {
        let node = &self.nodes[self.path[order]];
        (&self.successors[node.first as usize..][..node.distinct.into()], node.total.into())
    }

    /// Counts a byte in the current context of an order. Returns whether it had been there before.
    #[inline(always)]
    pub fn count(&mut self, order: usize, byte: u8) -> bool {
        let node = &mut self.nodes[self.path[order]];
        let (first, len) = (node.first as usize, usize::from(node.distinct));
        let known = self.successors[first..][..len].iter().position(|other| other.byte == byte);
        if let Some(index) = known.map(|index| first + index) {
            self.successors[index].count += 1;
            // Frequent bytes drift to the front, where searches start.
            if index > first && self.successors[index].count > self.successors[index - 1].count {
                self.successors.swap(index, index - 1);
            }
        } else {
            let room = if len == 0 || len.is_power_of_two() { (2 * len).max(1) } else { 0 };
            self.full |= self.successors_used + room > self.successors.len();
            if self.full {
                return false;
            }
            if room > 0 {
                self.successors.copy_within(first..first + len, self.successors_used);
                node.first = self.successors_used as u32;
                self.successors_used += room;
            }
            self.successors[node.first as usize + len] = Successor { byte, count: 1 };
            node.distinct += 1;
        }
        node.total += 1;
        if node.total == COUNT_LIMIT {
            node.total = halve(&mut self.successors[node.first as usize..][..node.distinct.into()]);
        }
        known.is_some()
    }

    /// Moves past a byte. A missing context is added if its parent's total is at least `threshold`.
    #[inline(always)]
    pub fn advance(&mut self, byte: u8, threshold: u16) {
        self.history = self.history << 8 | u128::from(byte);
        self.path_len = 1;
        for &byte in &self.history.to_le_bytes()[..self.order] {
            let Some(child) = self.child(self.path[self.path_len - 1], byte, threshold) else {
                break;
            };
            self.path[self.path_len] = child;
            self.path_len += 1;
        }
    }

    #[inline(always)]
    fn child(&mut self, parent: usize, byte: u8, threshold: u16) -> Option<usize> {
        let (slots, link) = (self.nodes.len() - 1, parent as u32 + 1);
        let table = &self.nodes[1..];
        let mut slot = home_slot(u64::from(link) << 8 | u64::from(byte), slots);
        while table[slot].parent != FREE {
            if (table[slot].parent, table[slot].byte) == (link, byte) {
                return Some(slot + 1);
            }
            slot = next_slot(slot, slots);
        }
        if self.nodes[parent].total < threshold {
            return None;
        }
        // A quarter of the slots stay free, to keep probes short.
        self.full |= self.nodes_used > slots - slots.div_ceil(4);
        if self.full {
            return None;
        }
        self.nodes[slot + 1] = Node { parent: link, byte, ..Node::zeroed() };
        self.nodes_used += 1;
        Some(slot + 1)
    }
}

/// Halves counts, rounding up, and returns their sum.
#[cold]
fn halve(successors: &mut [Successor]) -> u16 {
    successors.iter_mut().for_each(|successor| successor.count = successor.count.div_ceil(2));
    successors.iter().map(|successor| successor.count).sum()
}
