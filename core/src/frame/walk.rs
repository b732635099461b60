//! Following a stream from header to header, without looking at any payload.

use super::block::{Anchor, BlockHeader, SECTIONS};
use super::checks::{Checks, verifies};
use super::header::{FrameInfo, MAGIC, SegmentHeader, Start, parse_interlude};
use super::segment::{Passed, Segment};
use crate::error::{Error, ErrorKind, error};
use crate::wire::Parse;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// A block, and what its place in the frame says about it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub header: BlockHeader,
    pub version: u8,
    /// The checksum of the block before.
    pub previous_checksum: u32,
    /// Where the content starts in that of its frame.
    pub position: u64,
    pub starts_segment: bool,
    /// In format 3 a segment may also end unannounced, because the next block starts one.
    pub ends_segment: bool,
    /// What the model has seen before this block.
    pub modelled: u64,
    /// In formats 1 and 2, the most that the segment's model can meet.
    pub horizon: u64,
}

impl Place {
    pub fn checks(&self) -> Checks {
        Checks::new(self.version, self.previous_checksum, self.position)
    }

    /// The horizon of the model that codes this block, in a frame whose segments have this size.
    pub fn horizon(&self, segment: u64) -> u64 {
        match self.version {
            ..3 => self.horizon,
            _ if self.modelled == 0 && self.ends_segment => self.header.modelled_len() as u64,
            _ => segment,
        }
    }
}

/// A place between two blocks of a frame. The encoder and every reader keep one.
#[derive(Clone)]
pub(crate) struct Frame {
    pub info: Arc<FrameInfo>,
    pub segment: Segment,
    /// The frame's content so far.
    pub position: u64,
    /// The checksum of the latest block, and that of the first.
    pub checksum: u32,
    pub id: u32,
}

impl Frame {
    pub fn new(info: FrameInfo, checksum: u32) -> Self {
        Self { segment: Segment::new(&info), info: Arc::new(info), position: 0, checksum, id: 0 }
    }

    /// Another place in a frame of format 1, after a block with this checksum.
    pub fn at_position(&self, position: u64, checksum: u32) -> Self {
        Self { segment: self.segment.at(position), position, checksum, ..self.clone() }
    }

    /// The place before the block with this anchor, of whose segment nothing is known.
    pub fn at_anchor(info: Arc<FrameInfo>, anchor: Anchor) -> Self {
        let Anchor { frame_id: id, link: checksum, position } = anchor;
        Self { segment: Segment::new(&info), info, position, checksum, id }
    }

    /// That of a block which comes next.
    pub fn anchor(&self) -> Anchor {
        Anchor { frame_id: self.id, link: self.checksum, position: self.position }
    }

    pub fn checks(&self) -> Checks {
        Checks::new(self.info.version, self.checksum, self.position)
    }

    /// Moves past a block.
    pub fn pass(&mut self, header: BlockHeader) -> Place {
        let (version, position) = (self.info.version, self.position);
        let previous_checksum = core::mem::replace(&mut self.checksum, header.checksum);
        if position == 0 {
            self.id = header.checksum;
        }
        self.position += header.content_len as u64;
        let Passed { starts_segment, ends_segment, modelled, horizon } = self.segment.pass(&header);
        Place {
            header,
            version,
            previous_checksum,
            position,
            starts_segment,
            ends_segment,
            modelled,
            horizon,
        }
    }

    /// Moves an encoder past a block that is yet to be coded, and ends its segment if that is full.
    pub fn lay_out(&mut self, mut header: BlockHeader) -> Place {
        if self.info.version >= 3 {
            let is_full = header.is_long(&self.info.spec) || self.segment.is_filled_by(&header);
            header.starts_segment = self.segment.is_empty();
            header.ends_segment = (header.ends_segment || is_full) && !header.last;
        }
        self.pass(BlockHeader { checksum: header.hash as u32, ..header })
    }

    /// Completes the header of the block that comes next, `offset` bytes into the frame. Appends all
    /// that goes before the payload, and moves past the block.
    ///
    /// In format 3 a block gets an anchor if recovery could make use of it without the block before:
    /// `is_independent` says that its text needs nothing earlier.
    pub fn write(
        &mut self,
        header: &mut BlockHeader,
        payload: [&[u8]; SECTIONS],
        is_independent: bool,
        offset: u64,
        out: &mut Vec<u8>,
    ) {
        let (version, position, checksum) = (self.info.version, self.position, self.checksum);
        let starts_segment = position > 0 && (header.starts_segment || self.segment.is_empty());
        header.checksum = header.hash as u32;
        if version >= 3 {
            header.starts_segment = starts_segment;
            let is_useful =
                is_independent || starts_segment || header.last || header.copies.is_some();
            header.anchor = (position > 0 && is_useful).then(|| self.anchor());
            header.checksum = header.stored_check(checksum, payload);
        }
        if starts_segment && version >= 2 {
            SegmentHeader { position, offset, checksum }.write(&self.info, out);
        }
        header.write(version, out);
        self.pass(*header);
    }

    /// Reads the header of the block that comes next, `offset` bytes into a frame of format 1 or 2.
    /// A segment's header counts as part of its first block's.
    fn parse_earlier(&self, bytes: &[u8], offset: u64) -> Result<(BlockHeader, usize), Parse> {
        let (version, position, checksum) = (self.info.version, self.position, self.checksum);
        let mut before = Vec::new();
        if version == 2 && self.segment.is_empty() && position > 0 {
            SegmentHeader { position, offset, checksum }.write(&self.info, &mut before);
            if bytes.get(..before.len()).ok_or(Parse::Needs(before.len()))? != before {
                return Err(Error::new(ErrorKind::Corrupt, "a segment header is damaged").into());
            }
        }
        BlockHeader::parse_earlier(&bytes[before.len()..], version, self.segment.room())
            .map(|(header, len)| (header, before.len() + len))
            .map_err(|stop| stop.after(before.len()))
    }

    fn parse(&self, bytes: &[u8]) -> Result<(BlockHeader, usize), Parse> {
        let (header, len) = BlockHeader::parse(bytes)?;
        header.fits(self.segment.room_for(&header))?;
        if header.anchor.is_some_and(|anchor| anchor != self.anchor()) && verifies() {
            return Err(Error::new(ErrorKind::Corrupt, "a block is out of its place").into());
        }
        Ok((header, len))
    }
}

/// What a header was the header of.
#[expect(clippy::large_enum_variant, reason = "it is only ever returned")]
pub(crate) enum Step {
    Frame,
    /// A skippable frame, padding or a segment's header, with at most this many bytes to come.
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

    /// Reads the header that `bytes` start with, and moves past it and its payload. After a
    /// failure the walk is where it was.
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
        let (header, len) = if frame.info.version < 3 {
            frame.parse_earlier(bytes, self.offset.wrapping_sub(self.frame_offset))?
        } else if bytes.first() == MAGIC.first() {
            let len = parse_interlude(bytes, &frame.info)?;
            self.offset += len;
            return Ok(Step::Skippable(len.saturating_sub(bytes.len() as u64)));
        } else {
            frame.parse(bytes)?
        };
        self.offset += (len + header.payload_len()) as u64;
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
