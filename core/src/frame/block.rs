//! A block's header, and the chain of checksums.

use crate::error::{Error, ErrorKind};
use crate::expansion::{TOO_EXPANDED, expansion_limit, max_recipe_len};
use crate::wire::{Cursor, Parse, put_varint};
use alloc::vec::Vec;
use crc::{CRC_8_AUTOSAR, Crc, NoTable};

const CHECK: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&CRC_8_AUTOSAR);

// The low bits of the field that holds the code's length. Format 1 has only the first.
const LAST: u64 = 1;
const HAS_FLAGS: u64 = 2;

// The byte of flags.
const HAS_COPIES: u8 = 1;
const HAS_PRIMER: u8 = 2;
const HAS_RECIPE: u8 = 4;
const ABANDONED: u8 = 8;
const RESTARTS: u8 = 16;

/// The most that a block may hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub content: usize,
    /// For the text and the primer together.
    pub text: usize,
    /// Whether the frame has `unpack=on`.
    pub unpacks: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BlockHeader {
    pub content_len: usize,
    /// The bytes that the model codes. Without a recipe they are the literals: the content without
    /// what copies stand for.
    pub text_len: usize,
    /// Less than `text_len`, or `None` for text that is stored.
    pub code_len: Option<usize>,
    pub copies: Option<CopiesHeader>,
    pub unpacking: Option<Unpacking>,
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

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unpacking {
    /// A recipe of `len` bytes turns the text into the literals.
    Recipe { len: usize, literals_len: usize },
    /// Unpacking gave a text of `tried_len` bytes and did not pay, so the text is the literals after
    /// all. If the model had seen that other text, it starts afresh before this block.
    Abandoned { tried_len: usize, restarts: bool },
}

impl BlockHeader {
    /// Without flags: two lengths of four bytes each, the checksum and the check.
    pub const PLAIN_LEN: usize = 13;
    /// What copies add at most: the flags, three lengths and two checksums.
    pub const COPIES_LEN: usize = 21;

    /// What unpacking adds at most: the flags and two lengths. With copies it adds two lengths.
    pub const UNPACKING_LEN: usize = 9;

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

    /// The bytes that follow the header: the copies, the recipe, and the code or the stored text.
    pub fn payload_len(&self) -> usize {
        self.copies_len() + self.recipe_len() + self.code_len.unwrap_or(self.text_len)
    }

    pub fn copies_len(&self) -> usize {
        self.copies.map_or(0, |copies| copies.len)
    }

    pub fn primer_len(&self) -> usize {
        self.copies.map_or(0, |copies| copies.primer_len)
    }

    pub fn recipe_len(&self) -> usize {
        if let Some(Unpacking::Recipe { len, .. }) = self.unpacking { len } else { 0 }
    }

    pub fn literals_len(&self) -> usize {
        match self.unpacking {
            Some(Unpacking::Recipe { literals_len, .. }) => literals_len,
            _ => self.text_len,
        }
    }

    /// Whether the literals stand in the payload as they are, and so need nothing before them.
    pub fn is_stored(&self) -> bool {
        self.code_len.is_none() && self.recipe_len() == 0
    }

    /// The most that the model sees of this block. It is the same whether or not unpacking paid,
    /// since the encoder lays out its segments before it knows.
    pub fn modelled_len(&self) -> usize {
        let other = match self.unpacking {
            Some(Unpacking::Abandoned { tried_len, .. }) => tried_len,
            _ => self.literals_len(),
        };
        self.primer_len() + self.text_len.max(other)
    }

    pub fn write(&self, version: u8, out: &mut Vec<u8>) {
        let start = out.len();
        let copies_flag = if self.copies.is_some() { HAS_COPIES } else { 0 };
        let unpacking_flags = match self.unpacking {
            None => 0,
            Some(Unpacking::Recipe { .. }) => HAS_RECIPE,
            Some(Unpacking::Abandoned { restarts: false, .. }) => ABANDONED,
            Some(Unpacking::Abandoned { restarts: true, .. }) => ABANDONED | RESTARTS,
        };
        let flags =
            unpacking_flags | copies_flag | if self.primer_len() > 0 { HAS_PRIMER } else { 0 };
        let low_bits = if self.last { LAST } else { 0 } | if flags != 0 { HAS_FLAGS } else { 0 };
        put_varint(out, self.content_len as u64);
        put_varint(out, (self.code_len.unwrap_or(0) as u64) << low_bit_count(version) | low_bits);
        if flags != 0 {
            out.push(flags);
            put_varint(out, self.text_len as u64);
        }
        match self.unpacking {
            Some(Unpacking::Recipe { len, literals_len }) => {
                put_varint(out, len as u64);
                if self.copies.is_some() {
                    put_varint(out, literals_len as u64);
                }
            }
            Some(Unpacking::Abandoned { tried_len, .. }) => put_varint(out, tried_len as u64),
            None => {}
        }
        if let Some(copies) = self.copies {
            put_varint(out, copies.len as u64);
            if copies.primer_len > 0 {
                put_varint(out, copies.primer_len as u64);
            }
            out.extend(copies.checksum.to_le_bytes());
            if self.literals_len() > 0 {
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
        // Only the code of an unpacked text can be as long as the content.
        let code_len = code_len.filter(|_| !room.unpacks || code & HAS_FLAGS == 0);
        if !(Self { code_len, ..header }).fits(Room { text: room.content, ..room }) {
            return impossible();
        }
        let [flags] = if version > 1 && code & HAS_FLAGS != 0 { cursor.array()? } else { [0] };
        let unpacking_flags = flags & !(HAS_COPIES | HAS_PRIMER);
        if !matches!(unpacking_flags, 0 | HAS_RECIPE) && unpacking_flags & !RESTARTS != ABANDONED {
            return corrupt("a block header has unknown flags");
        } else if flags != 0 {
            header.text_len = length(cursor.varint()?);
        }
        header.unpacking = match unpacking_flags {
            0 => None,
            HAS_RECIPE => Some(Unpacking::Recipe {
                len: length(cursor.varint()?),
                literals_len: if flags & HAS_COPIES != 0 {
                    length(cursor.varint()?)
                } else {
                    content_len
                },
            }),
            _ => Some(Unpacking::Abandoned {
                tried_len: length(cursor.varint()?),
                restarts: flags & RESTARTS != 0,
            }),
        };
        if flags & HAS_COPIES != 0 {
            let len = length(cursor.varint()?);
            let primer_len = if flags & HAS_PRIMER != 0 { length(cursor.varint()?) } else { 0 };
            header.copies = Some(CopiesHeader { len, primer_len, ..CopiesHeader::default() });
        }
        if !header.fits(room) {
            return impossible();
        }
        let has_literals = header.literals_len() > 0;
        if let Some(copies) = &mut header.copies {
            copies.checksum = cursor.word()?;
            copies.literals_checksum = if has_literals { cursor.word()? } else { 0 };
        }
        header.checksum = cursor.word()?;
        if [CHECK.checksum(cursor.consumed())] != cursor.array()? && super::verifies() {
            return corrupt("a block header fails its check");
        }
        if header.modelled_len() - header.primer_len() > expansion_limit(header.literals_len()) {
            return Err(TOO_EXPANDED.into());
        }
        Ok((header, cursor.consumed().len()))
    }

    fn fits(&self, room: Room) -> bool {
        let parts_fit = match self.copies {
            None => self.literals_len() == self.content_len,
            Some(copies) => {
                copies.len > 0
                    && copies.len + self.literals_len() <= self.content_len
                    && copies.primer_len
                        <= if self.literals_len() > 0 { self.content_len } else { 0 }
            }
        };
        let unpacking_fits = match self.unpacking {
            None => true,
            Some(Unpacking::Recipe { len, literals_len }) => {
                room.unpacks
                    && literals_len > 0
                    && (1..=max_recipe_len(literals_len)).contains(&len)
            }
            Some(Unpacking::Abandoned { .. }) => room.unpacks && self.text_len > 0,
        };
        parts_fit
            && unpacking_fits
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
