//! Tells the kind of data from content alone.
//!
//! A decoder is told the kinds of a coded block, but works out those of a stored block and of a
//! dictionary for itself. So these rules are part of the format, and use integers only.

pub mod layout;
pub mod members;
mod pages;
pub mod piece;
pub mod runs;
mod text;
mod texture;
