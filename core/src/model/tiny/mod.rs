//! The tiny family.

pub(super) const MODELS: &[super::ModelInfo] = &[];
