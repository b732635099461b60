//! Roberts's local order estimating Markov analysis (survey, sections 1.2 and 2.1).
//!
//! Every order predicts, and the weighted sum of the predictions codes the byte in one step, with
//! no escapes. From the longest context down, each takes the share of the remaining weight that is
//! its confidence: n / (n + doubt × d) after n bytes of d kinds. Order -1 gets what is left.

use super::tree::{Tree, order_key};
use super::{BLOCK, SEGMENT, UNPACK, WINDOW, choose, memory_key};
use crate::coder::Coder;
use crate::error::Result;
use crate::model::{Key, Model, ModelInfo, boxed, code_bytes};

/// The sum of all weights. Nearer 2^32 the coder would lose much in rounding.
const WHOLE: u32 = 1 << 26;

pub(super) const MODEL: ModelInfo = ModelInfo {
    name: "loema",
    id: 52,
    format: 1,
    growth: None,
    summary: "all orders blended by confidence weights, without escapes",
    keys: &[
        BLOCK,
        SEGMENT,
        memory_key(16 << 10, 32 << 20, "size at which the tree starts again"),
        order_key(4),
        Key::number("doubt", 1, 64, 2, "weight of a distinct successor against confidence"),
        WINDOW,
        UNPACK,
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: Tree::memory,
    build: |spec, horizon| {
        boxed(Loema { tree: Tree::new(spec, horizon)?, doubt: spec.number("doubt") as u32 })
    },
};

struct Loema {
    tree: Tree,
    doubt: u32,
}

impl Loema {
    /// The weight of each byte, at least 1.
    #[inline(always)]
    fn blend(&self) -> [u32; 256] {
        let mut weights = [0; 256];
        let mut left = WHOLE - 256;
        for order in (0..self.tree.orders()).rev() {
            let (successors, total) = self.tree.context(order);
            let Some(unit) = left.checked_div(total + self.doubt * successors.len() as u32) else {
                continue;
            };
            for next in successors {
                weights[usize::from(next.byte)] += unit * u32::from(next.count);
            }
            left -= unit * total;
        }
        weights.map(|weight| weight + left / 256 + 1)
    }

    #[inline(always)]
    fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let weights = self.blend();
        let byte = choose(coder, (0..256).zip(weights), weights.iter().sum(), u32::from(byte))
            .expect("the weights add up to the total") as u8;
        for order in 0..self.tree.orders() {
            self.tree.count(order, byte);
        }
        if self.tree.is_full() {
            self.tree.clear();
        }
        self.tree.advance(byte, 0);
        byte
    }
}

impl Model for Loema {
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
