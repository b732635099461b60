//! Checking a stream as it lies.

use super::salvage::Salvage;
use crate::error::{Error, ErrorKind};
use crate::options::Options;
use crate::stream::access::IoInput;
use crate::stream::mending::Repaired;
use crate::tar::Member;
use alloc::vec::Vec;
use core::ops::Range;
use std::io::{self, Read, Seek};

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
    /// Whether there is damage, and [`parity::repair`](crate::parity::repair) can mend all of it.
    pub repairable: bool,
    /// The bytes of parity that are left for further damage, where they are fewest. It is 0 if parity
    /// protects only a part of the stream, and `None` if there is none.
    pub margin: Option<u64>,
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
pub fn scrub<R: Read + Seek>(stream: R, options: &Options) -> io::Result<Scrub> {
    let mut stream = Repaired::new(stream, options)?;
    let mut found = match scrub_frames(&mut stream, options) {
        // Damage may have left nothing but parity to know the stream by.
        Err(cause) if is_foreign(&cause) && stream.margin().is_some() => Scrub {
            damaged: Vec::from_iter(Some(0..stream.patches.len)),
            lost: Vec::from_iter(Some(0..0)),
            ..Scrub::default()
        },
        found => found?,
    };
    let patches = &stream.patches;
    if found.damaged.is_empty() {
        found.damaged.clone_from(&patches.beyond_repair);
    }
    found.repairable = found.is_sound() && stream.mended_len() > 0;
    found.margin = patches.margin;
    found.damaged.extend(patches.ranges());
    found.damaged.sort_by_key(|range| range.start);
    found.damaged.dedup_by(|next, earlier| {
        let touches = next.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(next.end);
        }
        touches
    });
    Ok(found)
}

/// What is still damaged once parity has done what it can.
pub(in crate::stream) fn scrub_frames<R: Read + Seek>(
    stream: &mut Repaired<R>,
    options: &Options,
) -> io::Result<Scrub> {
    // Nothing is handed out, so there is nothing to read back.
    let mut options = options.clone();
    options.overflow.read_back = None;
    let mut pass = |wants_names| {
        let mut salvage = Salvage::new(&options, stream.patches.len, false);
        salvage.wants_names = wants_names;
        IoInput::with(stream, Repaired::seek, 0, |access| {
            while salvage.next(access)?.is_some() {}
            Ok(salvage)
        })
    };
    let mut salvage = pass(false)?;
    if salvage.has_passed_index && !salvage.losses.is_empty() {
        salvage = pass(true)?;
    }
    let (damaged, lost) = (salvage.damage.into_ranges(), salvage.losses.into_ranges());
    Ok(Scrub { damaged, touched: salvage.roster.touched_by(&lost), lost, ..Scrub::default() })
}

fn is_foreign(cause: &io::Error) -> bool {
    let inner = cause.get_ref().and_then(|inner| inner.downcast_ref::<Error>());
    inner.is_some_and(|inner| inner.kind() == ErrorKind::NotCtxcomp)
}
