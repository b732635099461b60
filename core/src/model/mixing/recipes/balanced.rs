//! `balanced`.

use super::level::{Generation, Level};
use crate::model::mixing::first;
use crate::model::mixing::history::sizes::Sizes;

pub static BALANCED: Level = Level {
    generation: Generation::Second,
    sizes: Sizes { specialists: 7 << 20, ..first::BALANCED.sizes },
    ..first::BALANCED
};
