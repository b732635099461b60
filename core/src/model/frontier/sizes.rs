//! How a model's memory is shared among its tables.

use super::journal::Journaled;
use super::network::Weights;
use super::odds::Odds;
use super::predictor::Predictor;
use super::recipe::Level;
use crate::vector::Lanes;

/// The lengths of the tables that grow with the input. All are powers of two, or 0 for one that is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sizes {
    pub window: usize,
    /// For each match model.
    pub match_entries: usize,
    pub places: usize,
    pub successors: usize,
    pub slot_lines: usize,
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
            Journaled::<u32>::memory(self.match_entries, message) + Odds::memory(self.places);
        let weights: usize = level.recipes.iter().map(Weights::len).sum();
        Journaled::<u8>::memory(self.window, message)
            + matcher * level.match_orders.len() as u64
            + Journaled::<u32>::memory(self.successors, 3 * message)
            + Journaled::<Lanes>::memory(2 * self.slot_lines, self.slot_changes())
            + (weights * size_of::<Lanes>()) as u64
            + Predictor::MEMORY
            + BOOKKEEPING
    }
}
