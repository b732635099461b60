//! Predicts a sample of sound or of an image from its neighbours, by normalized least mean squares.

use crate::error::Result;
use crate::model::mixing::data::kind::{MAX_STRIDE, Sampling};
use alloc::vec::Vec;

const TAPS: usize = 24;
/// Predictions and errors have this many bits below the point.
pub const FRACTION_BITS: u32 = 4;
const WEIGHT_BITS: u32 = 20;
/// The step of the weights, in 1024ths of the one that would cancel the error.
const RATE: i64 = 24;
/// Added to the inputs' energy, so that flat stretches do not throw the weights about.
const QUIET_ENERGY: i64 = 2000;
/// Holds four rows and a margin.
const RING: usize = 8 * MAX_STRIDE as usize;

pub struct Lms {
    /// The latest samples, and the errors of their predictions in whole steps of `FRACTION_BITS`.
    samples: Vec<u16>,
    errors: Vec<i32>,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    sampling: Option<Sampling>,
    count: usize,
    channel: usize,
    /// For each channel.
    weights: [[i32; TAPS]; 4],
    mean_errors: [i32; 4],
    /// How far back each tap is, in samples, and how far back its own channel's sample on the left is.
    taps: [u32; TAPS],
    bases: [u32; TAPS],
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

/// A prediction, and what it was made from.
pub struct Prediction {
    inputs: [i32; TAPS],
    pub energy: i64,
    /// The prediction less the sample on the left, with `FRACTION_BITS`.
    pub change: i32,
}

impl Lms {
    pub const MEMORY: u64 = (RING * 6) as u64 + 128;

    /// Only reserves room, since most inputs hold no samples.
    pub fn new() -> Result<Self> {
        let mut lms = Self { samples: Vec::new(), errors: Vec::new(), state: State::default() };
        lms.samples.try_reserve_exact(RING)?;
        lms.errors.try_reserve_exact(RING)?;
        Ok(lms)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self { state: self.state, ..Self::new()? };
        copy.samples.extend_from_slice(&self.samples);
        copy.errors.extend_from_slice(&self.errors);
        Ok(copy)
    }

    pub fn start(&mut self, sampling: Sampling) {
        /// Columns to the right and rows up, nearest first.
        const NEAR: [(isize, isize); TAPS] = [
            (0, 1),
            (-1, 1),
            (1, 1),
            (-2, 0),
            (0, 2),
            (-2, 1),
            (-1, 2),
            (1, 2),
            (2, 1),
            (-2, 2),
            (2, 2),
            (-3, 0),
            (0, 3),
            (-3, 1),
            (-1, 3),
            (1, 3),
            (3, 1),
            (-3, 2),
            (-2, 3),
            (2, 3),
            (3, 2),
            (-4, 0),
            (0, 4),
            (4, 1),
        ];
        self.samples.resize(RING, 0);
        self.errors.resize(RING, 0);
        let state = &mut self.state;
        if state.sampling.replace(sampling) == Some(sampling) {
            return;
        }
        let (left, row) = (sampling.channels as isize, (sampling.stride / sampling.width) as isize);
        (state.left, state.up) = (left as usize, if row == 0 { 2 * left } else { row } as usize);
        state.weights = [[0; TAPS]; 4];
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
                (_, _, half) => distance(NEAR[half - 5]) + 1,
            }
            .max(1) as u32;
        }
        state.bases = state.taps.map(|tap| sampling.channels + tap % sampling.channels);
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

    /// Uses the nearest `USED` taps.
    #[inline(always)]
    pub fn predict<const USED: usize>(&self) -> Prediction {
        let (state, mut inputs) = (&self.state, [0; TAPS]);
        let (mut sum, mut energy) = (0i64, 0i64);
        let left = self.value(state.left);
        for (index, input) in inputs[..USED].iter_mut().enumerate() {
            let base = if state.left == 1 { left } else { self.value(state.bases[index] as usize) };
            *input = wrap(self.value(state.taps[index] as usize) - base);
        }
        for (&input, &weight) in inputs[..USED].iter().zip(&state.weights[self.channel()]) {
            sum += i64::from(input) * i64::from(weight);
            energy += i64::from(input) * i64::from(input);
        }
        Prediction {
            inputs,
            energy,
            change: (sum >> (WEIGHT_BITS - FRACTION_BITS)).clamp(-1 << 19, 1 << 19) as i32,
        }
    }

    #[inline(always)]
    pub fn learn<const USED: usize>(&mut self, prediction: &Prediction, sample: i32) {
        let error =
            (wrap(sample - self.value(self.state.left)) << FRACTION_BITS) - prediction.change;
        let (channel, state) = (self.channel(), &mut self.state);
        let gain =
            (i64::from(error) << (WEIGHT_BITS + 2)) * RATE / (prediction.energy + QUIET_ENERGY);
        let gain = gain.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        for (weight, &input) in state.weights[channel].iter_mut().zip(&prediction.inputs[..USED]) {
            let step = ((i64::from(gain) * i64::from(input) + (1 << 15)) >> 16) as i32;
            *weight = (*weight + step).clamp(-16 << WEIGHT_BITS, 16 << WEIGHT_BITS);
        }
        state.mean_errors[channel] += error.abs() - state.mean_errors[channel] / 16;
        self.samples[..RING][state.count % RING] = sample as u16;
        self.errors[..RING][state.count % RING] = error;
        self.step();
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

/// The shortest way round, so that signed and unsigned 16-bit samples are alike.
#[inline(always)]
pub fn wrap(difference: i32) -> i32 {
    (difference as i16).into()
}
