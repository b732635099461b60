//! Tells apart the kinds of data that the mixer has recipes for.
//!
//! A decoder is told the kinds of a coded block, but works out those of a stored block and of a
//! dictionary for itself. So these rules are part of the format, and use integers only.

mod binary;
mod kind;
mod members;
mod pages;
mod piece;
mod runs;
#[cfg(test)]
mod tests;
mod text;
mod texture;

pub use binary::log16;
pub use kind::{FieldFormat, Kind, MAX_ORDER, MAX_STRIDE, Sampling};
pub use members::{Before, RunFinder};
pub use piece::{Class, PIECE, classify, is_text};
pub use runs::{GLANCE_STEP, LAYOUT_LEN, binary_len, next_run, program_start};
