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
mod first;
mod history;
mod mixer;
mod recipes;
mod second;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod training;

/// What `turbo` shares with these models.
#[cfg(feature = "std")]
pub(super) use {
    data::detect::{
        layout::log16,
        piece::{Class, PIECE, classify},
        runs::next_run,
    },
    data::kind::{Kind, MAX_STRIDE, Sampling},
    mixer::curves::{squash, stretch},
    mixer::tree::{NO_NIBBLE, ON_PATH, code_nibble, paths},
};

use super::{BoxedModel, Key, ModelInfo, Spec};
use crate::error::Result;
use crate::memory::try_box;
use crate::vector::Path;
use engine::Engine;
use history::sizes::Sizes;
use recipes::level::Level;
use second::{BALANCED, FAST, MAX};

/// The default `segment`, and the least and the default `memory`.
const FAST_SIZES: [u64; 3] = [16 << 20, 4 << 20, 32 << 20];
const BALANCED_SIZES: [u64; 3] = [16 << 20, 4 << 20, 80 << 20];
const MAX_SIZES: [u64; 3] = [64 << 20, 32 << 20, 768 << 20];

const fn keys([segment, least, default]: [u64; 3], unpack: bool) -> [Key; 5] {
    let memory =
        Key::size("memory", least, 1536 << 20, default, "the most that the model allocates");
    [Key::block(1 << 20), Key::segment(segment), memory, Key::WINDOW, Key::unpack(unpack)]
}

macro_rules! row {
    ($name:literal, $id:literal, format $format:literal, $level:path, $keys:expr, $summary:literal) => {
        ModelInfo {
            name: $name,
            id: $id,
            format: $format,
            growth: if $format == 1 {
                None
            } else {
                Some(|spec, horizon, seen| grown(&$level, spec, horizon, seen))
            },
            summary: $summary,
            keys: &$keys,
            check: |_| Ok(()),
            memory: |spec, horizon| memory(&$level, spec, horizon),
            build: |spec, horizon| build(&$level, spec, horizon),
        }
    };
}

pub(super) const MODELS: &[ModelInfo] = &[
    row!("balanced", 6, format 2, BALANCED, keys(BALANCED_SIZES, true), "context mixing with a middling number of contexts: the default"),
    row!("fast", 5, format 2, FAST, keys(FAST_SIZES, false), "context mixing with few contexts: twice as quick as the default"),
    row!("max", 7, format 2, MAX, keys(MAX_SIZES, true), "context mixing with many contexts: the smallest"),
];

pub(super) const FIRST_GENERATION: &[ModelInfo] = &[
    row!("balanced-1", 2, format 1, first::BALANCED, keys(BALANCED_SIZES, false), "the first generation of balanced, which release 1 reads"),
    row!("fast-1", 1, format 1, first::FAST, keys(FAST_SIZES, false), "the first generation of fast, which release 1 reads"),
    row!("max-1", 3, format 1, first::MAX, keys(MAX_SIZES, false), "the first generation of max, which release 1 reads"),
];

/// The level that has room in `memory`. The weights of `balanced` alone take 4 MB, and with tables
/// that small its further contexts would gain nothing.
fn within(level: &'static Level, memory: u64) -> &'static Level {
    if core::ptr::eq(level, &BALANCED) && memory < 8 << 20 { &FAST } else { level }
}

fn fitted(level: &'static Level, spec: &Spec, horizon: u64) -> (&'static Level, Sizes) {
    let memory = spec.number("memory");
    let level = within(level, memory);
    (level, Engine::sizes(level, memory, horizon))
}

fn memory(level: &'static Level, spec: &Spec, horizon: u64) -> u64 {
    let (level, sizes) = fitted(level, spec, horizon);
    Engine::memory(level, &sizes)
}

fn grown(level: &'static Level, spec: &Spec, horizon: u64, seen: u64) -> u64 {
    let (level, sizes) = fitted(level, spec, horizon);
    Engine::memory(level, &sizes.so_far(level, seen))
}

fn build(level: &'static Level, spec: &Spec, horizon: u64) -> Result<BoxedModel> {
    let (level, sizes) = fitted(level, spec, horizon);
    Ok(try_box(Engine::new(level, sizes, Path::best())?)?)
}
