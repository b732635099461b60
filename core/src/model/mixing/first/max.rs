//! `max-1`: every context that pays, three matches and several selectors.

use crate::model::bitwise::Strength;
use crate::model::mixing::contexts::context::{masked, of, order, skipping};
use crate::model::mixing::contexts::feature::Feature::*;
use crate::model::mixing::history::sizes::Sizes;
use crate::model::mixing::mixer::recipe::Selector::*;
use crate::model::mixing::mixer::recipe::{LearningRates, Recipe};
use crate::model::mixing::recipes::level::{Generation, Level};

pub static MAX: Level = Level {
    generation: Generation::First,
    strength: Strength::Max,
    match_orders: &[3, 6, 12],
    slot_bytes_per_byte: 512,
    sizes: Sizes {
        window: 1 << 26,
        match_entries: 1 << 22,
        places: 1 << 20,
        successors: 1 << 18,
        slot_lines: 1 << 23,
        specialists: 0,
    },
    quick_samples: false,
    noise_limit: 106,
    recipes: [TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY],
    prior: include_bytes!("max.prior"),
};

const USUAL: Recipe = Recipe {
    contexts: &[],
    flag_strength: 32632,
    run_mode_length: 2000,
    matches: 3,
    selectors: &[Known, Node, MatchClass, By(Byte1, 256)],
    counter_floor: 1000,
    learning_rates: LearningRates {
        logit: 40,
        direction: 400,
        rows: 70,
        boost: 1500,
        half_life: 20000,
    },
};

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
        order(8),
        order(3),
        of(&[Word, Byte1]),
        order(4),
        order(6),
    ],
    selectors: &[Known, Node, MatchClass, By(Byte1, 256), By(Byte2, 256), By(Shape, 256)],
    ..USUAL
};

const SCRIPT: Recipe = Recipe {
    contexts: &[
        order(0).within(6),
        of(&[Word, Byte1]),
        order(1).within(11),
        order(2).within(15),
        skipping(&[2, 3, 4]),
        order(2).with(&[After2]),
        of(&[Byte1, After3]),
        order(1).with(&[Expected]).within(16),
        of(&[Column, Above]).within(15),
        of(&[Token, Marks]),
        of(&[Word, Ending]),
        of(&[Word, SecondLastWord]),
        of(&[Word, LastWord]),
        order(8).with(&[Older]),
        order(8),
        order(7),
        order(3),
        of(&[Word, Gap]),
        order(4),
        order(5),
        order(6),
    ],
    ..USUAL
};

const WIDE: Recipe = Recipe {
    contexts: &[
        order(0).within(6),
        of(&[Column]).within(10),
        order(1).within(11),
        order(2).within(15),
        skipping(&[2, 3]).within(16),
        order(1).with(&[Expected]).within(16),
        of(&[Word, Expected]),
        of(&[Column, Above]).within(15),
        of(&[LongShape, Byte1]),
        of(&[Shape, Word]),
        of(&[Marks, Bracket]),
        of(&[Token, Marks]),
        of(&[Token, Enclosure]),
        of(&[Token, FirstWord]),
        of(&[Indent, LineStart, Bracket]),
        of(&[Word, SecondLastWord]),
        of(&[Word, Gap]),
        of(&[Word, LastWord]),
        order(8),
        order(3),
        of(&[Word, Byte1]),
        order(4),
        order(6),
    ],
    ..USUAL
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
    counter_floor: 1800,
    learning_rates: LearningRates {
        logit: 80,
        direction: 700,
        rows: 120,
        boost: 1500,
        half_life: 20000,
    },
    ..USUAL
};

