//! `balanced-1`: a handful of contexts and one match.

use crate::mixing::contexts::context::{masked, of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::mixing::recipes::level::Level;
use crate::model::bitwise::Strength;

pub static BALANCED: Level = Level {
    predecessor: None,
    strength: Strength::Balanced,
    match_orders: &[6],
    slot_bytes_per_byte: 128,
    sizes: Sizes {
        window: 1 << 24,
        match_entries: 1 << 20,
        places: 1 << 18,
        successors: 0,
        slot_lines: 1 << 19,
        labels: 0,
        specialists: 0,
    },
    noise_limit: 150,
    recipes: &[TEXT, SCRIPT, TEXT, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY],
    prior: include_bytes!("balanced.prior"),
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
    flag_strength: 30232,
    run_mode_length: 128,
    matches: 1,
    selectors: &[Known, By(Byte1, 256)],
    counter_floor: 2000,
    learning_rates: LearningRates {
        logit: 120,
        direction: 1900,
        rows: 380,
        boost: 1500,
        half_life: 20000,
    },
};

/// For UTF-16 too.
pub const TEXT: Recipe = Recipe {
    contexts: &[
        of(&[LongShape, Byte1]).within(16),
        of(&[Column, Above]).within(15),
        order(2).within(14),
        of(&[Word, Byte1]),
        order(3),
        order(6),
        of(&[Word, LastWord]),
    ],
    selectors: &[Known, By(Shape, 256)],
    counter_floor: 1500,
    ..USUAL
};

pub const SCRIPT: Recipe = Recipe {
    contexts: &[
        order(1).within(11),
        of(&[Column, Above]).within(15),
        order(2).within(14),
        of(&[Word, Byte1]),
        order(4),
        order(6),
        of(&[Word, LastWord]),
    ],
    counter_floor: 1300,
    learning_rates: LearningRates { rows: 300, ..USUAL.learning_rates },
    ..USUAL
};

pub const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        skipping(&[2]).with(&[Part]).within(14),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
        of(&[Instruction, SecondLastInstruction]),
        order(4),
    ],
    selectors: &[Known, By(Part, 16)],
    ..USUAL
};

pub const ARM64: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Instruction]),
        order(1).with(&[Above]),
        order(2).with(&[Part]),
        skipping(&[3, 4]).with(&[Part]),
        order(6).with(&[Part]),
    ],
    selectors: &[Known, By(Part, 4)],
    ..USUAL
};

pub const RECORDS: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Column]).within(15),
        skipping(&[2]).with(&[Column]).within(15),
        of(&[Trend, Column]).within(15),
        of(&[Unchanged, Above]).within(15),
        order(2).within(16),
        order(4),
    ],
    selectors: &[Known, By(Column, 256)],
    ..USUAL
};

pub const BITMAP: Recipe = Recipe {
    contexts: &[
        masked(0x0000_0000_0F00_F003),
        masked(0x0000_0060_FF1F_F80F),
        masked(0x0001_F83F_C3FC_00FF),
        masked(0x0F03_FC7F_EFFF_0FFF),
        masked(0x0000_0000_03FC_0000),
        masked(0x0000_0000_FFF0_003F),
    ],
    counter_floor: 1300,
    learning_rates: LearningRates { rows: 300, ..USUAL.learning_rates },
    ..USUAL
};

pub const SAMPLES: Recipe = Recipe {
    contexts: &[
        of(&[FineActivity, Fraction]).within(12),
        of(&[Activity, ErrorLeft, ErrorAbove]).within(14),
        of(&[Sides, Plane]).within(14),
        of(&[Level, Activity]).within(14),
        of(&[Slope, Diagonals]).within(14),
    ],
    matches: 0,
    selectors: &[Known, By(Activity, 32)],
    counter_floor: 600,
    learning_rates: LearningRates { direction: 300, rows: 300, ..USUAL.learning_rates },
    ..USUAL
};

pub const BINARY: Recipe = Recipe {
    contexts: &[
        order(1).within(12),
        skipping(&[2]).within(12),
        order(2).within(16),
        skipping(&[3, 4]).with(&[Alignment]),
        order(3),
        order(4),
    ],
    ..USUAL
};
