//! A quick coder of sound and images: a normalised LMS filter predicts each sample from eight
//! neighbours, and the error's high part is one nibble, in the context of the errors around it.

use crate::coder::Coder;
use crate::detect::{MAX_STRIDE, Sampling, log16};
use crate::mixing::{code_nibble, squash};
use crate::stages::logits::{Outcome, learn};
use crate::stages::pace::Pace;
use crate::vector::{Kernel, LANES, Lanes, Simd};
use bytemuck::Zeroable;

const TAPS: usize = 8;
const CHANNELS: usize = 4;
/// A weight of one is 2^14.
const WEIGHT_BITS: u32 = 14;
const MAX_WEIGHT: i32 = 4 << WEIGHT_BITS;
/// The filter moves by about 2^-7 of what would remove the error.
const STEP_SHIFT: u32 = 7;
/// Holds two rows and the pixels beside them.
const HISTORY: usize = 4 * MAX_STRIDE as usize;
/// Steps of the expected error: four for each doubling.
const SPREADS: usize = 96;
const ESCAPE: u32 = LANES as u32 - 1;
const RATES: [i16; 2] = [16, 12];
/// Rows learn faster during the first samples, by a rate that halves ever more slowly.
const FIRST_RATE: i16 = 128;

#[derive(Clone, Copy, Zeroable)]
struct Past {
    sample: i32,
    error: u32,
}

#[derive(Clone, Copy, Zeroable)]
struct Channel {
    weights: [i32; TAPS],
    /// A running mean of the errors, in sixteenths.
    mean_error: u32,
    by_spread: [Lanes; SPREADS],
    /// By the spread's doublings, and by how far the prediction is from the last sample.
    by_step: [[Lanes; LANES]; SPREADS / 4],
}

#[derive(Clone, Copy, Zeroable)]
pub struct Tables {
    history: [Past; HISTORY],
    channels: [Channel; CHANNELS],
    position: usize,
    /// The chance that a flat neighbourhood ends, in 65536ths.
    edge: u32,
}

/// Codes a stretch of samples, carrying on from the last. The output is `None` if the coder stopped it.
pub struct Samples<'a, C> {
    pub coder: &'a mut C,
    pub pace: &'a mut Pace,
    pub tables: &'a mut Tables,
    pub sampling: Sampling,
    /// Starts at an even position.
    pub bytes: &'a mut [u8],
}

/// Codes a number of which `low_bits` are about evenly spread, and gives it with its nibble.
#[inline(always)]
fn code_error(coder: &mut impl Coder, chances: Lanes, low_bits: u32, folded: u32) -> (u32, usize) {
    let nibble = code_nibble(coder, chances, (folded >> low_bits).min(ESCAPE) as usize);
    let (mut first, mut bits) = ((nibble as u32) << low_bits, low_bits);
    if nibble as u32 == ESCAPE {
        bits += 2;
        while bits < 16 && coder.bit(1 << 15, folded >= first + (1 << bits)) {
            (first, bits) = (first + (1 << bits), bits + 1);
        }
    }
    (
        first + if bits > 0 { coder.uniform(1 << bits, folded.wrapping_sub(first)) } else { 0 },
        nibble,
    )
}

impl Tables {
    #[inline(always)]
    fn back(&self, distance: usize) -> Past {
        self.history[self.position.wrapping_sub(distance) % HISTORY]
    }

    /// The neighbours less the last sample of the channel, which is `west` samples back.
    #[inline(always)]
    fn taps(&self, west: usize, north: usize) -> [i32; TAPS] {
        let (at, last) = (|distance| self.back(distance).sample, self.back(west).sample);
        let mut taps = match north {
            0 => [2, 3, 4, 5, 6, 7, 8, 9].map(|nth| at((nth - 1) * west) - at(nth * west)),
            _ => [
                north,
                north + west,
                north - west,
                2 * west,
                2 * north,
                2 * north - west,
                north + 2 * west,
                north - 2 * west,
            ]
            .map(|distance| at(distance) - last),
        };
        if west > 1 {
            // The channel before has just shown how the signal moves.
            taps[6] = at(1) - at(1 + west);
            taps[7] = if north == 0 { at(2) - at(2 + west) } else { at(1) - at(1 + north) };
            taps[5] = if north == 0 { taps[5] } else { at(1) - at(1 + north + west) };
        }
        taps
    }

