//! The models, their catalogue, and the spec strings that choose one.
//!
//! A model is the format: a decoder repeats the encoder's predictions, so the arithmetic behind a
//! released format id never changes.

mod catalogue;
mod earlier;
mod key;
mod own;
mod spec;
mod stated_layout;
#[cfg(test)]
pub(crate) mod testing;

pub(crate) mod exe;
pub(crate) mod lists;
pub(crate) mod ppm;
pub(crate) mod survey;
pub(crate) mod tiny;
pub(crate) mod weighting;

pub use catalogue::{ModelInfo, models};
pub use key::{Key, Values};
pub(crate) use own::Level;
pub use spec::Spec;

pub(crate) use crate::coder::logistic;
pub(crate) use ctxcomp_base::model::{AnyModel, BoxedModel, Model, boxed, code_bytes, machine};
