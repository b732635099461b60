//! The lists family.

pub(super) const MODELS: &[super::ModelInfo] = &[];
