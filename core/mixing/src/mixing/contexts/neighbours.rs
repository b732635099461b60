//! The samples of sound or of an image that lie around the next one, and how well each was predicted.

use crate::detect::{MAX_STRIDE, Sampling};
use crate::error::Result;
use alloc::vec::Vec;

/// The most neighbours that a prediction is made from.
pub const MAX_TAPS: usize = 48;
/// Predictions and errors have this many bits below the point.
pub const FRACTION_BITS: u32 = 4;
/// Holds six rows and a margin.
const RING: usize = 8 * MAX_STRIDE as usize;

/// Columns to the right and rows up, nearest first.
#[rustfmt::skip]
const NEAR: [(isize, isize); MAX_TAPS] = [
    (0, 1), (-1, 1), (1, 1), (-2, 0), (0, 2), (-2, 1), (-1, 2), (1, 2),
    (2, 1), (-2, 2), (2, 2), (-3, 0), (0, 3), (-3, 1), (-1, 3), (1, 3),
    (3, 1), (-3, 2), (-2, 3), (2, 3), (3, 2), (-4, 0), (0, 4), (4, 1),
    (-4, 1), (-1, 4), (1, 4), (-3, 3), (3, 3), (-4, 2), (4, 2), (-2, 4),
    (2, 4), (-5, 0), (0, 5), (-4, 3), (4, 3), (-3, 4), (3, 4), (-5, 1),
    (5, 1), (-1, 5), (1, 5), (-5, 2), (5, 2), (-2, 5), (2, 5), (-6, 0),
];

/// Predicts a sample from its neighbours.
pub trait Predictor {
    /// What a prediction was made from.
    type Inputs;

    /// Gets ready for a run of samples. With `forgets`, their layout is new.
    fn start(&mut self, forgets: bool);

    /// How large the errors around the next sample were, as [`log4`] gives it.
    #[inline(always)]
    fn activity(around: &Neighbours) -> u32 {
        let error = |left: isize, up: usize| around.near(left, up).error.abs();
        let (nearest, near) = around.nearest_errors();
        let left = error(3, 0) + error(2, 1) + error(1, 2) + error(0, 2);
        let right = error(-1, 2) + error(-2, 1) + error(-2, 2) + error(-3, 1);
        log4((6 * nearest + 4 * near + 2 * (left + right) + 20 * around.mean_error()) >> 4)
    }

    /// The prediction less the sample on the left, with [`FRACTION_BITS`], and the inputs' energy.
    /// `activity` is the logarithm of the errors nearby, in quarters of a bit.
    fn predict(&mut self, around: &Neighbours, activity: u32) -> (i32, i64, Self::Inputs);

    /// Learns from the error of that prediction.
    fn learn(&mut self, inputs: &Self::Inputs, error: i32);
}

pub struct Neighbours {
    /// The latest samples, and the errors of their predictions in whole steps of `FRACTION_BITS`.
    samples: Vec<u16>,
    errors: Vec<i32>,
    state: State,
}

#[derive(Clone, Copy)]
struct State {
    sampling: Option<Sampling>,
    count: usize,
    channel: usize,
    /// For each channel.
    mean_errors: [i32; 4],
    /// How far back each tap is, in samples, and how far back its own channel's sample on the left is.
    taps: [u32; MAX_TAPS],
    bases: [u32; MAX_TAPS],
    /// The distances to the left and to the sample above.
    left: usize,
    up: usize,
}

/// A sample, and the error of its prediction.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub value: i32,
    pub error: i32,
}

impl Neighbours {
    pub const MEMORY: u64 = (RING * 6) as u64 + 128;

    /// Only reserves room, since most inputs hold no samples.
    pub fn new() -> Result<Self> {
        Self::with(State {
            sampling: None,
            count: 0,
            channel: 0,
            mean_errors: [0; _],
            taps: [0; _],
            bases: [0; _],
            left: 0,
            up: 0,
        })
    }

    fn with(state: State) -> Result<Self> {
        let mut around = Self { samples: Vec::new(), errors: Vec::new(), state };
        around.samples.try_reserve_exact(RING)?;
        around.errors.try_reserve_exact(RING)?;
        Ok(around)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::with(self.state)?;
        copy.samples.extend_from_slice(&self.samples);
        copy.errors.extend_from_slice(&self.errors);
        Ok(copy)
    }

