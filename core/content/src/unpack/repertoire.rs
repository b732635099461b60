//! What each format allows of unpacking. A released format's row never changes.

use super::radix::Dialect;
use crate::error::{Error, ErrorKind};

/// The packings that a format's recipes can state, and those that its encoder looks for.
#[derive(Clone, Copy, Debug)]
pub struct Repertoire {
    // The code of a recipe depends on these.
    /// The packings and the deflate profiles with ids below these counts are known.
    pub(super) packings: u32,
    pub(super) profiles: usize,
    pub(super) profile_bits: u32,
    /// What any other id means.
    pub(super) unknown: ErrorKind,
    /// Whether each run of deflate tokens states its window and its flushes.
    pub(super) deflate_bounds: bool,
    /// Whether a run of digits states its escapes and what joins its groups.
    pub(super) spelled_digits: bool,

    // Only the encoder's search depends on these.
    /// The longest gzip or zip header.
    pub(super) max_header: usize,
    pub(super) dialect: Dialect,
    /// The shortest copy that interrupts a stream which is seen to go on after it. Where the content
    /// can have near copies, those are mostly cheaper.
    pub(super) long_inner_copy: usize,
    /// Whether it undoes the filters of interlaced and animated PNG, of PDF and of TIFF.
    pub(super) all_predictors: bool,
}

impl Repertoire {
    pub(super) fn unknown_id(&self) -> Error {
        Error::constant(self.unknown, "its recipe names an unknown packing")
    }

    /// That of a version of the format.
    pub fn of(format: u8) -> &'static Self {
        if format < 3 { Self::FORMAT_2 } else { Self::FORMAT_3 }
    }

    pub const FORMAT_2: &Self = &Self {
        packings: 4,
        profiles: 32,
        profile_bits: 5,
        unknown: ErrorKind::Corrupt,
        deflate_bounds: false,
        spelled_digits: false,
        max_header: 4096,
        dialect: Dialect::FORMAT_2,
        long_inner_copy: super::cut::LONG_COPY,
        all_predictors: false,
    };

    pub const FORMAT_3: &Self = &Self {
        packings: 6,
        profiles: super::deflate::PROFILE_COUNT,
        profile_bits: 7,
        unknown: ErrorKind::Unsupported,
        deflate_bounds: true,
        spelled_digits: true,
        // An extra field of the greatest length, and a name.
        max_header: 65_535 + 4096,
        dialect: Dialect::FORMAT_3,
        long_inner_copy: 192 << 10,
        all_predictors: true,
    };
}
