//! A block's header: what it says, and the limits on that.

mod earlier;
mod format_3;

use crate::error::{Error, ErrorKind};
use crate::expansion::{TOO_EXPANDED, expansion_limit, max_recipe_len};
use crate::model::Spec;
use crate::wire::{Cursor, Parse};
use alloc::vec::Vec;
use crc::{CRC_8_AUTOSAR, Crc, NoTable};

const CHECK: Crc<u8, NoTable> = Crc::<u8, NoTable>::new(&CRC_8_AUTOSAR);
const IMPOSSIBLE: Error =
    Error::constant(ErrorKind::Corrupt, "a block header gives impossible lengths");

/// A payload is the index, the copies, the recipe, the delta, the table of extents, and the code or
/// stored text.
pub(crate) const SECTIONS: usize = 6;
/// A block that is a whole segment may hold this much, whatever the frame's `block`.
pub(crate) const MAX_LONG_BLOCK: usize = 1 << 27;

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
    /// The bytes that are coded. Without a recipe or a delta they are the literals: the content without what
    /// copies stand for.
    pub text_len: usize,
    /// `None` for text that is stored.
    pub code_len: Option<usize>,
    pub copies: Option<CopiesHeader>,
    pub unpacking: Option<Unpacking>,
    pub delta: Option<DeltaHeader>,
    pub extents: Option<ExtentsHeader>,
    pub index: Option<IndexHeader>,
    pub anchor: Option<Anchor>,
    /// Format 3 says where segments start, and may say where they end. Earlier ones count.
    pub starts_segment: bool,
    pub ends_segment: bool,
    /// Whether the model starts afresh before this block.
    pub restarts: bool,
    pub last: bool,
    /// The check of the content.
    pub hash: u64,
    /// What the next block is chained to: the check of the stored bytes in format 3, and before that
    /// the same as `hash`.
    pub checksum: u32,
}

/// The copies and the literals have a check each, so that seeking and recovery can rely on either
/// without the content that the copies come from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CopiesHeader {
    pub len: usize,
    /// How much of the reference the model learns before it codes the text.
    pub primer_len: usize,
    pub checksum: u32,
    pub literals_hash: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unpacking {
    /// A recipe of `len` bytes turns the text into the literals.
    Recipe { len: usize, literals_len: usize },
    /// In format 2, unpacking gave a text of `tried_len` bytes and did not pay, so the text is the
    /// literals after all.
    Abandoned { tried_len: usize },
}

/// A delta of `len` bytes turns the text into a whole one, which is what a recipe then works on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeltaHeader {
    pub len: usize,
    pub whole_len: usize,
    /// How much of the old text the model learns before it codes the text.
    pub primer_len: usize,
}

impl DeltaHeader {
    /// What it adds to a header at most: further flags with their check, and three lengths.
    pub const MAX_LEN: usize = 14;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ExtentsHeader {
    /// Of the table.
    pub len: usize,
    /// How much of the text the frame's own model codes: all the rest, or nothing.
    pub modelled_len: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct IndexHeader {
    pub len: usize,
    pub checksum: u32,
}

/// What lets recovery find and place a block without those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Anchor {
    /// The checksum of the frame's first block.
    pub frame_id: u32,
    /// That of the block before.
    pub link: u32,
    /// The frame's content before the block.
    pub position: u64,
}

impl BlockHeader {
    /// In formats 1 and 2, without flags: two lengths of four bytes each, the checksum and the check.
    pub const PLAIN_LEN: usize = 13;
    /// What copies add at most: the flags, three lengths and two checks.
    pub const COPIES_LEN: usize = 21;
    /// What unpacking adds at most: the flags and two lengths. With copies it adds two lengths.
    pub const UNPACKING_LEN: usize = 9;
    /// What format 3 adds at most: flags with their check, an anchor, the hashes, two lengths for
    /// extents, and a table without any.
    pub const FORMAT_3_LEN: usize = 3 + 18 + 12 + 8 + 2;
    /// No index of one block is longer.
    pub const MAX_INDEX: usize = 1 << 27;

    /// The length of each section of the payload.
    pub fn section_lens(&self) -> [usize; SECTIONS] {
        [
            self.index.map_or(0, |index| index.len),
            self.copies_len(),
            self.recipe_len(),
            self.delta.map_or(0, |delta| delta.len),
            self.extents.map_or(0, |extents| extents.len),
            self.code_len.unwrap_or(self.text_len),
        ]
    }

    /// The bytes that follow the header.
    pub fn payload_len(&self) -> usize {
        self.section_lens().iter().sum()
    }

    pub fn copies_len(&self) -> usize {
        self.copies.map_or(0, |copies| copies.len)
    }

    pub fn primer_len(&self) -> usize {
        self.copies.map_or(0, |copies| copies.primer_len)
            + self.delta.map_or(0, |delta| delta.primer_len)
    }

    pub fn recipe_len(&self) -> usize {
        if let Some(Unpacking::Recipe { len, .. }) = self.unpacking { len } else { 0 }
    }

