//! `ctw` and `nsctw`: context-tree weighting, over one tree or over all that skip offsets.
//!
//! Willems, Shtarkov and Tjalkens's method, as section 3 of Dai, Xiong and Song's "On Non-sequential
//! Context Modeling with Application to Executable Data Compression" states and extends it. A byte
//! is a path through 255 binary decisions. Each decision has context trees of its own, which branch
//! on whole earlier bytes.

mod forest;
mod node;
pub(crate) mod slots;
#[cfg(test)]
mod tests;

use super::{Key, ModelInfo, Spec, boxed};
use forest::Forest;

/// The deepest model tree. It has 128 context trees, and each level more would double them.
pub(crate) const MAX_TREE_DEPTH: u32 = 8;

const fn keys(depth: Key) -> [Key; 11] {
    [
        Key::block(1 << 20),
        Key::segment(16 << 20),
        Key::size("memory", 64 << 10, 1 << 30, 256 << 20, "the most that the trees' nodes take"),
        depth,
        Key::number("estimator", 2, 256, 16, "one over the pseudo-count: 2 is the KT estimator"),
        Key::number("count_limit", 1, 65534, 255, "counts are halved when one passes this"),
        Key::number(
            "ratio_limit",
            1,
            100,
            8,
            "log2 of the most that one weight may exceed its rival",
        ),
        Key::WINDOW,
        Key::unpack(false),
        Key::INDEX,
        Key::PARITY,
    ]
}

pub(super) const MODELS: &[ModelInfo] = &[
    ModelInfo {
        name: "ctw",
        id: 64,
        format: 1,
        growth: None,
        summary: "context-tree weighting",
        keys: &keys(Key::number("depth", 0, 24, 6, "the longest context, in bytes")),
        check: |_| Ok(()),
        memory: |spec, horizon| Forest::memory(spec, &sequential_tree(spec), horizon),
        build: |spec, horizon| boxed(Forest::new(spec, sequential_tree(spec), horizon)?),
    },
    ModelInfo {
        name: "nsctw",
        id: 65,
        format: 1,
        growth: None,
        summary: "context-tree weighting over all trees that skip offsets",
        keys: &keys(Key::number(
            "depth",
            1,
            MAX_TREE_DEPTH as u64,
            4,
            "the furthest offset: there are 2^(depth-1) trees",
        )),
        check: |_| Ok(()),
        memory: |spec, horizon| Forest::memory(spec, &model_tree(spec), horizon),
        build: |spec, horizon| boxed(Forest::new(spec, model_tree(spec), horizon)?),
    },
];

/// Context trees, each a mask of the offsets on which its levels branch. Bit 0 is offset 1.
type Trees = core::ops::Range<u32>;

fn sequential_tree(spec: &Spec) -> Trees {
    let end = 1 << spec.number("depth");
    end - 1..end
}

/// The paths of the model tree are the sets of offsets that end at its depth.
fn model_tree(spec: &Spec) -> Trees {
    let end = 1 << spec.number("depth");
    end / 2..end
}

/// Equation 3: the weight of a tree of this height in a model tree of this depth.
pub(crate) fn tree_prior(height: u32, depth: u32) -> f64 {
    4u64.pow(height.saturating_sub(1)) as f64 / 5u64.pow(depth.saturating_sub(1)) as f64
}
