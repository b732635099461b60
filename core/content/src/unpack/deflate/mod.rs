//! Deflate (RFC 1951), read into its content and written back bit for bit.
//!
//! Many streams hold the same content. What tells them apart is the encoder's choice of tokens,
//! block ends and Huffman codes, so the recipe predicts those and codes only the differences.

mod bits;
mod bounds;
mod codes;
mod guess;
mod hash_table;
mod header;
mod huffman;
mod inflate;
mod matcher;
mod profile;
mod state;
mod tables;
#[cfg(test)]
mod tests;
mod tokens;
mod trials;
mod write;

pub(super) use state::{Deflate, Wrapper};
pub(super) use write::Deflater;

pub(super) const PROFILE_COUNT: usize = profile::PROFILES.len();

/// How far back a stream refers to its content.
pub(super) const WINDOW: usize = codes::WINDOW;
