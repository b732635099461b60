//! `max`.

use super::level::{Generation, Level};
use crate::model::mixing::first;
use crate::model::mixing::history::sizes::Sizes;

pub static MAX: Level = Level {
    generation: Generation::Second,
    sizes: Sizes { specialists: 56 << 20, ..first::MAX.sizes },
    ..first::MAX
};
