//! The one list of models, from which every binding and the command read.

use super::{BoxedModel, Key, Spec, earlier, exe, lists, own, ppm, survey, tiny, weighting};
use crate::error::Result;

const FAMILIES: &[&[ModelInfo]] = &[
    own::MODELS,
    // Its suffix sorter needs `std`.
    own::TURBO,
    tiny::MODELS,
    ppm::MODELS,
    lists::MODELS,
    survey::MODELS,
    weighting::MODELS,
    exe::MODELS,
    earlier::FIRST_GENERATION,
    earlier::SECOND_GENERATION,
    earlier::TURBO,
];

/// Every model, the default first.
pub fn models() -> impl Iterator<Item = &'static ModelInfo> + Clone {
    FAMILIES.iter().copied().flatten()
}

/// A row of the catalogue.
#[derive(Debug)]
pub struct ModelInfo {
    pub(crate) name: &'static str,
    pub(crate) id: u8,
    /// The version of the format that it writes, unless a key or a reference needs a later one.
    pub(crate) format: u8,
    pub(crate) summary: &'static str,
    /// Starts with [`Key::block`] and [`Key::segment`]. A frame names a key by its index and leaves
    /// out defaults, so both the order and the defaults belong to the format.
    pub(crate) keys: &'static [Key],
    /// Refuses values that are each in range but do not go together.
    pub(crate) check: fn(&Spec) -> Result<()>,
    /// An upper bound on the bytes that a model with this horizon ever allocates, its own box
    /// included. A horizon of `u64::MAX` gives the bound for any input.
    pub(crate) memory: fn(&Spec, u64) -> u64,
    /// Set if the tables grow with the content: the same bound for a model that has so far seen no
    /// more bytes than the second number.
    pub(crate) growth: Option<fn(&Spec, u64, u64) -> u64>,
    /// Builds a fresh model. The number is its horizon: it will never see more bytes than that, so
    /// tables may be sized by it. Encoder and decoder give the same number.
    pub(crate) build: fn(&Spec, u64) -> Result<BoxedModel>,
}

impl ModelInfo {
    /// The name that a spec starts with.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The number that stands for the model in a frame.
    pub fn id(&self) -> u8 {
        self.id
    }

    /// What the model is, in a line.
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// The options that it takes.
    pub fn keys(&self) -> &'static [Key] {
        self.keys
    }
}
