//! Arithmetic on floats, in an order that is fixed so that every machine gets the same bits.

const LANES: usize = 8;
const MANTISSA: f32 = (1 << 23) as f32;
const EXPONENT_BIAS: f32 = 127.0;

/// `N` is a multiple of [`LANES`].
#[inline(always)]
pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    let mut sums: [f32; LANES] = core::array::from_fn(|lane| a[lane] * b[lane]);
    for index in LANES..N {
        sums[index % LANES] += a[index] * b[index];
    }
    // Without this barrier the compiler takes the vectors apart before the loop rather than after it.
    let sums = core::hint::black_box(sums);
    let half: [f32; 4] = core::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// Adds to `sum` each of the `rows` times its factor.
#[inline(always)]
pub fn accumulate<const N: usize>(sum: &mut [f32; N], factors: &[f32], rows: &[[f32; N]]) {
    let mut total = *sum;
    for (factor, row) in factors.iter().zip(rows) {
        for lane in 0..N {
            total[lane] += factor * row[lane];
        }
    }
    *sum = total;
}

/// The sum of an even number of `rows` times their factors, in two parts so that additions overlap.
#[inline(always)]
pub fn combine<const ROWS: usize, const N: usize>(
    factors: &[f32; ROWS],
    rows: &[[f32; N]; ROWS],
) -> [f32; N] {
    let (mut even, mut odd) = ([0.0; N], [0.0; N]);
    for (factors, rows) in factors.as_chunks::<2>().0.iter().zip(rows.as_chunks::<2>().0) {
        for lane in 0..N {
            even[lane] += factors[0] * rows[0][lane];
            odd[lane] += factors[1] * rows[1][lane];
        }
    }
    for lane in 0..N {
        even[lane] += odd[lane];
    }
    even
}

/// Unlike `clamp`, this takes what is not a number to `low`.
#[inline(always)]
pub fn limit(value: f32, low: f32, high: f32) -> f32 {
    let value = if value > low { value } else { low };
    if value < high { value } else { high }
}

/// Rounds tiny values to zero, before they become subnormal.
#[inline(always)]
pub fn flush(value: f32) -> f32 {
    const ROUNDER: f32 = 1.0 / 1024.0;
    value + ROUNDER - ROUNDER
}

/// The binary logarithm of a positive number, with straight lines between the powers of two.
#[inline(always)]
pub fn rough_log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 * (1.0 / MANTISSA) - EXPONENT_BIAS
}

/// The inverse of [`rough_log2`], for a power between -100 and 100.
#[inline(always)]
pub fn rough_exp2(power: f32) -> f32 {
    f32::from_bits(((power + EXPONENT_BIAS) * MANTISSA) as i32 as u32)
}
