//! The contexts, and the mixer that joins what they say of each bit.

use super::history::HISTORIES;
use super::repeat::Repeat;
use super::tables::{List, Lists, Nodes};
use crate::coder::Coder;
use crate::model::logistic::{LOGIT_ONE, squash, stretch};
use bytemuck::Zeroable;

const SHORT: usize = 2;
const LONG: usize = 3;
/// The short and long contexts, order 0 and the match.
const SOURCES: usize = SHORT + LONG + 2;
/// Each source gives a logit and a distance from even odds.
const INPUTS: usize = 2 * SOURCES;
/// Weights are chosen by which long contexts have an opinion, and by the place of the bit and the match.
const SETS: usize = (1 << LONG) + 8 * 4;

const WEIGHT_BITS: u32 = 16;
const FIRST_WEIGHT: i32 = 7000;
/// The mixer's rate falls from `RATE + BOOST` towards `RATE`, halfway after `HALF_LIFE` bytes.
const RATE: u32 = 4;
const BOOST: u32 = 16;
const HALF_LIFE: u32 = 8000;
/// An estimate slows down to steps of two to the minus this.
const SLOWEST: u16 = 10;
const ORDER0_SLOWEST: u16 = 4;

/// A probability in the high twelve bits, and in the low four how often its rate has been halved.
#[derive(Clone, Copy, Zeroable)]
struct Estimate(u16);

impl Estimate {
    fn new(zeros: u8, ones: u8) -> Self {
        let (zeros, ones) = (u32::from(zeros), u32::from(ones));
        Self((((2 * ones + 1) << 15) / (zeros + ones + 1)) as u16 & !15 | 2)
    }

    /// `random` rounds the step, and slows the rate with a chance that is the rate itself.
    fn learn(&mut self, bit: bool, slowest: u16, random: u32) {
        let (probability, shift) = (i32::from(self.0 >> 4), self.0 & 15);
        let noise = (random >> 16) as i32 & ((1 << shift) - 1);
        let moved = probability + (((if bit { 4095 } else { 0 }) - probability + noise) >> shift);
        let slows = shift < slowest && random >> (32 - shift) == 0;
        self.0 = (moved as u16) << 4 | (shift + u16::from(slows));
    }
}

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Predictor {
    nodes: Nodes,
    lists: Lists,
    repeat: Repeat,
    /// For each source, what came of each thing that it can say.
    estimates: [[Estimate; 256]; SOURCES],
    weights: [[i32; INPUTS]; SETS],
    recent: u64,
    word: u32,
    /// A bit for each recent byte that text seldom has.
    binary: u32,
    age: u32,
    random: u32,
}

impl Predictor {
    /// Makes a zeroed predictor ready.
    pub fn start(&mut self) {
        const { assert!(List::OPINIONS <= 256 && Repeat::OPINIONS <= 256) };
        self.estimates.as_flattened_mut().fill(Estimate::new(0, 0));
        for estimates in &mut self.estimates[..SHORT] {
            for (estimate, history) in estimates.iter_mut().zip(&HISTORIES) {
                *estimate = Estimate::new(history.counts[0], history.counts[1]);
            }
        }
        self.weights.iter_mut().for_each(|set| set[..SOURCES].fill(FIRST_WEIGHT));
    }

