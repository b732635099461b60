//! Stretch and squash by arithmetic alone, for all lanes at once.
//!
//! Both only approximate the logit and the logistic function. The weights between them are
//! learned, and make up for that.

use crate::vector::{Lanes, Simd};

/// One nat in a mixer's input.
pub const INPUT_NAT: i16 = 2048;
/// One nat in a mixer's sum, which follows from weights in 16384ths.
pub const SUM_NAT: i16 = 1024;
/// No decision is more certain than this many 65536ths.
const MIN_PROBABILITY: i16 = 2;

/// The `a` and `b` of [`stretch`], in an input's units.
const SLOPE: i16 = 4600;
const STEEPNESS: i16 = 7500;

/// The logit of a probability `p` given as `x = 2p - 1`, by `x (a + b x^8)`.
#[inline(always)]
pub fn stretch<S: Simd>(s: S, x: Lanes) -> Lanes {
    s.mul(x, s.add(s.mul(s.eighth_power(x), Lanes::splat(STEEPNESS)), Lanes::splat(SLOPE)))
}

/// The chance of a one for a sum, as unsigned 65536ths.
#[inline(always)]
pub fn squash<S: Simd>(s: S, sum: Lanes) -> Lanes {
    // The odds against the likelier bit, exp(-|sum|), as (1 - |sum| / 32)^32.
    let magnitude = s.min(s.max(sum, s.sub(Lanes::ZERO, sum)), Lanes::splat(12 * SUM_NAT));
    let mut odds = s.xor(s.shift_left::<1>(magnitude), Lanes::splat(-1));
    for _ in 0..5 {
        odds = s.mul_unsigned(odds, odds);
    }
    // odds / (1 + odds), as odds (1 - 0.85 odds + 0.35 odds^2), in halves to stay signed.
    let slope = s.sub(Lanes::splat(27853), s.mul_unsigned(odds, Lanes::splat(11469)));
    let share = s.sub(Lanes::splat(i16::MAX), s.mul_unsigned(odds, slope));
    let unlikely = s.mul_unsigned(odds, s.shift_left::<1>(share));
    let unlikely = s.max(unlikely, Lanes::splat(MIN_PROBABILITY));
    s.xor(unlikely, s.greater(sum, Lanes::ZERO))
}
