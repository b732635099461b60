//! Reading a stream's headers and blocks at any offset, for seeking and recovery.

use super::block::Block;
use crate::error::Result;
use crate::frame::{Parse, Place, SECTIONS, Step, Walk};
use crate::memory::resize;
use alloc::vec::Vec;
use core::ops::Range;

/// No header is longer, with the header of a segment before it.
pub(super) const MAX_HEADER: usize = 1200;
const READ_AHEAD: usize = 8 << 10;

/// A compressed stream.
pub(super) trait Input {
    /// Fills as much of `buffer` as the stream has from `offset` on, and returns how much.
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<usize>;
}

impl Input for &[u8] {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let rest = &self[offset.min(self.len() as u64) as usize..];
        let len = rest.len().min(buffer.len());
        buffer[..len].copy_from_slice(&rest[..len]);
        Ok(len)
    }
}

/// A block that a walk has passed.
#[derive(Clone, Copy)]
pub(super) struct Located {
    pub place: Place,
    /// Where its content starts in the stream's, and where its payload starts in the stream.
    pub position: u64,
    pub payload_offset: u64,
}

impl Located {
    pub fn end_offset(&self) -> u64 {
        self.payload_offset + self.place.header.payload_len() as u64
    }

    /// The block that `walk` has just stepped over.
    pub fn before(walk: &Walk, place: Place) -> Self {
        let position = walk.position - place.header.content_len as u64;
        Self { place, position, payload_offset: walk.offset - place.header.payload_len() as u64 }
    }
}

/// What a walk meets next.
#[expect(clippy::large_enum_variant, reason = "it is only ever returned")]
pub(super) enum Next {
    Step(Step),
    /// The end of a whole stream.
    End,
    /// Damage or truncation. The walk has not moved.
    Fault(crate::Error),
}

pub(super) struct Access<'a> {
    input: &'a mut dyn Input,
    buffer: Vec<u8>,
    buffer_offset: u64,
    /// Whether the stream ends where the buffer does.
    buffer_is_last: bool,
}

impl<'a> Access<'a> {
    pub fn new(input: &'a mut dyn Input) -> Self {
        Self { input, buffer: Vec::new(), buffer_offset: 0, buffer_is_last: false }
    }

    /// The stream itself, without the buffer.
    #[cfg(feature = "std")]
    pub fn input(&mut self) -> &mut dyn Input {
        self.input
    }

    /// At least `len` bytes from `offset` on, unless the stream ends before.
    pub fn peek(&mut self, offset: u64, len: usize) -> Result<&[u8]> {
        self.peek_ahead(offset, len, READ_AHEAD)
    }

    /// The same, reading so many bytes `ahead` if it has to read.
    pub fn peek_ahead(&mut self, offset: u64, len: usize, ahead: usize) -> Result<&[u8]> {
        let end = self.buffer_offset + self.buffer.len() as u64;
        if offset < self.buffer_offset || (offset + len as u64 > end && !self.buffer_is_last) {
            resize(&mut self.buffer, len.max(ahead))?;
            let read = self.input.read_at(offset, &mut self.buffer);
            let read = read.inspect_err(|_| self.buffer.clear())?;
            (self.buffer_offset, self.buffer_is_last) = (offset, read < self.buffer.len());
            self.buffer.truncate(read);
        }
        Ok(&self.buffer[(offset - self.buffer_offset).min(self.buffer.len() as u64) as usize..])
    }

