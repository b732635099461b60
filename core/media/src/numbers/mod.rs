//! What the coders of numbers, weights and sound share.

pub(crate) mod adaptive;
pub(crate) mod pieces;
#[cfg(test)]
pub(crate) mod trial;
pub(crate) mod words;
