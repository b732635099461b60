//! `balanced-1`, where it differs from the second generation.

use crate::mixing::contexts::context::{of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::frozen::prior;
use crate::mixing::frozen::second::balanced as second;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};

pub static BALANCED: Level = Level {
    sizes: Sizes { labels: 0, set_aside: 0, ..second::BALANCED.sizes },
    undo_limits: super::UNDO_LIMITS,
    recipes: &[
        TEXT,
        SCRIPT,
        second::WIDE,
        X86,
        second::ARM64,
        second::RECORDS,
        second::BITMAP,
        second::SAMPLES,
        BINARY,
    ],
    ..second::BALANCED
};

const TEXT: Recipe = Recipe { prior: prior!("balanced-1-text"), ..second::WIDE };

const SCRIPT: Recipe = Recipe {
    counter_floor: 1300,
    shared_error: 0,
    learning_rates: LearningRates { rows: 300, ..second::USUAL.learning_rates },
    ..second::SCRIPT
};

const X86: Recipe = Recipe {
    contexts: &[
        order(1).with(&[Part]).within(14),
        skipping(&[2]).with(&[Part]).within(14),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
        of(&[Instruction, SecondLastInstruction]),
        order(4),
    ],
    selectors: &[Known, By(Part, 16)],
    prior: prior!("balanced-1-x86"),
    ..second::USUAL
};

const BINARY: Recipe = Recipe {
    contexts: &[
        order(1).within(12),
        skipping(&[2]).within(12),
        order(2).within(16),
        skipping(&[3, 4]).with(&[Alignment]),
        order(3),
        order(4),
    ],
    prior: prior!("balanced-1-binary"),
    ..second::USUAL
};
