//! Arrays of numbers, coded by tables, and what the coders of weights and sound share with them.
//!
//! [`LINEAR`] maps numbers to integers, predicts each from its neighbours by weights that the stream
//! states, and codes the residual as a bin and an offset, much as pcodec does. It learns nothing as
//! it goes, so it is quick, and starts at once. [`DISTINCT`] puts a list of values in front of it.

pub(crate) mod adaptive;
mod bins;
mod census;
mod distinct;
mod field;
pub(crate) mod least_squares;
mod linear;
mod mapping;
pub(crate) mod pieces;
mod prediction;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(crate) mod trial;
pub(crate) mod words;

use ctxcomp_base::extent_coder::CoderInfo;
use ctxcomp_base::layout::Layout;
use distinct::DistinctCoder;
use linear::LinearCoder;
use pieces::InPieces;

pub const LINEAR: CoderInfo = CoderInfo {
    name: "linear",
    id: 17,
    takes: |layout| {
        matches!(layout, Layout::Numbers { .. } | Layout::Weights { .. } | Layout::Sound { .. })
    },
    memory: InPieces::<LinearCoder>::memory,
    build: InPieces::<LinearCoder>::build,
};

pub const DISTINCT: CoderInfo = CoderInfo {
    name: "distinct",
    id: 18,
    takes: LINEAR.takes,
    memory: DistinctCoder::memory,
    build: DistinctCoder::build,
};

pub const CODERS: &[CoderInfo] = &[LINEAR, DISTINCT];
