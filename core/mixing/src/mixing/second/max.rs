//! `max`: every context that pays, three matches and several selectors.

use crate::mixing::contexts::context::{of, order, skipping};
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::first::max as first;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::mixer::recipe::Selector::*;
use crate::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::mixing::recipes::level::Level;

pub static MAX: Level = Level {
    predecessor: Some(&first::MAX),
    sizes: Sizes { labels: 1 << 17, specialists: 56 << 20, ..first::MAX.sizes },
    recipes: &[
        TEXT,
        fine(first::SCRIPT),
        fine(first::WIDE),
        X86,
        slow(first::ARM64),
        slow(first::RECORDS),
        fine(first::BITMAP),
        fine(first::SAMPLES),
        BINARY,
        SYMBOLS,
        LINES,
        TABLE,
        PAGES,
        PROSE,
    ],
    prior: include_bytes!("max.prior"),
    ..first::MAX
};

const fn fine(recipe: Recipe) -> Recipe {
    Recipe { fine_steps: true, ..recipe }
}

/// With finer steps, weights do better to settle further.
const fn slow(recipe: Recipe) -> Recipe {
    let LearningRates { logit, direction, rows, boost, half_life } = recipe.learning_rates;
    let learning_rates = LearningRates {
        logit: logit * 5 / 8,
        direction: direction * 5 / 8,
        rows: rows * 5 / 8,
        boost: boost * 3 / 2,
        half_life,
    };
    Recipe { learning_rates, ..fine(recipe) }
}

const TEXT: Recipe = Recipe {
    contexts: &[
        order(0).within(6),
        of(&[Column]).within(10),
        order(1).within(11),
        order(2).within(15),
        skipping(&[2, 3]).within(16),
        order(1).with(&[After1]).within(16),
        of(&[Byte1, After3]),
        order(1).with(&[Expected]).within(16),
        of(&[Word, Expected]),
        of(&[Column, Above]).within(15),
        of(&[LongShape, Byte1]),
        of(&[Shape, Word]),
        of(&[Marks, Bracket]),
        of(&[Token, Marks]),
        of(&[Token, Enclosure]),
        of(&[Token, FirstWord]),
        of(&[Token, Field]),
        of(&[Numbers]),
        of(&[Field, FieldAbove, Token]),
        of(&[Indent, LineStart, Bracket]),
        of(&[Word, SecondLastWord]),
        of(&[Word, LastWord, SecondLastWord]),
        of(&[Word, Gap]),
        of(&[Word, LastWord]),
        order(5),
        order(8),
        order(3),
        of(&[Word, Byte1]),
        order(4),
        order(6),
    ],
    counter_floor: 700,
    shared_error: 7000,
    learning_rates: LearningRates { direction: 270, ..first::TEXT.learning_rates },
    ..fine(first::TEXT)
};

const PROSE: Recipe = Recipe {
    contexts: &[
        order(0).within(6),
        of(&[Column]).within(10),
        order(1).within(11),
        order(2).within(15),
        skipping(&[2, 3]).within(16),
        of(&[Byte1, After3]),
        order(1).with(&[Expected]).within(16),
        of(&[Word, Expected]),
        of(&[Column, Above]).within(15),
        of(&[LongShape, Byte1]),
        of(&[Shape, Word]),
        of(&[Marks, Bracket]),
        of(&[Token, Marks]),
        of(&[Indent, LineStart, Bracket]),
        of(&[Word, Ending]),
        of(&[Word, SecondLastWord]),
        of(&[Word, LastWord, SecondLastWord]),
        of(&[Word, Gap]),
        order(8),
        order(5),
        order(3),
        of(&[Word, LastWord]),
        of(&[Word, Byte1]),
        order(4),
        order(6),
    ],
    selectors: &[
        Known,
        Node,
        MatchClass,
        By(Byte1, 256),
        By(Byte2, 256),
        By(Shape, 256),
        By(Word, 1024),
    ],
    counter_floor: 900,
    shared_error: 7000,
    new_slot_error: 1500,
    ..slow(first::TEXT)
};

const X86: Recipe = Recipe {
    contexts: &[
        of(&[LatestOperand]),
        of(&[LatestLanding]),
        of(&[Landing, Instruction]),
        of(&[Operand, Opcodes]),
        of(&[Part]).within(8),
        order(1).with(&[Part]).within(14),
        skipping(&[2]).with(&[Part]).within(14),
        skipping(&[3]).with(&[Part]).within(14),
        skipping(&[4]).with(&[Part]).within(14),
        of(&[Operand, SecondLastOperand]),
        skipping(&[3, 4]).with(&[Part]),
        skipping(&[1, 3]).with(&[Part]),
        skipping(&[5, 6, 7, 8]),
        order(1).with(&[After1]),
        order(1).with(&[After2]),
        of(&[Expected, Part]).within(14),
        of(&[Landing, LastInstruction, Instruction]),
        of(&[Instruction, ThirdLastInstruction]),
        of(&[LastInstruction, SecondLastInstruction, ThirdLastInstruction]),
        of(&[Instruction, SecondLastInstruction]),
        of(&[LatestOperand, Instruction]),
        order(2).with(&[Part]),
        order(8),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
        of(&[Instruction, LastInstruction, SecondLastInstruction]),
        of(&[Landing, Operand]),
        order(5),
    ],
    selectors: &[
        Known,
        MatchClass,
        By(Byte1, 256),
        By(Landing, 256),
        By(Instruction, 256),
        By(LastInstruction, 256),
        By(LatestOperand, 1024),
    ],
    shared_error: 5000,
    ..slow(first::X86)
};

