//! `fast-1`, where it differs from the second generation.

use crate::mixing::contexts::context::{of, order};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::frozen::prior;
use crate::mixing::frozen::second::fast as second;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::recipe::Recipe;
use crate::mixing::mixer::recipe::Selector::*;

pub static FAST: Level = Level {
    sizes: Sizes { labels: 0, set_aside: 0, ..second::FAST.sizes },
    undo_limits: super::UNDO_LIMITS,
    recipes: &[
        TEXT,
        second::SCRIPT,
        second::WIDE,
        X86,
        Recipe { shared_error: 0, ..second::ARM64 },
        Recipe { match_order: 6, ..second::RECORDS },
        second::BITMAP,
        second::SAMPLES,
        BINARY,
    ],
    ..second::FAST
};

const TEXT: Recipe = Recipe {
    counter_floor: 1700,
    shared_error: 0,
    new_slot_error: 0,
    learning_error: 0,
    ..second::TEXT
};

const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
    ],
    selectors: &[By(Part, 16)],
    counter_floor: 2000,
    prior: prior!("fast-1-x86"),
    ..second::USUAL
};

const BINARY: Recipe = Recipe {
    contexts: &[order(1).within(12), order(3)],
    counter_floor: 2000,
    prior: prior!("fast-1-binary"),
    ..second::USUAL
};
