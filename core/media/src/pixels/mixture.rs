//! The distribution of a sample's rank: a mixture of two logistic laws.
//!
//! Its cumulative counts are integers that rise strictly whatever the parameters are, so a sample is
//! coded in one step, and every rank can be coded. The tails count towards the first and last ranks.

use super::floats::{limit, rough_exp2};
use ctxcomp_base::coder::Coder;
use ctxcomp_base::coder::logistic::{LOGIT_ONE, stretch};

/// For each law the shift of its mean and the binary logarithm of its width, and then the logit of
/// the first one's share.
pub type Parameters = [f32; PARAMETERS];
pub const PARAMETERS: usize = 5;

const TOTAL_BITS: u32 = 26;
const TOTAL: u32 = 1 << TOTAL_BITS;
/// So many of the counts are spread evenly over the ranks.
const FLOOR: u32 = 1 << 16;
const SHARE_BITS: u32 = 16;
/// What the shares of the laws add up to, which leaves room for the floor.
const SHARES: u32 = (TOTAL - FLOOR) >> (TOTAL_BITS - SHARE_BITS);
const SIGMOID_BITS: u32 = 24;
const SIGMOID_ONE: u32 = 1 << SIGMOID_BITS;
/// The logistic function is tabulated this far on either side of 0, in steps of 1 / `KNOTS_PER_UNIT`.
const REACH: usize = 16;
const KNOTS_PER_UNIT: usize = 16;
const KNOTS: usize = 2 * REACH * KNOTS_PER_UNIT;
const FRACTION_BITS: u32 = 12;
/// A width lies within this many octaves of the expected error.
const MAX_OCTAVES: f32 = 9.0;
const MAX_LOGIT: f32 = 8.0;

static SIGMOID: [u32; KNOTS + 1] = {
    /// e to the power of one step.
    const GROWTH: f64 = 1.064_494_458_917_859_4;
    let (mut table, mut step, mut odds) = ([0; KNOTS + 1], 0, 1.0);
    while step <= KNOTS / 2 {
        let tail = (SIGMOID_ONE as f64 / (1.0 + odds)) as u32;
        (table[KNOTS / 2 - step], table[KNOTS / 2 + step]) = (tail, SIGMOID_ONE - tail);
        (step, odds) = (step + 1, odds * GROWTH);
    }
    table
};

/// The logistic function, which never falls as `z` rises.
#[inline(always)]
fn sigmoid(z: f32) -> u32 {
    /// Adding it leaves a number's rounded value in the low bits of the sum.
    const ROUNDER: f32 = (1 << 23) as f32;
    const END: f32 = (KNOTS << FRACTION_BITS) as f32;
    let place = z * (KNOTS_PER_UNIT << FRACTION_BITS) as f32 + (END / 2.0 + ROUNDER);
    let place = limit(place, ROUNDER, ROUNDER + END - 1.0).to_bits();
    let knot = (place >> FRACTION_BITS) as usize % KNOTS;
    let fraction = place % (1 << FRACTION_BITS);
    SIGMOID[knot] + (((SIGMOID[knot + 1] - SIGMOID[knot]) * fraction) >> FRACTION_BITS)
}

#[derive(Clone, Copy, Default)]
pub struct Mixture {
    means: [f32; 2],
    /// The inverses of the widths.
    slopes: [f32; 2],
    shares: [u32; 2],
    top: u16,
}

impl Mixture {
    /// Shifts count from `centre`, and both they and the widths are in units of `scale`.
    #[inline(always)]
    pub fn new(parameters: &Parameters, centre: f32, scale: f32, top: u16) -> Self {
        let logit = limit(parameters[4], -MAX_LOGIT, MAX_LOGIT);
        let share = (sigmoid(logit) >> (SIGMOID_BITS - SHARE_BITS)).min(SHARES - 1);
        let slope = |octaves| rough_exp2(-limit(octaves, -MAX_OCTAVES, MAX_OCTAVES)) / scale;
        let mean = |shift: f32| limit(centre + shift * scale, -1e6, 1e6);
        Self {
            means: [mean(parameters[0]), mean(parameters[2])],
            slopes: [slope(parameters[1]), slope(parameters[3])],
            shares: [share, SHARES - share],
            top,
        }
    }

    /// The mean of the law that has the greater share.
    #[inline(always)]
    pub fn rough_mean(&self) -> u16 {
        self.means[usize::from(self.shares[1] > self.shares[0])] as u16
    }

