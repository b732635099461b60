//! A place in a deflate stream: all that is needed to read or write on from there.

use super::super::recipe::{Field, RecipeCoder, require};
use super::codes::Lengths;
use crate::error::Result;

/// What surrounds a stream, which decides the trailer that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) enum Wrapper {
    Zlib,
    Gzip,
    /// A zip member whose checksum and sizes stand in its local header.
    Zip,
    /// A zip member whose checksum and sizes follow in a data descriptor.
    ZipWithDescriptor,
}

/// What comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    BlockHeader,
    /// So many bytes of a stored block, at least one.
    Stored(u16),
    Tokens,
    Trailer,
    /// The stream and its trailer are complete.
    Done,
}

#[derive(Clone, Copy)]
pub(in super::super) struct Deflate {
    pub(super) wrapper: Wrapper,
    pub(super) mode: Mode,
    /// Whether the current block is the last.
    pub(super) last: bool,
    /// The code of the current block, while `mode` is `Tokens`.
    pub(super) lengths: Lengths,
    /// The bits of the next byte that belong to earlier units, and their number.
    pub(super) pending: u8,
    pub(super) pending_count: u8,
    /// The checksum and length of the content so far, and the whole bytes that hold it.
    pub(super) checksum: u32,
    pub(super) content_len: u32,
    pub(super) packed_len: u32,
}

impl Deflate {
    pub fn new(wrapper: Wrapper) -> Self {
        Self {
            wrapper,
            mode: Mode::BlockHeader,
            last: false,
            lengths: [0; _],
            pending: 0,
            pending_count: 0,
            checksum: u32::from(wrapper == Wrapper::Zlib),
            content_len: 0,
            packed_len: 0,
        }
    }

    pub fn is_zip(&self) -> bool {
        self.wrapper == Wrapper::Zip
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.mode, Mode::Trailer | Mode::Done)
    }

    /// What follows the current block.
    pub(super) fn after_block(&self) -> Mode {
        if self.last { Mode::Trailer } else { Mode::BlockHeader }
    }

    pub(super) fn sum(&mut self, content: &[u8]) {
        self.content_len = self.content_len.wrapping_add(content.len() as u32);
        self.checksum = match self.wrapper {
            Wrapper::Zlib => adler32(self.checksum, content),
            _ => super::super::chunks::crc32(self.checksum, content),
        };
    }

    /// The checksum and the two sizes, as zip gives them.
    pub fn zip_fields(&self) -> [u8; 12] {
        bytemuck::cast([self.checksum, self.packed_len, self.content_len].map(u32::to_le_bytes))
    }

    /// The trailer that a sound stream has at this place, and its length.
    pub(super) fn trailer(&self) -> ([u8; 16], usize) {
        let Self { checksum, content_len, packed_len, .. } = *self;
        let (words, count) = match self.wrapper {
            Wrapper::Zlib => ([checksum.swap_bytes(), 0, 0, 0], 1),
            Wrapper::Gzip => ([checksum, content_len, 0, 0], 2),
            Wrapper::Zip => ([0; 4], 0),
            Wrapper::ZipWithDescriptor => {
                ([u32::from_le_bytes(*b"PK\x07\x08"), checksum, packed_len, content_len], 4)
            }
        };
        (bytemuck::cast(words.map(u32::to_le_bytes)), 4 * count)
    }

    /// Codes this place, for a decoder that has not seen the stream before.
    pub fn describe(&mut self, recipe: &mut RecipeCoder<'_>) -> Result<()> {
        const WRAPPERS: [Wrapper; 4] =
            [Wrapper::Zlib, Wrapper::Gzip, Wrapper::Zip, Wrapper::ZipWithDescriptor];
        self.wrapper = WRAPPERS[recipe.symbol(Field::State, 0, 2, self.wrapper as u32) as usize];
        if recipe.flag(Field::State, 1, self.packed_len == 0 && self.pending_count == 0) {
            *self = Self::new(self.wrapper);
            return Ok(());
        }
        let (mode, left) = match self.mode {
            Mode::BlockHeader => (0, 0),
            Mode::Stored(left) => (1, left),
            Mode::Tokens => (2, 0),
            Mode::Trailer | Mode::Done => (3, 0),
        };
        self.mode = match recipe.bits(2, mode) {
            0 => Mode::BlockHeader,
            1 => Mode::Stored(recipe.bits(16, left.into()) as u16),
            2 => Mode::Tokens,
            _ => Mode::Trailer,
        };
        if self.mode == Mode::Tokens {
            let mut previous = 0;
            for length in &mut self.lengths {
                previous = recipe.symbol(Field::State, 16 + previous / 4, 4, (*length).into());
                *length = previous as u8;
            }
        }
        self.last = recipe.bits(1, self.last.into()) == 1;
        self.pending_count = recipe.bits(3, self.pending_count.into()) as u8;
        self.pending = recipe.bits(self.pending_count.into(), self.pending.into()) as u8;
        for word in [&mut self.checksum, &mut self.content_len, &mut self.packed_len] {
            *word = recipe.bits(32, *word);
        }
        require(self.mode != Mode::Stored(0))
    }
}

/// The checksum of zlib streams (RFC 1950).
fn adler32(checksum: u32, bytes: &[u8]) -> u32 {
    const MODULUS: u32 = 65521;
    /// The sums stay within 32 bits for so many bytes.
    const STRETCH: usize = 4096;
    let (mut low, mut high) = (checksum & 0xFFFF, checksum >> 16);
    for stretch in bytes.chunks(STRETCH) {
        for &byte in stretch {
            low += u32::from(byte);
            high += low;
        }
        (low, high) = (low % MODULUS, high % MODULUS);
    }
    high << 16 | low
}
