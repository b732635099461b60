//! Cuts a decoder's input into frame headers and whole blocks, however it arrives.

use super::block::Block;
use crate::error::{Error, Result};
use crate::frame::{Frame, Parse, Place, Step, Walk};
use crate::memory::append;
use alloc::vec::Vec;
use core::mem;

/// What the input has completed.
#[expect(clippy::large_enum_variant, reason = "it is only ever returned")]
pub(super) enum Event {
    Frame,
    /// The header of a block whose payload comes next.
    BlockHeader(Place),
    Block(Block),
}

#[expect(clippy::large_enum_variant, reason = "a parser has one, and a box would cost each block")]
enum State {
    AtHeader,
    Skipping(u64),
    InBlock(Block),
}

pub(super) struct Parser {
    /// It is past the payload that is arriving.
    walk: Walk,
    state: State,
    /// The part of a header that has arrived.
    partial: Vec<u8>,
    consumed: u64,
}

impl Parser {
    pub fn new(walk: Walk) -> Self {
        Self { walk, state: State::AtHeader, partial: Vec::new(), consumed: 0 }
    }

    /// The latest frame.
    pub fn frame(&self) -> Option<&Frame> {
        self.walk.frame.as_ref()
    }

    /// The content in all blocks completed so far.
    pub fn position(&self) -> u64 {
        match &self.state {
            State::InBlock(block) => block.position,
            _ => self.walk.position,
        }
    }

    pub fn in_frame(&self) -> bool {
        self.walk.in_frame || matches!(self.state, State::InBlock(_))
    }

    /// Whether the input so far ends with a whole block or frame, as it does after a flush.
    pub fn at_boundary(&self) -> bool {
        self.partial.is_empty() && matches!(self.state, State::AtHeader)
    }

    /// Whether the input so far is one or more whole frames.
    pub fn is_complete(&self) -> bool {
        self.at_boundary() && self.walk.is_complete()
    }

    pub fn truncation(&self) -> Error {
        Walk::truncation(self.consumed)
    }

    /// Consumes `input` up to the next event, or all of it if there is none.
    pub fn next(&mut self, input: &mut &[u8]) -> Result<Option<Event>> {
        loop {
            match &mut self.state {
                State::AtHeader => match self.header(input)? {
                    None => return Ok(None),
                    Some(Step::Skippable(len)) => self.state = State::Skipping(len),
                    Some(Step::Frame) => return Ok(Some(Event::Frame)),
                    Some(Step::Block(place)) => {
                        let position = self.walk.position - place.header.content_len as u64;
                        self.state = State::InBlock(Block { place, position, ..Block::default() });
                        return Ok(Some(Event::BlockHeader(place)));
                    }
                },
                State::Skipping(left) => {
                    let len = (*left).min(input.len() as u64) as usize;
                    *left -= take(input, len, &mut self.consumed).len() as u64;
                    if *left > 0 {
                        return Ok(None);
                    }
                    self.state = State::AtHeader;
                }
                State::InBlock(block) => {
                    for (part, len) in block.payload_mut() {
                        append(part, take(input, len - part.len(), &mut self.consumed), len)?;
                        if part.len() < len {
                            return Ok(None);
                        }
                    }
                    let mut block = mem::take(block);
                    block.mask();
                    self.state = State::AtHeader;
                    return Ok(Some(Event::Block(block)));
                }
            }
        }
    }

    /// Gathers exactly the bytes that the walk asks for, so that nothing past a frame is consumed.
    fn header(&mut self, input: &mut &[u8]) -> Result<Option<Step>> {
        loop {
            match self.walk.step(&self.partial) {
                Ok(step) => {
                    self.partial.clear();
                    return Ok(Some(step));
                }
                Err(Parse::Needs(_)) if input.is_empty() => return Ok(None),
                Err(Parse::Needs(len)) => {
                    let more = take(input, len - self.partial.len(), &mut self.consumed);
                    append(&mut self.partial, more, usize::MAX)?;
                }
                Err(Parse::Failed(cause)) => return Err(cause),
            }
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