    /// Each law's mass below `rank`.
    #[inline(always)]
    fn masses(&self, rank: u32) -> [u32; 2] {
        let edge = rank as f32 - 0.5;
        let masses = [0, 1].map(|law| sigmoid((edge - self.means[law]) * self.slopes[law]));
        match rank {
            0 => [0; 2],
            _ if rank > self.top.into() => [SIGMOID_ONE; 2],
            _ => masses,
        }
    }

    #[inline(always)]
    fn count(&self, rank: u32, masses: [u32; 2]) -> u32 {
        let mass = |law: usize| u64::from(masses[law]) * u64::from(self.shares[law]);
        let floor = rank << self.top.leading_zeros();
        ((mass(0) + mass(1)) >> (SIGMOID_BITS + SHARE_BITS - TOTAL_BITS)) as u32 + floor
    }

    /// The counts of all ranks under `rank`, which may lie above the top.
    #[inline(always)]
    pub fn below(&self, rank: u32) -> u32 {
        let rank = rank.min(u32::from(self.top) + 1);
        self.count(rank, self.masses(rank))
    }

    #[inline(always)]
    pub fn bin(&self, rank: u16) -> Bin {
        Bin { rank, masses: [self.masses(rank.into()), self.masses(u32::from(rank) + 1)] }
    }

    #[inline(always)]
    fn counts(&self, bin: &Bin) -> [u32; 2] {
        [0, 1].map(|edge| self.count(u32::from(bin.rank) + edge as u32, bin.masses[edge]))
    }

    #[inline(always)]
    pub fn code(&self, coder: &mut impl Coder, rank: u16) -> Bin {
        let bin = if coder.decodes() { self.find(coder.target(TOTAL)) } else { self.bin(rank) };
        let [start, end] = self.counts(&bin);
        coder.range(start, end - start, TOTAL);
        bin
    }

    /// The bin that holds a count. It tries the rank that a single law would give, gallops away from
    /// that, and then bisects.
    #[inline(always)]
    fn find(&self, count: u32) -> Bin {
        let share = self.shares[0] as f32 / SHARES as f32;
        let blend = |pair: [f32; 2]| pair[1] + share * (pair[0] - pair[1]);
        let z = stretch((count >> (TOTAL_BITS - 16)) as u16) as f32 / LOGIT_ONE as f32;
        let mut guess = (blend(self.means) + 0.5 + z / blend(self.slopes)) as i32;
        let (mut low, mut high, mut leap) = (0, i32::from(self.top), 1);
        loop {
            let bin = self.bin(guess.max(low).min(high) as u16);
            let ([start, end], rank) = (self.counts(&bin), i32::from(bin.rank));
            if (start..end).contains(&count) || low >= high {
                return bin;
            }
            (low, high) = if count < start { (low, rank - 1) } else { (rank + 1, high) };
            let step = leap.min((high - low) / 2 + 1);
            guess = if count < start { rank - step } else { rank + step };
            leap = 2 * step;
        }
    }

    /// The slopes of the logarithm of a bin's probability along the parameters.
    #[inline(always)]
    pub fn gradient(&self, bin: &Bin, scale: f32) -> Parameters {
        /// Lets a law learn from a sample that lies beyond its table.
        const MIN_MASS: f32 = 1e-6;
        const MAX_SLOPE: f32 = 4.0;
        let unit = 1.0 / SIGMOID_ONE as f32;
        let [below, above] = bin.masses.map(|edge| edge.map(|mass| mass as f32 * unit));
        let masses = [0, 1].map(|law| above[law] - below[law] + MIN_MASS);
        let weighted = [0, 1].map(|law| masses[law] * self.shares[law] as f32);
        let first = weighted[0] / (weighted[0] + weighted[1]);
        let mut gradient = [first - self.shares[0] as f32 / SHARES as f32; PARAMETERS];
        for (law, responsibility) in [first, 1.0 - first].into_iter().enumerate() {
            let (low, high, slope) = (below[law], above[law], self.slopes[law]);
            let (pull, z) = (low + high - 1.0, (f32::from(bin.rank) - self.means[law]) * slope);
            let densities = low * (1.0 - low) + high * (1.0 - high);
            let widening = z * pull - 0.5 * slope * densities / masses[law];
            gradient[2 * law] = responsibility * pull * limit(slope * scale, 0.0, MAX_SLOPE);
            gradient[2 * law + 1] = responsibility * limit(widening, -1.0, MAX_SLOPE);
        }
        gradient
    }
}

/// A rank, and each law's mass below its lower and its upper edge.
pub struct Bin {
    pub rank: u16,
    masses: [[u32; 2]; 2],
}
