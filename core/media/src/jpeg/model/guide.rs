//! A **guide** is what an earlier component shows where a block lies. Colour changes where brightness does.

use super::dct::SHRINK;
use super::diagonal::{INDEXES, Octet};
use crate::jpeg::syntax::markers::Component;
use crate::jpeg::syntax::strip::{Block, NATURAL, ZIGZAG, places};
use bytemuck::Zeroable;

#[derive(Clone, Copy, Zeroable)]
pub struct Guide {
    /// Dequantised coefficients, and a row of zeros.
    rows: [Octet; 9],
    /// The mask of the first of its blocks.
    pub nonzero: u64,
}

impl Guide {
    #[inline(always)]
    pub fn dc(&self) -> f32 {
        self.rows[0].0[0]
    }

    #[inline(always)]
    pub fn at(&self, diagonal: usize) -> Octet {
        let values: &[f32; 72] = bytemuck::cast_ref(&self.rows);
        Octet(core::array::from_fn(|lane| values[usize::from(INDEXES[diagonal][lane]).min(64)]))
            .whole()
    }
}

/// How to find the guides of one component in another.
pub struct GuideSource {
    /// The index in a strip of the other's first block, and its blocks in a line.
    start: usize,
    stride: usize,
    /// Its blocks to one of ours, across and down: 1, 2 or 4.
    wide: usize,
    high: usize,
    /// The mask of the coefficients that are used.
    kept: u64,
    quantisers: [f32; 64],
}

impl GuideSource {
    /// None if the other component is not sampled a whole power of two times as finely.
    pub fn new(own: &Component, other: &Component, quantisers: [f32; 64]) -> Option<Self> {
        let ratio =
            |own: usize, other: usize| [1, 2, 4].into_iter().find(|ratio| ratio * own == other);
        let (wide, high) = (ratio(own.wide, other.wide)?, ratio(own.high, other.high)?);
        let low = (0..64).filter(|at| at % 8 < 8 / wide && at / 8 < 8 / high);
        let kept = low.fold(0, |mask, at| mask | 1 << ZIGZAG[at]);
        Some(Self { start: other.start, stride: other.stride, wide, high, kept, quantisers })
    }

    #[inline(always)]
    pub fn fill(&self, guide: &mut Guide, strip: &[Block], column: usize, line: usize) {
        let first = self.start + line * self.high * self.stride + column * self.wide;
        let mut rows = [Octet::ZERO; 8];
        let shrink = |blocks: usize| &SHRINK[blocks.ilog2() as usize % SHRINK.len()];
        // The rows that hold anything.
        let mut used = 0;
        for down in 0..self.high {
            for across in 0..self.wide {
                let block = &strip[first + down * self.stride + across];
                let (top, left) = ((8 * down) >> (self.high / 2), (8 * across) >> (self.wide / 2));
                for place in places((block.nonzero | 1) & self.kept) {
                    let (v, u) = (usize::from(NATURAL[place] / 8), usize::from(NATURAL[place] % 8));
                    let value = f32::from(block.values[place]) * self.quantisers[place];
                    rows[(top + v) % 8] += shrink(self.wide)[(left + u) % 8] * value;
                    used |= 1 << (top + v);
                }
            }
        }
        if self.high > 1 {
            let mut shrunken = [Octet::ZERO; 8];
            for from in places(used) {
                for (to, sum) in shrunken.iter_mut().enumerate() {
                    *sum += rows[from % 8] * shrink(self.high)[from % 8].0[to];
                }
            }
            rows = shrunken;
        }
        for (row, &sums) in guide.rows.iter_mut().zip(&rows) {
            *row = sums;
        }
        guide.nonzero = strip[first].nonzero;
    }
}
