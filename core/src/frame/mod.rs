//! The bytes of a frame: headers, blocks and checks, as `docs/format.md` specifies them.

mod block;
mod header;
mod layout;
mod walk;
mod wire;

pub(crate) use block::{BlockHeader, CopiesHeader, Room, Unpacking};
pub use header::{FrameInfo, ReferenceId};
pub(crate) use header::{MAGIC, SegmentHeader, Start, read_spec, write_options};
pub(crate) use layout::Layout;
pub(crate) use walk::{Frame, Place, Step, Walk};
pub(crate) use wire::Parse;

/// A fuzzer cannot guess a checksum, so its builds take any.
pub(crate) const VERIFIES: bool = !cfg!(fuzzing);
