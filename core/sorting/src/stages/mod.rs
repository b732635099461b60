//! The stages that all the block sorters share. What they make of given bytes is part of released
//! formats, so it never changes.
//!
//! A text is shortened by `lines` and `lzp`, transformed by `sort`, and coded as `runs`.

mod induced;
pub mod letters;
#[cfg(feature = "std")]
mod libsais;
pub mod lines;
pub mod logits;
pub mod lzp;
pub mod pace;
pub mod runs;
pub mod sort;
#[cfg(test)]
pub mod tests;
