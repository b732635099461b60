//! A whole model, and how its memory is shared among its tables.

use crate::detect::{FieldFormat, Kind};
use crate::mixing::contexts::neighbours::Neighbours;
use crate::mixing::history::hit_rates::HitRates;
use crate::mixing::history::journal::Journaled;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::{Recipe, USUAL_ORDER};
use crate::mixing::mixer::weights::WeightStore;
use crate::model::bitwise::Strength;
use crate::model::machine::Isa;
use crate::vector::Lanes;

/// A whole model.
#[derive(Clone, Copy)]
pub struct Level {
    /// How hard the predictors of samples work.
    pub strength: Strength,
    /// The bytes that each match model hashes, where a recipe's `match_order` is 6.
    pub match_orders: &'static [u32],
    /// Bytes of slots for each byte of input, until the model's memory is reached.
    pub slot_bytes_per_byte: u64,
    /// The tables' lengths at the default memory.
    pub sizes: Sizes,
    /// Bytes that coincide at most this many percent as often as random ones are not modelled.
    pub noise_limit: u64,
    pub undo_limits: UndoLimits,
    /// The most bytes that the weights of all recipes in use may take.
    pub weight_bytes: usize,
    /// In the order of [`recipe_index`].
    pub recipes: &'static [Recipe],
}

/// How many changes to slots a message may record. By then it has cost about as much as a copy of the model.
#[derive(Clone, Copy)]
pub struct UndoLimits {
    /// For every sixteen lines of slots.
    pub per_sixteen_lines: usize,
    pub most: usize,
}

impl UndoLimits {
    pub const USUAL: Self = Self { per_sixteen_lines: 5, most: 3 << 19 };
}

/// The index of a kind's recipe and weights. Noise has none.
pub fn recipe_index(kind: Kind) -> Option<usize> {
    Some(match kind {
        Kind::Text => 0,
        Kind::Script => 1,
        Kind::Wide { .. } => 2,
        Kind::Code(Isa::X86 | Isa::X86_64) => 3,
        Kind::Code(Isa::Arm64) => 4,
        Kind::Records { .. } => 5,
        Kind::Bitmap { .. } => 6,
        Kind::Samples(_) => 7,
        Kind::Binary => 8,
        Kind::Symbols { .. } => 9,
        Kind::Fields(FieldFormat::Lines) => 10,
        Kind::Fields(FieldFormat::Table { .. }) => 11,
        Kind::Fields(FieldFormat::Pages { .. }) => 12,
        Kind::Prose => 13,
        Kind::Noise | Kind::Skewed => return None,
    })
}

/// The recipes of word codes and of the spelling of new words, in a level that has them.
pub const WORDS: usize = 14;
pub const SPELLING: usize = 15;

impl Level {
    /// The lanes of its [`WeightStore`].
    pub fn weight_room(&self) -> usize {
        self.recipes
            .iter()
            .map(WeightStore::len)
            .sum::<usize>()
            .min(self.weight_bytes / size_of::<Lanes>())
    }

    pub fn has_word_codes(&self) -> bool {
        self.recipes.len() > SPELLING
    }

    pub fn match_order(&self, kind: Kind) -> u32 {
        match kind {
            Kind::Symbols { order } => order,
            _ => recipe_index(kind).map_or(USUAL_ORDER, |recipe| self.recipes[recipe].match_order),
        }
    }
}

/// More memory doubles the tables at most this often.
const MAX_DOUBLINGS: u32 = 4;
/// A match's entry needs some bits above the position for its check, and has 24 bits of hash.
const MAX_WINDOW: usize = 1 << 28;
const MAX_MATCH_ENTRIES: usize = 1 << 24;
const MAX_LABELS: usize = 1 << 19;
const MAX_SLOT_LINES: usize = 1 << 24;
/// Holds the engine itself, and the padding of its tables.
const BOOKKEEPING: u64 = 8 << 10;

impl Sizes {
    /// The level's sizes, all doubled or halved alike, the largest that fit.
    pub fn largest(level: &Level, fits: impl Fn(&Self) -> bool) -> Self {
        let scaled = |halvings: u32| {
            let scale =
                |len: usize| ((len as u64) << MAX_DOUBLINGS >> halvings).min(1 << 30) as usize;
            Self {
                window: scale(level.sizes.window).min(MAX_WINDOW),
                match_entries: scale(level.sizes.match_entries).min(MAX_MATCH_ENTRIES),
                places: scale(level.sizes.places),
                successors: scale(level.sizes.successors).min(level.sizes.successors),
                slot_lines: scale(level.sizes.slot_lines).min(MAX_SLOT_LINES),
                labels: scale(level.sizes.labels).min(MAX_LABELS),
                set_aside: scale(level.sizes.set_aside),
            }
        };
        // The range of the `memory` key has room for the smallest of these.
        let fitting = (0..12).map(scaled).find(fits);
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
            labels: at_most(self.labels, input),
            ..self
        }
    }

    /// The sizes that tables have on their way to these, after `seen` bytes. Each step is eightfold,
    /// and the window, whose unused pages cost nothing, takes two at once.
    pub fn so_far(self, level: &Level, seen: u64) -> Self {
        let wanted = self.for_input(level, seen);
        let step =
            |len: usize, wanted: usize| len >> ((len / wanted.max(1)).max(1).ilog2() / 3 * 3);
        Self {
            window: self.window >> ((self.window / wanted.window).ilog2() / 6 * 6),
            match_entries: step(self.match_entries, wanted.match_entries),
            places: step(self.places, wanted.places),
            successors: step(self.successors, wanted.successors),
            slot_lines: step(self.slot_lines, wanted.slot_lines),
            labels: step(self.labels, wanted.labels),
            ..self
        }
    }

    /// How many changes to slots a message may record.
    pub fn slot_changes(&self, level: &Level) -> usize {
        (self.slot_lines * level.undo_limits.per_sixteen_lines / 16).min(level.undo_limits.most)
    }

    /// How many bytes of a message the other tables may record.
    pub fn message_bytes(&self, level: &Level) -> usize {
        self.slot_changes(level) / 4
    }

    /// The bytes of an engine's tables, with room to record a message or without.
    pub fn memory(&self, level: &Level, records: bool) -> u64 {
        let (message, changes) =
            if records { (self.message_bytes(level), self.slot_changes(level)) } else { (0, 0) };
        let matcher =
            Journaled::<u32>::memory(self.match_entries, message) + HitRates::memory(self.places);
        Journaled::<u8>::memory(self.window, message)
            + matcher * level.match_orders.len() as u64
            + Journaled::<u32>::memory(self.successors, 3 * message)
            + Journaled::<Lanes>::memory(2 * self.slot_lines, changes)
            + (level.weight_room() * size_of::<Lanes>()) as u64
            + Neighbours::MEMORY
            + BOOKKEEPING
    }

    /// The most that a step of growth adds to [`memory`](Self::memory), while a table is there twice.
    pub fn growth_memory(&self, level: &Level) -> u64 {
        let (old_slots, window) = (8 * self.slot_lines as u64, self.window as u64);
        // Slots that take their last step before the window does have its room to do it in.
        let comes_first = window / 64 * level.slot_bytes_per_byte >= old_slots;
        let slots = old_slots.saturating_sub(if comes_first { window - window / 64 } else { 0 });
        slots
            .max(window / 64)
            .max(self.match_entries as u64 / 2)
            .max(2 * self.labels as u64)
            .max(64 << 10)
    }
}
