//! The fields of a block's header in formats 1 and 2, up to its checksum. They are frozen.

use super::{BlockHeader, CopiesHeader, Room, Unpacking, length};
use crate::error::{Error, ErrorKind};
use crate::wire::{Cursor, Parse, put_varint};
use alloc::vec::Vec;

// The low bits of the field that holds the code's length. Format 1 has only the first.
const LAST: u64 = 1;
const HAS_FLAGS: u64 = 2;

// The byte of flags.
const HAS_COPIES: u8 = 1;
const HAS_PRIMER: u8 = 2;
const HAS_RECIPE: u8 = 4;
const ABANDONED: u8 = 8;
const RESTARTS: u8 = 16;

pub(super) fn write_fields(header: &BlockHeader, version: u8, out: &mut Vec<u8>) {
    let copies_flag = if header.copies.is_some() { HAS_COPIES } else { 0 };
    let unpacking_flags = match header.unpacking {
        None => 0,
        Some(Unpacking::Recipe { .. }) => HAS_RECIPE,
        Some(Unpacking::Abandoned { .. }) if header.restarts => ABANDONED | RESTARTS,
        Some(Unpacking::Abandoned { .. }) => ABANDONED,
    };
    let flags =
        unpacking_flags | copies_flag | if header.primer_len() > 0 { HAS_PRIMER } else { 0 };
    let low_bits = if header.last { LAST } else { 0 } | if flags != 0 { HAS_FLAGS } else { 0 };
    put_varint(out, header.content_len as u64);
    put_varint(out, (header.code_len.unwrap_or(0) as u64) << low_bit_count(version) | low_bits);
    if flags != 0 {
        out.push(flags);
        put_varint(out, header.text_len as u64);
    }
    match header.unpacking {
        Some(Unpacking::Recipe { len, literals_len }) => {
            put_varint(out, len as u64);
            if header.copies.is_some() {
                put_varint(out, literals_len as u64);
            }
        }
        Some(Unpacking::Abandoned { tried_len }) => put_varint(out, tried_len as u64),
        None => {}
    }
    if let Some(copies) = header.copies {
        put_varint(out, copies.len as u64);
        if copies.primer_len > 0 {
            put_varint(out, copies.primer_len as u64);
        }
        out.extend(copies.checksum.to_le_bytes());
        if header.literals_len() > 0 {
            out.extend((copies.literals_hash as u32).to_le_bytes());
        }
    }
}

pub(super) fn read_fields(
    cursor: &mut Cursor<'_>,
    version: u8,
    room: Room,
) -> Result<BlockHeader, Parse> {
    let (content_len, code) = (length(cursor.varint()?), cursor.varint()?);
    let code_len = Some(length(code >> low_bit_count(version))).filter(|&len| len > 0);
    let last = code & LAST != 0;
    let mut header = BlockHeader {
        content_len,
        text_len: content_len,
        code_len,
        last,
        ..BlockHeader::default()
    };
    // Damage is told as early as it can be, since a header that it makes longer looks truncated.
    // Only the code of an unpacked text can be as long as the content.
    let code_len = code_len.filter(|_| !room.unpacks || code & HAS_FLAGS == 0);
    BlockHeader { code_len, ..header }.fits(Room { text: room.content, ..room })?;
    let [flags] = if version > 1 && code & HAS_FLAGS != 0 { cursor.array()? } else { [0] };
    let unpacking_flags = flags & !(HAS_COPIES | HAS_PRIMER);
    if !matches!(unpacking_flags, 0 | HAS_RECIPE) && unpacking_flags & !RESTARTS != ABANDONED {
        return Err(Error::new(ErrorKind::Corrupt, "a block header has unknown flags").into());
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
        _ => Some(Unpacking::Abandoned { tried_len: length(cursor.varint()?) }),
    };
    header.restarts = flags & RESTARTS != 0;
    if flags & HAS_COPIES != 0 {
        let len = length(cursor.varint()?);
        let primer_len = if flags & HAS_PRIMER != 0 { length(cursor.varint()?) } else { 0 };
        header.copies = Some(CopiesHeader { len, primer_len, ..CopiesHeader::default() });
    }
    header.fits(room)?;
    let has_literals = header.literals_len() > 0;
    if let Some(copies) = &mut header.copies {
        copies.checksum = cursor.word()?;
        copies.literals_hash = if has_literals { cursor.word()?.into() } else { 0 };
    }
    Ok(header)
}

fn low_bit_count(version: u8) -> u32 {
    if version == 1 { 1 } else { 2 }
}
