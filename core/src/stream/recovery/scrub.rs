//! Checking a stream as it lies.

use super::salvage::Salvage;
use crate::options::Options;
use crate::stream::access::IoInput;
use crate::tar::Member;
use alloc::vec::Vec;
use core::ops::Range;
use std::io::{self, Read, Seek, SeekFrom};

/// What [`scrub`] has found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scrub {
    /// The ranges of the stream in which the damage lies, in order. An empty range is a place where
    /// bytes are missing. A sound stream has none.
    pub damaged: Vec<Range<u64>>,
    /// The ranges of the content that [`recover`](crate::recover) may lose, as in
    /// [`Recovery::lost`](crate::Recovery::lost).
    pub lost: Vec<Range<u64>>,
    /// The members of a tar that reach into those ranges, as far as a sound index names them.
    pub touched: Vec<Member>,
}

impl Scrub {
    /// Whether every check has passed.
    pub fn is_sound(&self) -> bool {
        self.damaged.is_empty() && self.lost.is_empty()
    }
}

/// Checks the stored bytes of the stream from `stream`'s present position to its end.
///
/// A frame of format 3 is not decoded, and so needs no dictionary or reference. Earlier formats have
/// no check of their stored bytes, so those frames are decoded. Damage is no error.
///
/// ```
/// use ctxcomp::{Options, compress, scrub};
/// use std::io::Cursor;
///
/// let mut frame = compress(&b"one line of many\n".repeat(200), &Options::new())?;
/// assert!(scrub(Cursor::new(&frame), &Options::new())?.is_sound());
/// frame[30] ^= 1;
/// assert_eq!(scrub(Cursor::new(&frame), &Options::new())?.lost, [0..3400]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn scrub<R: Read + Seek>(mut stream: R, options: &Options) -> io::Result<Scrub> {
    let start = stream.stream_position()?;
    let len = stream.seek(SeekFrom::End(0))?.saturating_sub(start);
    // Nothing is handed out, so there is nothing to read back.
    let mut options = options.clone();
    options.overflow.read_back = None;
    let mut pass = |wants_names| {
        let mut salvage = Salvage::new(&options, len, false);
        salvage.wants_names = wants_names;
        IoInput::with(&mut stream, R::seek, start, |access| {
            while salvage.next(access)?.is_some() {}
            Ok(salvage)
        })
    };
    let mut salvage = pass(false)?;
    if salvage.has_passed_index && !salvage.losses.is_empty() {
        salvage = pass(true)?;
    }
    let (damaged, lost) = (salvage.damage.into_ranges(), salvage.losses.into_ranges());
    Ok(Scrub { damaged, touched: salvage.roster.touched_by(&lost), lost })
}
