//! The ways in which deflate encoders choose their tokens.

use super::codes::WINDOW;

#[derive(Clone, Copy)]
pub(super) struct Profile {
    /// The most candidates tried, and the same at the next byte, to see if a literal is better.
    pub depth: u16,
    pub lazy_depth: u16,
    /// After a match this long, the search at the next byte goes a quarter as deep.
    pub good: u16,
    /// A match this long is taken without a look at the next byte.
    pub lazy: u16,
    /// A match this long ends the search.
    pub nice: u16,
    pub min_length: u16,
    /// A match of the least length is refused from further back.
    pub too_far: u16,
    pub max_distance: u16,
    /// If not 0, the places inside longer matches never become candidates.
    pub max_insert: u8,
    /// Whether candidates share a hash of four bytes rather than three.
    pub hashes_four: bool,
    /// Whether the stream's first byte never becomes a candidate.
    pub skips_first: bool,
    /// Whether distances count, beside lengths, in choosing between two matches.
    pub weighs_distance: bool,
}

impl Profile {
    /// The greatest distance of a match at `index`.
    pub fn reach(&self, index: usize) -> usize {
        index.saturating_sub(self.skips_first.into()).min(self.max_distance.into())
    }
}

const ANY: u16 = WINDOW as u16;

/// Finds the longest match there is.
pub(super) const EXHAUSTIVE: Profile = Profile {
    depth: ANY,
    lazy_depth: ANY,
    good: ANY,
    lazy: 258,
    nice: 258,
    min_length: 3,
    too_far: ANY,
    max_distance: ANY,
    max_insert: 0,
    hashes_four: false,
    skips_first: false,
    weighs_distance: false,
};

const fn lazy(good: u16, lazy: u16, nice: u16, depth: u16) -> Profile {
    Profile { depth, lazy_depth: depth, good, lazy, nice, too_far: 4096, ..EXHAUSTIVE }
}

/// zlib's levels 4 to 9, and those of GNU gzip, Info-ZIP and Java.
const fn zlib(good: u16, lazy_length: u16, nice: u16, depth: u16) -> Profile {
    Profile { max_distance: ANY - 263, skips_first: true, ..lazy(good, lazy_length, nice, depth) }
}

/// Their levels 1 to 3.
const fn zlib_quick(max_insert: u8, nice: u16, depth: u16) -> Profile {
    Profile { max_insert, too_far: ANY, ..zlib(ANY, 0, nice, depth) }
}

/// zlib's strategy for filtered rows, which libpng uses.
const fn filtered(profile: Profile) -> Profile {
    Profile { min_length: 6, too_far: ANY, ..profile }
}

const fn go(lazy_length: u16, nice: u16, depth: u16) -> Profile {
    Profile { min_length: 4, hashes_four: true, ..lazy(ANY, lazy_length, nice, depth) }
}

const fn zlib_ng(lazy_length: u16, nice: u16, depth: u16) -> Profile {
    Profile { min_length: 4, hashes_four: true, too_far: ANY, ..zlib(8, lazy_length, nice, depth) }
}

const fn libdeflate(min_length: u16, nice: u16, depth: u16) -> Profile {
    Profile {
        lazy_depth: depth / 2,
        min_length,
        too_far: if min_length == 3 { 8192 } else { ANY },
        max_distance: ANY - 1,
        hashes_four: true,
        weighs_distance: true,
        ..lazy(ANY, nice, nice, depth)
    }
}

const fn miniz(depth: u16) -> Profile {
    Profile { too_far: 8191, max_distance: ANY - 258, ..lazy(32, 128, 258, depth) }
}

pub(super) const PROFILE_BITS: u32 = 5;

/// The commonest come first, since the first of equals is chosen.
pub(super) static PROFILES: [Profile; 1 << PROFILE_BITS] = [
    zlib(8, 16, 128, 128),
    zlib(32, 258, 258, 4096),
    filtered(zlib(8, 16, 128, 128)),
    filtered(zlib(32, 258, 258, 4096)),
    zlib_quick(4, 8, 4),
    zlib_quick(5, 16, 8),
    zlib_quick(6, 32, 32),
    zlib(4, 4, 16, 16),
    zlib(8, 16, 32, 32),
    zlib(8, 32, 128, 256),
    zlib(32, 128, 258, 1024),
    filtered(zlib(8, 32, 128, 256)),
    // Runs only, and literals only.
    Profile { max_distance: 1, lazy: 0, ..EXHAUSTIVE },
    Profile { max_distance: 0, lazy: 0, ..EXHAUSTIVE },
    go(16, 128, 128),
    go(258, 258, 4096),
    go(16, 32, 32),
    zlib_ng(0, 128, 128),
    zlib_ng(0, 32, 24),
    zlib_ng(0, 8, 4),
    zlib_ng(0, 258, 1),
    zlib_ng(258, 258, 4096),
    libdeflate(3, 65, 35),
    libdeflate(4, 65, 35),
    libdeflate(5, 65, 35),
    libdeflate(4, 258, 600),
    miniz(120),
    miniz(768),
    Profile { lazy: 0, too_far: 8191, ..lazy(ANY, 0, 258, 1) },
    // For encoders that search for the cheapest parse.
    Profile { weighs_distance: true, ..EXHAUSTIVE },
    Profile { weighs_distance: true, min_length: 4, ..EXHAUSTIVE },
    Profile { weighs_distance: true, min_length: 6, ..EXHAUSTIVE },
];
