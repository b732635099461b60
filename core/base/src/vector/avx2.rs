//! One AVX2 register for all sixteen lanes.
#![allow(unsafe_code)]

use super::detect::has_x86_features;
use super::lanes::{Kernel, Lanes, Simd};
use core::arch::x86_64::*;
use core::mem::transmute;

/// Exists only on a processor that has AVX2, BMI1, BMI2, LZCNT and POPCNT.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        has_x86_features!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt").then_some(Self(()))
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn enabled<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` proves that the processor has these features.
        unsafe { enabled(self, kernel) }
    }
}

macro_rules! operations {
    ($($name:ident $(<$bits:ident>)? ($($lanes:ident),*): $intrinsic:ident;)*) => {$(
        #[inline(always)]
        fn $name $(<const $bits: i32>)? (self, $($lanes: Lanes),*) -> Lanes {
            // SAFETY: `self` proves AVX2, and both types are 32 bytes of plain integers.
            unsafe { transmute::<__m256i, Lanes>($intrinsic $(::<$bits>)? ($(transmute::<Lanes, __m256i>($lanes)),*)) }
        }
    )*};
}

impl Simd for Avx2 {
    operations! {
        add(a, b): _mm256_adds_epi16;
        sub(a, b): _mm256_subs_epi16;
        mul(a, b): _mm256_mulhrs_epi16;
        and(a, b): _mm256_and_si256;
        or(a, b): _mm256_or_si256;
        xor(a, b): _mm256_xor_si256;
        min(a, b): _mm256_min_epi16;
        max(a, b): _mm256_max_epi16;
        greater(a, b): _mm256_cmpgt_epi16;
        shift_left<BITS>(a): _mm256_slli_epi16;
        shift_right<BITS>(a): _mm256_srai_epi16;
    }

    /// The instruction wraps, so here even -32768 may be squared.
    #[inline(always)]
    fn eighth_power(self, a: Lanes) -> Lanes {
        let square = self.mul(a, a);
        let fourth = self.mul(square, square);
        self.mul(fourth, fourth)
    }

    #[inline(always)]
    fn mul_unsigned(self, a: Lanes, b: Lanes) -> Lanes {
        // SAFETY: as in `operations`.
        unsafe {
            let [a, b] = [transmute::<Lanes, __m256i>(a), transmute::<Lanes, __m256i>(b)];
            transmute::<__m256i, Lanes>(high_product(a, b))
        }
    }
}

/// `_mm256_mulhi_epu16`. The compiler widens a chain of that intrinsic to 32-bit lanes, which
/// takes three times as long.
#[inline]
#[target_feature(enable = "avx2")]
fn high_product(a: __m256i, b: __m256i) -> __m256i {
    let product;
    // SAFETY: the instruction is of AVX2, and touches only these registers.
    unsafe {
        core::arch::asm!(
            "vpmulhuw {}, {}, {}", lateout(ymm_reg) product, in(ymm_reg) a, in(ymm_reg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}
