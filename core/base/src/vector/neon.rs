//! Two NEON registers for the sixteen lanes.
#![allow(unsafe_code)]

use super::halves::by_halves;
use super::lanes::{Kernel, Lanes};
use core::arch::aarch64::*;

/// This module is compiled only for targets that always have NEON.
#[derive(Clone, Copy, Debug)]
pub struct Narrow;

impl Narrow {
    pub const NAME: &str = "neon";

    pub fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(never)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        kernel.run(self)
    }
}

by_halves! {
    Narrow, int16x8_t:
    add(a, b): vqaddq_s16(a, b);
    sub(a, b): vqsubq_s16(a, b);
    mul(a, b): vqrdmulhq_s16(a, b);
    eighth_power(a): eighth_power(a);
    mul_unsigned(a, b): high_product(a, b);
    and(a, b): vandq_s16(a, b);
    or(a, b): vorrq_s16(a, b);
    xor(a, b): veorq_s16(a, b);
    min(a, b): vminq_s16(a, b);
    max(a, b): vmaxq_s16(a, b);
    greater(a, b): vreinterpretq_s16_u16(vcgtq_s16(a, b));
    shift_left<BITS>(a): vshlq_n_s16::<BITS>(a);
    shift_right<BITS>(a): vshrq_n_s16::<BITS>(a);
}

/// `sqrdmulh` saturates the square of -32768, so that value is put back at the end.
#[inline]
#[target_feature(enable = "neon")]
fn eighth_power(a: int16x8_t) -> int16x8_t {
    let square = vqrdmulhq_s16(a, a);
    let fourth = vqrdmulhq_s16(square, square);
    vbslq_s16(vceqq_s16(a, vdupq_n_s16(i16::MIN)), a, vqrdmulhq_s16(fourth, fourth))
}

/// The odd 16-bit lanes of the full unsigned products.
#[inline]
#[target_feature(enable = "neon")]
fn high_product(a: int16x8_t, b: int16x8_t) -> int16x8_t {
    let (a, b) = (vreinterpretq_u16_s16(a), vreinterpretq_u16_s16(b));
    let (first, second) = (vmull_u16(vget_low_u16(a), vget_low_u16(b)), vmull_high_u16(a, b));
    vuzp2q_s16(vreinterpretq_s16_u32(first), vreinterpretq_s16_u32(second))
}