    /// Codes a signed sample of so many `bits`.
    #[inline(always)]
    fn code<S: Simd>(
        &mut self,
        s: S,
        coder: &mut impl Coder,
        [channel, west, north]: [usize; 3],
        bits: u32,
        sample: i32,
    ) -> Past {
        let wrapped = |value: i32| value << (32 - bits) >> (32 - bits);
        let (taps, last) = (self.taps(west, north), self.back(west));
        if taps[..4] == [0; 4] && last.error == 0 {
            let ends = coder.bit(self.edge.clamp(8, 65000), sample != last.sample);
            self.edge = self.edge - (self.edge >> 6) + if ends { 1 << 10 } else { 0 };
            if !ends {
                return last;
            }
        }
        let around = match north {
            0 => None,
            _ => Some(
                2 * self.back(north).error
                    + self.back(north - west).error
                    + self.back(north + west).error
                    + 2 * last.error
                    + 2 * self.back(1).error,
            ),
        };
        let warm_up_rate = FIRST_RATE >> (self.position >> 8 | 1).ilog2().min(14);
        let channel = &mut self.channels[channel % CHANNELS];
        let (mut sum, mut energy) = (1 << (WEIGHT_BITS - 1), 64);
        for (&tap, &weight) in taps.iter().zip(&channel.weights) {
            sum += i64::from(tap) * i64::from(weight);
            energy += i64::from(tap) * i64::from(tap);
        }
        let step = (sum >> WEIGHT_BITS) as i32;
        let spread = around.map_or(channel.mean_error, |around| around + channel.mean_error / 2);
        let spread = (log16(spread + 1) as usize / 4).min(SPREADS - 1);
        let low_bits = (spread as u32 / 4).saturating_sub(5);
        let rows = [
            &mut channel.by_spread[spread],
            &mut channel.by_step[spread / 4][((step >> low_bits).clamp(-8, 7) + 8) as usize],
        ];
        let chances = squash(s, s.add(*rows[0], *rows[1]));
        let error = wrapped(sample - last.sample - step);
        let (folded, nibble) =
            code_error(coder, chances, low_bits, (error << 1 ^ error >> 31) as u32);
        let error = wrapped((folded >> 1) as i32 ^ -((folded & 1) as i32));

        let surprise = Outcome::nibble(nibble).error(s, chances);
        for (row, rate) in rows.into_iter().zip(RATES) {
            learn(s, row, surprise, rate + warm_up_rate);
        }
        let shift = (energy + i64::from(error).pow(2)).ilog2() + STEP_SHIFT;
        for (&tap, weight) in taps.iter().zip(&mut channel.weights) {
            let change = (i64::from(tap) * (i64::from(error) << (WEIGHT_BITS + 1))) >> shift;
            *weight = (*weight + ((change as i32 + 1) >> 1)).clamp(-MAX_WEIGHT, MAX_WEIGHT);
        }
        channel.mean_error =
            channel.mean_error - channel.mean_error.div_ceil(16) + error.unsigned_abs();
        Past { sample: wrapped(last.sample + step + error), error: error.unsigned_abs() }
    }
}

impl<C: Coder> Kernel for Samples<'_, C> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> Option<()> {
        let Self { coder, pace, tables, sampling, bytes } = self;
        let (width, west) = (sampling.width as usize, sampling.channels as usize);
        let north =
            Some(sampling.stride as usize / width).filter(|&north| north > 2 * west).unwrap_or(0);
        let (head, rest) = bytes.split_at_mut_checked(sampling.phase as usize)?;
        let (whole, tail) = rest.split_at_mut(rest.len() / width * width);
        for byte in head.iter_mut().chain(tail) {
            *byte = coder.uniform(256, (*byte).into()) as u8;
        }
        let mut channel = 0;
        for (index, bytes) in whole.chunks_exact_mut(width).enumerate() {
            // Bytes are unsigned, and wider samples signed.
            let sample = match (&*bytes, sampling.big_endian) {
                (&[high, low], true) | (&[low, high], false) => {
                    i16::from_be_bytes([high, low]).into()
                }
                _ => i32::from(bytes[0]) - 128,
            };
            let past = tables.code(s, coder, [channel, west, north], 8 * sampling.width, sample);
            match (bytes, sampling.big_endian) {
                ([high, low], true) | ([low, high], false) => {
                    [*high, *low] = (past.sample as i16).to_be_bytes()
                }
                (bytes, _) => bytes[0] = (past.sample + 128) as u8,
            }
            tables.history[tables.position % HISTORY] = past;
            tables.position += 1;
            channel = if channel + 1 == west { 0 } else { channel + 1 };
            pace.reach(coder, index * width)?;
        }
        Some(())
    }
}
