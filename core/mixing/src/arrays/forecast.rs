//! Where the next number of a column is expected, and how surely.

use super::history::{Neighbours, PastValues};
use super::predictor::{FitSettings, LeastSquares, MAX_TAPS, Taps};
use crate::detect::arrays::record::{HUGE, TINY, log2};
use bytemuck::Zeroable;

/// How many predictions there are, each with its own spread.
pub(super) const PREDICTIONS: usize = 4;
/// The predictor reads at most so many earlier fields of the record.
const MAX_SIBLINGS: usize = 4;

/// Values are distances from the number to the west.
#[derive(Clone, Copy)]
pub struct Forecast {
    /// The first is the best.
    pub centres: [f64; PREDICTIONS],
    /// The mean size of error that each centre is expected to have.
    pub spreads: [f64; PREDICTIONS],
    /// Whether a fill value is among the neighbours.
    pub at_edge: bool,
}

/// The predictors of one column. Zero is a valid start.
#[derive(Clone, Copy, Zeroable)]
pub struct Forecaster {
    /// One for the inside of a grid, and one for the edges of its gaps.
    predictors: [LeastSquares; 2],
    taps: Taps,
    /// How far the mean of the column lies above its last number.
    to_mean: f64,
    mean_step: f64,
    /// The mean size of the last few errors.
    recent_error: f64,
    /// The mean logarithm of the size of many errors.
    usual_error: f32,
    seen: u32,
}

impl Forecaster {
    /// `floor` is the least spread that the precision of the column allows.
    #[inline(always)]
    pub fn forecast(
        &mut self,
        history: &PastValues,
        neighbours: &Neighbours,
        floor: f64,
        fit: &FitSettings,
    ) -> Forecast {
        let (fields, west) = (neighbours.west, history.back(neighbours.west));
        let distance = |lag: usize| history.back(lag).value - west.value;
        let siblings = (fields - 1).min(MAX_SIBLINGS).min(fit.taps / 4);
        let (own, others) =
            self.taps[..fit.taps.min(MAX_TAPS)].split_at_mut(fit.taps - 2 * siblings);
        for (pair, lag) in others.chunks_exact_mut(2).zip(1..) {
            let sibling = history.back(lag);
            pair[0] = sibling.value - history.back(lag + fields).value;
            pair[1] = sibling.error.into();
        }
        let mut at_edge = west.is_fill;
        for (tap, &lag) in own.iter_mut().zip(&neighbours.taps) {
            let entry = history.back(lag);
            *tap = entry.value - west.value;
            at_edge |= entry.is_fill;
        }
        if !neighbours.has_rows()
            && let [.., mean, step] = own
        {
            (*mean, *step) = (self.to_mean, self.mean_step);
        }
        let centre = self.predictors[usize::from(at_edge)].predict(&self.taps, fit);
        let centre = if centre.abs() < HUGE { centre } else { 0.0 };

        let error = |lag: usize| f64::from(history.back(lag).error.abs());
        let Neighbours { north, north_east, north_west, behind, .. } = *neighbours;
        let near = 0.16 * error(neighbours.west)
            + 0.16 * error(north)
            + 0.12 * error(north_east)
            + 0.08 * error(north_west)
            + 0.06 * error(north_east.wrapping_sub(neighbours.west).max(1))
            + 0.05 * error(2 * north)
            + 0.10 * error(behind)
            + 0.27 * self.recent_error;
        let usual = f64::from(exp2(self.usual_error)) * 1.5;
        let (to_north, to_north_west) = (distance(north), distance(north_west));
        let slope = 0.5 * ((to_north - to_north_west).abs() + distance(2 * neighbours.west).abs());
        let floor = floor.max(TINY);
        Forecast {
            centres: [centre, centre, 0.0, to_north],
            spreads: [
                0.9 * near + 0.1 * usual.min(4.0 * near) + floor,
                usual + floor,
                0.7 * slope + 0.3 * near + floor,
                0.5 * to_north_west.abs() + 0.5 * near + floor,
            ],
            at_edge,
        }
    }

    /// Learns the value that came, and returns its error. The predictor learns from one value in `period`.
    #[inline(always)]
    pub fn learn(
        &mut self,
        forecast: &Forecast,
        value: f64,
        floor: f64,
        period: u32,
        fit: &FitSettings,
    ) -> f32 {
        let error = (value - forecast.centres[0]).clamp(-HUGE, HUGE);
        let spread = forecast.spreads[0];
        if self.seen & (period - 1) == 0 || self.seen < 4096 {
            let weight = 1.0 / (spread * spread + 0.15 * error * error);
            self.predictors[usize::from(forecast.at_edge)].learn(&self.taps, value, weight, fit);
        }
        self.seen = self.seen.wrapping_add(1).max(1);
        let size = error.abs() + TINY;
        self.recent_error += (size.min(64.0 * spread) - self.recent_error) * 0.25;
        let surprise = log2((size + floor.min(HUGE)) as f32) - self.usual_error;
        self.usual_error += match self.seen {
            ..64 => surprise / self.seen.min(8) as f32,
            _ => surprise.clamp(-8.0, 8.0) * (1.0 / 32.0),
        };
        let rate = 1.0 / f64::from(self.seen.min(512));
        let bound = 256.0 * forecast.spreads[1];
        self.to_mean = ((self.to_mean - value) * (1.0 - rate)).clamp(-bound, bound) + TINY;
        self.mean_step += (value - self.mean_step).clamp(-bound, bound) * rate + TINY;
        if error.abs() > TINY { error as f32 } else { 0.0 }
    }
}

/// 2 to a power, to within 6%.
#[inline(always)]
fn exp2(power: f32) -> f32 {
    f32::from_bits(((power.clamp(-110.0, 110.0) + 127.0) * (1 << 23) as f32) as u32)
}
