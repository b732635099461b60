//! The exe family.

pub(super) const MODELS: &[super::ModelInfo] = &[];
