//! Parity: Reed-Solomon data from which damaged bytes of a file are computed again.
//!
//! A **span** of the file is cut into **shards**. Its parity shards go after it, each in a **packet**,
//! which is a skippable frame that describes itself. One code covers the whole span, so any `n` sound
//! packets restore any `n` shards, be they scattered or in one burst. A span and its packets are a
//! **set**. `docs/repair.md` has the format.
//!
//! Nothing here knows of frames or blocks. This crate has no stable interface.
#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod code;
mod geometry;
mod mend;
mod packet;
mod search;
#[cfg(test)]
mod tests;
mod writer;

pub use mend::{Mending, Patch, mend};
pub use search::{Set, Source, find_sets};
pub use writer::{SpanCoder, SpanParity, Writer, bound, max_span_len};

/// The most parity, in percent of what it covers.
pub const MAX_PERCENT: u8 = 100;
