//! A block's header, the chain of checksums, and where segments begin.

use super::wire::{Cursor, Parse, put_varint};
use crate::error::{Error, ErrorKind};
use crate::model::Spec;
use alloc::vec::Vec;
use crc::{CRC_8_AUTOSAR, Crc, NoTable};

const CHECK: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&CRC_8_AUTOSAR);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BlockHeader {
    pub content_len: usize,
    /// Less than `content_len`, or `None` for a block that is stored.
    pub code_len: Option<usize>,
    pub last: bool,
    pub checksum: u32,
}

impl BlockHeader {
    /// Two lengths of four bytes each, the checksum and the check.
    pub const MAX_LEN: usize = 13;

    /// The checksum of a block that follows the one with checksum `previous`.
    pub fn chain(previous: u32, content: &[u8], last: bool) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(previous);
        hasher.update(content);
        hasher.update(&[u8::from(last)]);
        hasher.finalize()
    }

    /// The bytes that follow the header.
    pub fn payload_len(&self) -> usize {
        self.code_len.unwrap_or(self.content_len)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let start = out.len();
        put_varint(out, self.content_len as u64);
        put_varint(out, (self.code_len.unwrap_or(0) as u64) << 1 | u64::from(self.last));
        out.extend(self.checksum.to_le_bytes());
        out.push(CHECK.checksum(&out[start..]));
    }

    /// Reads the header of a block that may hold at most `room` bytes.
    pub fn parse(bytes: &[u8], room: usize) -> Result<Self, Parse> {
        let corrupt = |cause: &'static str| Err(Error::new(ErrorKind::Corrupt, cause).into());
        let mut cursor = Cursor::new(bytes);
        let (content_len, code_and_last) = (cursor.varint()?, cursor.varint()?);
        let (code_len, last) = (code_and_last >> 1, code_and_last & 1 == 1);
        if content_len > room as u64
            || (code_len > 0 && code_len >= content_len)
            || (content_len == 0 && !last)
        {
            return corrupt("a block header gives impossible lengths");
        }
        let checksum = u32::from_le_bytes(cursor.array()?);
        if [CHECK.checksum(cursor.consumed())] != cursor.array()? && super::VERIFIES {
            return corrupt("a block header fails its check");
        }
        let code_len = (code_len > 0).then_some(code_len as usize);
        Ok(Self { content_len: content_len as usize, code_len, last, checksum })
    }
}

/// A place in a frame's content. Segments are all of one size and no block spans two, so the
/// place alone says where a fresh model starts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    block_size: usize,
    segment_size: u64,
    in_segment: u64,
}

impl Layout {
    pub fn new(spec: &Spec) -> Self {
        Self { block_size: spec.block_size(), segment_size: spec.segment_size(), in_segment: 0 }
    }

    /// The most content that the next block can hold.
    pub fn room(&self) -> usize {
        (self.segment_size - self.in_segment).min(self.block_size as u64) as usize
    }

    pub fn at_segment_start(&self) -> bool {
        self.in_segment == 0
    }

    /// If this block starts a segment, the most content that the segment's model can meet.
    pub fn horizon(&self, block: &BlockHeader) -> Option<u64> {
        self.at_segment_start().then_some(if block.last {
            block.content_len as u64
        } else {
            self.segment_size
        })
    }

    pub fn advance(&mut self, block: &BlockHeader) {
        self.in_segment = (self.in_segment + block.content_len as u64) % self.segment_size;
    }
}
