//! Sees through packing: deflate, PNG, Base64 and hexadecimal.
//!
//! A block's literal bytes become a text, in which each packed stream is replaced by its content,
//! and a recipe that turns the text back into the very same bytes. The [`Unpacker`] finds and reads
//! the streams, on the thread that sees all the input, and makes a [`Plan`] for each block. The
//! [`Repacker`] of the block's segment does the slow part: it codes the recipe, and checks it.
//!
//! What the repacker does is the format. How streams are found and blocks are cut may change.

mod credit;
mod cut;
mod deflate;
mod find;
mod nest;
mod packing;
mod plan;
mod png;
mod radix;
mod recipe;
mod repack;
mod span;
#[cfg(test)]
mod tests;

pub use credit::{MAX_CREDIT, earned_credit, first_credit, most_credit};
pub use cut::{Unpacker, least_block};
pub(crate) use packing::MAX_DEPTH;
pub use plan::Plan;
pub(crate) use plan::{Origin, PlanStep};
pub use repack::{Coded, Repacker};
