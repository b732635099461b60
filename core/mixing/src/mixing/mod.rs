//! `fast`, `balanced` and `max`: tables of recipes over one context-mixing engine.
//!
//! A block is cut into runs of one kind of data, and each kind has a recipe: its contexts, selectors
//! and learning rates. The mixer predicts a whole nibble at once from those contexts and from the
//! match models. `docs/mixing.md` explains the design.
//!
//! Each layer imports only from those above it in this list: `data`, `history`, `contexts`, `mixer`,
//! `recipes`, `first`, `second`, `coding`, `engine`.

mod coding;
mod contexts;
mod data;
mod engine;
pub mod first;
mod history;
mod mixer;
mod recipes;
pub mod second;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod training;

/// What `turbo` shares with these models.
pub use {
    data::detect::{
        layout::log16,
        piece::{Class, PIECE, classify},
        runs::next_run,
    },
    data::kind::{Kind, MAX_STRIDE, Sampling},
    mixer::curves::{squash, stretch},
    mixer::tree::{NO_NIBBLE, ON_PATH, code_nibble, paths},
};

use crate::error::Result;
use crate::memory::try_box;
use crate::model::BoxedModel;
use crate::vector::Path;
use engine::Engine;
use history::sizes::Sizes;
pub use recipes::level::Level;
use second::{BALANCED, FAST};

/// The level that has room in `memory`. The weights of `balanced` alone take 4 MB, and with tables
/// that small its further contexts would gain nothing.
fn within(level: &'static Level, memory: u64) -> &'static Level {
    if core::ptr::eq(level, &BALANCED) && memory < 8 << 20 { &FAST } else { level }
}

impl Level {
    fn fitted(&'static self, memory: u64, horizon: u64) -> (&'static Self, Sizes) {
        let level = within(self, memory);
        (level, Engine::sizes(level, memory, horizon))
    }

    /// An upper bound on the bytes of a model that is held to `memory` and will see `horizon` bytes.
    pub fn memory(&'static self, memory: u64, horizon: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        Engine::memory(level, &sizes)
    }

    /// The same up to when it has `seen` so many.
    pub fn grown(&'static self, memory: u64, horizon: u64, seen: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        Engine::memory(level, &sizes.so_far(level, seen))
    }

    pub fn build(&'static self, memory: u64, horizon: u64) -> Result<BoxedModel> {
        let (level, sizes) = self.fitted(memory, horizon);
        Ok(try_box(Engine::new(level, sizes, memory, Path::best())?)?)
    }
}
