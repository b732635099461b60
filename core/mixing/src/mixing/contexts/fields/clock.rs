//! A time of day with milliseconds, as one number.
//!
//! The steps from line to line are counted in a histogram. Each digit of the minutes, the seconds and the
//! milliseconds then has the chance of the steps that would lead to it, whatever carries those take.

use super::digits;
use crate::vector::Lanes;

/// Steps have a bucket each up to 8, and then four to an octave.
const BUCKETS: usize = 96;
const LONGEST_STEP: i32 = (1 << (BUCKETS / 4 + 1)) - 1;
/// A step counts so much, where each bucket starts with 1.
const WEIGHT: u16 = 16;
/// The counts are halved beyond this sum.
const MOST_WEIGHT: u16 = 1 << 14;
/// A clock is believed once so many steps have been counted.
const LEAST_STEPS: u16 = 4;
/// After so many steps in a row that are much alike, the rules for numbers know better.
const STEADY: u8 = 4;
const DAY: i32 = 24 * 60 * 60 * 1000;

/// What is being read. Only the first such clock of a line is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Hours,
    Minutes,
    Seconds,
    Fraction,
    Done,
}

#[derive(Clone, Copy)]
pub struct Clock {
    part: Part,
    /// The parts so far, in units of the latest.
    whole: i32,
    /// The time before, in milliseconds.
    last: i32,
    /// How many times without milliseconds this line has had, and how many came before the last clock.
    passed: u8,
    expected_after: u8,
    /// The bucket of the last step, and how many in a row were in the bucket of the one before or beside it.
    last_bucket: usize,
    alike: u8,
    /// The weight of the steps in the buckets before each.
    below: [u16; BUCKETS + 1],
}

/// What the clock expects of a digit.
pub struct DigitChances {
    /// `2p - 1` for each decision of its nibble.
    pub chances: Lanes,
    pub likeliest: u32,
    /// The chance of that digit, in eighths.
    pub eighths: u32,
    /// Which digit of the clock it is, from the tens of minutes on.
    pub place: u32,
}

impl Clock {
    pub const NONE: Self = Self {
        part: Part::Hours,
        whole: 0,
        last: 0,
        passed: 0,
        expected_after: 0,
        last_bucket: 0,
        alike: 0,
        below: [0; _],
    };

    /// Takes in a byte that is no digit, and the number of so many `digits` before it.
    #[inline(always)]
    pub fn follow(&mut self, number: u64, digits: u32, byte: u8) {
        if self.part != Part::Done && (digits > 0 || self.part != Part::Hours) {
            self.end_part(number, digits, byte);
        }
        if byte == b'\n' {
            (self.part, self.passed) = (Part::Hours, 0);
        }
    }

    fn end_part(&mut self, number: u64, digits: u32, mark: u8) {
        let whole = self.whole * 60 + (number % 100) as i32;
        (self.part, self.whole) = match (self.part, digits, mark) {
            (Part::Hours, 1 | 2, b':') => (Part::Minutes, (number % 100) as i32),
            (Part::Minutes, 2, b':') => (Part::Seconds, whole),
            (Part::Seconds, 2, b'.' | b',' | b':') => (Part::Fraction, whole),
            (Part::Fraction, 3..=9, _) => {
                let milliseconds = (number / 10u64.pow(digits - 3) % 1000) as i32;
                self.count(1000 * self.whole + milliseconds);
                (Part::Done, 0)
            }
            (Part::Seconds | Part::Fraction, ..) => {
                self.passed = self.passed.saturating_add(1);
                (Part::Hours, 0)
            }
            _ => (Part::Hours, 0),
        };
    }

    fn count(&mut self, now: i32) {
        let (bucket, ..) = bucket((now - self.last).rem_euclid(DAY));
        self.below[bucket + 1..].iter_mut().for_each(|weight| *weight += WEIGHT);
        if self.below[BUCKETS] > MOST_WEIGHT {
            self.below.iter_mut().for_each(|weight| *weight /= 2);
        }
        self.alike =
            if bucket.abs_diff(self.last_bucket) <= 1 { self.alike.saturating_add(1) } else { 0 };
        (self.last, self.last_bucket, self.expected_after) = (now, bucket, self.passed);
    }

    /// The chances of the digit that follows a `number` of so many `digits`, if it is one of the clock's.
    #[inline(always)]
    pub fn expect(&self, number: u64, digits: u32) -> Option<DigitChances> {
        let (first_place, len, one, whole) = match self.part {
            Part::Minutes => (0, 2, 60_000, 3_600_000),
            Part::Seconds => (2, 2, 1000, 60_000),
            Part::Fraction => (4, 3, 1, 1000),
            _ => return None,
        };
        if digits >= len
            || self.alike >= STEADY
            || self.passed != self.expected_after
            || self.below[BUCKETS] < LEAST_STEPS * WEIGHT
        {
            return None;
        }
        let unit = one * 10i32.pow(len - 1 - digits);
        let step = self.whole * whole + (number % 100) as i32 * 10 * unit - self.last;
        self.chances(step, unit, if len == 2 && digits == 0 { 6 } else { 10 }, first_place + digits)
    }

    /// For a digit below `radix`, whose 0 would be a `step` from the time before.
    #[inline(never)]
    fn chances(&self, step: i32, unit: i32, radix: i32, place: u32) -> Option<DigitChances> {
        let mut below = [0; 17];
        for (digit, below) in (0..=radix).zip(&mut below) {
            *below = self.weight_below(step + digit * unit);
        }
        let (first, total) = (below[0], below[radix as usize] - below[0]);
        if total == 0 {
            return None;
        }
        // Lines may be a little out of order, so no digit is ruled out.
        for digit in 0..below.len() {
            below[digit] = match digit as i32 <= radix {
                true => 256 * (below[digit] - first) + digit as i64 * total / 4,
                false => below[digit - 1],
            };
        }
        let weight = |digit: u32| below[digit as usize + 1] - below[digit as usize];
        let likeliest = (0..10).max_by_key(|&digit| weight(digit))?;
        let eighths = (8 * weight(likeliest) / (below[16] + 1)) as u32;
        Some(DigitChances { chances: digits::decisions(&below), likeliest, eighths, place })
    }

    /// The weight of the steps that are shorter than this, in 65536ths.
    fn weight_below(&self, step: i32) -> i64 {
        let (bucket, offset, width_bits) = bucket(step.max(0));
        let [before, after] =
            [bucket, bucket + 1].map(|index| i64::from(self.below[index]) + index as i64);
        (before << 16) + ((((after - before) * i64::from(offset)) << 16) >> width_bits)
    }
}

/// A step's bucket, how far into that it lies, and the logarithm of the bucket's width.
fn bucket(step: i32) -> (usize, i32, u32) {
    let step = step.min(LONGEST_STEP);
    let width_bits = (step | 4).ilog2() - 2;
    (
        4 * width_bits as usize + (step >> width_bits) as usize,
        step & ((1 << width_bits) - 1),
        width_bits,
    )
}
