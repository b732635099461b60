//! Following a stream from header to header, without looking at any payload.

use super::block::BlockHeader;
use super::header::{FrameInfo, SegmentHeader, Start};
use super::layout::Layout;
use crate::error::{Error, ErrorKind, error};
use crate::wire::Parse;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// A block, and what its place in the frame says about it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub header: BlockHeader,
    /// The checksum of the block before.
    pub previous_checksum: u32,
    /// Where the content starts in that of its frame.
    pub position: u64,
    /// Set for the first block of a segment.
    pub horizon: Option<u64>,
    /// What the model has seen of the segment before this block.
    pub modelled: u64,
    pub ends_segment: bool,
}

/// A place between two blocks of a frame. The encoder and every reader keep one.
#[derive(Clone)]
pub(crate) struct Frame {
    pub info: Arc<FrameInfo>,
    pub layout: Layout,
    /// The frame's content so far.
    pub position: u64,
    /// The checksum of the latest block.
    pub checksum: u32,
}

impl Frame {
    pub fn new(info: FrameInfo, checksum: u32) -> Self {
        Self {
            layout: Layout::new(&info.spec, info.has_copies()),
            info: Arc::new(info),
            position: 0,
            checksum,
        }
    }

    /// Another place in a frame that has no copies, after a block with this checksum.
    pub fn at_position(&self, position: u64, checksum: u32) -> Self {
        Self { info: self.info.clone(), layout: self.layout.at(position), position, checksum }
    }

    /// Moves past a block.
    pub fn pass(&mut self, header: BlockHeader) -> Place {
        let (position, horizon) = (self.position, self.layout.horizon(&header));
        let previous_checksum = core::mem::replace(&mut self.checksum, header.checksum);
        let modelled = self.layout.modelled();
        self.layout.advance(&header);
        self.position += header.content_len as u64;
        let ends_segment = header.last || self.layout.at_segment_start();
        Place { header, previous_checksum, position, horizon, modelled, ends_segment }
    }

    /// Appends the headers that go before a block's payload, `offset` bytes into the frame.
    pub fn write_headers(&self, place: &Place, offset: u64, out: &mut Vec<u8>) {
        if self.has_segment_headers() && place.horizon.is_some() && place.position > 0 {
            let (position, checksum) = (place.position, place.previous_checksum);
            SegmentHeader { position, offset, checksum }.write(&self.info, out);
        }
        place.header.write(self.info.version, out);
    }

    fn has_segment_headers(&self) -> bool {
        self.info.version > 1
    }
}

/// What a header was the header of.
pub(crate) enum Step {
    Frame,
    /// A skippable frame or padding, with this many bytes to come.
    Skippable(u64),
    /// A block, whose payload comes next.
    Block(Place),
}

/// A place in a stream, where a header is expected.
#[derive(Clone, Default)]
pub(crate) struct Walk {
    /// The bytes of the stream before this place.
    pub offset: u64,
    /// The content in them.
    pub position: u64,
    /// The latest frame, and where it starts in the stream.
    pub frame: Option<Frame>,
    pub frame_offset: u64,
    pub in_frame: bool,
    /// Whether zeros after a frame are passed over.
    pub zero_padding: bool,
}

impl Walk {
    pub fn new(zero_padding: bool) -> Self {
        Self { zero_padding, ..Self::default() }
    }

    /// Reads the header that `bytes` start with, and moves past it and its payload. A segment's
    /// header counts as part of its first block's. After a failure the walk is where it was.
    pub fn step(&mut self, bytes: &[u8]) -> Result<Step, Parse> {
        self.try_step(bytes).map_err(|stop| match stop {
            Parse::Failed(cause) => Parse::Failed(self.located(cause)),
            needs => needs,
        })
    }

    /// Whether the stream so far is one or more whole frames.
    pub fn is_complete(&self) -> bool {
        self.offset > 0 && !self.in_frame
    }

    /// Where the latest frame's content starts in the stream's.
    pub fn frame_position(&self) -> u64 {
        self.position - self.frame.as_ref().map_or(0, |frame| frame.position)
    }

    /// The error for a stream that ends too early, after `len` bytes.
    pub fn truncation(len: u64) -> Error {
        match len {
            0 => Error::new(ErrorKind::Truncated, "truncated stream: the input is empty"),
            _ => error!(
                Truncated,
                "truncated stream: the input ends inside a frame, after {len} bytes"
            ),
        }
    }

    fn try_step(&mut self, bytes: &[u8]) -> Result<Step, Parse> {
        let Some(frame) = self.frame.as_mut().filter(|_| self.in_frame) else {
            return self.start_frame(bytes);
        };
        let mut before = Vec::new();
        if frame.has_segment_headers() && frame.layout.at_segment_start() && frame.position > 0 {
            let (position, checksum) = (frame.position, frame.checksum);
            let offset = self.offset.wrapping_sub(self.frame_offset);
            SegmentHeader { position, offset, checksum }.write(&frame.info, &mut before);
            if bytes.get(..before.len()).ok_or(Parse::Needs(before.len()))? != before {
                return Err(Error::new(ErrorKind::Corrupt, "a segment header is damaged").into());
            }
        }
        let (header, len) =
            BlockHeader::parse(&bytes[before.len()..], frame.info.version, frame.layout.room())
                .map_err(|stop| stop.after(before.len()))?;
        self.offset += (before.len() + len + header.payload_len()) as u64;
        self.position += header.content_len as u64;
        self.in_frame = !header.last;
        Ok(Step::Block(frame.pass(header)))
    }

    fn start_frame(&mut self, bytes: &[u8]) -> Result<Step, Parse> {
        if self.zero_padding && self.is_complete() && bytes.first() == Some(&0) {
            self.offset += bytes.iter().take_while(|&&byte| byte == 0).count() as u64;
            return Ok(Step::Skippable(0));
        }
        let (start, len) = Start::parse(bytes)?;
        let offset = self.offset;
        self.offset += len as u64;
        match start {
            Start::Skippable(skipped) => {
                self.offset += u64::from(skipped);
                Ok(Step::Skippable(skipped.into()))
            }
            Start::Frame(info, checksum) => {
                self.frame = Some(Frame::new(info, checksum));
                (self.frame_offset, self.in_frame) = (offset, true);
                Ok(Step::Frame)
            }
        }
    }

    fn located(&self, cause: Error) -> Error {
        let start = self.offset;
        match cause.kind() {
            ErrorKind::Corrupt => error!(Corrupt, "corrupt stream at byte {start}: {cause}"),
            ErrorKind::NotCtxcomp if start > 0 => {
                error!(NotCtxcomp, "trailing junk after the last frame, at byte {start}: {cause}")
            }
            _ => cause,
        }
    }
}
