//! A **guide** is what an earlier component shows where a block lies. Colour changes where brightness does.

use super::dct::SHRINK;
use crate::jpeg::syntax::markers::Component;
use crate::jpeg::syntax::strip::{Block, NATURAL, ZIGZAG, places};

#[derive(Clone, Copy)]
pub struct Guide {
    /// Dequantised coefficients, row by row.
    pub values: [f32; 64],
    /// The mask of the first of its blocks.
    pub nonzero: u64,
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
        *guide = Guide { values: [0.0; 64], nonzero: strip[first].nonzero };
        let rows = guide.values.as_chunks_mut::<8>().0;
        for down in 0..self.high {
            for across in 0..self.wide {
                let block = &strip[first + down * self.stride + across];
                let (top, left) = ((8 * down) >> (self.high / 2), (8 * across) >> (self.wide / 2));
                for place in places((block.nonzero | 1) & self.kept) {
                    let (v, u) = (usize::from(NATURAL[place] / 8), usize::from(NATURAL[place] % 8));
                    let value = f32::from(block.values[place]) * self.quantisers[place];
                    let row = &mut rows[(top + v) % 8];
                    if self.wide == 1 {
                        row[u] = value;
                    } else {
                        *row = add_scaled(*row, value, &SHRINK[self.wide / 4 % 2][(left + u) % 8]);
                    }
                }
            }
        }
        if self.high > 1 {
            let mut shrunken = [[0.0; 8]; 8];
            for (row, weights) in rows.iter().zip(&SHRINK[self.high / 4 % 2]) {
                for (sum, &weight) in shrunken.iter_mut().zip(weights) {
                    *sum = add_scaled(*sum, weight, row);
                }
            }
            rows.copy_from_slice(&shrunken);
        }
    }
}

#[inline(always)]
pub fn add_scaled<const N: usize>(mut sum: [f32; N], factor: f32, values: &[f32; N]) -> [f32; N] {
    for index in 0..N {
        sum[index] += factor * values[index];
    }
    sum
}