    /// True if the layout is new, so that a predictor's weights mean nothing any more.
    pub fn start(&mut self, sampling: Sampling) -> bool {
        self.samples.resize(RING, 0);
        self.errors.resize(RING, 0);
        let state = &mut self.state;
        if state.sampling.replace(sampling) == Some(sampling) {
            return false;
        }
        let (left, row) = (sampling.channels as isize, (sampling.stride / sampling.width) as isize);
        (state.left, state.up) = (left as usize, if row == 0 { 2 * left } else { row } as usize);
        for (index, tap) in state.taps.iter_mut().enumerate() {
            let distance = |(right, up): (isize, isize)| up * row - right * left;
            // With several channels, every other tap is the channel before: at this pixel, then around it.
            *tap = match (row, left, index / 2) {
                (0, ..) => index as isize + 1 + isize::from(index as isize + 1 >= left),
                (_, 1, _) => distance(NEAR[index]),
                (_, _, half) if index % 2 == 0 => distance(NEAR[half]),
                (_, _, 0) => 1,
                (_, _, 1) => left + 1,
                (_, _, 2) => 2,
                (_, _, 3) => left + 2,
                (_, _, 4) => row + 2,
                (_, _, half @ ..12) => distance(NEAR[half - 5]) + 1,
                (_, _, half) => distance(NEAR[half - 11]) + 2,
            }
            .max(1) as u32;
        }
        state.bases = state.taps.map(|tap| sampling.channels + tap % sampling.channels);
        true
    }

    #[inline(always)]
    pub fn channel(&self) -> usize {
        self.state.channel % 4
    }

    #[inline(always)]
    pub fn mean_error(&self) -> i32 {
        self.state.mean_errors[self.channel()] / 16
    }

    #[inline(always)]
    fn value(&self, distance: usize) -> i32 {
        self.samples[..RING][self.state.count.wrapping_sub(distance) % RING].into()
    }

    #[inline(always)]
    pub fn back(&self, distance: usize) -> Neighbour {
        Neighbour {
            value: self.value(distance),
            error: self.errors[..RING][self.state.count.wrapping_sub(distance) % RING],
        }
    }

    /// The sample of this channel that is so many columns to the left and rows up.
    #[inline(always)]
    pub fn near(&self, left: isize, up: usize) -> Neighbour {
        self.back(
            (up * self.state.up).saturating_add_signed(left * self.state.left as isize).max(1),
        )
    }

    /// The sums of the errors at the two nearest samples, and at the next four.
    #[inline(always)]
    pub fn nearest_errors(&self) -> (i32, i32) {
        let error = |left: isize, up: usize| self.near(left, up).error.abs();
        (
            error(1, 0) + error(0, 1),
            error(1, 1) + error(-1, 1) + error(2, 0) + self.back(1).error.abs(),
        )
    }

    /// The nearest taps, each less its own channel's sample on the left.
    #[inline(always)]
    pub fn taps<const TAPS: usize>(&self) -> [i32; TAPS] {
        let (state, mut inputs) = (&self.state, [0; TAPS]);
        for (input, &tap) in inputs.iter_mut().zip(&state.taps) {
            *input = self.value(tap as usize);
        }
        if state.left == 1 {
            let left = self.value(1);
            inputs.iter_mut().for_each(|input| *input = wrap(*input - left));
        } else {
            for (input, &base) in inputs.iter_mut().zip(&state.bases) {
                *input = wrap(*input - self.value(base as usize));
            }
        }
        inputs
    }

    /// Takes in a sample that was predicted as `change` from the one on its left. Returns the error.
    #[inline(always)]
    pub fn push(&mut self, sample: i32, change: i32) -> i32 {
        let error = (wrap(sample - self.value(self.state.left)) << FRACTION_BITS) - change;
        let (channel, state) = (self.channel(), &mut self.state);
        state.mean_errors[channel] += error.abs() - state.mean_errors[channel] / 16;
        self.samples[..RING][state.count % RING] = sample as u16;
        self.errors[..RING][state.count % RING] = error;
        self.step();
        error
    }

    /// Takes in the samples that start in `bytes`, which start at `position`, as if without error.
    pub fn pass(&mut self, bytes: &[u8], position: u32, sampling: Sampling) {
        let first = ((position ^ sampling.phase) % sampling.width) as usize;
        for sample in bytes.get(first..).unwrap_or_default().chunks(sampling.width as usize) {
            self.samples[self.state.count % RING] = match *sample {
                [high, low] if sampling.big_endian => u16::from_be_bytes([high, low]),
                [low, high] => u16::from_le_bytes([low, high]),
                _ => sample[0].into(),
            };
            self.errors[self.state.count % RING] = 0;
            self.step();
        }
    }

    /// Moves on by a sample.
    #[inline(always)]
    pub fn step(&mut self) {
        let state = &mut self.state;
        state.count = state.count.wrapping_add(1);
        state.channel = if state.channel + 1 >= state.left { 0 } else { state.channel + 1 };
    }
}

/// The logarithm of a positive number, with two bits below the point.
#[inline(always)]
pub fn log4(value: i32) -> u32 {
    let value = value.max(4) as u32;
    (value.ilog2() - 2) << 2 | value >> (value.ilog2() - 2) & 3
}

/// The shortest way round, so that signed and unsigned 16-bit samples are alike.
#[inline(always)]
pub fn wrap(difference: i32) -> i32 {
    (difference as i16).into()
}
