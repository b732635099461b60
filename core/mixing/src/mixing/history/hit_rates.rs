//! How likely a match is to be right.
//!
//! In logs, tables and markup a match breaks at the same places again and again. So each place,
//! known by the last four bytes and the expected one, keeps a record of its hits and misses. The
//! chance of a hit is learned for each record and class of match.

use crate::error::Result;
use crate::memory::Ring;
use bytemuck::Zeroable;
use core::hint::select_unpredictable as select;

/// Classes of length and recent misses. Class 0 is no match.
const CLASSES: usize = 32;
const RECORDS: usize = 32;
const RATES: usize = CLASSES * RECORDS;
const SELDOM: u8 = 10;
const OFTEN: u8 = 22;
/// A preset rate weighs as much as so many outcomes.
const PRESET_COUNT: i32 = 4;

pub struct HitRates {
    /// A record in the low five bits, under some bits of the place's hash as a check.
    places: Ring<u8>,
    /// `2p - 1` as a signed fraction, over a count in the low byte.
    rates: Ring<i32>,
}

/// One expectation of a match.
#[derive(Clone, Copy, Default)]
pub struct Estimate {
    /// `2p - 1` for the chance `p` that it is right.
    pub strength: i16,
    check: u8,
    rate: u32,
    place: u32,
}

impl Estimate {
    pub const NONE: Self = Self { strength: 0, check: 0, rate: 0, place: 0 };

    /// The chance that it is right, in 65536ths.
    #[inline(always)]
    pub fn probability(self) -> u32 {
        (i32::from(self.strength) + (1 << 15)).max(1) as u32
    }
}

impl HitRates {
    pub fn memory(places: usize) -> u64 {
        (places + RATES * size_of::<i32>()) as u64
    }

    pub fn new(places: usize) -> Result<Self> {
        Ok(Self { places: Ring::scattered(places)?, rates: Ring::new(RATES)? })
    }

    /// Starts each rate from what its record suggests, where [`new`](Self::new) starts from even odds.
    pub fn preset(&mut self) {
        for (index, rate) in self.rates.as_mut_slice().iter_mut().enumerate().skip(RECORDS) {
            let record = (index % RECORDS) as u8;
            // Hits and misses in quarters.
            let (hits, misses) = match record {
                0..SELDOM => (4 + 8 * i32::from(record), 2),
                SELDOM..OFTEN => (4 + 4 * i32::from(record - SELDOM), 4),
                _ => (2 + 3 * i32::from(record - OFTEN), 6),
            };
            *rate = (((hits - misses) << 15) / (hits + misses)) << 16 | PRESET_COUNT;
        }
    }

    pub fn grow(&mut self, places: usize) -> Result<()> {
        self.places.grow(places)
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { places: self.places.try_clone()?, rates: self.rates.try_clone()? })
    }

    /// `recent` is the last four bytes.
    #[inline(always)]
    pub fn estimate(&self, recent: u32, expected: u8, class: usize, long: bool) -> Estimate {
        let key = u64::from(recent) << 9 | u64::from(long) << 8 | u64::from(expected);
        // All places without a match are one, which keeps them out of the table.
        let hash = select(class == 0, 0, key).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let (place, check) = ((hash >> 40) as u32, (hash >> 32) as u8 & !(RECORDS as u8 - 1));
        let record = usize::from(self.places.at(place as usize) ^ check);
        let rate = class * RECORDS + select(record < RECORDS, record, 0);
        Estimate { strength: (self.rates.at(rate) >> 16) as i16, check, rate: rate as u32, place }
    }

    #[inline(always)]
    pub fn update(&mut self, estimate: Estimate, hit: bool) {
        *self.places.at_mut(estimate.place as usize) =
            NEXT[estimate.rate as usize % RECORDS][usize::from(hit)] | estimate.check;
        adapt(self.rates.at_mut(estimate.rate as usize), hit);
    }
}

/// The chance that the surer of two expectations is right, learned for how sure each is and how they are related.
#[derive(Clone, Copy, Zeroable)]
pub struct JointRates([i32; 1024]);

impl JointRates {
    /// `relation` is below 4.
    #[inline(always)]
    pub fn estimate(&self, relation: usize, first: i16, second: i16) -> Estimate {
        let grade = |strength: i16| (i16::MAX.abs_diff(strength) | 16).leading_zeros() as usize;
        let index = (relation << 8 | grade(first) << 4 | grade(second)) % 1024;
        let strength = select(self.0[index] == 0, first.max(second), (self.0[index] >> 16) as i16);
        Estimate { strength, rate: index as u32, ..Estimate::NONE }
    }

    #[inline(always)]
    pub fn update(&mut self, estimate: Estimate, hit: bool) {
        let rate = &mut self.0[estimate.rate as usize % 1024];
        *rate = select(*rate == 0, i32::from(estimate.strength) << 16 | (4 * PRESET_COUNT), *rate);
        adapt(rate, hit);
    }
}

#[inline(always)]
fn adapt(rate: &mut i32, hit: bool) {
    let count = *rate & 255;
    let target = select(hit, (1 << 23) - 256, 256 - (1 << 23));
    let step = (i64::from(target - (*rate >> 8)) * i64::from(STEPS[count as usize])) >> 16;
    *rate += (step as i32) << 8 | i32::from(count < 255);
}

/// A record after a miss and after a hit. It counts the hits in a row: from 0 at a place that has
/// never missed, from `SELDOM` after a lone miss, and from `OFTEN` after misses close together.
static NEXT: [[u8; 2]; RECORDS] = {
    let mut table = [[0; 2]; RECORDS];
    let mut record = 0;
    while record < RECORDS as u8 {
        let again = record >= SELDOM && (record - SELDOM) % (OFTEN - SELDOM) < 2;
        let after_hit = match record + 1 {
            SELDOM | OFTEN => record,
            32 => OFTEN - 1,
            next => next,
        };
        table[record as usize] = [if again { OFTEN } else { SELDOM }, after_hit];
        record += 1;
    }
    table
};

/// 1 / (count + 2), in 65536ths.
static STEPS: [u16; 256] = {
    let mut table = [0; 256];
    let mut count = 0;
    while count < table.len() {
        table[count] = (65536 / (count + 2)) as u16;
        count += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::inputs::Random;

    #[test]
    fn places_of_one_class_get_their_own_chances() {
        let (mut hit_rates, mut random) = (HitRates::new(1 << 12).unwrap(), Random(1));
        // Each place hits so many times in eight.
        let places = [(*b"same", 8), (*b"coin", 4), (*b"time", 0)];
        let mut sums = [0; 3];
        for round in 0..3000 {
            for (&(place, eighths), sum) in places.iter().zip(&mut sums) {
                let estimate = hit_rates.estimate(u32::from_be_bytes(place), b'0', 9, true);
                *sum += if round < 2000 { 0 } else { estimate.probability() };
                hit_rates.update(estimate, random.below(8) < eighths);
            }
        }
        let [same, coin, time] = sums.map(|sum| f64::from(sum) / 1000.0 / 65536.0);
        assert!(same > 0.99 && (0.35..0.55).contains(&coin) && time < 0.25, "{same} {coin} {time}");
    }
}
