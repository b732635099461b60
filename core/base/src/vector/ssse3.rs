//! Two SSE registers for the sixteen lanes. Only the rounding product needs more than SSE2.
#![allow(unsafe_code)]

use super::detect::has_x86_features;
use super::halves::by_halves;
use super::lanes::{Kernel, Lanes};
#[cfg(target_arch = "x86")]
use core::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::*;

/// Exists only on a processor that has SSSE3.
#[derive(Clone, Copy, Debug)]
pub struct Narrow(());

impl Narrow {
    pub const NAME: &str = "ssse3";

    pub fn detect() -> Option<Self> {
        has_x86_features!("ssse3").then_some(Self(()))
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "ssse3")]
        fn enabled<K: Kernel>(simd: Narrow, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` proves that the processor has this feature.
        unsafe { enabled(self, kernel) }
    }
}

by_halves! {
    Narrow, __m128i:
    add(a, b): _mm_adds_epi16(a, b);
    sub(a, b): _mm_subs_epi16(a, b);
    mul(a, b): _mm_mulhrs_epi16(a, b);
    eighth_power(a): {
        let square = _mm_mulhrs_epi16(a, a);
        let fourth = _mm_mulhrs_epi16(square, square);
        _mm_mulhrs_epi16(fourth, fourth)
    };
    mul_unsigned(a, b): high_product(a, b);
    and(a, b): _mm_and_si128(a, b);
    or(a, b): _mm_or_si128(a, b);
    xor(a, b): _mm_xor_si128(a, b);
    min(a, b): _mm_min_epi16(a, b);
    max(a, b): _mm_max_epi16(a, b);
    greater(a, b): _mm_cmpgt_epi16(a, b);
    shift_left<BITS>(a): _mm_slli_epi16::<BITS>(a);
    shift_right<BITS>(a): _mm_srai_epi16::<BITS>(a);
}

/// `_mm_mulhi_epu16`, a chain of which the compiler would widen to 32-bit lanes.
#[inline]
#[target_feature(enable = "sse2")]
fn high_product(mut a: __m128i, b: __m128i) -> __m128i {
    // SAFETY: the instruction is of SSE2, and touches only these registers.
    unsafe {
        core::arch::asm!(
            "pmulhuw {}, {}", inout(xmm_reg) a, in(xmm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    a
}
