//! `fast`.

use super::level::{Generation, Level};
use crate::model::mixing::first;
use crate::model::mixing::history::sizes::Sizes;

pub static FAST: Level = Level {
    generation: Generation::Second,
    sizes: Sizes { specialists: 2 << 20, ..first::FAST.sizes },
    ..first::FAST
};
