//! What the data is: its kinds, how they are told apart, and how their bytes split into nibbles.

pub mod alphabet;
pub mod detect;
pub mod kind;
