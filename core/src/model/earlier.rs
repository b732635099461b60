//! The rows of our own models as versions 1.0 and 1.1 had them. They are frozen.

use super::{Key, ModelInfo};
use ctxcomp_mixing::mixing::frozen::first;
use ctxcomp_mixing::mixing::frozen::second::{BALANCED, FAST, MAX};

/// The default `segment`, and the least and the default `memory`.
const FAST_SIZES: [u64; 3] = [16 << 20, 4 << 20, 32 << 20];
const BALANCED_SIZES: [u64; 3] = [16 << 20, 4 << 20, 80 << 20];
const MAX_SIZES: [u64; 3] = [64 << 20, 32 << 20, 768 << 20];

const fn keys([segment, least, default]: [u64; 3], unpack: bool) -> [Key; 5] {
    let memory =
        Key::size("memory", least, 1536 << 20, default, "the most that the model allocates");
    [Key::block(1 << 20), Key::segment(segment), memory, Key::WINDOW, Key::unpack(unpack)]
}

/// Only the second generation's tables grow.
macro_rules! growth {
    (1, $level:path) => {
        None
    };
    (2, $level:path) => {
        Some(|spec, horizon, seen| $level.grown(spec.number("memory"), horizon, seen))
    };
}

macro_rules! row {
    ($name:literal, $id:literal, format $format:tt, $level:path, $keys:expr, $summary:literal) => {
        ModelInfo {
            name: $name,
            id: $id,
            format: $format,
            growth: growth!($format, $level),
            summary: $summary,
            keys: &$keys,
            check: |_| Ok(()),
            memory: |spec, horizon| $level.memory(spec.number("memory"), horizon),
            build: |spec, horizon| $level.build(spec.number("memory"), horizon),
        }
    };
}

pub(super) const SECOND_GENERATION: &[ModelInfo] = &[
    row!("balanced-2", 6, format 2, BALANCED, keys(BALANCED_SIZES, true), "balanced as version 1.1 had it, in format 2"),
    row!("fast-2", 5, format 2, FAST, keys(FAST_SIZES, false), "fast as version 1.1 had it, in format 2"),
    row!("max-2", 7, format 2, MAX, keys(MAX_SIZES, true), "max as version 1.1 had it, in format 2"),
];

pub(super) const FIRST_GENERATION: &[ModelInfo] = &[
    row!("balanced-1", 2, format 1, first::BALANCED, keys(BALANCED_SIZES, false), "balanced as version 1.0 had it, in format 1"),
    row!("fast-1", 1, format 1, first::FAST, keys(FAST_SIZES, false), "fast as version 1.0 had it, in format 1"),
    row!("max-1", 3, format 1, first::MAX, keys(MAX_SIZES, false), "max as version 1.0 had it, in format 1"),
];

pub(super) const TURBO: &[ModelInfo] = {
    use ctxcomp_sorting::turbo_2::{BLOCK, build, memory};
    &[ModelInfo {
        name: "turbo-2",
        id: 8,
        format: 2,
        growth: None,
        summary: "turbo as version 1.1 had it, in format 2",
        keys: &[Key::block(BLOCK), Key::segment(BLOCK), Key::WINDOW, Key::unpack(false)],
        check: |_| Ok(()),
        memory: |spec, horizon| memory(spec.block_size() as u64, horizon),
        build: |spec, horizon| build(spec.block_size() as u64, horizon),
    }]
};
