//! `fast`, `balanced` and `max`: three tables of recipes over one context-mixing engine.
//!
//! A block is cut into runs of one kind of data (`detect`), and each kind has a recipe: its
//! contexts, selectors and rates. The `network` predicts a whole nibble at once from those
//! contexts and from the match models. `docs/frontier.md` explains the design.

mod alphabet;
mod bytes;
mod detect;
mod engine;
mod features;
mod journal;
mod kind;
mod matcher;
mod network;
mod noise;
mod odds;
mod past;
mod predictor;
mod prior;
mod recipe;
mod recipes;
mod samples;
mod shape;
mod sizes;
mod skim;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod training;
mod window;

use super::{BoxedModel, Key, ModelInfo, Spec, boxed};
use crate::error::Result;
use crate::vector::Path;
use engine::Engine;
use recipe::Level;
use recipes::{BALANCED, FAST, MAX};
use sizes::Sizes;

macro_rules! row {
    ($name:literal, $id:literal, $level:ident, segment $segment:expr, memory $least:expr, $default:expr, $summary:literal) => {
        ModelInfo {
            name: $name,
            id: $id,
            format: 1,
            summary: $summary,
            keys: &[
                Key::block(1 << 20),
                Key::segment($segment),
                Key::size(
                    "memory",
                    $least,
                    1536 << 20,
                    $default,
                    "the most that the model allocates",
                ),
                Key::WINDOW,
                Key::unpack(false),
            ],
            check: |_| Ok(()),
            memory: |spec, horizon| {
                sizes(&$level, spec).for_input(&$level, horizon).memory(&$level)
            },
            build: |spec, horizon| build(&$level, spec, horizon),
        }
    };
}

pub(super) const MODELS: &[ModelInfo] = &[
    row!("balanced", 2, BALANCED, segment 16 << 20, memory 4 << 20, 80 << 20, "context mixing, the default: small, and near PPMd's speed"),
    row!("fast", 1, FAST, segment 16 << 20, memory 4 << 20, 32 << 20, "context mixing with few contexts: as quick as PPMd, and smaller"),
    row!("max", 3, MAX, segment 64 << 20, memory 32 << 20, 768 << 20, "context mixing with many contexts: the smallest"),
];

fn sizes(level: &Level, spec: &Spec) -> Sizes {
    Sizes::within(level, spec.number("memory"))
}

fn build(level: &'static Level, spec: &Spec, horizon: u64) -> Result<BoxedModel> {
    boxed(Engine::new(level, sizes(level, spec).for_input(level, horizon), Path::best())?)
}
