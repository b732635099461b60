//! `balanced-2`, where it differs from later generations.

use super::kept;
use crate::mixing::contexts::context::{of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::frozen::prior;
use crate::mixing::levels::balanced as live;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::recipe::LearningRates;
use crate::mixing::mixer::recipe::Recipe;
use crate::mixing::mixer::recipe::Selector::*;

pub static BALANCED: Level = Level {
    weight_bytes: usize::MAX,
    recipes: &[
        TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY, SYMBOLS, LINES, TABLE,
        PAGES, PROSE,
    ],
    ..live::BALANCED
};

kept!(
    USUAL, TEXT, SCRIPT, WIDE, ARM64, RECORDS, BITMAP, SAMPLES, SYMBOLS, LINES, TABLE, PAGES, PROSE
);

pub const X86: Recipe = Recipe {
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
    learning_rates: LearningRates { direction: 1250, ..USUAL.learning_rates },
    prior: prior!("balanced-2-x86"),
    ..USUAL
};

pub const BINARY: Recipe = Recipe {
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
    prior: prior!("balanced-2-binary"),
    ..USUAL
};
