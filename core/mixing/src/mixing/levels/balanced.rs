//! `balanced`: a handful of contexts and one match.

use super::level::{Level, UndoLimits};
use super::prior;
use crate::mixing::contexts::context::{masked, of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::model::bitwise::Strength;

pub static BALANCED: Level = Level {
    strength: Strength::Balanced,
    match_orders: &[6],
    slot_bytes_per_byte: 128,
    sizes: Sizes {
        window: 1 << 24,
        match_entries: 1 << 20,
        places: 1 << 18,
        successors: 0,
        slot_lines: 1 << 19,
        labels: 1 << 15,
        set_aside: 7 << 20,
    },
    noise_limit: 150,
    weight_bytes: 2976 << 10,
    undo_limits: UndoLimits::USUAL,
    recipes: &[
        TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY, SYMBOLS, LINES, TABLE,
        PAGES, PROSE, WORDS, SPELLING,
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

pub const TEXT: Recipe = Recipe {
    contexts: &[
        of(&[LongShape, Byte1]).within(16),
        of(&[Column, Above]).within(15),
        order(2).within(14),
        of(&[Word, Byte1]),
        order(3),
        order(5),
        of(&[Word, LastWord]),
    ],
    counter_floor: 1000,
    shared_error: 7000,
    new_slot_error: 4000,
    learning_error: 1000,
    selectors: &[Known, By(Shape, 256)],
    update_error: 1500,
    unindexed_length: 16,
    prior: prior!("balanced-text"),
    ..USUAL
};

pub const PROSE: Recipe = Recipe {
    contexts: &[
        of(&[Column, Shape]).within(16),
        order(2).within(14),
        order(3),
        of(&[Word, Byte1]),
        order(5),
        of(&[Word, LastWord]),
    ],
    selectors: &[Known, By(Shape, 256), By(Word, 512), By(LastWord, 256)],
    flag_strength: 31640,
    counter_floor: 600,
    shared_error: 16000,
    new_slot_error: 9000,
    learning_error: 1500,
    learning_rates: LearningRates { direction: 1250, rows: 200, ..USUAL.learning_rates },
    update_error: 2500,
    unindexed_length: 16,
    prior: prior!("balanced-prose"),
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
    counter_floor: 900,
    learning_rates: LearningRates { direction: 850, rows: 300, ..USUAL.learning_rates },
    shared_error: 7000,
    update_error: 1500,
    unindexed_length: 16,
    prior: prior!("balanced-script"),
    ..USUAL
};

pub const WIDE: Recipe = Recipe {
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
    update_error: 1500,
    unindexed_length: 16,
    prior: prior!("balanced-wide"),
    ..USUAL
};

pub const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Operand, Opcodes]),
        of(&[Landing, Instruction]),
        of(&[Instruction, LastInstruction]),
        order(4),
    ],
    selectors: &[By(Instruction, 256), By(Landing, 256), By(LatestOperand, 1024)],
    match_order: BINARY.match_order,
    unindexed_length: 0,
    shared_error: 14000,
    new_slot_error: 3000,
    learning_error: 3000,
    update_error: 3000,
    learning_rates: LearningRates { direction: 1250, ..USUAL.learning_rates },
    prior: prior!("balanced-x86"),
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
    update_error: 3000,
    unindexed_length: 0,
    prior: prior!("balanced-arm64"),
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
    update_error: 1500,
    unindexed_length: 16,
    prior: prior!("balanced-records"),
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
    update_error: 200,
    prior: prior!("balanced-bitmap"),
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
    prior: prior!("balanced-samples"),
    ..USUAL
};

/// It has the order of match of x86 code, so that a match is found from one in the other.
pub const BINARY: Recipe = Recipe {
    contexts: &[
        order(0).within(6),
        of(&[Countdown, Byte1]),
        order(2).within(16),
        skipping(&[3, 4]).with(&[Alignment]),
        order(3),
        order(4),
    ],
    selectors: &[By(Byte1, 256), By(Countdown, 256), By(Stretch, 128)],
    match_order: 4,
    unindexed_length: 16,
    counter_floor: 1400,
    learning_error: 2000,
    update_error: 2000,
    prior: prior!("balanced-binary"),
    ..USUAL
};

pub const SYMBOLS: Recipe = Recipe {
    contexts: &[order(1).within(12), order(2).within(14), order(3), order(4), order(6), order(8)],
    counter_floor: 300,
    prior: prior!("balanced-symbols"),
    ..USUAL
};

pub const LINES: Recipe = Recipe {
    contexts: &[
        of(&[Spread, Estimate]),
        of(&[Template, CellAbove]),
        of(&[Place, FieldAbove]),
        order(1).within(12),
        of(&[Token]),
        of(&[Word, Byte1]),
        order(3),
        of(&[Template]),
        order(6),
    ],
    has_clock: true,
    matches: 3,
    selectors: &[By(Label, 256), By(Part, 256)],
    flag_strength: 32400,
    fixed_strength: 32400,
    run_mode_length: 400,
    counter_floor: 700,
    shared_error: 7000,
    learning_rates: LearningRates { rows: 250, ..USUAL.learning_rates },
    update_error: 1000,
    prior: prior!("balanced-lines"),
    ..USUAL
};

pub const TABLE: Recipe = Recipe {
    contexts: &[
        of(&[Place, Estimate]),
        order(3),
        of(&[Cell]),
        order(1),
        of(&[Cell, Link]),
        of(&[Cell, Links]),
    ],
    word_contexts: &[
        of(&[Word, Byte1]),
        order(3),
        order(2),
        order(6),
        of(&[Cell, Link]),
        of(&[Word, LastWord]),
    ],
    selectors: &[By(Part, 256), By(Label, 64)],
    flag_strength: 30000,
    fixed_strength: 31000,
    counter_floor: 1500,
    learning_rates: USUAL.learning_rates,
    has_clock: false,
    prior: prior!("balanced-table"),
    ..LINES
};

pub const PAGES: Recipe = Recipe {
    contexts: &[
        of(&[Place, FieldAbove]),
        order(3),
        of(&[Cell]),
        order(1),
        of(&[Cell, Link]),
        of(&[Cell, Links]),
    ],
    prior: prior!("balanced-pages"),
    ..TABLE
};

/// The history is the ids of the last four tokens, each with its class in its highest nibble.
pub const WORDS: Recipe = Recipe {
    contexts: &[
        order(0).within(15),
        masked(0xF000_F000_F000).within(17),
        masked(0xFFFF),
        masked(0xFFFF_FFFF),
    ],
    selectors: &[Known, By(Part, 32), By(Shape, 256)],
    counter_floor: 600,
    new_slot_error: 4000,
    learning_error: 4000,
    update_error: 3000,
    learning_rates: LearningRates { direction: 1200, rows: 150, ..USUAL.learning_rates },
    ..USUAL
};

pub const SPELLING: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(13),
        order(2).with(&[Part]).within(15),
        order(2).within(14),
        order(3),
        order(4),
        order(8),
    ],
    matches: 0,
    selectors: &[Known, By(Column, 16)],
    counter_floor: 400,
    learning_rates: LearningRates { direction: 500, rows: 150, ..USUAL.learning_rates },
    ..USUAL
};
