//! Residuals as bins and offsets, and the contexts that choose a bin's table.
//!
//! A **bin** is a sign and half an octave of magnitudes, and an offset tells the place in it. The
//! context is the **activity** around a number: a running mean of the bins to its left and above.

use super::field::Lags;
use super::words::{read_field, write_field};
use alloc::vec::Vec;
use ctxcomp_base::Result;

/// The bin of a missing number.
pub const MISSING: u8 = 0;
/// Those of places with a missing neighbour: to the left, above, or both.
const EDGE_CONTEXTS: usize = 3;
const MAX_LEVELS: usize = 16;
pub const CONTEXTS: usize = EDGE_CONTEXTS + MAX_LEVELS;
/// A level of activity has about so many numbers or more, to pay for its table.
const LEAST_PER_LEVEL: usize = 2000;
/// An activity is a bin with a fraction of so many bits.
const FRACTION_BITS: u32 = 7;

/// The bin, and the offset in its low [`offset_bits`].
#[inline(always)]
pub fn split(residual: i64) -> (u8, u64) {
    let size = (residual ^ residual >> 63) as u64;
    let bits = (size | 2).ilog2() - 1;
    let half_octaves = 2 * bits + (size >> bits) as u32;
    (2 + 2 * half_octaves as u8 + u8::from(residual < 0), size)
}

#[inline(always)]
pub fn offset_bits(bin: u8) -> u32 {
    u32::from(bin.saturating_sub(6) / 4)
}

#[inline(always)]
pub fn join(bin: u8, offset: u64) -> i64 {
    let bits = offset_bits(bin);
    let top = u32::from(bin / 2).wrapping_sub(1 + 2 * bits);
    (u64::from(top) << bits | offset) as i64 ^ -i64::from(bin % 2)
}

/// Indexed by place.
pub struct Activity<'a> {
    means: &'a mut [u16],
    left: usize,
    above: usize,
    /// A bin moves the mean by one part in two to this power.
    inertia: u32,
}

impl<'a> Activity<'a> {
    pub fn new(means: &'a mut [u16], lags: Lags) -> Self {
        means[..lags.reach].fill(0);
        // A mean over rows has twice as many neighbours.
        let inertia = if lags.above > lags.left { 1 } else { 3 };
        Self { means, left: lags.left, above: lags.above, inertia }
    }

    #[inline(always)]
    fn around(&self, place: usize) -> i32 {
        (i32::from(self.means[place - self.left]) + i32::from(self.means[place - self.above])) / 2
    }

    #[inline(always)]
    pub fn at(&self, place: usize) -> u8 {
        (self.around(place) >> FRACTION_BITS) as u8
    }

    #[inline(always)]
    pub fn set(&mut self, place: usize, bin: u8) {
        let mean = self.around(place);
        let change = if bin == MISSING { 0 } else { (i32::from(bin & !1) << FRACTION_BITS) - mean };
        self.means[place] = (mean + (change >> self.inertia)) as u16;
    }
}

/// The context of each activity.
pub struct ActivityLevels([u8; 256]);

impl ActivityLevels {
    /// Makes levels of about equal counts.
    pub fn of(counts: &[u32; 256]) -> Self {
        let total = counts.iter().sum::<u32>() as usize;
        let share = (total / MAX_LEVELS + 1).max(LEAST_PER_LEVEL);
        let (mut context, mut held, mut left) = (EDGE_CONTEXTS as u8, 0, total);
        Self(counts.map(|count| {
            if held >= share && left >= share / 2 {
                (context, held) = (context + 1, 0);
            }
            (held, left) = (held + count as usize, left - count as usize);
            context
        }))
    }

    pub fn contexts(&self) -> usize {
        usize::from(self.0[255]) + 1
    }

    #[inline(always)]
    pub fn context(&self, activity: u8, [left, above]: [bool; 2]) -> usize {
        match usize::from(left) + 2 * usize::from(above) {
            0 => self.0[usize::from(activity)].into(),
            edge => edge - 1,
        }
    }

    pub fn write(&self, code: &mut Vec<u8>) -> Result<()> {
        write_field((self.contexts() - EDGE_CONTEXTS - 1) as u64, code)?;
        let mut firsts = (1..256).filter(|&activity| self.0[activity] > self.0[activity - 1]);
        firsts.try_for_each(|first| write_field(first as u64, code))
    }

    pub fn read(code: &mut &[u8]) -> Result<Self> {
        let mut contexts = [EDGE_CONTEXTS as u8; 256];
        for _ in 0..read_field(MAX_LEVELS as u64 - 1, code)? {
            contexts[read_field(255, code)? as usize..]
                .iter_mut()
                .for_each(|context| *context += 1);
        }
        Ok(Self(contexts))
    }
}
