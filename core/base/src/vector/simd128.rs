//! Two of WebAssembly's 128-bit vectors for the sixteen lanes.
#![allow(unsafe_code)]

use super::halves::by_halves;
use super::lanes::{Kernel, Lanes};
use core::arch::wasm32::*;

/// This module is compiled only with `-C target-feature=+simd128`.
#[derive(Clone, Copy, Debug)]
pub struct Narrow;

impl Narrow {
    pub const NAME: &str = "simd128";

    pub fn detect() -> Option<Self> {
        Some(Self)
    }

    #[inline(never)]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        kernel.run(self)
    }
}

by_halves! {
    Narrow, v128:
    add(a, b): i16x8_add_sat(a, b);
    sub(a, b): i16x8_sub_sat(a, b);
    mul(a, b): i16x8_q15mulr_sat(a, b);
    eighth_power(a): eighth_power(a);
    mul_unsigned(a, b): high_product(a, b);
    and(a, b): v128_and(a, b);
    or(a, b): v128_or(a, b);
    xor(a, b): v128_xor(a, b);
    min(a, b): i16x8_min(a, b);
    max(a, b): i16x8_max(a, b);
    greater(a, b): i16x8_gt(a, b);
    shift_left<BITS>(a): i16x8_shl(a, BITS as u32);
    shift_right<BITS>(a): i16x8_shr(a, BITS as u32);
}

/// `q15mulr_sat` saturates the square of -32768, so that value is put back at the end.
#[inline(always)]
fn eighth_power(a: v128) -> v128 {
    let square = i16x8_q15mulr_sat(a, a);
    let fourth = i16x8_q15mulr_sat(square, square);
    // Only -32768 is its own absolute value and negative, which needs no constant to find.
    let is_least = i16x8_shr(i16x8_abs(a), 15);
    v128_bitselect(a, i16x8_q15mulr_sat(fourth, fourth), is_least)
}

/// The odd 16-bit lanes of the full unsigned products.
#[inline(always)]
fn high_product(a: v128, b: v128) -> v128 {
    let (first, second) = (u32x4_extmul_low_u16x8(a, b), u32x4_extmul_high_u16x8(a, b));
    i16x8_shuffle::<1, 3, 5, 7, 9, 11, 13, 15>(first, second)
}
