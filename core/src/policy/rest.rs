//! Where `turbo` and `fast` sort the rest of a block's text.

use super::catalogue::named;
use crate::extent_coder::CoderInfo;
use crate::model::Level;

/// No shorter text is sorted. A fuzzer gets through many more inputs if they may be short.
const LEAST_SORTED: usize = if cfg!(fuzzing) { 256 } else { 64 << 10 };
/// A shorter text that a flush has cut gains more from those before it, which the mixer remembers.
const LEAST_FLUSHED: usize = 1 << 20;

/// The bytes of a block's text that are in no extent.
pub(crate) struct RestOfText<'a> {
    pub bytes: &'a [u8],
    /// Whether the frame's own model has learned a dictionary, or will learn a primer.
    pub is_primed: bool,
    /// Whether a flush has cut the block short.
    pub is_flushed: bool,
}

/// The coder that takes them in place of the frame's own model.
pub(crate) fn coder_for_rest(level: Level, rest: &RestOfText<'_>) -> Option<&'static CoderInfo> {
    let least = if rest.is_flushed { LEAST_FLUSHED } else { LEAST_SORTED };
    match level {
        Level::Turbo if rest.bytes.len() >= least && !rest.is_primed => named("sort-tables"),
        _ => None,
    }
}
