//! `fast`: three contexts and one match, in tables that the processor's caches mostly hold.

use crate::mixing::contexts::context::{of, order};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::first::fast as first;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::mixing::recipes::level::Level;

pub static FAST: Level = Level {
    predecessor: Some(&first::FAST),
    sizes: Sizes { labels: 1 << 14, specialists: 2 << 20, ..first::FAST.sizes },
    recipes: &[
        TEXT,
        first::SCRIPT,
        first::WIDE,
        X86,
        Recipe { shared_error: 21000, ..first::ARM64 },
        Recipe { match_order: BINARY.match_order, ..first::RECORDS },
        first::BITMAP,
        first::SAMPLES,
        BINARY,
        SYMBOLS,
        LINES,
        TABLE,
        PAGES,
        PROSE,
    ],
    prior: include_bytes!("fast.prior"),
    ..first::FAST
};

const TEXT: Recipe = Recipe {
    counter_floor: 1150,
    shared_error: 7000,
    new_slot_error: 2000,
    learning_error: 2000,
    ..first::TEXT
};

/// It has the contexts of other text, so that a file of both kinds learns each word once.
const PROSE: Recipe = Recipe {
    counter_floor: 600,
    shared_error: 14000,
    new_slot_error: 16000,
    learning_error: 12000,
    ..TEXT
};

const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Landing, Operand]),
        of(&[Instruction, LastInstruction]),
    ],
    selectors: &[By(Landing, 256)],
    match_order: BINARY.match_order,
    shared_error: 14000,
    learning_rates: LearningRates { rows: 600, ..first::X86.learning_rates },
    ..first::X86
};

/// Programs and records have the same order of match, so that a match is found from one in another.
const BINARY: Recipe = Recipe {
    contexts: &[of(&[Countdown, Byte1]), order(2).within(15), order(4)],
    selectors: &[By(Stretch, 128)],
    match_order: 4,
    counter_floor: 1050,
    new_slot_error: 1,
    learning_error: 8000,
    learning_rates: LearningRates { logit: 500, rows: 900, ..first::USUAL.learning_rates },
    ..first::USUAL
};

const SYMBOLS: Recipe = Recipe {
    contexts: &[order(2).within(14), order(4), order(7)],
    counter_floor: 300,
    ..first::USUAL
};

const LINES: Recipe = Recipe {
    contexts: &[of(&[Place, Estimate]), of(&[Word, Byte1]), order(3)],
    matches: 3,
    selectors: &[By(Part, 256)],
    flag_strength: 16000,
    fixed_strength: 20000,
    shared_error: 7000,
    learning_rates: LearningRates { rows: 600, ..first::USUAL.learning_rates },
    ..first::USUAL
};

const TABLE: Recipe = Recipe {
    contexts: &[of(&[Place, Estimate]), order(2), of(&[Cell, Link])],
    word_contexts: &[of(&[Word, Byte1]), order(3), of(&[Cell])],
    flag_strength: 22000,
    fixed_strength: 26000,
    run_mode_length: 100,
    shared_error: 14000,
    ..LINES
};

const PAGES: Recipe = Recipe { contexts: &[order(2), of(&[Cell]), of(&[Cell, Link])], ..TABLE };
