//! The rows of `turbo`, `fast`, `balanced` and `max`.
//!
//! A row builds the frame's own model, which codes what no other coder takes, and serves dictionaries,
//! messages and scores. Which other coders work beside it is up to the level's policy.

use super::{Key, ModelInfo, Spec};
use ctxcomp_mixing::mixing::{BALANCED, FAST, MAX};
use ctxcomp_sorting::{TABLES_SLICE, most_tables_memory};

/// One of our own models, the quickest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Turbo,
    Fast,
    Balanced,
    Max,
}

const FAST_ID: u8 = 9;
const BALANCED_ID: u8 = 10;
const MAX_ID: u8 = 11;
const TURBO_ID: u8 = 12;

/// The default `segment`, and the least and the default `memory`.
const FAST_SIZES: [u64; 3] = [16 << 20, 4 << 20, 32 << 20];
const BALANCED_SIZES: [u64; 3] = [16 << 20, 4 << 20, 80 << 20];
const MAX_SIZES: [u64; 3] = [64 << 20, 32 << 20, 768 << 20];
/// What `turbo` has for other coders, beside the sorter or the mixer.
const TURBO_RESERVE: u64 = 16 << 20;

impl Level {
    pub(super) fn of(model: &ModelInfo) -> Option<Self> {
        match model.id {
            TURBO_ID => Some(Self::Turbo),
            FAST_ID => Some(Self::Fast),
            BALANCED_ID => Some(Self::Balanced),
            MAX_ID => Some(Self::Max),
            _ => None,
        }
    }

    /// What the frame's own model, which takes at most `model` bytes, and the coders beside it may
    /// take together.
    pub(super) fn memory_with_coders(self, spec: &Spec, model: u64) -> u64 {
        let mixer = match self {
            Self::Turbo => return model.max(most_tables_memory(spec.block_size())) + TURBO_RESERVE,
            Self::Fast => &FAST,
            Self::Balanced => &BALANCED,
            Self::Max => &MAX,
        };
        mixer.memory_with_coders(spec.number("memory"))
    }
}

const fn keys([segment, least, default]: [u64; 3], unpack: bool) -> [Key; 8] {
    [
        Key::block(1 << 20),
        Key::segment(segment),
        Key::size("memory", least, 1536 << 20, default, "the most that the model allocates"),
        Key::WINDOW,
        Key::unpack(unpack),
        Key::INDEX,
        Key::PARITY,
        Key::LAYOUT,
    ]
}

macro_rules! row {
    ($name:literal, $id:expr, $mixer:path, $keys:expr, $summary:literal) => {
        ModelInfo {
            name: $name,
            id: $id,
            format: 3,
            summary: $summary,
            keys: &$keys,
            check: |_| Ok(()),
            memory: |spec, horizon| $mixer.memory(spec.number("memory"), horizon),
            growth: Some(|spec, horizon, seen| $mixer.grown(spec.number("memory"), horizon, seen)),
            build: |spec, horizon| $mixer.build(spec.number("memory"), horizon),
        }
    };
}

pub(super) const MODELS: &[ModelInfo] = &[
    row!(
        "balanced",
        BALANCED_ID,
        BALANCED,
        keys(BALANCED_SIZES, true),
        "context mixing with a middling number of contexts: the default"
    ),
    row!(
        "fast",
        FAST_ID,
        FAST,
        keys(FAST_SIZES, false),
        "context mixing with few contexts: twice as quick as the default"
    ),
    row!(
        "max",
        MAX_ID,
        MAX,
        keys(MAX_SIZES, true),
        "context mixing with many contexts: the smallest"
    ),
];

pub(super) const TURBO: &[ModelInfo] = {
    /// Two threads can sort a block's two slices.
    const BLOCK: u64 = 2 * TABLES_SLICE as u64;
    const MEMORY: u64 = FAST_SIZES[2];
    &[ModelInfo {
        name: "turbo",
        id: TURBO_ID,
        format: 3,
        summary: "word codes and block sorting: the quickest",
        keys: &[
            Key::block(BLOCK),
            Key::segment(BLOCK),
            Key::WINDOW,
            Key::unpack(false),
            Key::INDEX,
            Key::PARITY,
            Key::LAYOUT,
        ],
        check: |_| Ok(()),
        memory: |_, horizon| FAST.memory(MEMORY, horizon),
        growth: Some(|_, horizon, seen| FAST.grown(MEMORY, horizon, seen)),
        build: |_, horizon| FAST.build(MEMORY, horizon),
    }]
};
