//! Codes a sample, given its prediction and its spread.
//!
//! The law of the errors, measured in spreads, is learned as a histogram. A sample owns the stretch
//! of that histogram from half a step below it to half a step above, so the prediction's fraction
//! counts, and one step of the range coder is enough.

use ctxcomp_base::coder::Coder;

const BINS: usize = 128;
const BINS_PER_SPREAD: f64 = 4.0;
/// A position on the histogram is a bin with a fraction of so many bits.
const FRACTION_BITS: u32 = 16;
const END: i64 = (BINS as i64) << FRACTION_BITS;
const TOTAL: u32 = 1 << 30;
/// The share of samples that lie beyond the histogram, and follow as they are.
const ESCAPE: u32 = TOTAL >> 14;
/// With the next, it gives every sample on the histogram a share.
const LEAST_SHARE: u32 = 1 << 12;
/// Beyond a spread of two to this power, low bits are coded as noise.
const MAX_SPREAD_BITS: u32 = 12;
/// What a sample adds to a count.
const COUNT: u32 = 64;
/// The counts are halved at this total.
const MAX_COUNTS: u32 = COUNT << 14;
/// So many samples pass before the shares follow the counts.
const INTERVAL: u32 = 256;

/// What is known of a sample.
#[derive(Clone, Copy)]
pub struct SampleForecast {
    pub mean: f64,
    /// One over the expected size of the error.
    pub inverse_spread: f32,
}

pub struct Law {
    /// By distance from the middle, since the law is symmetric.
    counts: [u32; BINS / 2],
    /// The shares of all bins before each.
    starts: [u32; BINS + 2],
    until_update: u32,
}

impl Law {
    /// It starts near a logistic law.
    pub fn new() -> Self {
        let mut odds = 0.84f32;
        let counts = [(); BINS / 2].map(|()| {
            let density = odds / ((1.0 + odds) * (1.0 + odds));
            odds *= 0.71;
            (density * (200 * COUNT) as f32) as u32 + 1
        });
        let mut law = Self { counts, starts: [0; BINS + 2], until_update: 0 };
        law.update();
        law
    }

    #[inline(never)]
    fn update(&mut self) {
        let total: u32 = self.counts.iter().sum();
        let unit = (TOTAL - ESCAPE - BINS as u32 * LEAST_SHARE) / (2 * total);
        let counts = self.counts.iter().rev().chain(&self.counts);
        let mut sum = 0;
        for (end, count) in self.starts[1..].iter_mut().zip(counts) {
            sum += count * unit + LEAST_SHARE;
            *end = sum;
        }
        self.starts[BINS + 1] = sum;
        if total > MAX_COUNTS {
            self.counts.iter_mut().for_each(|count| *count = count.div_ceil(2));
        }
        self.until_update = INTERVAL;
    }

    #[inline(always)]
    fn share_before(&self, position: i64) -> u32 {
        let position = position.clamp(0, END) as u64;
        let (bin, fraction) =
            ((position >> FRACTION_BITS) as usize, position % (1 << FRACTION_BITS));
        let share = u64::from(self.starts[bin + 1] - self.starts[bin]);
        self.starts[bin] + ((share * fraction) >> FRACTION_BITS) as u32
    }

    /// The last position with at most `target` before it.
    #[inline(always)]
    fn position(&self, target: u32) -> i64 {
        let passed: i32 = self.starts[1..=BINS]
            .iter()
            .map(|&start| i32::from(start as i32 <= target as i32))
            .sum();
        let bin = (passed as usize).min(BINS - 1);
        let (start, share) = (self.starts[bin], self.starts[bin + 1] - self.starts[bin]);
        let fraction = ((u64::from(target - start + 1) << FRACTION_BITS) - 1) / u64::from(share);
        ((bin as i64) << FRACTION_BITS) + fraction as i64
    }

    /// Codes a sample of `bits` bits, whose low `zeros` bits are zero.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        forecast: SampleForecast,
        bits: u32,
        zeros: u32,
        sample: i32,
    ) -> i32 {
        const SPREAD_ONE: f64 = BINS_PER_SPREAD * (1 << FRACTION_BITS) as f64;
        let power = |exponent: i32| f64::from_bits(((1023 + exponent) as u64) << 52);
        let spread_bits = 127u32.saturating_sub(forecast.inverse_spread.to_bits() >> 23);
        let low = spread_bits.saturating_sub(MAX_SPREAD_BITS).max(zeros).min(bits - 1);
        // The lower edge of the samples whose high bits are zero, measured from the mean.
        let edge = (-0.5 * power(zeros as i32) - forecast.mean) * power(-(low as i32));
        let step = (f64::from(forecast.inverse_spread) * power(low as i32) * SPREAD_ONE)
            .min(4.0 * END as f64);
        let step = (step as i64).max(1);
        let origin = END / 2 + (edge * step as f64) as i64;

        let (mut high, escape) = (i64::from(sample >> low), self.starts[BINS]);
        let target = if coder.decodes() { coder.target(TOTAL) } else { 0 };
        if coder.decodes() {
            high = (self.position(target.min(escape - 1)) - origin).div_euclid(step);
        }
        let position = origin + high * step;
        let (start, end) = (self.share_before(position), self.share_before(position + step));
        if if coder.decodes() { target >= escape } else { start == end } {
            coder.range(escape, TOTAL - escape, TOTAL);
            let unused = i32::BITS - (bits - zeros);
            let raw = code_bits(coder, bits - zeros, (sample >> zeros) as u32);
            return ((raw << unused) as i32) >> unused << zeros;
        }
        coder.range(start, end - start, TOTAL);

        let distance = (position + step / 2 - END / 2).unsigned_abs() >> FRACTION_BITS;
        self.counts[distance.min(BINS as u64 / 2 - 1) as usize] += COUNT;
        self.until_update -= 1;
        if self.until_update == 0 {
            self.update();
        }
        let noise = code_bits(coder, low - zeros, (sample >> zeros) as u32);
        (high << low) as i32 | (noise << zeros) as i32
    }
}

/// Codes the low `count` bits of `value` as they are.
#[inline(always)]
pub fn code_bits(coder: &mut impl Coder, count: u32, value: u32) -> u32 {
    const AT_ONCE: u32 = 16;
    let (mut coded, mut done) = (0, 0);
    while done < count {
        let values = 1 << (count - done).min(AT_ONCE);
        coded |= coder.uniform(values, (value >> done) & (values - 1)) << done;
        done += AT_ONCE;
    }
    coded
}
