//! Codes sorted text as runs: a byte, and how often it stands in a row.
//!
//! The byte is two nibbles. Each is predicted by a logistic mixer with a lane for each decision, from
//! two counters of the recent runs, one of the runs that followed the last run's byte, and the byte
//! before that. The length is a class in unary, whose logits are sums of rows that contexts pick.

use super::logits::{Outcome, SIGNS, learn};
use super::lzp::common_len;
use super::pace::Pace;
use crate::coder::Coder;
use crate::mixing::{NO_NIBBLE, ON_PATH, code_nibble, paths, squash, stretch};
use crate::vector::{Kernel, LANES, Lanes, Simd};
use bytemuck::Zeroable;
use core::hint::select_unpredictable as select;

/// A byte's tree has one node for the high nibble, and one for the low nibble after each high one.
const NODES: usize = 17;
const INPUTS: usize = 4;
const FIRST_WEIGHTS: [i16; INPUTS] = [4000, 3850, 6400, 3300];
/// Two nats for a nibble's decisions.
static HINTS: [Lanes; 32] = paths(-4096, 4096);

/// Learning rates for the high nibble and the low. A counter's is in 16384ths of its way to the outcome.
const WEIGHT_RATES: [i16; 2] = [1200, 2300];
const BIAS_RATES: [i16; 2] = [40, 48];
const FOLLOWER_RATES: [i16; 2] = [3200, 4160];
const SLOW_RATES: [i16; 2] = [625, 1000];
/// After a run of one byte, and after a longer run.
const QUICK_RATES: [[i16; 2]; 2] = [[6000, 9600], [16383, 16383]];
/// For the rows of [`Lengths`], in their order there.
const LENGTH_RATES: [i16; 5] = [78, 188, 38, 60, 60];
/// What a byte's passing row loses at each of its runs, in 32768ths.
const PASSING_DECAY: i16 = 1500;

/// The shortest length of each class. The last class has no end.
const CLASSES: [u32; LANES] = [1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 129, 257, 513];
const SINGLE_LENGTHS: usize = 4;
const MAX_LENGTH_BITS: u32 = 24;
/// Classes as a context.
const COARSE: [u8; LANES] = [0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 5, 6, 6, 7, 7, 7];
/// How lately a run's byte had a run: last but one, last but two, by its high nibble only, or not.
const RANKS: usize = 4;

#[derive(Clone, Copy, Zeroable)]
struct Follower {
    counter: Lanes,
    bias: Lanes,
}

#[derive(Clone, Copy, Zeroable)]
struct Bytes {
    followers: [[Follower; NODES]; 256],
    /// Learns a run only after the next one, which cannot be of the same byte.
    quick: [Lanes; NODES],
    slow: [Lanes; NODES],
    /// For the high nibble, and for the low one by which of the last two runs the high one agrees with.
    weights: [[Lanes; INPUTS]; 5],
}

#[derive(Clone, Copy, Zeroable)]
struct Lengths {
    /// A lasting row and a passing one.
    by_byte: [[Lanes; 2]; 256],
    by_own_classes: [[Lanes; RANKS]; 64],
    by_recent_classes: [[Lanes; RANKS]; 64],
    by_rank: [Lanes; RANKS],
    /// The last two coarse classes of each byte.
    own_classes: [u8; 256],
    last_class: usize,
    /// A running mean of the classes, in 256ths.
    mean_class: usize,
}

#[derive(Clone, Copy, Zeroable)]
pub struct Tables {
    bytes: Bytes,
    lengths: Lengths,
}

/// Moves a counter, which holds `2p - 1`, towards the outcome.
#[inline(always)]
fn count<S: Simd>(s: S, counter: &mut Lanes, nibble: usize, rate: i16) {
    let gap = s.sub(SIGNS[nibble % LANES], s.shift_right::<1>(*counter));
    *counter = s.add(*counter, s.mul(s.and(gap, ON_PATH[nibble % LANES]), Lanes::splat(2 * rate)));
}

