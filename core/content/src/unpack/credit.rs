//! How much an encoder lets unpacking lose.
//!
//! A block that comes out longer unpacked than it was is coded as it was. But a stream that is taken
//! up without its earlier content costs some kilobytes before it pays, perhaps over many blocks. So
//! a segment has a credit of bytes, which what its blocks save fills up again.

use crate::expansion::RECIPE_SLACK;

/// No more credit is saved up.
pub const MAX_CREDIT: usize = RECIPE_SLACK;
const FIRST_CREDIT: usize = 512;
/// A segment starts with a byte for so many of the content of the segment before.
const CONTENT_PER_CREDIT: u64 = 64;
/// A block earns a byte for so many of its literals. One with fewer, as after a flush, earns enough
/// for the fixed part of its recipe.
const LITERALS_PER_CREDIT: usize = 256;
const SHORT_BLOCK_CREDIT: usize = 16;

/// The credit of a segment, after one with so much content or at the start of a frame.
pub fn first_credit(content_before: Option<u64>) -> usize {
    content_before
        .map_or(FIRST_CREDIT, |len| (len / CONTENT_PER_CREDIT).min(MAX_CREDIT as u64) as usize)
}

/// What a block adds to the credit before it is unpacked.
pub fn earned_credit(literals: usize) -> usize {
    if literals < LITERALS_PER_CREDIT { SHORT_BLOCK_CREDIT } else { literals / LITERALS_PER_CREDIT }
}

/// All the credit of a frame with `len` bytes of content in so many blocks.
pub fn most_credit(len: u64, blocks: u64) -> u64 {
    let earned =
        len / LITERALS_PER_CREDIT as u64 + blocks.saturating_mul(SHORT_BLOCK_CREDIT as u64);
    earned.saturating_add(FIRST_CREDIT as u64 + len / CONTENT_PER_CREDIT)
}
