//! `max`: every context that pays, three matches and several selectors.

use crate::model::mixing::contexts::context::{of, order, skipping};
use crate::model::mixing::contexts::feature::Feature::*;
use crate::model::mixing::first::max as first;
use crate::model::mixing::history::sizes::Sizes;
use crate::model::mixing::mixer::recipe::Selector::*;
use crate::model::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::model::mixing::recipes::level::Level;

pub static MAX: Level = Level {
    predecessor: Some(&first::MAX),
    sizes: Sizes { labels: 1 << 17, specialists: 56 << 20, ..first::MAX.sizes },
    recipes: &[
        TEXT,
        fine(first::SCRIPT),
        fine(first::WIDE),
        slow(first::X86),
        slow(first::ARM64),
        slow(first::RECORDS),
        fine(first::BITMAP),
        fine(first::SAMPLES),
        slow(first::BINARY),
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
    counter_floor: 400,
    new_slot_error: 1500,
    ..slow(first::TEXT)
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
