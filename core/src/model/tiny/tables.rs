//! The two hash tables: bit histories for short contexts, and recent successors for long ones.

use super::history::HISTORIES;
use bytemuck::Zeroable;

const NODE_BUCKETS: usize = 3900;
const LIST_BUCKETS: usize = 5200;

/// The bucket for a hash, and the bits that are left for a check.
fn locate(hash: u32, buckets: usize) -> (usize, u8) {
    let hash = (hash ^ hash >> 15).wrapping_mul(0x2C1B_3C6D);
    (((hash >> 16) as usize * buckets) >> 16, (hash >> 8) as u8)
}

/// The histories of two bits in one context: of the first, and of the second after a zero and a one.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Node {
    check: u8,
    pub histories: [u8; 3],
}

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Nodes(pub [Node; 2 * NODE_BUCKETS]);

impl Nodes {
    /// The index of a context's node. A new one replaces the less used of two.
    pub fn find(&mut self, hash: u32) -> usize {
        let (bucket, check) = locate(hash, NODE_BUCKETS);
        let pair = &mut self.0[2 * bucket..][..2];
        if let Some(way) = pair.iter().position(|node| node.check == check) {
            return 2 * bucket + way;
        }
        let uses = |node: Node| HISTORIES[usize::from(node.histories[0])].counts.iter().sum::<u8>();
        let way = usize::from(uses(pair[1]) < uses(pair[0]));
        pair[way] = Node { check, histories: [0; 3] };
        2 * bucket + way
    }
}

/// The last three different bytes that followed a context, the latest first.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct List {
    /// A check above three bits of state. State 0 is an empty list.
    head: u8,
    bytes: [u8; 3],
}

const STATE: u8 = 7;
/// States 1 to 4 have seen one byte ever more often. States 5 to 7 have seen several, and the latest ever more often in a row.
const AFTER_REPEAT: [u8; 8] = [1, 2, 3, 4, 4, 6, 7, 7];
const MIXED: u8 = 5;
/// How much a list in each state is worth keeping.
const WORTH: [u8; 8] = [0, 1, 3, 4, 5, 2, 3, 4];

impl List {
    /// How many values [`opinion`](Self::opinion) has.
    pub const OPINIONS: usize = 8 * 27;

    pub fn state(self) -> usize {
        usize::from(self.head & STATE)
    }

    /// The state, and whether each byte is ruled out or has a zero or a one next. `partial` is a
    /// one followed by the bits so far, and `shift` is the place of the next.
    pub fn opinion(self, partial: u32, shift: u32) -> usize {
        let says = |byte: u8| {
            let top = (u32::from(byte) | 256) >> shift;
            if top >> 1 == partial { 1 + (top & 1) as usize } else { 0 }
        };
        match self.state() {
            0 => 0,
            state => self.bytes.iter().fold(state, |opinion, &byte| 3 * opinion + says(byte)),
        }
    }

    pub fn learn(&mut self, byte: u8) {
        let [first, second, third] = self.bytes;
        let (state, bytes) = match self.state() {
            0 => (1, [byte; 3]),
            state if byte == first => (AFTER_REPEAT[state], self.bytes),
            _ if byte == second => (MIXED, [byte, first, third]),
            _ => (MIXED, [byte, first, second]),
        };
        *self = Self { head: self.head & !STATE | state, bytes };
    }
}

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Lists(pub [List; 2 * LIST_BUCKETS]);

impl Lists {
    /// The index of a context's list. A new one replaces the less worthy of two.
    pub fn find(&mut self, hash: u32) -> usize {
        let (bucket, check) = locate(hash, LIST_BUCKETS);
        let pair = &mut self.0[2 * bucket..][..2];
        if let Some(way) = pair.iter().position(|list| (list.head ^ check) & !STATE == 0) {
            return 2 * bucket + way;
        }
        let way = usize::from(WORTH[pair[1].state()] < WORTH[pair[0].state()]);
        pair[way] = List { head: check & !STATE, bytes: [0; 3] };
        2 * bucket + way
    }
}
