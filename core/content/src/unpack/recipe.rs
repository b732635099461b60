//! The adaptive code of a recipe: flags, numbers and mixed decisions.
//!
//! Like a model's step, every call passes the value at hand, which is meaningless while decoding,
//! and returns the value to carry on with.

use super::repertoire::Repertoire;
use crate::coder::Coder;
use crate::coder::logistic::{squash, stretch};
use crate::error::{Error, ErrorKind, Result};
use bytemuck::Zeroable;

pub(super) const BAD_RECIPE: Error = Error::constant(ErrorKind::Corrupt, "its recipe is invalid");

/// Fails unless a decoded recipe meets a condition that every encoder keeps.
pub(super) fn require(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(BAD_RECIPE) }
}

/// What a value means, which chooses its statistics. The order is part of the format.
#[derive(Clone, Copy)]
pub(super) enum Field {
    // The first fields are those of mixed decisions, and each has a weight set.
    Hit,
    Literal,
    Unseen,
    Length,
    Hop,
    CodeLength,

    Piece,
    PlainLength,
    RawLength,
    Continues,
    Packing,
    State,
    Skip,
    ZipFields,
    More,
    BlockKind,
    Padding,
    StoredLength,
    RunEnd,
    TokenCount,
    Profile,
    UnseenLength,
    UnseenDistance,
    Builder,
    TableSize,
    Spelling,
    ChunkLength,
    Filter,
    Window,
    Flush,
    Differences,
}

const MIXED_FIELDS: usize = Field::CodeLength as usize + 1;
/// The contexts of a mixed decision.
pub(super) const INPUTS: usize = 5;
const FLAG_BITS: u32 = 13;
const MIXED_BITS: u32 = 15;
/// A number's leading bits that are modelled. The rest are sent as they are.
const MODELLED_BITS: u32 = 4;
/// Weights are fractions of 65536, stored as their difference from this.
const INITIAL_WEIGHT: i32 = 65536 * 3 / 10;
const LEARNING_SHIFT: u32 = 16;
const MAX_WEIGHT: i32 = 1 << 19;

/// A probability less one half in the high 22 bits, and how often it was updated in the low 10.
#[derive(Clone, Copy, Zeroable)]
struct Counter(i32);

impl Counter {
    const MAX_COUNT: i32 = 1023;

    fn probability(self) -> u16 {
        ((self.0 >> 16) + 32768).max(1) as u16
    }

    fn update(&mut self, bit: bool, max_count: i32) {
        let (offset, count) = (self.0 >> 10, self.0 & Self::MAX_COUNT);
        let target = if bit { (1 << 21) - 1 } else { -(1 << 21) };
        let offset = offset + (target - offset) * 2 / (2 * count + 3);
        self.0 = offset << 10 | (count + 1).min(max_count);
    }
}

/// All that recipes have learned in a segment.
#[derive(Zeroable)]
pub(super) struct Statistics {
    flags: [Counter; 1 << FLAG_BITS],
    mixed: [Counter; 1 << MIXED_BITS],
    weights: [[i32; INPUTS]; MIXED_FIELDS],
}

pub(super) struct RecipeCoder<'a> {
    pub coder: &'a mut dyn Coder,
    pub statistics: &'a mut Statistics,
    pub repertoire: &'static Repertoire,
}

fn slot(field: Field, context: u32, part: u32, bits: u32) -> usize {
    let key = u64::from(context) << 32 | u64::from(part) << 8 | field as u64;
    let hash = key.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((hash ^ hash >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> (64 - bits)) as usize
}

impl RecipeCoder<'_> {
    pub fn decodes(&self) -> bool {
        self.coder.decodes()
    }

    fn adaptive(&mut self, field: Field, context: u32, part: u32, bit: bool) -> bool {
        let counter = &mut self.statistics.flags[slot(field, context, part, FLAG_BITS)];
        let bit = self.coder.bit(counter.probability().into(), bit);
        counter.update(bit, 255);
        bit
    }

    pub fn flag(&mut self, field: Field, context: u32, value: bool) -> bool {
        self.adaptive(field, context, 0, value)
    }

    /// A value of `bits` bits, each in the context of those above it.
    pub fn symbol(&mut self, field: Field, context: u32, bits: u32, value: u32) -> u32 {
        self.tree(field, context, 0, bits, value)
    }

    fn tree(&mut self, field: Field, context: u32, tree: u32, bits: u32, value: u32) -> u32 {
        let mut node = 1;
        for shift in (0..bits).rev() {
            let bit = self.adaptive(field, context, tree << 12 | node, value >> shift & 1 == 1);
            node = node << 1 | u32::from(bit);
        }
        node - (1 << bits)
    }

    /// A value below `u32::MAX`, as the width of its successor and then that one's bits.
    pub fn number(&mut self, field: Field, context: u32, value: u32) -> u32 {
        let successor = value.saturating_add(1);
        let width = self.tree(field, context, 1, 5, successor.ilog2());
        let low = width.saturating_sub(MODELLED_BITS);
        let high = self.tree(field, context, 2 + width, width - low, successor >> low);
        (1 << width | high << low | self.bits(low, successor)) - 1
    }

    /// A number that is likely to be one of a few, so that all its bits are worth modelling.
    pub fn long_number(&mut self, field: Field, context: u32, value: u32) -> u32 {
        let high = self.number(field, context, value >> 8);
        high << 8 | self.tree(field, context, 34 + high.min(1), 8, value)
    }

    /// A number that is often the `expected` one.
    pub fn expected(&mut self, field: Field, context: u32, expected: u32, value: u32) -> u32 {
        if self.flag(field, context, value == expected) {
            expected
        } else {
            self.number(field, context, value)
        }
    }

    /// The low `count` bits of a value, as they are.
    pub fn bits(&mut self, count: u32, value: u32) -> u32 {
        match count {
            0 => 0,
            1..=16 => self.coder.uniform(1 << count, value & ((1 << count) - 1)),
            _ => self.bits(count - 16, value >> 16) << 16 | self.bits(16, value),
        }
    }

    /// A decision predicted by logistic mixing of a counter for each context.
    pub fn mixed(&mut self, field: Field, contexts: [u32; INPUTS], value: bool) -> bool {
        let Statistics { mixed, weights, .. } = &mut *self.statistics;
        let weights = &mut weights[field as usize];
        let slots: [usize; INPUTS] =
            core::array::from_fn(|input| slot(field, contexts[input], input as u32, MIXED_BITS));
        let inputs = slots.map(|slot| stretch(mixed[slot].probability()));
        let terms = inputs.iter().zip(&*weights);
        let logit: i32 =
            terms.map(|(input, weight)| (input * (weight + INITIAL_WEIGHT)) >> 16).sum();
        let probability = squash(logit);
        let bit = self.coder.bit(probability.into(), value);
        let error = (i32::from(bit) << 16) - i32::from(probability);
        for ((weight, input), slot) in weights.iter_mut().zip(inputs).zip(slots) {
            let step = (error * input + (1 << (LEARNING_SHIFT - 1))) >> LEARNING_SHIFT;
            *weight = (*weight + step).clamp(-MAX_WEIGHT, MAX_WEIGHT);
            mixed[slot].update(bit, Counter::MAX_COUNT);
        }
        bit
    }
}
