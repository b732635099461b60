//! `fast-1`: two or three contexts and one match, in tables that the processor's caches mostly hold.

use crate::mixing::contexts::context::{masked, of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::mixing::recipes::level::Level;
use crate::model::bitwise::Strength;

pub static FAST: Level = Level {
    predecessor: None,
    strength: Strength::Fast,
    match_orders: &[6],
    slot_bytes_per_byte: 64,
    sizes: Sizes {
        window: 1 << 24,
        match_entries: 1 << 18,
        places: 1 << 17,
        successors: 0,
        slot_lines: 1 << 17,
        labels: 0,
        specialists: 0,
    },
    noise_limit: 200,
    recipes: &[TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY],
    prior: include_bytes!("fast.prior"),
};

pub const USUAL: Recipe = Recipe {
    contexts: &[],
    word_contexts: &[],
    fine_steps: false,
    shared_error: 0,
    match_order: 6,
    fixed_strength: i16::MAX,
    new_slot_error: 0,
    learning_error: 0,
    flag_strength: 19232,
    run_mode_length: 48,
    matches: 1,
    selectors: &[Known],
    counter_floor: 1300,
    learning_rates: LearningRates {
        logit: 220,
        direction: 1700,
        rows: 400,
        boost: 1500,
        half_life: 20000,
    },
};

pub const TEXT: Recipe = Recipe {
    contexts: &[of(&[Shape, Byte1]).within(14), of(&[Word, Byte1]), order(4)],
    selectors: &[By(Shape, 256)],
    counter_floor: 1700,
    learning_rates: LearningRates { rows: 750, ..USUAL.learning_rates },
    ..USUAL
};

pub const SCRIPT: Recipe =
    Recipe { contexts: &[order(2).within(14), of(&[Word, Byte1]), order(4)], ..USUAL };

/// A match holds half as many characters here, so it is trusted later.
pub const WIDE: Recipe = Recipe { flag_strength: 27232, run_mode_length: 200, ..SCRIPT };

pub const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
    ],
    selectors: &[By(Part, 16)],
    counter_floor: 2000,
    ..USUAL
};

pub const ARM64: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        order(2).with(&[Part]),
        skipping(&[3, 4]).with(&[Part]),
    ],
    selectors: &[By(Part, 4)],
    ..USUAL
};

pub const RECORDS: Recipe = Recipe {
    contexts: &[
        order(2).within(14),
        of(&[Trend, Column]).within(15),
        of(&[Unchanged, Above]).within(15),
    ],
    selectors: &[By(Column, 256)],
    ..USUAL
};

pub const BITMAP: Recipe = Recipe {
    contexts: &[
        masked(0x0000_0000_0F00_F003),
        masked(0x0000_0060_FF1F_F80F),
        masked(0x0001_F83F_C3FC_00FF),
    ],
    ..USUAL
};

pub const SAMPLES: Recipe = Recipe {
    contexts: &[of(&[FineActivity, Fraction]).within(12), of(&[Level, Activity]).within(14)],
    matches: 0,
    counter_floor: 600,
    learning_rates: LearningRates { direction: 300, ..USUAL.learning_rates },
    ..USUAL
};

pub const BINARY: Recipe =
    Recipe { contexts: &[order(1).within(12), order(3)], counter_floor: 2000, ..USUAL };
