//! `max-2`, where it differs from later generations.

use super::kept;
use crate::mixing::levels::level::Level;
use crate::mixing::levels::max as live;
use crate::mixing::mixer::recipe::Recipe;

pub static MAX: Level = Level {
    recipes: &[
        TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY, SYMBOLS, LINES, TABLE,
        PAGES, PROSE,
    ],
    ..live::MAX
};

kept!(
    USUAL, TEXT, SCRIPT, WIDE, X86, ARM64, RECORDS, BITMAP, SAMPLES, BINARY, SYMBOLS, LINES, TABLE,
    PAGES, PROSE
);
