//! `fast-2`, `balanced-2` and `max-2`. They find arrays and sequences by themselves, and hand those runs
//! to specialists that live inside the model.

mod balanced;
mod fast;
mod max;
mod model;
mod runs;
mod specialists;

pub use model::SecondGeneration;

pub static FAST: SecondGeneration = SecondGeneration { level: &fast::FAST, lesser: None };
pub static BALANCED: SecondGeneration =
    SecondGeneration { level: &balanced::BALANCED, lesser: Some(&fast::FAST) };
pub static MAX: SecondGeneration = SecondGeneration { level: &max::MAX, lesser: None };
