//! The survey family.

pub(super) const MODELS: &[super::ModelInfo] = &[];
