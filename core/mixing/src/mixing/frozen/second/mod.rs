//! `fast-2`, `balanced-2` and `max-2`. They find arrays and sequences by themselves, and hand those runs
//! to specialists that live inside the model.

mod model;
mod runs;
mod specialists;

use crate::mixing::levels;
pub use model::SecondGeneration;

pub static FAST: SecondGeneration = SecondGeneration { level: &levels::FAST, lesser: None };
pub static BALANCED: SecondGeneration =
    SecondGeneration { level: &levels::BALANCED, lesser: Some(&levels::FAST) };
pub static MAX: SecondGeneration = SecondGeneration { level: &levels::MAX, lesser: None };
