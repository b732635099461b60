//! The weighting family.

pub(super) const MODELS: &[super::ModelInfo] = &[];
