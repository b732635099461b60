//! Williams's dynamic-history predictive compression (survey, section 2.5).
//!
//! Like PPM, it codes a byte in the longest context that has seen it, after an escape from each
//! longer one. But its tree runs backward, a context gets children only once it has occurred often
//! enough, and a full tree is frozen instead of rebuilt.

use super::tree::{Tree, order_key};
use super::{BLOCK, SEGMENT, UNPACK, WINDOW, choose, memory_key};
use crate::coder::Coder;
use crate::error::Result;
use crate::model::{Key, Model, ModelInfo, boxed, code_bytes};

pub(super) const MODEL: ModelInfo = ModelInfo {
    name: "dhpc",
    id: 50,
    format: 1,
    growth: None,
    summary: "a backward context tree that grows past a count threshold and freezes when full",
    keys: &[
        BLOCK,
        SEGMENT,
        memory_key(16 << 10, 8 << 20, "size at which the tree freezes"),
        order_key(3),
        Key::number("threshold", 1, 4096, 8, "occurrences of a context before it gets children"),
        WINDOW,
        UNPACK,
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: Tree::memory,
    build: |spec, horizon| {
        boxed(Dhpc { tree: Tree::new(spec, horizon)?, threshold: spec.number("threshold") as u16 })
    },
};

struct Dhpc {
    tree: Tree,
    threshold: u16,
}

impl Dhpc {
    #[inline(always)]
    fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let contexts = (0..self.tree.orders()).rev().map(|order| self.tree.context(order));
        let byte = contexts
            .filter(|&(_, total)| total > 0)
            .find_map(|(successors, total)| {
                let counts = successors.iter().map(|next| (next.byte, next.count.into()));
                // The escape's count is the number of distinct successors.
                choose(coder, counts, total + successors.len() as u32, byte)
            })
            .unwrap_or_else(|| coder.uniform(256, byte.into()) as u8);
        for order in 0..self.tree.orders() {
            self.tree.count(order, byte);
        }
        self.tree.advance(byte, self.threshold);
        byte
    }
}

impl Model for Dhpc {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        code_bytes(coder, block, |coder, byte| self.step(coder, byte));
    }

    fn serves(&self, own: u64, other: u64) -> bool {
        other <= own
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { tree: self.tree.try_clone()?, ..*self })
    }
}
