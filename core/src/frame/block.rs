//! A block's header, and the chain of checksums.

use super::wire::{Cursor, Parse, put_varint};
use crate::error::{Error, ErrorKind};
use alloc::vec::Vec;
use crc::{CRC_8_AUTOSAR, Crc, NoTable};

const CHECK: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&CRC_8_AUTOSAR);

// The low bits of the field that holds the code's length. Format 1 has only the first.
const LAST: u64 = 1;
const HAS_FLAGS: u64 = 2;

// The byte of flags.
const HAS_COPIES: u8 = 1;
const HAS_PRIMER: u8 = 2;
const KNOWN_FLAGS: u8 = HAS_COPIES | HAS_PRIMER;

/// The most that a block may hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub content: usize,
    /// For the text and the primer together.
    pub text: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BlockHeader {
    pub content_len: usize,
    /// The bytes that the model codes: the content without what copies stand for.
    pub text_len: usize,
    /// Less than `text_len`, or `None` for text that is stored.
    pub code_len: Option<usize>,
    pub copies: Option<CopiesHeader>,
    pub last: bool,
    pub checksum: u32,
}

/// The copies and the literals have a checksum each, so that seeking and recovery can rely on
/// either without the content that the copies come from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CopiesHeader {
    pub len: usize,
    /// How much of the reference the model learns before it codes the text.
    pub primer_len: usize,
    pub checksum: u32,
    pub literals_checksum: u32,
}

impl BlockHeader {
    /// Without flags: two lengths of four bytes each, the checksum and the check.
    pub const PLAIN_LEN: usize = 13;
    /// What copies add at most: the flags, three lengths and two checksums.
    pub const COPIES_LEN: usize = 21;

    /// The checksum of a block that follows the one with checksum `previous`.
    pub fn chain(previous: u32, content: &[u8], last: bool) -> u32 {
        Self::part(Self::part(previous, content), &[u8::from(last)])
    }

    /// The checksum of the copies or of the literals of such a block.
    pub fn part(previous: u32, bytes: &[u8]) -> u32 {
        let mut hasher = crc32fast::Hasher::new_with_initial(previous);
        hasher.update(bytes);
        hasher.finalize()
    }

    /// The bytes that follow the header: the copies, then the code or the stored text.
    pub fn payload_len(&self) -> usize {
        self.copies_len() + self.code_len.unwrap_or(self.text_len)
    }

    pub fn copies_len(&self) -> usize {
        self.copies.map_or(0, |copies| copies.len)
    }

    pub fn primer_len(&self) -> usize {
        self.copies.map_or(0, |copies| copies.primer_len)
    }

    /// All that the model sees of this block.
    pub fn modelled_len(&self) -> usize {
        self.primer_len() + self.text_len
    }

    pub fn write(&self, version: u8, out: &mut Vec<u8>) {
        let start = out.len();
        let copies_flag = if self.copies.is_some() { HAS_COPIES } else { 0 };
        let flags = copies_flag | if self.primer_len() > 0 { HAS_PRIMER } else { 0 };
        let low_bits = if self.last { LAST } else { 0 } | if flags != 0 { HAS_FLAGS } else { 0 };
        put_varint(out, self.content_len as u64);
        put_varint(out, (self.code_len.unwrap_or(0) as u64) << low_bit_count(version) | low_bits);
        if flags != 0 {
            out.push(flags);
            put_varint(out, self.text_len as u64);
        }
        if let Some(copies) = self.copies {
            put_varint(out, copies.len as u64);
            if copies.primer_len > 0 {
                put_varint(out, copies.primer_len as u64);
            }
            out.extend(copies.checksum.to_le_bytes());
            if self.text_len > 0 {
                out.extend(copies.literals_checksum.to_le_bytes());
            }
        }
        out.extend(self.checksum.to_le_bytes());
        out.push(CHECK.checksum(&out[start..]));
    }

    /// Reads a header, and gives its length too.
    pub fn parse(bytes: &[u8], version: u8, room: Room) -> Result<(Self, usize), Parse> {
        let corrupt = |cause: &'static str| Err(Error::new(ErrorKind::Corrupt, cause).into());
        let mut cursor = Cursor::new(bytes);
        let (content_len, code) = (length(cursor.varint()?), cursor.varint()?);
        let code_len = Some(length(code >> low_bit_count(version))).filter(|&len| len > 0);
        let last = code & LAST != 0;
        let mut header =
            Self { content_len, text_len: content_len, code_len, last, ..Self::default() };
        // Damage is told as early as it can be, since a header that it makes longer looks truncated.
        let impossible = || corrupt("a block header gives impossible lengths");
        if !header.fits(Room { text: room.content, ..room }) {
            return impossible();
        }
        let [flags] = if version > 1 && code & HAS_FLAGS != 0 { cursor.array()? } else { [0] };
        if flags & !KNOWN_FLAGS != 0 {
            return corrupt("a block header has unknown flags");
        } else if flags != 0 {
            header.text_len = length(cursor.varint()?);
        }
        if flags & HAS_COPIES != 0 {
            let len = length(cursor.varint()?);
            let primer_len = if flags & HAS_PRIMER != 0 { length(cursor.varint()?) } else { 0 };
            header.copies = Some(CopiesHeader { len, primer_len, ..CopiesHeader::default() });
        }
        if !header.fits(room) {
            return impossible();
        }
        if let Some(copies) = &mut header.copies {
            copies.checksum = cursor.word()?;
            copies.literals_checksum = if header.text_len > 0 { cursor.word()? } else { 0 };
        }
        header.checksum = cursor.word()?;
        if [CHECK.checksum(cursor.consumed())] != cursor.array()? && super::VERIFIES {
            return corrupt("a block header fails its check");
        }
        Ok((header, cursor.consumed().len()))
    }

    fn fits(&self, room: Room) -> bool {
        let parts_fit = match self.copies {
            None => self.text_len == self.content_len,
            Some(copies) => {
                copies.len > 0
                    && copies.len + self.text_len <= self.content_len
                    && copies.primer_len <= if self.text_len > 0 { self.content_len } else { 0 }
            }
        };
        parts_fit
            && self.content_len <= room.content
            && self.modelled_len() <= room.text
            && self.code_len.is_none_or(|len| len < self.text_len)
            && (self.content_len > 0 || self.last)
    }
}

fn low_bit_count(version: u8) -> u32 {
    if version == 1 { 1 } else { 2 }
}

/// A length from a header. One that no block can have becomes another such, which is safe to add.
fn length(value: u64) -> usize {
    value.min(1 << 28) as usize
}
