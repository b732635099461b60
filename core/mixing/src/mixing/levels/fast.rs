//! `fast`: three contexts and one match, in tables that the processor's caches mostly hold.

use super::level::{Level, UndoLimits};
use super::prior;
use crate::mixing::contexts::context::{masked, of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::model::bitwise::Strength;

pub static FAST: Level = Level {
    strength: Strength::Fast,
    match_orders: &[6],
    slot_bytes_per_byte: 64,
    sizes: Sizes {
        window: 1 << 24,
        match_entries: 1 << 18,
        places: 1 << 17,
        successors: 0,
        slot_lines: 1 << 17,
        labels: 1 << 14,
        set_aside: 2 << 20,
    },
    noise_limit: 200,
    weight_bytes: usize::MAX,
    undo_limits: UndoLimits::USUAL,
    recipes: &[
        TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY, SYMBOLS, LINES, TABLE,
        PAGES, PROSE,
    ],
};

pub const USUAL: Recipe = Recipe {
    prior: &[],
    contexts: &[],
    word_contexts: &[],
    has_clock: false,
    fine_steps: false,
    shared_error: 0,
    match_order: 6,
    fixed_strength: i16::MAX,
    new_slot_error: 0,
    learning_error: 0,
    update_error: 0,
    unindexed_length: u32::MAX,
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
    counter_floor: 1150,
    learning_rates: LearningRates { rows: 750, ..USUAL.learning_rates },
    shared_error: 7000,
    new_slot_error: 2000,
    learning_error: 2000,
    update_error: 5000,
    unindexed_length: 0,
    prior: prior!("fast-text"),
    ..USUAL
};

/// It has the contexts of other text, so that a file of both kinds learns each word once.
pub const PROSE: Recipe = Recipe {
    counter_floor: 600,
    shared_error: 14000,
    new_slot_error: 16000,
    learning_error: 12000,
    prior: prior!("fast-prose"),
    ..TEXT
};

pub const SCRIPT: Recipe = Recipe {
    contexts: &[order(2).within(14), of(&[Word, Byte1]), order(4)],
    update_error: 3000,
    prior: prior!("fast-script"),
    ..USUAL
};

/// A match holds half as many characters here, so it is trusted later.
pub const WIDE: Recipe =
    Recipe { flag_strength: 27232, run_mode_length: 200, prior: prior!("fast-wide"), ..SCRIPT };

pub const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Landing, Operand]),
        of(&[Instruction, LastInstruction]),
    ],
    selectors: &[By(Landing, 256)],
    match_order: BINARY.match_order,
    shared_error: 14000,
    learning_rates: LearningRates { rows: 600, ..USUAL.learning_rates },
    counter_floor: 2000,
    update_error: 7000,
    unindexed_length: 0,
    prior: prior!("fast-x86"),
    ..USUAL
};

pub const ARM64: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        order(2).with(&[Part]),
        skipping(&[3, 4]).with(&[Part]),
    ],
    selectors: &[By(Part, 4)],
    shared_error: 21000,
    update_error: 7000,
    unindexed_length: 0,
    prior: prior!("fast-arm64"),
    ..USUAL
};

pub const RECORDS: Recipe = Recipe {
    contexts: &[
        order(2).within(14),
        of(&[Trend, Column]).within(15),
        of(&[Unchanged, Above]).within(15),
    ],
    selectors: &[By(Column, 256)],
    match_order: BINARY.match_order,
    update_error: 1500,
    prior: prior!("fast-records"),
    ..USUAL
};

pub const BITMAP: Recipe = Recipe {
    contexts: &[
        masked(0x0000_0000_0F00_F003),
        masked(0x0000_0060_FF1F_F80F),
        masked(0x0001_F83F_C3FC_00FF),
    ],
    prior: prior!("fast-bitmap"),
    ..USUAL
};

pub const SAMPLES: Recipe = Recipe {
    contexts: &[of(&[FineActivity, Fraction]).within(12), of(&[Level, Activity]).within(14)],
    matches: 0,
    counter_floor: 600,
    learning_rates: LearningRates { direction: 300, ..USUAL.learning_rates },
    prior: prior!("fast-samples"),
    ..USUAL
};

/// Programs and records have the same order of match, so that a match is found from one in another.
pub const BINARY: Recipe = Recipe {
    contexts: &[of(&[Countdown, Byte1]), order(2).within(15), order(4)],
    selectors: &[By(Stretch, 128)],
    match_order: 4,
    counter_floor: 1050,
    new_slot_error: 1,
    learning_error: 8000,
    learning_rates: LearningRates { logit: 500, rows: 900, ..USUAL.learning_rates },
    update_error: 5000,
    unindexed_length: 0,
    prior: prior!("fast-binary"),
    ..USUAL
};

pub const SYMBOLS: Recipe = Recipe {
    contexts: &[order(2).within(14), order(4), order(7)],
    counter_floor: 300,
    prior: prior!("fast-symbols"),
    ..USUAL
};

pub const LINES: Recipe = Recipe {
    contexts: &[of(&[Place, Estimate]), of(&[Word, Byte1]), order(3)],
    has_clock: true,
    matches: 3,
    selectors: &[By(Part, 256)],
    flag_strength: 16000,
    fixed_strength: 20000,
    shared_error: 7000,
    learning_rates: LearningRates { rows: 600, ..USUAL.learning_rates },
    update_error: 2000,
    prior: prior!("fast-lines"),
    ..USUAL
};

pub const TABLE: Recipe = Recipe {
    contexts: &[of(&[Place, Estimate]), order(2), of(&[Cell, Link])],
    word_contexts: &[of(&[Word, Byte1]), order(3), of(&[Cell])],
    flag_strength: 22000,
    fixed_strength: 26000,
    run_mode_length: 100,
    shared_error: 14000,
    has_clock: false,
    prior: prior!("fast-table"),
    ..LINES
};

pub const PAGES: Recipe = Recipe {
    contexts: &[order(2), of(&[Cell]), of(&[Cell, Link])],
    prior: prior!("fast-pages"),
    ..TABLE
};
