//! The ways in which deflate encoders choose their tokens.

use super::codes::WINDOW;
use super::hash_table::{Hash, Hashing};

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
    /// A match at the next byte is only preferred from this length on.
    pub least_preferred: u16,
    /// For an encoder that has one candidate for each hash, and no chains.
    pub hashing: Option<Hashing>,
    /// If not 0, the encoder takes its input in chunks of this length, and no match leaves its chunk.
    pub chunk: u16,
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
    least_preferred: 0,
    hashing: None,
    chunk: 0,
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

const fn one_candidate(hash: Hash, bits: u32, entered: usize) -> Profile {
    Profile { lazy: 0, min_length: 4, hashing: Some(Hashing { hash, bits, entered }), ..EXHAUSTIVE }
}

/// ISA-L's levels 0 to 2 compare eight bytes at two places at once.
const fn isa_l(bits: u32) -> Profile {
    Profile { lazy: 8, least_preferred: 8, ..one_candidate(Hash::Crc, bits, 4) }
}

/// The commonest come first, since the first of equals is chosen. The order is part of the format.
pub(super) static PROFILES: &[Profile] = &[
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
    // Those from here on came with format 3. First the quickest levels of zlib-ng and miniz.
    Profile { max_distance: ANY - 262, ..one_candidate(Hash::Product, 16, 1) },
    Profile { min_length: 3, too_far: 8191, chunk: 4096, ..one_candidate(Hash::Folded, 12, 1) },
    isa_l(13),
    isa_l(15),
    Profile { lazy: 258, ..one_candidate(Hash::ProductSum, 15, 258) },
    // Levels 2, 3 and 5 of zlib-ng, and levels 2 to 5 of miniz.
    Profile { max_insert: 4, ..zlib_ng(0, 8, 4) },
    zlib_ng(0, 16, 6),
    zlib_ng(0, 32, 32),
    Profile { lazy: 0, ..miniz(6) },
    Profile { lazy: 0, ..miniz(33) },
    miniz(18),
    miniz(33),
];
