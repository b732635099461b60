//! `max-2`, where it differs from later generations.

use crate::mixing::levels::level::Level;
use crate::mixing::levels::max as live;

pub static MAX: Level = Level {
    recipes: &[
        live::TEXT,
        live::SCRIPT,
        live::WIDE,
        live::X86,
        live::ARM64,
        live::RECORDS,
        live::BITMAP,
        live::SAMPLES,
        live::BINARY,
        live::SYMBOLS,
        live::LINES,
        live::TABLE,
        live::PAGES,
        live::PROSE,
    ],
    ..live::MAX
};
