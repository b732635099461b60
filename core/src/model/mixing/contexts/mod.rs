//! What the contexts are: the features of each kind of data, and how they are hashed.

pub mod context;
pub mod feature;
pub mod features;
pub mod fields;
pub mod grid;
pub mod lms;
mod text;
