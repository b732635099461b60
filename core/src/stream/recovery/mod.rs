//! Saving what is sound from a damaged or truncated stream.

mod blocks;
mod earlier;
mod format_1;
mod losses;
mod mend;
#[cfg(feature = "std")]
mod reader;
#[cfg(feature = "std")]
mod repair;
mod salvage;
#[cfg(feature = "std")]
mod scrub;
mod search;

#[cfg(feature = "std")]
pub use reader::RecoveringReader;
#[cfg(feature = "std")]
pub use repair::{Repair, is_whole, repair};
#[cfg(feature = "std")]
pub(super) use scrub::scrub_frames;
#[cfg(feature = "std")]
pub use scrub::{Scrub, scrub};

use super::access::Access;
use super::mending::Patches;
use crate::error::Result;
use crate::memory::append;
use crate::options::Options;
use crate::tar::Member;
use alloc::vec::Vec;
use core::ops::Range;
use salvage::Salvage;

/// What [`recover`] has saved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recovery {
    /// All that passed its checksum, each byte at its offset, with zeros for what is lost.
    pub content: Vec<u8>,
    /// The ranges that are lost, in order. An empty range is a place where an unknown amount is
    /// missing, such as the end of a truncated stream: what follows it may lie at other offsets
    /// than it once did. A sound stream has no ranges at all.
    pub lost: Vec<Range<u64>>,
    /// The members of a tar that reach into those ranges, as far as a sound index names them.
    pub touched: Vec<Member>,
}

/// Decompresses all that is sound in a damaged or truncated stream.
///
/// Damage that parity cannot mend loses the rest of its segment, and later copies of that. It is no
/// error. The errors are those of the limits, the dictionary and the reference, and input with no
/// frame in it at all.
///
/// ```
/// use ctxcomp::Options;
///
/// let content = b"one line of many\n".repeat(200);
/// let mut frame = ctxcomp::compress(&content, &Options::new().model("ppmc:segment=1K".parse()?))?;
/// frame[30] ^= 1;
/// let recovery = ctxcomp::recover(&frame, &Options::new())?;
/// assert_eq!(recovery.lost, [0..1024]);
/// assert_eq!(recovery.content[1024..], content[1024..]);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub fn recover(mut stream: &[u8], options: &Options) -> Result<Recovery> {
    let len = stream.len() as u64;
    let patches = Patches::find(&mut stream, len, options)?;
    let (mut salvage, mut content) = (Salvage::new(options, patches.len, true), Vec::new());
    let mut stream = patches.over(&mut stream);
    let mut access = Access::new(&mut stream);
    while let Some(piece) = salvage.next(&mut access)? {
        append(&mut content, &piece, usize::MAX)?;
    }
    let lost = salvage.losses.into_ranges();
    Ok(Recovery { content, touched: salvage.roster.touched_by(&lost), lost })
}
