//! `fast-1`, `balanced-1` and `max-1`. They know nine kinds of data, and take their full tables at once.

mod balanced;
mod fast;
mod header;
mod lms;
mod max;
mod model;

use crate::mixing::levels::level::UndoLimits;
pub use model::FirstGeneration;

pub static FAST: FirstGeneration = FirstGeneration(&fast::FAST);
pub static BALANCED: FirstGeneration = FirstGeneration(&balanced::BALANCED);
pub static MAX: FirstGeneration = FirstGeneration(&max::MAX);

const UNDO_LIMITS: UndoLimits = UndoLimits { per_sixteen_lines: 8, most: 1 << 21 };
