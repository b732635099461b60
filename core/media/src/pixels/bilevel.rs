//! The model of pictures with one bit a pixel, such as scanned pages.
//!
//! As in JBIG, a pixel's context is a template of its neighbours. Here a mixer weighs several, of
//! which the largest recognise whole letters. A byte amid blank paper takes one decision.

use super::levels::Gamut;
use super::mixer::{BIAS, WeightSet, mix};
use super::model::PixelModel;
use super::raster::Pixel;
use super::rows::{REACH, RecentRows};
use alloc::boxed::Box;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::{Ring, zeroed_box};
use ctxcomp_base::model::bitwise::{Counter, MAX_COUNT};

/// The neighbours are ten pixels of each row above, from five to the left, and those to the left.
const ROW_BITS: u32 = 10;
const INPUTS: usize = 8;

/// A template with so many pixels to the left, and in each row above so many around the column.
const fn template(left: u32, above: [u32; REACH]) -> u64 {
    let (mut mask, mut row) = ((1 << left) - 1, 0);
    while row < REACH {
        let len = above[row];
        mask |= ((1 << len) - 1) << (4 - len.saturating_sub(1) / 2 + ROW_BITS * (row as u32 + 1));
        row += 1;
    }
    mask
}

/// A quicker coder uses only the first ones.
const TEMPLATES: [u64; INPUTS - 1] = [
    template(2, [5, 3, 0, 0, 0]),
    template(4, [7, 5, 3, 0, 0]),
    template(6, [9, 9, 7, 5, 3]),
    template(2, [3, 3, 3, 1, 1]),
    template(10, [10, 10, 10, 10, 10]),
    template(5, [9, 7, 5, 3, 1]),
    template(8, [9, 1, 0, 0, 0]),
];

#[derive(Zeroable)]
struct BilevelStatistics {
    /// Whether a byte is like its blank surroundings, by their colour and how many rows are blank.
    stays_blank: [[Counter; REACH + 1]; 2],
    /// By the templates that have been seen before, and by the nearest pixels.
    weights_by_seen: [WeightSet<INPUTS>; 1 << TEMPLATES.len()],
    weights_by_nearest: [WeightSet<INPUTS>; 16],
}

pub struct Bilevel<const USED: usize> {
    counters: Ring<Counter>,
    statistics: Box<BilevelStatistics>,
}

impl<const USED: usize> Bilevel<USED> {
    pub const fn memory(bits: u32) -> u64 {
        ((size_of::<Counter>() << bits) + size_of::<BilevelStatistics>()) as u64
    }

    pub fn new(bits: u32) -> Result<Self> {
        Ok(Self { counters: Ring::new(1 << bits)?, statistics: zeroed_box()? })
    }

    /// `above` has three bytes of each row, and `left` the two before this one.
    #[inline(always)]
    fn code_byte(
        &mut self,
        coder: &mut impl Coder,
        above: &[u32; REACH],
        mut left: u64,
        byte: u8,
    ) -> u8 {
        for place in (0..8).rev() {
            let row = |all: u64, &row: &u32| {
                (all | (u64::from(row >> (place + 4)) % (1 << ROW_BITS))) << ROW_BITS
            };
            let neighbours = above.iter().rev().fold(0, row) | (left % (1 << ROW_BITS));
            let (mut inputs, mut places, mut seen) = ([0.0; INPUTS], [0; USED], 0);
            for (index, found) in places.iter_mut().enumerate() {
                let key = (neighbours & TEMPLATES[index]) << 3 | index as u64;
                *found = ((key ^ key >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
                let counter = self.counters.at(*found);
                (inputs[index], seen) =
                    (counter.trusted_logit(), 2 * seen + usize::from(counter.count() > 2));
            }
            inputs[INPUTS - 1] = BIAS;
            let nearest = (neighbours >> (ROW_BITS + 2) & 14 | left & 1) as usize;
            let statistics = &mut *self.statistics;
            let sets = [
                &mut statistics.weights_by_seen[seen],
                &mut statistics.weights_by_nearest[nearest],
            ];
            let bit =
                mix(coder, &[1.2 / USED as f32; INPUTS], sets, &inputs, byte >> place & 1 == 1);
            places.into_iter().for_each(|found| self.counters.at_mut(found).update(bit, MAX_COUNT));
            left = left << 1 | u64::from(bit);
        }
        left as u8
    }
}

impl<const USED: usize> PixelModel for Bilevel<USED> {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        rows: &mut RecentRows,
        _: &Gamut,
        first_column: usize,
        bytes: &mut [Pixel],
    ) {
        /// The pixels of a row above that touch a byte or come close to it, and those to its left.
        const NEAR: [u32; 2] = [0x03_FF_C0, 0x0F];
        for (column, byte) in (first_column..).zip(bytes) {
            let window = rows.window(column);
            let at = |right, up| u32::from(window.at((right, up)).pixel as u8);
            let left = at(-2, 0) << 8 | at(-1, 0);
            let above = core::array::from_fn(|row| {
                let up = row as u8 + 1;
                at(-1, up) << 16 | at(0, up) << 8 | at(1, up)
            });
            let paper = (left & 1).wrapping_neg();
            let blank_rows = above.iter().take_while(|&row| (row ^ paper) & NEAR[0] == 0).count();
            let (counter, blank) = (
                &mut self.statistics.stays_blank[left as usize & 1][blank_rows],
                Pixel::from(paper as u8),
            );
            let is_amid_paper = blank_rows > 0 && (left ^ paper) & NEAR[1] == 0;
            *byte = match is_amid_paper && counter.code(coder, *byte == blank, MAX_COUNT) {
                true => blank,
                false => self.code_byte(coder, &above, left.into(), *byte as u8).into(),
            };
            rows.finish_pixel(column, *byte);
        }
    }
}
