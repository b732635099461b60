//! `fast-2`, `balanced-2` and `max-2`. They find arrays and sequences by themselves, and hand those runs
//! to specialists that live inside the model.

pub(super) mod balanced;
pub(super) mod fast;
pub(super) mod max;
mod model;
mod runs;
mod specialists;

pub use model::SecondGeneration;

pub static FAST: SecondGeneration = SecondGeneration { level: &fast::FAST, lesser: None };
pub static BALANCED: SecondGeneration =
    SecondGeneration { level: &balanced::BALANCED, lesser: Some(&fast::FAST) };
pub static MAX: SecondGeneration = SecondGeneration { level: &max::MAX, lesser: None };

/// The live level's recipes of these names, without what the third generation has added to them.
macro_rules! kept {
    ($($name:ident),*) => {$(
        pub const $name: Recipe =
            Recipe { has_clock: false, unindexed_length: u32::MAX, update_error: 0, ..live::$name };
    )*};
}

use kept;