const ARM64: Recipe = Recipe {
    contexts: &[
        of(&[Part]).within(8),
        order(1).with(&[Part]).within(14),
        order(2).with(&[Part]),
        of(&[Above]).within(14),
        of(&[Above, TwoAbove]),
        of(&[Above, Instruction]),
        skipping(&[3, 4]).with(&[Part]),
        skipping(&[4, 5]).with(&[Part]),
        skipping(&[4, 8]).with(&[Instruction]),
        of(&[Expected, Part]).within(14),
        of(&[Instruction]),
        of(&[Instruction, LastInstruction]),
        of(&[Instruction, SecondLastInstruction]),
        of(&[Instruction, LastInstruction, SecondLastInstruction]),
        order(3).with(&[Part]),
        order(4).with(&[Part]),
        order(5).with(&[Part]),
        order(6).with(&[Part]),
        order(8).with(&[Part]),
    ],
    selectors: &[Known, MatchClass, By(Byte1, 256), By(Part, 4)],
    counter_floor: 1800,
    learning_rates: LearningRates {
        logit: 80,
        direction: 700,
        rows: 120,
        boost: 1500,
        half_life: 20000,
    },
    ..USUAL
};

const RECORDS: Recipe = Recipe {
    contexts: &[
        of(&[Column]).within(12),
        skipping(&[2]).with(&[Above]),
        order(1).within(12),
        skipping(&[2]).with(&[Column]),
        skipping(&[2, 3]),
        of(&[Above]).within(12),
        of(&[Column, Above]),
        order(1).with(&[Column]),
        of(&[Above, TwoAbove]),
        of(&[Above, AboveRight]),
        of(&[Above, AboveLeft, Byte1]),
        of(&[Trend, Column]),
        of(&[Unchanged, Above]),
        of(&[Above, TwoAbove, ThreeAbove]),
        order(1).with(&[Above, Column]),
        order(1).with(&[After1]),
        order(1).with(&[After2]),
        of(&[Expected, Byte1]),
        order(2),
        order(2).with(&[Column]),
        order(3),
        order(4),
        order(6),
    ],
    selectors: &[Known, MatchClass, By(Column, 256), By(Unchanged, 256)],
    counter_floor: 1800,
    learning_rates: LearningRates {
        logit: 80,
        direction: 700,
        rows: 120,
        boost: 1500,
        half_life: 20000,
    },
    ..USUAL
};

const BITMAP: Recipe = Recipe {
    contexts: &[
        masked(0x0000_0000_0060_0001),
        masked(0x0000_0000_0F00_F003),
        masked(0x0000_0000_03FC_0000),
        masked(0x0000_0000_FFF0_003F),
        masked(0x0000_0000_00FF_00FF),
        masked(0x0600_6006_0060_0003),
        masked(0x0000_0060_FF1F_F80F),
        masked(0x00F0_F00F_01F8_000F),
        masked(0x0001_F83F_C3FC_00FF),
        masked(0x0F03_FC7F_EFFF_0FFF),
        masked(0xFFFF_FFFF_FFFF_FFFF),
    ],
    selectors: &[Known, MatchClass, First],
    counter_floor: 1000,
    learning_rates: LearningRates {
        logit: 80,
        direction: 700,
        rows: 160,
        boost: 1500,
        half_life: 20000,
    },
    ..USUAL
};

const SAMPLES: Recipe = Recipe {
    contexts: &[
        of(&[FineActivity, Fraction]).within(12),
        of(&[Activity, ErrorLeft, ErrorAbove]).within(14),
        of(&[Sides, Plane]).within(14),
        of(&[Level, Activity]).within(14),
        of(&[Slope, Diagonals]).within(14),
        of(&[Energy, Activity, Part]).within(12),
        of(&[Level, Sides]),
        of(&[Sides, Diagonals]),
        of(&[Plane, Slope, Activity]),
        of(&[Level, Part]),
    ],
    matches: 0,
    selectors: &[Known, By(Activity, 32), First],
    counter_floor: 500,
    learning_rates: LearningRates {
        logit: 80,
        direction: 200,
        rows: 120,
        boost: 1500,
        half_life: 20000,
    },
    ..USUAL
};

const BINARY: Recipe = Recipe {
    contexts: &[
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
    selectors: &[Known, MatchClass, By(Byte1, 256), By(Alignment, 4)],
    counter_floor: 1800,
    learning_rates: LearningRates {
        logit: 80,
        direction: 700,
        rows: 120,
        boost: 1500,
        half_life: 20000,
    },
    ..USUAL
};
