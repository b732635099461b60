//! The format's limits on unpacking. They stand below both the block headers, which are held to
//! them, and the code that unpacks.

use crate::error::{Error, ErrorKind};

/// No single deflate stream expands more than 1032 times.
const MAX_EXPANSION: usize = 1100;
/// For units that were begun in the block before.
const ALLOWANCE: usize = 4096;
/// A recipe may be this much longer than half of the bytes that it describes.
pub const RECIPE_SLACK: usize = 16 << 10;

pub const TOO_EXPANDED: Error =
    Error::constant(ErrorKind::Corrupt, "a block unpacks to more than the format allows");

/// The most text that a block of `literals` bytes may have, and the most content at any one depth.
pub fn expansion_limit(literals: usize) -> usize {
    literals.saturating_mul(MAX_EXPANSION).saturating_add(ALLOWANCE)
}

pub fn max_recipe_len(literals: usize) -> usize {
    literals / 2 + RECIPE_SLACK
}
