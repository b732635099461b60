//! The bytes of a frame: headers, blocks and checks, as `docs/format.md` specifies them.

mod block;
mod checks;
pub(crate) mod extents;
mod header;
pub(crate) mod index;
mod segment;
mod walk;

pub(crate) use crate::wire::Parse;
pub(crate) use block::{
    Anchor, BlockHeader, CopiesHeader, DeltaHeader, ExtentsHeader, IndexHeader, MAX_LONG_BLOCK,
    Room, SECTIONS, Unpacking,
};
#[cfg(fuzzing)]
pub use checks::VERIFIES;
pub(crate) use checks::{Checks, mask, verifies};
pub use header::{FrameInfo, ReferenceId};
pub(crate) use header::{MAGIC, SegmentHeader, Start, read_spec, write_options};
pub(crate) use walk::{Frame, Place, Step, Walk};
