//! `balanced`: a handful of contexts and one match.

use crate::model::mixing::contexts::context::{of, order};
use crate::model::mixing::contexts::feature::Feature::*;
use crate::model::mixing::first::balanced as first;
use crate::model::mixing::history::sizes::Sizes;
use crate::model::mixing::mixer::recipe::Selector::*;
use crate::model::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::model::mixing::recipes::level::Level;

pub static BALANCED: Level = Level {
    predecessor: Some(&first::BALANCED),
    sizes: Sizes { labels: 1 << 15, specialists: 7 << 20, ..first::BALANCED.sizes },
    recipes: &[
        TEXT,
        first::SCRIPT,
        first::TEXT,
        X86,
        first::ARM64,
        first::RECORDS,
        first::BITMAP,
        first::SAMPLES,
        first::BINARY,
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
    new_slot_error: 4000,
    learning_error: 1000,
    ..first::TEXT
};

const PROSE: Recipe = Recipe {
    contexts: &[
        of(&[LongShape, Byte1]).within(16),
        order(2).within(14),
        order(3),
        of(&[Word, Byte1]),
        order(5),
        of(&[Word, LastWord]),
    ],
    selectors: &[Known, By(Column, 128)],
    counter_floor: 400,
    new_slot_error: 14000,
    learning_error: 5000,
    ..first::USUAL
};

const X86: Recipe = Recipe { new_slot_error: 4000, learning_error: 3000, ..first::X86 };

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
