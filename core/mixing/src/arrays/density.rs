//! The odds of a number's lying above a point, by bell curves around its predictions.
//!
//! The share of a curve beyond `z` spreads from its centre is 1 / (1 + (1 + kz)⁴): near the centre
//! a logistic distribution, but with tails that leave room for outliers.

use super::forecast::{Forecast, PREDICTIONS};
use crate::detect::arrays::record::log2;
use core::array::from_fn;
use core::f32::consts::LN_2;

/// The `k` above.
const SHARPNESS: f64 = 0.42;
const MAX_DEVIATION: f32 = 1e6;
const MAX_LOGIT: f32 = 10.0;

type Lanes = [f32; PREDICTIONS];

pub(super) struct Density {
    centres: [f64; PREDICTIONS],
    factors: [f64; PREDICTIONS],
}

/// The share of each curve below a point. It is the sum of two terms, to be precise in both tails.
#[derive(Clone, Copy)]
pub(super) struct Share {
    whole: Lanes,
    tail: Lanes,
}

impl Density {
    /// The curves of a forecast, made so many times wider.
    #[inline(always)]
    pub fn new(forecast: &Forecast, widening: f64) -> Self {
        let factors = forecast.spreads.map(|spread| SHARPNESS / (spread * widening));
        Self { centres: forecast.centres, factors }
    }

    #[inline(always)]
    pub fn below(&self, point: f64) -> Share {
        let deviations: Lanes =
            from_fn(|lane| ((point - self.centres[lane]) * self.factors[lane]) as f32);
        let tail = deviations.map(|deviation| {
            let size = deviation.abs();
            let base = 1.0 + if size < MAX_DEVIATION { size } else { MAX_DEVIATION };
            (1.0 / (1.0 + (base * base) * (base * base))).copysign(-deviation)
        });
        Share { whole: tail.map(|tail| if tail < 0.0 { 1.0 } else { 0.0 }), tail }
    }
}

impl Share {
    #[inline(always)]
    fn above(&self, low: &Self) -> Lanes {
        from_fn(|lane| {
            let share = (self.whole[lane] - low.whole[lane]) + (self.tail[lane] - low.tail[lane]);
            // The last term keeps rounding errors from deciding between two slivers.
            share.abs() + 1e-6 * low.tail[lane].abs()
        })
    }

    /// The logits of lying between this point and `high`, rather than between `low` and this.
    #[inline(always)]
    pub fn split(&self, low: &Self, high: &Self) -> Lanes {
        logits(high.above(self), self.above(low))
    }

    /// The logits of lying between this point and `high`, rather than anywhere else.
    #[inline(always)]
    pub fn inside(&self, high: &Self) -> Lanes {
        let inside = high.above(self);
        logits(inside, inside.map(|share| (1.0 - share).abs() + 1e-6))
    }
}

#[inline(always)]
fn logits(yes: Lanes, no: Lanes) -> Lanes {
    from_fn(|lane| ((log2(yes[lane]) - log2(no[lane])) * LN_2).clamp(-MAX_LOGIT, MAX_LOGIT))
}