impl Bytes {
    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        s: S,
        coder: &mut impl Coder,
        [last, node, weight_set, hint]: [usize; 4],
        nibble: usize,
    ) -> usize {
        let (follower, weights) = (&mut self.followers[last][node], &mut self.weights[weight_set]);
        let inputs = [
            stretch(s, self.quick[node]),
            stretch(s, self.slow[node]),
            stretch(s, follower.counter),
            HINTS[hint],
        ];
        let mut sum = follower.bias;
        for (&input, &weight) in inputs.iter().zip(&*weights) {
            sum = s.add(sum, s.mul(input, weight));
        }
        let chances = squash(s, sum);
        let nibble = code_nibble(coder, chances, nibble);

        let (error, depth) = (Outcome::nibble(nibble).error(s, chances), usize::from(node > 0));
        let step = s.mul(error, Lanes::splat(WEIGHT_RATES[depth]));
        for (&input, weight) in inputs.iter().zip(weights) {
            *weight = s.add(*weight, s.mul(input, step));
        }
        learn(s, &mut follower.bias, error, BIAS_RATES[depth]);
        count(s, &mut follower.counter, nibble, FOLLOWER_RATES[depth]);
        count(s, &mut self.slow[node], nibble, SLOW_RATES[depth]);
        nibble
    }

    /// Codes a run's byte after those of the `recent` runs, the latest first, and gives its rank too.
    #[inline(always)]
    fn code<S: Simd>(
        &mut self,
        s: S,
        coder: &mut impl Coder,
        recent: [u8; 3],
        last_was_long: bool,
        byte: u8,
    ) -> (u8, usize) {
        let [last, second] = [usize::from(recent[0]), usize::from(recent[1])];
        let high = self.nibble(s, coder, [last, 0, 0, second >> 4], usize::from(byte >> 4));
        let agreement = usize::from(high == last >> 4) + 2 * usize::from(high == second >> 4);
        let hint = select(agreement >= 2, second & 15, NO_NIBBLE);
        let low =
            self.nibble(s, coder, [last, 1 + high, 1 + agreement, hint], usize::from(byte & 15));

        let rates = QUICK_RATES[usize::from(last_was_long)];
        count(s, &mut self.quick[0], last >> 4, rates[0]);
        count(s, &mut self.quick[1 + (last >> 4)], last & 15, rates[1]);
        let byte = (high << 4 | low) as u8;
        let far = 2 + usize::from(agreement == 0);
        (byte, select(byte == recent[1], 0, select(byte == recent[2], 1, far)))
    }
}

impl Lengths {
    #[inline(always)]
    fn code<S: Simd>(
        &mut self,
        s: S,
        coder: &mut impl Coder,
        byte: u8,
        rank: usize,
        len: u32,
    ) -> u32 {
        let own_classes = &mut self.own_classes[usize::from(byte)];
        let [lasting, passing] = &mut self.by_byte[usize::from(byte)];
        let recent_classes = self.last_class << 3 | (self.mean_class >> 7).min(7);
        let rows = [
            lasting,
            passing,
            &mut self.by_own_classes[usize::from(*own_classes % 64)][rank],
            &mut self.by_recent_classes[recent_classes % 64][rank],
            &mut self.by_rank[rank],
        ];
        let mut sum = Lanes::ZERO;
        for row in &rows {
            sum = s.add(sum, **row);
        }
        let (chances, mut class) = (squash(s, sum), 0);
        while class < LANES - 1
            && coder.bit((chances.0[class] as u16).into(), len >= CLASSES[class + 1])
        {
            class += 1;
        }

        let error = Outcome::unary(class).error(s, chances);
        *rows[1] = s.sub(*rows[1], s.mul(*rows[1], Lanes::splat(PASSING_DECAY)));
        for (row, rate) in rows.into_iter().zip(LENGTH_RATES) {
            learn(s, row, error, rate);
        }
        *own_classes = *own_classes << 3 | COARSE[class];
        self.last_class = COARSE[class].into();
        self.mean_class = self.mean_class - self.mean_class * 3 / 16 + 48 * class.min(6);
        if class < SINGLE_LENGTHS { class as u32 + 1 } else { code_within_class(coder, class, len) }
    }
}

#[inline(always)]
fn code_within_class(coder: &mut impl Coder, class: usize, len: u32) -> u32 {
    let mut first = CLASSES[class];
    let mut count = CLASSES.get(class + 1).map_or(first - 1, |next| next - first);
    while class == LANES - 1
        && count >> MAX_LENGTH_BITS == 0
        && coder.bit(1 << 15, len >= first + count)
    {
        (first, count) = (first + count, 2 * count);
    }
    first + coder.uniform(count, len.wrapping_sub(first))
}

/// Codes at most 2^24 bytes with fresh tables. The output is `None` if the coder stopped it.
pub struct Runs<'a, C> {
    pub coder: &'a mut C,
    pub pace: &'a mut Pace,
    pub tables: &'a mut Tables,
    pub sorted: &'a mut [u8],
}

impl<C: Coder> Kernel for Runs<'_, C> {
    type Output = Option<()>;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> Option<()> {
        let Self { coder, pace, tables, sorted } = self;
        bytemuck::write_zeroes(tables);
        tables.bytes.weights.fill(FIRST_WEIGHTS.map(Lanes::splat));
        let (mut recent, mut len, mut position) = ([0; 3], 1, 0);
        while position < sorted.len() {
            let known = if coder.decodes() { 0 } else { sorted[position] };
            let (byte, rank) = tables.bytes.code(s, coder, recent, len > 1, known);
            recent = [byte, recent[0], select(rank == 0, recent[2], recent[1])];
            let known =
                if coder.decodes() { 0 } else { 1 + common_len(sorted, position, position + 1) };
            len = tables.lengths.code(s, coder, byte, rank, known as u32) as usize;
            if coder.decodes() {
                // Most runs are short, and what is written beyond one is overwritten by the next.
                match sorted[position..].first_chunk_mut::<16>() {
                    Some(room) if len <= room.len() => *room = [byte; 16],
                    _ => sorted.get_mut(position..position + len)?.fill(byte),
                }
            }
            position += len;
            pace.reach(coder, position)?;
        }
        Some(())
    }
}
