//! Far repeats: what was seen before, in the frame or in a reference, is replaced by copies.
//!
//! The [`Finder`] gives the [`Copies`] of each piece of content. What they leave is the literals,
//! which go to a model. A decoder puts the two together again from the [`Past`]. Only `code` and
//! `predictor` belong to the format. The rest is the encoder's choice.
//!
//! In format 3 a block may also have a `delta`, whose `near` copies work on unpacked content.

mod anchors;
mod buckets;
mod code;
mod copy;
mod delta;
mod extend;
mod finder;
mod frame_history;
mod near;
mod novelty;
mod past;
mod predictor;
mod primer;
mod reference_index;
#[cfg(test)]
mod tests;
mod worth;

pub(crate) use code::{Bounds, Piece, read_copies, read_primer, write_copies};
pub(crate) use copy::{Copies, Copy};
pub(crate) use delta::{Delta, DeltaTarget, Earlier};
pub(crate) use finder::Finder;
pub(crate) use frame_history::FrameHistory;
pub(crate) use past::Past;
#[cfg(feature = "std")]
pub(crate) use past::repeat;
pub(crate) use primer::choose_primer;
