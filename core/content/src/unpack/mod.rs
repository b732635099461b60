//! Sees through packing: deflate, the filters of PNG, PDF and TIFF, Base64, ASCII85 and hexadecimal.
//!
//! A block's literal bytes become a text, in which each packed stream is replaced by its content,
//! and a recipe that turns the text back into the very same bytes. The [`Unpacker`] finds and reads
//! the streams, on the thread that sees all the input, and makes a [`UnpackPlan`] for each block. The
//! [`Repacker`] of the block's segment does the slow part: it codes the recipe, and checks it.
//!
//! What the repacker does is the format. How streams are found and blocks are cut may change.

mod chunks;
mod credit;
mod cut;
mod deflate;
mod differences;
pub mod excerpt;
mod find;
mod images;
mod nest;
mod packing;
mod plan;
mod radix;
mod recipe;
mod repack;
mod repertoire;
mod rows;
mod span;
#[cfg(test)]
mod tests;

pub use credit::{MAX_CREDIT, earned_credit, first_credit, most_credit};
pub use cut::{Unpacker, least_block};
pub(crate) use packing::MAX_DEPTH;
pub use plan::UnpackPlan;
pub(crate) use plan::{PlanStep, SpanOrigin};
pub use repack::{Coded, Repacker};
pub use repertoire::Repertoire;
