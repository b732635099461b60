//! What the contexts are: the features of each kind of data, and how they are hashed.

pub mod code;
pub mod context;
pub mod feature;
pub mod features;
pub mod fields;
pub mod floats;
pub mod grid;
pub mod least_squares;
pub mod neighbours;
mod strings;
mod text;
