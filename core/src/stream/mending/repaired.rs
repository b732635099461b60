//! A damaged stream, read as it was written.

use super::Patches;
use crate::error::{Error, ErrorKind};
use crate::options::Options;
use crate::stream::access::IoInput;
use crate::stream::recovery::scrub_frames;
use std::io::{self, Read, Seek, SeekFrom};

/// Reads a compressed stream with all the damage mended that its parity allows. Position 0 is the
/// stream's first byte.
///
/// It keeps the mended bytes in memory, and counts them against [`Options::memory_limit`].
pub struct Repaired<R> {
    stream: R,
    start: u64,
    position: u64,
    pub(in crate::stream) patches: Patches,
}

impl<R: Read + Seek> Repaired<R> {
    /// Examines the stream from `stream`'s present position to its end. Damage that cannot be mended
    /// is no error here, and stays as it is.
    pub fn new(mut stream: R, options: &Options) -> io::Result<Self> {
        let start = stream.stream_position()?;
        let len = stream.seek(SeekFrom::End(0))?.saturating_sub(start);
        let patches = IoInput::with(&mut stream, R::seek, start, |access| {
            Patches::find(access.input(), len, options)
        })?;
        Ok(Self { stream, start, position: 0, patches })
    }

    /// How many bytes have been computed anew. They are the damaged ones and their neighbours.
    pub fn mended_len(&self) -> u64 {
        self.patches.ranges().map(|range| range.end - range.start).sum()
    }

    /// As [`Scrub::margin`](crate::Scrub::margin).
    pub fn margin(&self) -> Option<u64> {
        self.patches.margin
    }

    /// Gives back the reader, at no particular position.
    pub fn into_inner(self) -> R {
        self.stream
    }
}

/// The stream from `stream`'s present position to its end, byte for byte as it was written.
///
/// Damage that its parity cannot mend is [`ErrorKind::Corrupt`]. A sound stream needs no parity.
pub fn repair<R: Read + Seek>(stream: R, options: &Options) -> io::Result<Repaired<R>> {
    let mut repaired = Repaired::new(stream, options)?;
    let may_be_sound = repaired.patches.beyond_repair.is_empty();
    if repaired.patches.vouch_for_all
        || may_be_sound && scrub_frames(&mut repaired, options)?.is_sound()
    {
        repaired.rewind()?;
        return Ok(repaired);
    }
    let cause = match repaired.margin() {
        Some(_) => "corrupt stream: it has more damage than its parity can mend",
        None => "corrupt stream: it has no parity to mend it with",
    };
    Err(Error::new(ErrorKind::Corrupt, cause).into())
}

impl<R: Read + Seek> Read for Repaired<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = IoInput::with(&mut self.stream, R::seek, self.start, |access| {
            let filled = access.input().read_at(self.position, buffer)?;
            Ok(self.patches.apply(self.position, buffer, filled))
        })?;
        self.position += len as u64;
        Ok(len)
    }
}

impl<R> Seek for Repaired<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.patches.len.checked_add_signed(offset),
        };
        let is_reachable = |position: &u64| position.checked_add(self.start).is_some();
        self.position = position.filter(is_reachable).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
