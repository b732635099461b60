//! The bytes of a frame: header, blocks and checks, as `docs/format.md` specifies them.

mod block;
mod header;
mod wire;

pub(crate) use block::{BlockHeader, Layout};
pub use header::FrameInfo;
pub(crate) use header::{Start, read_spec, write_options};
pub(crate) use wire::Parse;

/// A fuzzer cannot guess a checksum, so its builds take any.
pub(crate) const VERIFIES: bool = !cfg!(fuzzing);
