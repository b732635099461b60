//! Prediction by partial matching.
//!
//! A symbol is coded by the counts of the longest context that has seen it. Each longer context
//! sends an escape, and a symbol that no context has seen is spelled out at order -1.
//!
//! J. G. Cleary and I. H. Witten, "Data compression using adaptive coding and partial string
//! matching", IEEE Transactions on Communications 32(4), 1984. A. Moffat, "Implementing the PPM
//! data compression scheme", IEEE Transactions on Communications 38(11), 1990.
//!
//! [`engine`] is the algorithm, over a trie of [`bytes`]. [`bounded`] deals with full memory.

mod arena;
mod bounded;
mod bytes;
mod engine;
mod settings;
#[cfg(test)]
mod tests;

use super::{Key, ModelInfo, boxed};
use settings::{METHOD_A, METHOD_B, METHOD_C, METHOD_CNX};

macro_rules! byte_model {
    ($name:literal, $id:literal, $method:expr, $summary:literal) => {
        ModelInfo {
            name: $name,
            id: $id,
            summary: $summary,
            keys: &$method.keys(
                $method.byte_scale(),
                Key::number("alphabet", 1, 256, 256, "byte values expected: 128 for 7-bit text"),
            ),
            check: |_| Ok(()),
            memory: |spec| spec.number("memory"),
            build: |spec, horizon| boxed(bytes::build(spec, horizon)?),
        }
    };
}

pub(super) const MODELS: &[ModelInfo] = &[
    byte_model!("ppma", 16, METHOD_A, "Cleary and Witten's PPM: an escape counts once"),
    byte_model!("ppmb", 17, METHOD_B, "Cleary and Witten's PPM: a byte predicts once seen twice"),
    byte_model!("ppmc", 18, METHOD_C, "Moffat's PPM: an escape counts once for each distinct byte"),
    byte_model!("ppmcnx", 19, METHOD_CNX, "Moffat's PPMC without exclusion: faster and larger"),
];