    /// Moves `walk` over the next header and its payload, if all of both is there.
    pub fn step(&mut self, walk: &mut Walk) -> Result<Next> {
        let (bytes, mut ahead) = (self.peek(walk.offset, MAX_HEADER)?, walk.clone());
        let end = walk.offset + bytes.len() as u64;
        let step = match ahead.step(bytes) {
            Ok(step) => step,
            Err(Parse::Failed(cause)) => return Ok(Next::Fault(cause)),
            Err(Parse::Needs(_)) if bytes.is_empty() && walk.is_complete() => return Ok(Next::End),
            Err(Parse::Needs(_)) => return Ok(Next::Fault(Walk::truncation(end))),
        };
        if ahead.offset > end && self.peek(ahead.offset - 1, 1)?.is_empty() {
            return Ok(Next::Fault(Walk::truncation(self.end_after(end)?)));
        }
        *walk = ahead;
        Ok(Next::Step(step))
    }

    /// The stream's length, which is at least `offset`.
    fn end_after(&mut self, mut offset: u64) -> Result<u64> {
        while let len @ 1.. = self.peek(offset, 1)?.len() {
            offset += len as u64;
        }
        Ok(offset)
    }

    pub fn block(&mut self, located: &Located) -> Result<Block> {
        self.sections(located, 0..SECTIONS)
    }

    /// A block with only its copies.
    #[cfg(feature = "std")]
    pub fn copies(&mut self, located: &Located) -> Result<Block> {
        self.sections(located, 1..2)
    }

    /// A block with only its index.
    #[cfg(feature = "std")]
    pub fn index(&mut self, located: &Located) -> Result<Block> {
        self.sections(located, 0..1)
    }

    fn sections(&mut self, located: &Located, wanted: Range<usize>) -> Result<Block> {
        let Located { place, position, payload_offset: mut offset } = *located;
        let mut block = Block { place, position, ..Block::default() };
        offset += place.header.section_lens()[..wanted.start].iter().sum::<usize>() as u64;
        for (part, len) in block.payload_mut().take(wanted.end).skip(wanted.start) {
            resize(part, len)?;
            let read = match self.peek(offset, len.min(READ_AHEAD))?.get(..len) {
                Some(buffered) => (&mut &*buffered).read_at(0, part)?,
                None => self.input.read_at(offset, part)?,
            };
            offset += read as u64;
            if read < len {
                return Err(Walk::truncation(offset));
            }
        }
        block.mask();
        Ok(block)
    }
}

/// An [`Input`] over `std::io`. The core's errors cannot hold the reader's, so it waits here.
#[cfg(feature = "std")]
pub(super) struct IoInput<'a, R> {
    reader: &'a mut R,
    seek: Seeker<R>,
    /// Where the stream starts in the reader.
    start: u64,
    failure: Option<std::io::Error>,
}

/// `Seek::seek`, for code that is compiled for readers without it too.
#[cfg(feature = "std")]
pub(super) type Seeker<R> = fn(&mut R, std::io::SeekFrom) -> std::io::Result<u64>;

#[cfg(feature = "std")]
impl<'a, R: std::io::Read> IoInput<'a, R> {
    /// Runs `work` on the stream that starts at `start` in `reader`.
    pub fn with<T>(
        reader: &'a mut R,
        seek: Seeker<R>,
        start: u64,
        work: impl FnOnce(&mut Access<'_>) -> Result<T>,
    ) -> std::io::Result<T> {
        let mut input = Self { reader, seek, start, failure: None };
        let result = work(&mut Access::new(&mut input));
        result.map_err(|cause| input.failure.unwrap_or_else(|| cause.into()))
    }

    fn fill(&mut self, offset: u64, buffer: &mut [u8]) -> std::io::Result<usize> {
        use std::io::{ErrorKind, SeekFrom};
        (self.seek)(self.reader, SeekFrom::Start(self.start + offset))?;
        let mut filled = 0;
        while filled < buffer.len() {
            match self.reader.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(len) => filled += len,
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(filled)
    }
}

#[cfg(feature = "std")]
impl<R: std::io::Read> Input for IoInput<'_, R> {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        self.fill(offset, buffer).map_err(|cause| {
            self.failure = Some(cause);
            crate::Error::new(crate::ErrorKind::Io, "the stream cannot be read")
        })
    }
}
