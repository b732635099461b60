//! The ppm family.

pub(super) const MODELS: &[super::ModelInfo] = &[];
