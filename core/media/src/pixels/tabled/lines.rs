//! The last three rows of each channel, and the fixed linear predictor that works on them.
//!
//! A span is coded one channel at a time. So all of a prediction and of its context but the part
//! from the two samples to the left is known beforehand, and is summed in vectors.

use super::super::raster::{MAX_CHANNELS, Raster};
use super::super::rows::{HERE, N, NE, NEE, NN, NW, Offset, Tap, W, WW};
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::memory::Table;

const MARGIN: usize = 2;
const ROWS: usize = 3;
/// For each channel its rows of ranks, and then those of the sizes of errors.
const LINES: usize = 2 * ROWS;

const E: Offset = (1, 0);
/// Each tap counts from the sample above in its own channel. The first two are not known beforehand.
#[rustfmt::skip]
pub const TAPS: [Tap; 24] = [
    (0, W), (0, WW), (0, NW), (0, NE), (0, NN), (0, (-2, 1)), (0, NEE), (0, (-1, 2)), (0, (1, 2)),
    (0, (-2, 2)), (0, (2, 2)),
    (1, HERE), (1, W), (1, E), (1, NW), (1, NE), (1, WW), (1, NN),
    (2, HERE), (2, W), (2, E), (2, NW), (2, NE), (2, WW),
];
/// The errors that make up a context, with their weights, beside those to the left.
#[rustfmt::skip]
const ERRORS: [(Tap, i32); 10] = [
    ((0, N), 3), ((0, NW), 2), ((0, NE), 2), ((0, NEE), 1), ((0, (-2, 1)), 1), ((0, NN), 1),
    ((1, HERE), 3), ((1, E), 1), ((1, W), 1), ((2, HERE), 1),
];

pub const WEIGHT_BITS: u32 = 9;
pub type TapWeights = [i16; TAPS.len()];

pub struct Lines {
    values: Table<u16>,
    stride: usize,
    channels: usize,
    /// Which of the rows is the present one.
    turn: usize,
}

/// For each sample of a span, the parts of its prediction and of its context that are known beforehand.
#[derive(Zeroable)]
pub struct Sums {
    pub predictions: [i32; Raster::MAX_SPAN],
    pub activities: [i32; Raster::MAX_SPAN],
}

impl Lines {
    pub const fn memory(width: usize, channels: usize) -> u64 {
        (2 * LINES * channels) as u64 * (width + 2 * MARGIN) as u64
    }

    pub fn new(width: usize, channels: usize) -> Result<Self> {
        let stride = width + 2 * MARGIN;
        Ok(Self { values: Table::new(LINES * channels * stride)?, stride, channels, turn: 0 })
    }

    /// Where a neighbour of the row's first sample lies. `first_line` is 0 for ranks, or `ROWS` for errors.
    #[inline(always)]
    fn place(&self, first_line: usize, channel: usize, (right, up): Offset) -> usize {
        let line = channel * LINES + first_line + (self.turn + ROWS - usize::from(up)) % ROWS;
        line * self.stride + MARGIN.wrapping_add_signed(right.into())
    }

    pub fn start_row(&mut self) {
        self.turn = (self.turn + 1) % ROWS;
        for (channel, first_line) in
            (0..self.channels).flat_map(|channel| [(channel, 0), (channel, ROWS)])
        {
            let [here, above] = [HERE, N].map(|offset| self.place(first_line, channel, offset));
            let end = above + self.stride - 2 * MARGIN;
            let (first, last) = (self.values[above], self.values[end - 1]);
            self.values[here - MARGIN..here].fill(first);
            self.values[end..end + MARGIN].fill(last);
        }
    }

    /// The ranks and the errors of the present row, from two samples before `column`.
    #[inline(always)]
    pub fn present(&mut self, channel: usize, column: usize, len: usize) -> [&mut [u16]; 2] {
        let [ranks, errors] = [0, ROWS].map(|line| self.place(line, channel, WW) + column);
        let (before, after) = self.values.split_at_mut(errors);
        [&mut before[ranks..][..len + 2], &mut after[..len + 2]]
    }

    /// A sample's taps and its own rank, each less the sample above it. Taps in later channels are 0.
    pub fn differences(&self, channel: usize, column: usize) -> ([f32; TAPS.len()], f32) {
        let difference = |(back, offset): Tap| {
            let Some(channel) = channel.checked_sub(back) else { return 0.0 };
            let rank = |offset| f32::from(self.values[self.place(0, channel, offset) + column]);
            rank(offset) - rank(N)
        };
        (core::array::from_fn(|tap| difference(TAPS[tap])), difference((0, HERE)))
    }

    #[inline(always)]
    pub fn sum(
        &self,
        channel: usize,
        column: usize,
        len: usize,
        weights: &TapWeights,
        sums: &mut Sums,
    ) {
        let (predictions, activities) = (&mut sums.predictions[..len], &mut sums.activities[..len]);
        predictions.fill(1 << (WEIGHT_BITS - 1));
        activities.fill(0);
        let mut above = [0; MAX_CHANNELS - 1];
        above[0] = 1 << WEIGHT_BITS;
        for (index, (tap, &weight)) in TAPS.into_iter().zip(weights).enumerate() {
            above[tap.0] -= i32::from(weight);
            if index >= 2 {
                self.add(predictions, 0, channel, column, tap, weight.into());
            }
        }
        for (back, weight) in above.into_iter().enumerate() {
            self.add(predictions, 0, channel, column, (back, N), weight);
        }
        for (tap, weight) in ERRORS {
            self.add(activities, ROWS, channel, column, tap, weight);
        }
    }

    #[inline(always)]
    fn add(
        &self,
        sums: &mut [i32],
        first_line: usize,
        channel: usize,
        column: usize,
        (back, offset): Tap,
        weight: i32,
    ) {
        if let Some(channel) = channel.checked_sub(back).filter(|_| weight != 0) {
            let values = &self.values[self.place(first_line, channel, offset) + column..];
            for (sum, &value) in sums.iter_mut().zip(values) {
                *sum = sum.wrapping_add(weight.wrapping_mul(value.into()));
            }
        }
    }
}
