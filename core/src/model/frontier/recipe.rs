//! What a model is made of. The tables themselves are in `recipes`.

use super::features::{Feature, Needs};
use super::kind::RECIPES;
use super::sizes::Sizes;

pub(super) const MAX_CONTEXTS: usize = 32;
pub(super) const MAX_MATCHES: usize = 3;
pub(super) const MAX_SELECTORS: usize = 8;

/// A whole model.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// The bytes that each match model hashes.
    pub match_orders: &'static [u32],
    /// Bytes of slots for each byte of input, until the model's memory is reached.
    pub slot_bytes_per_byte: u64,
    /// The tables' lengths at the default memory.
    pub sizes: Sizes,
    /// Samples have exactly two contexts and one selector, and are predicted from eight neighbours and not 24.
    pub quick_samples: bool,
    /// Bytes that coincide at most this many percent as often as random ones are not modelled.
    pub noise_limit: u64,
    pub recipes: [Recipe; RECIPES],
    pub prior: &'static [u8],
}

/// How one kind of data is modelled.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub contexts: &'static [Context],
    /// How many of the level's matches it uses.
    pub matches: usize,
    /// A byte that a match expects with at least this strength is coded as one flag.
    pub flag_strength: i16,
    /// A match this long is followed without learning any context.
    pub coasting_length: u32,
    /// One for each row of corrections.
    pub selectors: &'static [Selector],
    /// The slowest rate of a counter, in 32768ths.
    pub counter_floor: u16,
    pub rates: Rates,
}

/// How fast the weights learn.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    /// The final rates, in units of 2^-18.
    pub trust: u32,
    pub direction: u32,
    pub rows: u32,
    /// At first they are higher by this many 256ths, which halve after `half_life` rounds.
    pub boost: u32,
    pub half_life: u32,
}

impl Recipe {
    pub fn sources(&self) -> usize {
        self.contexts.len() + self.matches
    }

    pub fn needs(&self) -> Needs {
        let selected = self.selectors.iter().filter_map(|&selector| {
            if let Selector::By(feature, _) = selector { Some(feature) } else { None }
        });
        Needs::of(self.contexts.iter().flat_map(|context| context.features).chain(selected))
    }
}

/// Some of the last eight bytes, and up to three features.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub history_mask: u64,
    pub features: [Feature; 3],
    /// Tells contexts apart in the table. Equal contexts in two recipes share their slots.
    pub salt: u64,
    /// Its slots lie in the table's first `1 << line_bits` lines. A context with few values stays
    /// in few pages, whose addresses the processor has at hand.
    pub line_bits: u32,
}

/// The last `bytes` bytes.
pub(super) const fn order(bytes: u32) -> Context {
    masked(u64::MAX.unbounded_shr(64 - 8 * bytes))
}

/// The bytes that are so far back.
pub(super) const fn skipping(offsets: &[u32]) -> Context {
    match offsets {
        [] => order(0),
        [offset, rest @ ..] => masked(0xFF << (8 * (*offset - 1)) | skipping(rest).history_mask),
    }
}

/// Features alone.
pub(super) const fn of(features: &[Feature]) -> Context {
    order(0).with(features)
}

/// Any bits of the history. In a bitmap they are pixels.
pub(super) const fn masked(history_mask: u64) -> Context {
    Context { history_mask, features: [Feature::Nothing; 3], salt: 0, line_bits: 30 }.with(&[])
}

impl Context {
    pub const fn with(self, given: &[Feature]) -> Self {
        assert!(given.len() <= 3);
        let (mut features, mut salt, mut index) = ([Feature::Nothing; 3], self.history_mask, 0);
        while index < 3 {
            if index < given.len() {
                features[index] = given[index];
            }
            salt = (salt ^ salt >> 31 ^ (features[index] as u64 + 1))
                .wrapping_mul(0xBF58_476D_1CE4_E5B9);
            index += 1;
        }
        Self { features, salt, ..self }
    }

    pub const fn within(self, line_bits: u32) -> Self {
        Self { line_bits, ..self }
    }
}

/// What chooses a mixer's weights.
#[derive(Clone, Copy, Debug)]
pub(super) enum Selector {
    /// Which of the last five contexts have been seen, the best match's length, and the stage.
    Known,
    /// The node of the alphabet, and whether a match expects something there.
    Node,
    /// The best match's class, and the stage.
    MatchClass,
    /// The confidence of the first context, and the stage.
    First,
    /// A feature modulo this power of two, and the stage.
    By(Feature, usize),
}

impl Selector {
    pub const fn rows(self) -> usize {
        2 * match self {
            Self::Known => 4 << super::network::KNOWN,
            Self::Node => super::alphabet::NODES,
            Self::MatchClass | Self::First => 32,
            Self::By(_, values) => values,
        }
    }
}
