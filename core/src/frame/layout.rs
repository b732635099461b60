//! Where segments begin.

use super::block::{BlockHeader, Room};
use crate::model::Spec;

/// With copies a segment holds at most this many times its size in content. That bounds what one
/// damaged header can lose.
const CONTENT_PER_TEXT: u64 = 16;

/// A place in a segment. A segment ends when its text or its content reaches a fixed size, and no
/// block spans two, so the blocks' lengths alone say where a fresh model starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    block_size: usize,
    unpacks: bool,
    text_limit: u64,
    content_limit: u64,
    text: u64,
    content: u64,
}

impl Layout {
    pub fn new(spec: &Spec, has_copies: bool) -> Self {
        let text_limit = spec.segment_size();
        let content_limit = text_limit * if has_copies { CONTENT_PER_TEXT } else { 1 };
        Self {
            block_size: spec.block_size(),
            unpacks: spec.unpacks(),
            text_limit,
            content_limit,
            text: 0,
            content: 0,
        }
    }

    /// The place after `position` bytes, in a frame whose text is all its content.
    pub fn at(self, position: u64) -> Self {
        Self { text: position % self.text_limit, content: position % self.text_limit, ..self }
    }

    /// The most that the next block can hold.
    pub fn room(&self) -> Room {
        let within_block = |left: u64| left.min(self.block_size as u64) as usize;
        Room {
            text: within_block(self.text_limit - self.text),
            content: within_block(self.content_limit - self.content),
            unpacks: self.unpacks,
        }
    }

    /// The most content in a segment.
    pub fn content_limit(&self) -> u64 {
        self.content_limit
    }

    /// The segment's text and primers so far.
    pub fn modelled(&self) -> u64 {
        self.text
    }

    pub fn at_segment_start(&self) -> bool {
        self.content == 0
    }

    /// If this block starts a segment, the most that the segment's model can meet.
    pub fn horizon(&self, block: &BlockHeader) -> Option<u64> {
        let horizon = if block.last { block.modelled_len() as u64 } else { self.text_limit };
        self.at_segment_start().then_some(horizon)
    }

    pub fn advance(&mut self, block: &BlockHeader) {
        self.text += block.modelled_len() as u64;
        self.content += block.content_len as u64;
        // A packed stream cannot be cut at every byte of its content, so it may not fill a segment.
        let spare = if block.unpacking.is_some() { self.block_size as u64 / 4 } else { 0 };
        if self.text + spare >= self.text_limit || self.content == self.content_limit {
            (self.text, self.content) = (0, 0);
        }
    }
}
