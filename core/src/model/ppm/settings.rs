//! The keys of the PPM models, the four methods that preset them, and the rules of counting.

use crate::model::{Key, Spec};

pub(super) const MAX_ORDER: usize = 16;
/// What one occurrence adds to a count. The three spare bits keep halving from rounding much.
pub(super) const INCREMENT: u16 = 8;
/// The largest count limit that leaves a 16-bit total room for one more increment.
const MAX_BYTE_SCALE: u64 = 65_520;
/// Moffat's best limit for bytes: 64 occurrences.
const MOFFAT_BYTE_SCALE: u64 = 64 * INCREMENT as u64;
/// Moffat's limit for words: 16,383 occurrences.
const MOFFAT_SYMBOL_SCALE: u64 = 16_383 * INCREMENT as u64;
const MAX_SYMBOL_SCALE: u64 = 1 << 30;

/// How much a context sets aside for symbols that it has not seen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Escape {
    /// One occurrence.
    A,
    /// Each symbol's first occurrence, which the symbol itself goes without.
    B,
    /// One occurrence for each distinct symbol.
    C,
}

impl Escape {
    const ALL: [Self; 3] = [Self::A, Self::B, Self::C];
    const NAMES: &[&str] = &["a", "b", "c"];

    /// The count of a symbol that has occurred once.
    pub fn first_count(self) -> u16 {
        if self == Self::B { 0 } else { INCREMENT }
    }

    /// A context's escape count once it has met a new symbol.
    pub fn after_new_symbol(self, escape: u32) -> u32 {
        u32::from(INCREMENT) + if self == Self::A { 0 } else { escape }
    }

    /// A context's escape count once its other counts have been halved.
    pub fn after_halving(self, escape: u32) -> u32 {
        if self == Self::A { escape } else { escape.div_ceil(2) }
    }
}

/// What happens when the trie has used all its memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OnFull {
    Rebuild,
    Restart,
    Freeze,
    Watch,
}

impl OnFull {
    const ALL: [Self; 4] = [Self::Rebuild, Self::Restart, Self::Freeze, Self::Watch];
    const NAMES: &[&str] = &["rebuild", "restart", "freeze", "watch"];
}

/// The defaults that make a published model of the engine.
pub(super) struct Method {
    escape: Escape,
    exclusion: bool,
    /// Moffat's improvements on Cleary and Witten: update exclusion and early halving.
    improved: bool,
}

pub(super) const METHOD_A: Method = Method { escape: Escape::A, exclusion: true, improved: false };
pub(super) const METHOD_B: Method = Method { escape: Escape::B, ..METHOD_A };
pub(super) const METHOD_C: Method = Method { escape: Escape::C, improved: true, ..METHOD_A };
pub(super) const METHOD_CNX: Method = Method { exclusion: false, ..METHOD_C };

/// The keys that all PPM models have, then the given ones.
macro_rules! keys {
    ($method:ident, $scale:expr, $($more:expr),+) => {
        [
            Key::block(1 << 20),
            Key::segment(32 << 20),
            Key::number("order", 0, MAX_ORDER as u64, 3, "symbols in the longest context"),
            Key::choice("escape", Escape::NAMES, $method.escape as u64, "how escapes are counted"),
            Key::flag("exclusion", $method.exclusion, "leave out symbols that an escape ruled out"),
            Key::flag(
                "update_exclusion",
                $method.improved,
                "do not count a symbol in contexts shorter than the one that coded it",
            ),
            $scale,
            Key::size("memory", 32 << 10, 2 << 30, 256 << 20, "the most that the model allocates"),
            Key::choice("on_full", OnFull::NAMES, OnFull::Rebuild as u64, "policy for full memory"),
            $($more),+
        ]
    };
}

impl Method {
    pub const fn byte_keys(self) -> [Key; 14] {
        keys!(
            self,
            scale(MAX_BYTE_SCALE, if self.improved { MOFFAT_BYTE_SCALE } else { MAX_BYTE_SCALE }),
            Key::number("alphabet", 1, 256, 256, "byte values expected: 128 for 7-bit text"),
            Key::WINDOW,
            Key::unpack(false),
            Key::INDEX,
            Key::PARITY
        )
    }

    pub const fn symbol_keys(self) -> [Key; 11] {
        keys!(
            self,
            scale(MAX_SYMBOL_SCALE, MOFFAT_SYMBOL_SCALE),
            Key::number("exclusion_limit", 1, 1024, 16, "the most symbols that an escape excludes"),
            Key::flag("guess_next", true, "expect a new symbol to be the largest so far plus one")
        )
    }
}

const fn scale(max: u64, default: u64) -> Key {
    let summary = "a context's counts are halved past this total; an occurrence counts 8";
    Key::number("scale", 2 * INCREMENT as u64, max, default, summary)
}

/// The values of the keys that all PPM models have.
#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub order: usize,
    pub escape: Escape,
    pub exclusion: bool,
    pub update_exclusion: bool,
    pub scale: u32,
    pub memory: u64,
    pub on_full: OnFull,
}

impl Settings {
    pub fn new(spec: &Spec) -> Self {
        Self {
            order: spec.number("order") as usize,
            escape: Escape::ALL[spec.number("escape") as usize],
            exclusion: spec.flag("exclusion"),
            update_exclusion: spec.flag("update_exclusion"),
            scale: spec.number("scale") as u32,
            memory: spec.number("memory"),
            on_full: OnFull::ALL[spec.number("on_full") as usize],
        }
    }
}
