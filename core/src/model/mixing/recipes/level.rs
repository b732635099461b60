//! A whole model, and how its memory is shared among its tables.

use crate::model::bitwise::Strength;
use crate::model::mixing::contexts::lms::Lms;
use crate::model::mixing::data::kind::RECIPES;
use crate::model::mixing::history::hit_rates::HitRates;
use crate::model::mixing::history::journal::Journaled;
use crate::model::mixing::history::sizes::Sizes;
use crate::model::mixing::mixer::recipe::Recipe;
use crate::model::mixing::mixer::weights::Weights;
use crate::vector::Lanes;

/// A whole model.
#[derive(Clone, Copy)]
pub struct Level {
    pub generation: Generation,
    pub strength: Strength,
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

/// The generations differ in how they cut a block into runs, and in the kinds that they know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generation {
    First,
    Second,
}

/// More memory doubles the tables at most this often.
const MAX_DOUBLINGS: u32 = 4;
/// A match's entry needs some bits above the position for its check, and has 24 bits of hash.
const MAX_WINDOW: usize = 1 << 28;
const MAX_MATCH_ENTRIES: usize = 1 << 24;
const MAX_SLOT_LINES: usize = 1 << 24;
/// Holds the engine itself, and the padding of its tables.
const BOOKKEEPING: u64 = 8 << 10;

impl Sizes {
    /// The level's sizes, all doubled or halved alike, as large as `memory` allows.
    pub fn within(level: &Level, memory: u64) -> Self {
        let scaled = |halvings: u32| {
            let scale =
                |len: usize| ((len as u64) << MAX_DOUBLINGS >> halvings).min(1 << 30) as usize;
            Self {
                window: scale(level.sizes.window).min(MAX_WINDOW),
                match_entries: scale(level.sizes.match_entries).min(MAX_MATCH_ENTRIES),
                places: scale(level.sizes.places),
                successors: scale(level.sizes.successors).min(level.sizes.successors),
                slot_lines: scale(level.sizes.slot_lines).min(MAX_SLOT_LINES),
                specialists: scale(level.sizes.specialists),
            }
        };
        // The range of the `memory` key has room for the smallest of these.
        let fitting = (0..12).map(scaled).find(|sizes| sizes.memory(level) <= memory);
        fitting.unwrap_or(scaled(12))
    }

    /// No larger than `horizon` bytes of input can use.
    pub fn for_input(self, level: &Level, horizon: u64) -> Self {
        let input = horizon.clamp(1 << 8, 1 << 32).next_power_of_two();
        let at_most = |len: usize, wanted: u64| wanted.min(len as u64) as usize;
        Self {
            window: at_most(self.window, input),
            match_entries: at_most(self.match_entries, 2 * input),
            places: at_most(self.places, 2 * input),
            successors: at_most(self.successors, 4 * input),
            slot_lines: at_most(self.slot_lines, input * level.slot_bytes_per_byte / 64),
            specialists: self.specialists,
        }
    }

    /// How many changes to slots a message may record. By then it has cost more than a copy of the model.
    pub fn slot_changes(&self) -> usize {
        (self.slot_lines / 2).min(1 << 21)
    }

    /// How many bytes of a message the other tables may record.
    pub fn message_bytes(&self) -> usize {
        self.slot_changes() / 4
    }

    /// An upper bound on the bytes of a model with these tables, while it codes a message.
    pub fn memory(&self, level: &Level) -> u64 {
        let message = self.message_bytes();
        let matcher =
            Journaled::<u32>::memory(self.match_entries, message) + HitRates::memory(self.places);
        let weights: usize = level.recipes.iter().map(Weights::len).sum();
        Journaled::<u8>::memory(self.window, message)
            + matcher * level.match_orders.len() as u64
            + Journaled::<u32>::memory(self.successors, 3 * message)
            + Journaled::<Lanes>::memory(2 * self.slot_lines, self.slot_changes())
            + (weights * size_of::<Lanes>()) as u64
            + Lms::MEMORY
            + self.specialists as u64
            + BOOKKEEPING
    }
}
