//! `balanced`: a handful of contexts and one match.

use crate::mixing::contexts::context::{of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::first::balanced as first;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::mixing::recipes::level::Level;

pub static BALANCED: Level = Level {
    predecessor: Some(&first::BALANCED),
    sizes: Sizes { labels: 1 << 15, specialists: 7 << 20, ..first::BALANCED.sizes },
    recipes: &[
        TEXT,
        SCRIPT,
        first::TEXT,
        X86,
        first::ARM64,
        first::RECORDS,
        first::BITMAP,
        first::SAMPLES,
        BINARY,
        SYMBOLS,
        LINES,
        TABLE,
        PAGES,
        PROSE,
    ],
    prior: include_bytes!("balanced.prior"),
    ..first::BALANCED
};

const TEXT: Recipe = Recipe {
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
    ..first::TEXT
};

const SCRIPT: Recipe = Recipe {
    counter_floor: 900,
    shared_error: 7000,
    learning_rates: LearningRates { direction: 850, ..first::SCRIPT.learning_rates },
    ..first::SCRIPT
};

const PROSE: Recipe = Recipe {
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
    learning_rates: LearningRates { direction: 1250, rows: 200, ..first::USUAL.learning_rates },
    ..first::USUAL
};

const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Operand, Opcodes]),
        of(&[Landing, Instruction]),
        of(&[Instruction, LastInstruction]),
        of(&[LatestOperand]),
        order(4),
    ],
    selectors: &[By(Instruction, 256), By(Landing, 256)],
    shared_error: 14000,
    new_slot_error: 2700,
    learning_error: 3000,
    learning_rates: LearningRates { direction: 1250, ..first::USUAL.learning_rates },
    ..first::X86
};

const BINARY: Recipe = Recipe {
    contexts: &[
        of(&[Countdown, Byte1]),
        of(&[Stretch]).within(12),
        skipping(&[2]).within(12),
        order(2).within(16),
        skipping(&[3, 4]).with(&[Alignment]),
        order(3),
        order(4),
    ],
    selectors: &[By(Byte1, 256), By(Countdown, 256)],
    new_slot_error: 1,
    learning_error: 2000,
    ..first::USUAL
};

const SYMBOLS: Recipe = Recipe {
    contexts: &[order(1).within(12), order(2).within(14), order(3), order(4), order(6), order(8)],
    counter_floor: 300,
    ..first::USUAL
};

const LINES: Recipe = Recipe {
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
    matches: 3,
    selectors: &[By(Label, 256), By(Part, 256)],
    flag_strength: 32400,
    fixed_strength: 32400,
    run_mode_length: 400,
    counter_floor: 700,
    shared_error: 7000,
    learning_rates: LearningRates { rows: 250, ..first::USUAL.learning_rates },
    ..first::USUAL
};

const TABLE: Recipe = Recipe {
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
    learning_rates: first::USUAL.learning_rates,
    ..LINES
};

const PAGES: Recipe = Recipe {
    contexts: &[
        of(&[Place, FieldAbove]),
        order(3),
        of(&[Cell]),
        order(1),
        of(&[Cell, Link]),
        of(&[Cell, Links]),
    ],
    ..TABLE
};
