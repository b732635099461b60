//! `max-1`, where it differs from the second generation.

use crate::mixing::contexts::context::{Context, of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::frozen::prior;
use crate::mixing::frozen::second::max as second;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};

pub static MAX: Level = Level {
    sizes: Sizes { labels: 0, set_aside: 0, ..second::MAX.sizes },
    undo_limits: super::UNDO_LIMITS,
    recipes: &[
        TEXT,
        coarse(second::SCRIPT),
        coarse(second::WIDE),
        X86,
        for_binary(second::ARM64),
        for_binary(second::RECORDS),
        coarse(second::BITMAP),
        coarse(second::SAMPLES),
        BINARY,
    ],
    ..second::MAX
};

/// Its weights move in whole steps, and its counters learn from their own errors alone.
const fn coarse(recipe: Recipe) -> Recipe {
    Recipe { fine_steps: false, shared_error: 0, ..recipe }
}

const fn for_binary(recipe: Recipe) -> Recipe {
    let learning_rates =
        LearningRates { logit: 80, direction: 700, rows: 120, ..second::USUAL.learning_rates };
    Recipe { counter_floor: 1800, learning_rates, ..coarse(recipe) }
}

/// Text has no context of order 5 yet.
const TEXT_CONTEXTS: [Context; 29] = {
    let (mut kept, mut from, mut to) = ([order(0); _], 0, 0);
    while to < kept.len() {
        kept[to] = second::TEXT.contexts[from];
        (from, to) = (from + 1, to + (kept[to].salt != order(5).salt) as usize);
    }
    kept
};

const TEXT: Recipe = Recipe {
    contexts: &TEXT_CONTEXTS,
    selectors: second::TEXT.selectors,
    prior: prior!("max-1-text"),
    ..coarse(second::USUAL)
};

const X86: Recipe = Recipe {
    contexts: &[
        of(&[Part]).within(8),
        order(1).with(&[Part]).within(14),
        skipping(&[2]).with(&[Part]).within(14),
        skipping(&[3]).with(&[Part]).within(14),
        skipping(&[4]).with(&[Part]).within(14),
        skipping(&[2, 3]).with(&[Part]),
        skipping(&[3, 4]).with(&[Part]),
        skipping(&[1, 3]).with(&[Part]),
        skipping(&[5, 6, 7, 8]),
        order(1).with(&[After1]),
        order(1).with(&[After2]),
        of(&[Expected, Part]).within(14),
        of(&[Instruction, Expected]),
        of(&[Instruction, ThirdLastInstruction]),
        of(&[LastInstruction, SecondLastInstruction, ThirdLastInstruction]),
        of(&[Instruction, SecondLastInstruction]),
        order(1).with(&[Instruction, LastInstruction]),
        order(2).with(&[Part]),
        order(8),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
        of(&[Instruction, LastInstruction, SecondLastInstruction]),
        order(3),
        order(5),
    ],
    selectors: &[
        Known,
        MatchClass,
        By(Byte1, 256),
        By(Part, 16),
        By(Instruction, 256),
        By(LastInstruction, 256),
    ],

    prior: prior!("max-1-x86"),
    ..for_binary(second::USUAL)
};

/// It knows nothing of strings, whose three contexts come first.
const BINARY: Recipe = Recipe {
    contexts: second::BINARY.contexts.split_at(3).1,
    selectors: second::BINARY.selectors.split_at(4).0,
    prior: prior!("max-1-binary"),
    ..for_binary(second::USUAL)
};
