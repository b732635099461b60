//! How full a segment is, and where the next one begins.

use super::block::{BlockHeader, MAX_LONG_BLOCK, Room};
use super::header::FrameInfo;

/// With copies a segment holds at most this many times its size in content. That bounds what one
/// damaged header can lose.
const CONTENT_PER_TEXT: u64 = 16;

/// A place in a segment, which holds a limited amount of text and of content. In formats 1 and 2 it
/// ends exactly when it is full. In format 3 the blocks say where it ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Segment {
    block_size: usize,
    unpacks: bool,
    ends_are_stated: bool,
    text_limit: u64,
    content_limit: u64,
    text: u64,
    content: u64,
    /// What the model has seen, and the most that it will in formats 1 and 2.
    modelled: u64,
    horizon: u64,
}

/// What a segment says of a block that it has passed. See [`Place`](super::Place).
pub(super) struct Passed {
    pub starts_segment: bool,
    pub ends_segment: bool,
    pub modelled: u64,
    pub horizon: u64,
}

impl Segment {
    pub fn new(info: &FrameInfo) -> Self {
        let text_limit = info.spec.segment_size();
        Self {
            block_size: info.spec.block_size(),
            unpacks: info.spec.unpacks(),
            ends_are_stated: info.version >= 3,
            text_limit,
            content_limit: text_limit * if info.has_copies() { CONTENT_PER_TEXT } else { 1 },
            text: 0,
            content: 0,
            modelled: 0,
            horizon: text_limit,
        }
    }

    /// The place after `position` bytes, in a frame whose text is all its content.
    pub fn at(self, position: u64) -> Self {
        let len = position % self.text_limit;
        Self { text: len, content: len, modelled: len, horizon: self.text_limit, ..self }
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

    /// The same for a block of format 3, which may start a segment, or be a long one by itself.
    pub(super) fn room_for(&self, header: &BlockHeader) -> Room {
        let mut segment = *self;
        if header.starts_segment {
            segment.end();
        }
        let is_alone = segment.is_empty() && (header.ends_segment || header.last);
        if is_alone && header.modelled_len() <= self.block_size {
            return Room { content: MAX_LONG_BLOCK, text: MAX_LONG_BLOCK, unpacks: self.unpacks };
        }
        segment.room()
    }

    /// The most content in a segment of several blocks.
    pub fn content_limit(&self) -> u64 {
        self.content_limit
    }

    /// The shares of its blocks so far.
    pub fn shares(&self) -> u64 {
        self.text
    }

    pub fn is_empty(&self) -> bool {
        self.content == 0
    }

    pub fn end(&mut self) {
        (self.text, self.content, self.modelled) = (0, 0, 0);
    }

    /// Whether no block can follow this one.
    pub fn is_filled_by(&self, header: &BlockHeader) -> bool {
        // A packed stream cannot be cut at every byte of its content, so it may not fill a segment.
        // A delta takes little of the room, but its whole text has to fit.
        let spare = match (header.delta, header.unpacking) {
            (Some(_), _) => self.block_size as u64 / 2,
            (None, Some(_)) => self.block_size as u64 / 4,
            (None, None) => 0,
        };
        self.text + header.share() as u64 + spare >= self.text_limit
            || self.content + header.content_len as u64 >= self.content_limit
    }

    pub(super) fn pass(&mut self, header: &BlockHeader) -> Passed {
        if header.starts_segment {
            self.end();
        }
        let starts_segment = self.is_empty();
        if starts_segment {
            self.horizon = if header.last { header.share() as u64 } else { self.text_limit };
        }
        let (ends, seen) = match self.ends_are_stated {
            true => (header.ends_segment, header.modelled_len()),
            false => (self.is_filled_by(header), header.share()),
        };
        let modelled = if header.restarts { 0 } else { self.modelled };
        self.modelled = modelled + seen as u64;
        self.text += header.share() as u64;
        self.content += header.content_len as u64;
        let ends_segment = ends || header.last;
        if ends_segment {
            self.end();
        }
        Passed { starts_segment, ends_segment, modelled, horizon: self.horizon }
    }
}
