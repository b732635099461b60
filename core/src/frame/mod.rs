//! The bytes of a frame: headers, blocks and checks, as `docs/format.md` specifies them.

mod block;
mod header;
mod layout;
mod walk;

pub(crate) use crate::wire::Parse;
pub(crate) use block::{BlockHeader, CopiesHeader, Room, Unpacking};
pub use header::{FrameInfo, ReferenceId};
pub(crate) use header::{MAGIC, SegmentHeader, Start, read_spec, write_options};
pub(crate) use layout::Layout;
pub(crate) use walk::{Frame, Place, Step, Walk};

/// Whether checksums are held against what they cover. A fuzzer cannot guess one, so it turns this off
/// to get at what lies behind them.
#[cfg(fuzzing)]
pub static VERIFIES: core::sync::atomic::AtomicBool = core::sync::atomic::AtomicBool::new(false);

pub(crate) fn verifies() -> bool {
    #[cfg(fuzzing)]
    return VERIFIES.load(core::sync::atomic::Ordering::Relaxed);
    #[cfg(not(fuzzing))]
    true
}
