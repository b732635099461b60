//! What a model is made of: a recipe for each kind of data, the sizes of its tables, and its first weights.

pub mod level;
pub mod prior;
