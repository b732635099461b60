//! The mixer: from contexts and matches to the probabilities of a nibble.

pub mod curves;
pub mod network;
pub mod prior;
pub mod recipe;
pub mod shape;
pub mod slots;
pub mod tree;
pub mod weights;
