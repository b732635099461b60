//! How one kind of data is modelled. The tables themselves are in `levels`.

use crate::mixing::alphabet::NODES;
use crate::mixing::contexts::context::Context;
use crate::mixing::contexts::feature::{Feature, Needs};

/// The most recipes that a level has.
pub const RECIPES: usize = 16;
pub const MAX_CONTEXTS: usize = 40;
/// [`each`](super::shape::each) writes out so many steps.
const MAX_FIXED_CONTEXTS: usize = 9;
pub const MAX_MATCHES: usize = 5;
pub const MAX_SELECTORS: usize = 8;
/// The order of a match that suits text.
pub const USUAL_ORDER: u32 = 6;
/// [`Selector::Known`] looks at this many contexts.
pub const KNOWN: usize = 5;

#[derive(Clone, Copy)]
pub struct Recipe {
    pub contexts: &'static [Context],
    /// In fields, as many others that take their places among words, or none.
    pub word_contexts: &'static [Context],
    /// In fields, whether a time of day is predicted as one number. In a table a comma and another
    /// column would pass for its milliseconds.
    pub has_clock: bool,
    /// How many of the level's matches it uses.
    pub matches: usize,
    /// The bytes that the usual match hashes. The level's other orders are in proportion.
    pub match_order: u32,
    /// A byte that a match expects with at least this strength is coded as one flag.
    pub flag_strength: i16,
    /// In fields, a byte that the text above expects with at least this strength is not put to the matches.
    pub fixed_strength: i16,
    /// A byte that is flagged inside a match this long is not indexed for later matches.
    pub unindexed_length: u32,
    /// A match this long is followed without learning any context.
    pub run_mode_length: u32,
    /// One for each row of corrections.
    pub selectors: &'static [Selector],
    /// The slowest rate of a counter, in 32768ths.
    pub counter_floor: u16,
    /// How far a counter learns from the error of the mixed prediction and not from its own, in 32768ths.
    /// It then keeps to what the other contexts miss.
    pub shared_error: i16,
    /// A context gets a slot only when a nibble's error, in 65536ths, is at least this. Most contexts
    /// come once, and one whose nibble the others foresaw would take a slot for nothing.
    pub new_slot_error: u32,
    /// The weights learn only from an error of at least this, which saves time.
    pub learning_error: u32,
    /// Nothing at all is learned from an error below this, which saves more.
    pub update_error: u32,
    /// Whether weights move in finer steps, which no fixed shape does.
    pub fine_steps: bool,
    pub learning_rates: LearningRates,
    /// The weight sets to start from, as [`prior`](super::prior) stores them.
    pub prior: &'static [u8],
}

/// How fast the weights learn.
#[derive(Clone, Copy)]
pub struct LearningRates {
    /// The final rates, in units of 2^-18.
    pub logit: u32,
    pub direction: u32,
    pub rows: u32,
    /// At first they are higher by this many 256ths, which halve after `half_life` rounds.
    pub boost: u32,
    pub half_life: u32,
}

impl Recipe {
    pub fn inputs(&self) -> usize {
        self.contexts.len() + self.matches
    }

    pub const fn needs(&self) -> Needs {
        let (mut needs, mut contexts, mut selectors) = (Needs::NONE, self.contexts, self.selectors);
        while let [Context { features: [first, second, third], .. }, rest @ ..] = contexts {
            (needs, contexts) = (needs.with(*first).with(*second).with(*third), rest);
        }
        while let [selector, rest @ ..] = selectors {
            if let Selector::By(feature, _) = selector {
                needs = needs.with(*feature);
            }
            selectors = rest;
        }
        needs
    }

    /// Whether a loop that is written out for its contexts can serve it.
    pub const fn can_be_fixed(&self) -> bool {
        let mut contexts = self.contexts;
        while let [Context { features: [_, _, Feature::Nothing], .. }, rest @ ..] = contexts {
            contexts = rest;
        }
        contexts.is_empty() && self.contexts.len() <= MAX_FIXED_CONTEXTS && !self.fine_steps
    }
}

/// What chooses a mixer's weights.
#[derive(Clone, Copy, Debug)]
pub enum Selector {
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
            Self::Known => 4 << KNOWN,
            Self::Node => NODES,
            Self::MatchClass | Self::First => 32,
            Self::By(_, values) => values,
        }
    }
}
