//! Cuts a decoder's input into frame headers and whole blocks, however it arrives.

use super::segment::Block;
use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::{BlockHeader, FrameInfo, Layout, Parse, Start};
use crate::memory::append;
use alloc::vec::Vec;
use core::mem;

/// What the input has completed.
pub(super) enum Event {
    Frame(FrameInfo),
    /// The header of a block whose payload comes next, and whether the block starts a segment.
    BlockHeader(BlockHeader, bool),
    Block(Block),
}

enum State {
    BetweenFrames,
    Skipping(usize),
    BetweenBlocks(Layout),
    InBlock(Layout, Block),
}

pub(super) struct Parser {
    state: State,
    /// The part of a header that has arrived.
    partial: Vec<u8>,
    checksum: u32,
    /// Input bytes consumed, and content bytes that their blocks hold.
    consumed: u64,
    position: u64,
    any_frame_ended: bool,
}

impl Parser {
    pub fn new() -> Self {
        Self {
            state: State::BetweenFrames,
            partial: Vec::new(),
            checksum: 0,
            consumed: 0,
            position: 0,
            any_frame_ended: false,
        }
    }

    /// The content in all blocks completed so far.
    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn in_frame(&self) -> bool {
        matches!(self.state, State::BetweenBlocks(_) | State::InBlock(..))
    }

    /// Whether the input so far ends with a whole block or frame, as it does after a flush.
    pub fn at_boundary(&self) -> bool {
        self.partial.is_empty()
            && matches!(self.state, State::BetweenFrames | State::BetweenBlocks(_))
    }

    /// Whether the input so far is one or more whole frames.
    pub fn is_complete(&self) -> bool {
        self.any_frame_ended && self.at_boundary() && !self.in_frame()
    }

    pub fn truncation(&self) -> Error {
        match self.consumed {
            0 => Error::new(ErrorKind::Truncated, "truncated stream: the input is empty"),
            consumed => error!(
                Truncated,
                "truncated stream: the input ends inside a frame, after {consumed} bytes"
            ),
        }
    }

    /// Consumes `input` up to the next event, or all of it if there is none.
    pub fn next(&mut self, input: &mut &[u8]) -> Result<Option<Event>> {
        loop {
            match &mut self.state {
                State::BetweenFrames => match self.header(input, Start::parse)? {
                    None => return Ok(None),
                    Some(Start::Skippable(len)) => self.state = State::Skipping(len as usize),
                    Some(Start::Frame(info, checksum)) => {
                        (self.state, self.checksum) =
                            (State::BetweenBlocks(Layout::new(&info.spec)), checksum);
                        return Ok(Some(Event::Frame(info)));
                    }
                },
                State::Skipping(left) => {
                    *left -= take(input, *left, &mut self.consumed).len();
                    if *left > 0 {
                        return Ok(None);
                    }
                    (self.state, self.any_frame_ended) = (State::BetweenFrames, true);
                }
                &mut State::BetweenBlocks(layout) => {
                    let header =
                        self.header(input, |bytes| BlockHeader::parse(bytes, layout.room()))?;
                    return Ok(header.map(|header| self.start_block(layout, header)));
                }
                State::InBlock(layout, block) => {
                    let len = block.header.payload_len();
                    let payload = if block.header.code_len.is_some() {
                        &mut block.code
                    } else {
                        &mut block.content
                    };
                    append(payload, take(input, len - payload.len(), &mut self.consumed), len)?;
                    if payload.len() < len {
                        return Ok(None);
                    }
                    let block = mem::take(block);
                    self.state = if block.header.last {
                        State::BetweenFrames
                    } else {
                        State::BetweenBlocks(*layout)
                    };
                    self.any_frame_ended |= block.header.last;
                    self.position += block.header.content_len as u64;
                    return Ok(Some(Event::Block(block)));
                }
            }
        }
    }

    fn start_block(&mut self, mut layout: Layout, header: BlockHeader) -> Event {
        let horizon = layout.horizon(&header);
        layout.advance(&header);
        let block = Block {
            header,
            previous_checksum: mem::replace(&mut self.checksum, header.checksum),
            position: self.position,
            horizon,
            ends_segment: header.last || layout.at_segment_start(),
            ..Block::default()
        };
        self.state = State::InBlock(layout, block);
        Event::BlockHeader(header, horizon.is_some())
    }

    /// Gathers exactly the bytes that `parse` asks for, so that nothing past a frame is consumed.
    fn header<T>(
        &mut self,
        input: &mut &[u8],
        parse: impl Fn(&[u8]) -> core::result::Result<T, Parse>,
    ) -> Result<Option<T>> {
        loop {
            match parse(&self.partial) {
                Ok(header) => {
                    self.partial.clear();
                    return Ok(Some(header));
                }
                Err(Parse::Needs(_)) if input.is_empty() => return Ok(None),
                Err(Parse::Needs(len)) => {
                    let more = take(input, len - self.partial.len(), &mut self.consumed);
                    append(&mut self.partial, more, usize::MAX)?;
                }
                Err(Parse::Failed(cause)) => return Err(self.located(cause)),
            }
        }
    }

    fn located(&self, cause: Error) -> Error {
        let start = self.consumed - self.partial.len() as u64;
        match cause.kind() {
            ErrorKind::Corrupt => error!(Corrupt, "corrupt stream at byte {start}: {cause}"),
            ErrorKind::NotCtxcomp if start > 0 => {
                error!(NotCtxcomp, "trailing junk after the last frame, at byte {start}: {cause}")
            }
            _ => cause,
        }
    }
}

/// Splits off at most `len` bytes and counts them.
fn take<'a>(input: &mut &'a [u8], len: usize, consumed: &mut u64) -> &'a [u8] {
    let (taken, rest) = input.split_at(len.min(input.len()));
    *input = rest;
    *consumed += taken.len() as u64;
    taken
}
