//! `fast`: three contexts and one match, in tables that the processor's caches mostly hold.

use crate::model::mixing::contexts::context::{of, order};
use crate::model::mixing::contexts::feature::Feature::*;
use crate::model::mixing::first::fast as first;
use crate::model::mixing::history::sizes::Sizes;
use crate::model::mixing::mixer::recipe::Recipe;
use crate::model::mixing::mixer::recipe::Selector::*;
use crate::model::mixing::recipes::level::Level;

pub static FAST: Level = Level {
    predecessor: Some(&first::FAST),
    sizes: Sizes { labels: 1 << 14, specialists: 2 << 20, ..first::FAST.sizes },
    recipes: &[
        TEXT,
        first::SCRIPT,
        first::WIDE,
        Recipe { match_order: BINARY.match_order, ..first::X86 },
        first::ARM64,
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

const TEXT: Recipe = Recipe { new_slot_error: 2000, learning_error: 2000, ..first::TEXT };

const PROSE: Recipe = Recipe {
    contexts: &[order(3), of(&[Word, Byte1]), order(5)],
    selectors: &[By(Byte1, 256)],
    counter_floor: 600,
    new_slot_error: 16000,
    learning_error: 12000,
    ..TEXT
};

/// Programs and records have the same order of match, so that a match is found from one in another.
const BINARY: Recipe = Recipe {
    contexts: &[order(1).within(12), order(2).within(15), order(4)],
    match_order: 4,
    counter_floor: 700,
    new_slot_error: 1,
    learning_error: 8000,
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
    ..first::USUAL
};

const TABLE: Recipe = Recipe {
    contexts: &[of(&[Place, Estimate]), order(2), of(&[Cell, Link])],
    word_contexts: &[of(&[Word, Byte1]), order(3), of(&[Cell])],
    flag_strength: 22000,
    fixed_strength: 26000,
    run_mode_length: 100,
    ..LINES
};

const PAGES: Recipe = Recipe { contexts: &[order(2), of(&[Cell]), of(&[Cell, Link])], ..TABLE };