    fn hash(&self, mask: u64, extra: u32) -> u32 {
        let key = (self.recent & mask ^ mask.rotate_left(37)).wrapping_add(u64::from(extra) << 32);
        ((key ^ key >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 32) as u32
    }

    /// Orders 1 and 2. Then order 3 with the word and the byte before last, or in binary data
    /// with two contexts that skip.
    fn contexts(&self) -> ([u32; SHORT], [u32; LONG]) {
        let [second, third] = match self.binary {
            0 => [self.hash(0xFF, self.word + 1), self.hash(0xFF00, 0)],
            _ => [self.hash(0xFF00_FF00, 0), self.hash(0xFFFF_0000, 0)],
        };
        ([self.hash(0xFF, 0), self.hash(0xFFFF, 0)], [self.hash(0xFF_FFFF, 0), second, third])
    }

    #[inline(always)]
    pub fn code_byte<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let (short, long) = self.contexts();
        let lists = long.map(|hash| self.lists.find(hash));
        let (mut partial, mut nodes) = (1u32, [0; SHORT]);
        for shift in (0..8).rev() {
            let mut branch = 1 + (partial & 1) as usize;
            if shift % 2 == 1 {
                nodes = short.map(|hash| {
                    self.nodes.find(hash.wrapping_add(partial.wrapping_mul(0x9E37_79B1)))
                });
                branch = 0;
            }
            let (mut opinions, mut known) = ([0; SOURCES], 0);
            for (opinion, node) in opinions.iter_mut().zip(nodes) {
                *opinion = self.nodes.0[node].histories[branch].into();
            }
            for (opinion, list) in opinions[SHORT..].iter_mut().zip(lists) {
                *opinion = self.lists.0[list].opinion(partial, shift);
                known = 2 * known + usize::from(*opinion % 27 != 0);
            }
            let matched = self.repeat.opinion(partial, shift);
            (opinions[SOURCES - 2], opinions[SOURCES - 1]) = (matched, partial as usize);
            let grade =
                usize::from(matched >= 4) + usize::from(matched >= 16) + usize::from(matched >= 48);
            let sets = [known, (1 << LONG) + 4 * shift as usize + grade];

            let bit = self.decide(coder, opinions, sets, byte >> shift & 1 == 1);
            for node in nodes {
                let history = &mut self.nodes.0[node].histories[branch];
                *history = HISTORIES[usize::from(*history)].next[usize::from(bit)];
            }
            partial = 2 * partial + u32::from(bit);
        }
        lists.into_iter().for_each(|list| self.lists.0[list].learn(partial as u8));
        self.push(partial as u8);
        partial as u8
    }

    /// Codes a bit by the sum of two sets of weights, and learns from it.
    #[inline(always)]
    fn decide<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        opinions: [usize; SOURCES],
        sets: [usize; 2],
        bit: bool,
    ) -> bool {
        let mut inputs = [0; INPUTS];
        for (source, opinion) in opinions.into_iter().enumerate() {
            let probability = self.estimates[source][opinion % 256].0;
            inputs[source] = stretch(probability);
            inputs[SOURCES + source] = ((i32::from(probability) - (1 << 15)) * LOGIT_ONE) >> 14;
        }
        let dot = |set: usize| {
            inputs
                .iter()
                .zip(self.weights[set])
                .map(|(input, weight)| input * (weight >> 4))
                .sum::<i32>()
        };
        let probability = squash((dot(sets[0]) + dot(sets[1])) >> (WEIGHT_BITS - 4));
        let bit = coder.bit(probability.into(), bit);

        let rate = RATE + BOOST * HALF_LIFE / (HALF_LIFE + self.age);
        let step = (((i32::from(bit) << 16) - i32::from(probability)) * rate as i32) >> 6;
        for set in sets {
            for (weight, input) in self.weights[set].iter_mut().zip(inputs) {
                *weight = (*weight + ((input * step + (1 << 13)) >> 14))
                    .clamp(-4 << WEIGHT_BITS, 4 << WEIGHT_BITS);
            }
        }
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        for (source, opinion) in opinions.into_iter().enumerate() {
            let slowest = if source == SOURCES - 1 { ORDER0_SLOWEST } else { SLOWEST };
            self.estimates[source][opinion % 256].learn(bit, slowest, self.random);
        }
        bit
    }

    fn push(&mut self, byte: u8) {
        self.recent = self.recent << 8 | u64::from(byte);
        self.repeat.push(self.recent);
        if byte.is_ascii_alphabetic() || byte >= 0x80 {
            self.word = (self.word ^ u32::from(byte | 32)).wrapping_mul(0x2F0B_4C47) >> 1;
        } else {
            self.word = 0;
        }
        self.binary = self.binary << 1 | u32::from(byte < b'\t');
        self.age = (self.age + 1).min(1 << 24);
    }
}