const BINARY: Recipe = Recipe {
    contexts: &[
        of(&[Stretch, Countdown]),
        of(&[Countdown, Byte1]),
        of(&[StringPlace, Byte1]),
        of(&[Alignment]).within(8),
        order(1).within(12),
        order(1).with(&[Alignment]).within(14),
        skipping(&[2]).within(12),
        skipping(&[3]).within(12),
        skipping(&[4]).with(&[Alignment]).within(14),
        skipping(&[8]).with(&[Alignment]).within(14),
        skipping(&[2, 3]),
        skipping(&[1, 3]),
        skipping(&[1, 4]),
        skipping(&[3, 4]).with(&[Alignment]),
        skipping(&[4, 8]).with(&[Alignment]),
        skipping(&[2, 3, 4]),
        order(1).with(&[After1]),
        order(1).with(&[After2]),
        of(&[After2Long]),
        of(&[Expected, Byte1]),
        order(2),
        order(3),
        order(4),
        order(6),
        order(8),
    ],
    selectors: &[
        Known,
        MatchClass,
        By(Byte1, 256),
        By(Alignment, 4),
        By(Countdown, 256),
        By(Stretch, 128),
    ],
    counter_floor: 1300,
    ..slow(first::BINARY)
};

const SYMBOLS: Recipe = Recipe {
    contexts: &[
        order(0).within(6),
        order(1).within(12),
        order(2).within(14),
        of(&[Expected, Byte1]),
        order(3),
        order(4),
        order(5),
        order(6),
        order(7),
        order(8),
        order(8).with(&[Older]),
    ],
    counter_floor: 300,
    ..fine(first::USUAL)
};

const LINES: Recipe = Recipe {
    contexts: &[
        of(&[Spread, Estimate]),
        of(&[Spread, FineEstimate]),
        of(&[Place, Estimate]),
        of(&[Place, FineEstimate]),
        of(&[Place, FieldAbove]),
        of(&[Place, FieldAhead]),
        of(&[Place]),
        order(0).within(6),
        order(1).within(11),
        order(2).within(15),
        order(4),
        order(8).with(&[Older]),
        of(&[Word]),
        of(&[Word, Byte1]),
        of(&[Word, LastWord]),
        of(&[Token]),
        of(&[Token, LastWord]),
        of(&[Token, Link]),
        of(&[Cell, Link]),
        of(&[Cell, Links]),
        of(&[Template, OtherLink]),
        of(&[Expected, FieldAbove]),
        of(&[Expected, Cell]),
        order(3),
        of(&[Cell]),
        of(&[Template]),
        of(&[Template, CellAbove]),
        order(6),
    ],
    matches: 5,
    selectors: &[Known, MatchClass, By(Part, 256), By(Spread, 32), By(Label, 256), By(Byte1, 256)],
    counter_floor: 800,
    shared_error: 7000,
    learning_rates: LearningRates { direction: 600, ..first::USUAL.learning_rates },
    ..fine(first::USUAL)
};

const TABLE: Recipe = Recipe {
    contexts: &[
        of(&[Spread, Estimate]),
        of(&[Spread, FineEstimate]),
        of(&[Place, Estimate]),
        of(&[Place, FineEstimate]),
        of(&[Place, FieldAbove]),
        of(&[Place, FieldAhead]),
        of(&[Place]),
        order(1).within(11),
        order(2).within(15),
        order(3),
        order(4),
        order(6),
        of(&[Word, Byte1]),
        of(&[Word, LastWord]),
        of(&[Token]),
        of(&[Expected, Cell]),
        of(&[Cell, LastCell]),
        of(&[Cell, CellAbove, Link]),
        of(&[Cell, Links, OtherLink]),
        of(&[Cell, Link, OtherLink]),
        of(&[Cell, Estimate, Link]),
        of(&[Cell]),
        of(&[Cell, CellAbove]),
        of(&[Cell, OtherLink]),
        of(&[Cell, Link]),
        of(&[Cell, Links]),
    ],
    selectors: &[Known, MatchClass, By(Part, 256), By(Label, 64)],
    ..LINES
};

const PAGES: Recipe = TABLE;