    pub fn literals_len(&self) -> usize {
        match self.unpacking {
            Some(Unpacking::Recipe { literals_len, .. }) => literals_len,
            _ => self.whole_len(),
        }
    }

    /// That of the text with what its near copies stand for.
    pub fn whole_len(&self) -> usize {
        self.delta.map_or(self.text_len, |delta| delta.whole_len)
    }

    /// Whether the literals stand in the payload as they are, and so need nothing before them.
    pub fn is_stored(&self) -> bool {
        self.code_len.is_none() && self.recipe_len() == 0 && self.delta.is_none()
    }

    /// What the block counts towards its segment. In format 2 it is the same whether or not unpacking
    /// paid, since the encoder lays out its segments before it knows.
    pub fn share(&self) -> usize {
        let other = match self.unpacking {
            Some(Unpacking::Abandoned { tried_len }) => tried_len,
            Some(Unpacking::Recipe { literals_len, .. }) => literals_len,
            None => 0,
        };
        self.primer_len() + self.text_len.max(other)
    }

    /// What the frame's own model sees of the block. It learns a primer only to code something.
    pub fn modelled_len(&self) -> usize {
        match self.extents.map_or(self.text_len, |extents| extents.modelled_len) {
            0 => 0,
            len => self.primer_len() + len,
        }
    }

    /// Whether it holds more than the frame's `block`.
    pub fn is_long(&self, spec: &Spec) -> bool {
        self.content_len.max(self.share()).max(self.whole_len()) > spec.block_size()
    }

    pub fn write(&self, version: u8, out: &mut Vec<u8>) {
        let start = out.len();
        if version < 3 {
            earlier::write_fields(self, version, out);
        } else {
            format_3::write_fields(self, out);
        }
        out.extend(self.checksum.to_le_bytes());
        out.push(CHECK.checksum(&out[start..]));
    }

    /// What `checksum` is to be in format 3, after a block with the checksum `link`.
    pub fn stored_check(&self, link: u32, payload: [&[u8]; SECTIONS]) -> u32 {
        let mut fields = Vec::new();
        format_3::write_fields(self, &mut fields);
        super::checks::stored(link, &fields, &payload)
    }

    /// Reads a header of format 1 or 2, and gives its length too.
    pub fn parse_earlier(bytes: &[u8], version: u8, room: Room) -> Result<(Self, usize), Parse> {
        let mut cursor = Cursor::new(bytes);
        let mut header = earlier::read_fields(&mut cursor, version, room)?;
        let len = header.read_checks(cursor)?;
        Ok((Self { hash: header.checksum.into(), ..header }, len))
    }

    /// The same for format 3, where the caller holds it against the room that it [`fits`](Self::fits).
    pub fn parse(bytes: &[u8]) -> Result<(Self, usize), Parse> {
        let mut cursor = Cursor::new(bytes);
        let mut header = format_3::read_fields(&mut cursor)?;
        header.read_checks(cursor).map(|len| (header, len))
    }

    fn read_checks(&mut self, mut cursor: Cursor<'_>) -> Result<usize, Parse> {
        self.checksum = cursor.word()?;
        read_check(&mut cursor)?;
        if self.whole_len().max(self.share() - self.primer_len())
            > expansion_limit(self.literals_len())
        {
            return Err(TOO_EXPANDED.into());
        }
        Ok(cursor.consumed().len())
    }

    pub fn fits(&self, room: Room) -> Result<(), Parse> {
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
        let delta_fits = self.delta.is_none_or(|DeltaHeader { len, whole_len, primer_len }| {
            let has_primer = self.text_len > 0 && self.primer_len() == primer_len;
            len > 0
                && len + self.text_len <= whole_len
                && whole_len <= room.text
                && primer_len <= if has_primer { whole_len } else { 0 }
        });
        let code_fits = match (self.code_len, self.extents) {
            (code_len, None) => code_len.is_none_or(|len| (1..self.text_len).contains(&len)),
            (Some(code_len), Some(ExtentsHeader { len, modelled_len })) => {
                len > 0
                    && len + code_len <= self.text_len + super::extents::EMPTY_TABLE_LEN
                    && modelled_len <= self.text_len
                    && self.text_len > 0
            }
            (None, Some(_)) => false,
        };
        let fits = parts_fit
            && unpacking_fits
            && delta_fits
            && code_fits
            && self.index.is_none_or(|index| (1..=Self::MAX_INDEX).contains(&index.len))
            && self.content_len <= room.content
            && self.share() <= room.text
            && (self.content_len > 0 || self.last);
        if fits { Ok(()) } else { Err(IMPOSSIBLE.into()) }
    }
}

/// Reads the check of all that the cursor has passed.
fn read_check(cursor: &mut Cursor<'_>) -> Result<(), Parse> {
    if [CHECK.checksum(cursor.consumed())] != cursor.array()? && super::verifies() {
        return Err(Error::new(ErrorKind::Corrupt, "a block header fails its check").into());
    }
    Ok(())
}

/// A length from a header. One that no block can have becomes another such, which is safe to add.
fn length(value: u64) -> usize {
    value.min(1 << 28) as usize
}
