//! The scale of each row and column: the logarithm of a mean of its magnitudes, in quarter octaves.
//!
//! The encoder measures them and states them as finely as pays. A weight's scale is the sum of its
//! row's and its column's.

use super::floats::{STEP_BITS, STEPS};
use crate::numbers::adaptive::GammaCode;
use crate::numbers::words::room;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;

/// No scale is further from zero, even in a damaged stream.
const MAX_SCALE: i32 = 1 << 11;
/// What a bell-shaped law loses, in bits, for each squared step by which its scale is wrong.
const BITS_PER_SQUARED_STEP: f32 = 0.04;
/// The tables learn of scales that are far wrong, so the loss stops growing.
const MAX_LOSS_BITS: f32 = 2.0;
/// Scales that are finer than octaves need three more tables.
const TABLES_BITS: f32 = 600.0;

/// The logarithm of a positive number, to within a hundredth.
fn log2(value: f32) -> f32 {
    const OCTAVE: u32 = f32::MANTISSA_DIGITS - 1;
    /// A parabola takes the logarithm's bulge over the straight line through an octave.
    const BULGE: f32 = 0.346;
    let bits = value.to_bits() as i32 - 1f32.to_bits() as i32;
    let fraction = (bits & ((1 << OCTAVE) - 1)) as f32 / (1u32 << OCTAVE) as f32;
    (bits >> OCTAVE) as f32 + fraction + BULGE * fraction * (1.0 - fraction)
}

fn nearest(value: f32) -> i32 {
    (value + (2 * MAX_SCALE) as f32 + 0.5) as i32 - 2 * MAX_SCALE
}

fn median([a, b, c]: [i32; 3]) -> i32 {
    a.min(b).max(a.max(b).min(c))
}

/// The scales of the rows, or those of the columns.
#[derive(Default)]
pub struct LineScales {
    pub values: Vec<i32>,
    centre: i32,
    /// Each is the centre and a multiple of two to this power, or else the centre itself.
    coarseness: Option<u32>,
}

impl LineScales {
    /// Chooses scales for the mean roots of lines of `len` weights, which it overwrites. A
    /// mean of `unit` has the scale zero.
    pub fn fit(&mut self, means: &mut [f32], unit: f32, len: usize) -> Result<()> {
        self.values.clear();
        let values = room(&mut self.values, means.len())?;
        for (value, mean) in values.iter_mut().zip(&mut *means) {
            *mean = (log2(*mean) - log2(unit)) * (2 * STEPS) as f32;
            *value = nearest(*mean);
        }
        self.centre = *values.select_nth_unstable(means.len() / 2).1;
        let mut best = (f32::MAX, None);
        for coarseness in [None].into_iter().chain((0..=STEP_BITS).map(Some)) {
            self.coarseness = coarseness;
            let bits = self.quantise(means, len as f32);
            if bits < best.0 {
                best = (bits, coarseness);
            }
        }
        self.coarseness = best.1;
        self.quantise(means, len as f32);
        Ok(())
    }

    /// Sets the values. Returns about how many bits they cost, and lose by being inexact.
    fn quantise(&mut self, exact: &[f32], len: f32) -> f32 {
        let spacing = self.coarseness.map_or(0, |coarseness| 1 << coarseness);
        let inverse = if spacing == 0 { 0.0 } else { 1.0 / spacing as f32 };
        let (mut loss, mut distance, mut latest) = (0.0, 0.0, [0; 3]);
        for (value, &exact) in self.values.iter_mut().zip(exact) {
            let multiple = nearest((exact - self.centre as f32) * inverse);
            *value = self.centre + multiple * spacing;
            let error = exact - *value as f32;
            loss += (error * error * BITS_PER_SQUARED_STEP).min(MAX_LOSS_BITS);
            distance += log2((1 + (multiple - median(latest)).abs()) as f32);
            latest = [multiple, latest[0], latest[1]];
        }
        // The entropy of small integers is a little over twice the mean of these logarithms.
        loss * len + 2.5 * distance + if (1..STEPS).contains(&spacing) { TABLES_BITS } else { 0.0 }
    }

    /// Codes the scales of `count` lines, each from the median of the three before it.
    pub fn code(&mut self, coder: &mut impl Coder, count: usize) -> Result<()> {
        let way = coder.uniform(STEP_BITS + 2, self.coarseness.map_or(0, |bits| bits + 1));
        let centre = coder.uniform(2 * MAX_SCALE as u32, (self.centre + MAX_SCALE) as u32);
        (self.coarseness, self.centre) = (way.checked_sub(1), centre as i32 - MAX_SCALE);
        let values = room(&mut self.values, count)?;
        let Some(coarseness) = self.coarseness else {
            values.fill(self.centre);
            return Ok(());
        };
        let (mut changes, mut latest) = (GammaCode::default(), [0; 3]);
        for value in values {
            let (multiple, guess) = ((*value - self.centre) >> coarseness, median(latest));
            let multiple = guess + changes.code(coder, multiple - guess);
            let multiple = multiple.clamp(-2 * MAX_SCALE, 2 * MAX_SCALE);
            *value = self.centre + (multiple << coarseness);
            latest = [multiple, latest[0], latest[1]];
        }
        Ok(())
    }
}
