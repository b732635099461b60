//! Arithmetic on arrays of floats, in an order that is fixed, so that every machine gets the same bits.
//! Compilers turn these loops into vector instructions.

/// `N` is a multiple of eight.
#[inline(always)]
pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let mut half = [0.0; 4];
    for lane in 0..4 {
        half[lane] = sums[lane] + sums[lane + 4];
    }
    (half[0] + half[2]) + (half[1] + half[3])
}

#[inline(always)]
pub fn add_scaled<const N: usize>(sum: &mut [f32; N], scale: f32, terms: &[f32; N]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += scale * term;
    }
}

/// Tiny products become zero. Arithmetic on subnormal floats is slow, and some programs turn it off.
#[inline(always)]
pub fn scaled_and_flushed<const N: usize>(values: &[f32; N], scale: f32) -> [f32; N] {
    const ROUNDER: f32 = 1.0 / 1024.0;
    let mut values = *values;
    for value in &mut values {
        *value = *value * scale + ROUNDER - ROUNDER;
    }
    values
}
