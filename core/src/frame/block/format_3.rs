//! The fields of a block's header in format 3, up to its checksum.

use super::{
    Anchor, BlockHeader, CHECK, CopiesHeader, DeltaHeader, ExtentsHeader, IndexHeader, Unpacking,
    length, read_check,
};
use crate::error::{Error, ErrorKind};
use crate::wire::{Cursor, Parse, put_varint};
use alloc::vec::Vec;

// The first byte. Its top bit is 0, which tells a block from anything that starts with the magic.
const LAST: u64 = 1;
const CODED: u64 = 1 << 1;
const COPIES: u64 = 1 << 2;
const RECIPE: u64 = 1 << 3;
const EXTENTS: u64 = 1 << 4;
const ANCHOR: u64 = 1 << 5;
const MORE_FLAGS: u64 = 1 << 6;

/// Further flags are a varint, with a check of its own: a flag from a later release may bring fields
/// with it, so it has to be told from damage before the end of the header can be found.
const FIRST_FLAGS: u32 = 7;
const STARTS_SEGMENT: u64 = 1 << 7;
const ENDS_SEGMENT: u64 = 1 << 8;
const RESTARTS: u64 = 1 << 9;
const PRIMER: u64 = 1 << 10;
const INDEX: u64 = 1 << 11;
const DELTA: u64 = 1 << 12;
const KNOWN_FLAGS: u64 = (1 << 13) - 1;

impl Anchor {
    /// Whether a block with an anchor might start here, in this frame or else in any. It is quick.
    pub fn might_start(bytes: &[u8], frame_id: Option<u32>) -> bool {
        frame_id.is_none_or(|id| bytes.get(1..5) == Some(&id.to_le_bytes()))
            && bytes.first().is_some_and(|&first| first < 0x80 && u64::from(first) & ANCHOR != 0)
    }
}

fn flags(header: &BlockHeader) -> u64 {
    let flags = [
        (LAST, header.last),
        (CODED, header.code_len.is_some()),
        (COPIES, header.copies.is_some()),
        (RECIPE, header.unpacking.is_some()),
        (EXTENTS, header.extents.is_some()),
        (ANCHOR, header.anchor.is_some()),
        (STARTS_SEGMENT, header.starts_segment),
        (ENDS_SEGMENT, header.ends_segment),
        (RESTARTS, header.restarts),
        (PRIMER, header.copies.is_some_and(|copies| copies.primer_len > 0)),
        (INDEX, header.index.is_some()),
        (DELTA, header.delta.is_some()),
    ];
    let flags: u64 = flags.into_iter().map(|(flag, is_set)| if is_set { flag } else { 0 }).sum();
    if flags >> FIRST_FLAGS > 0 { flags | MORE_FLAGS } else { flags }
}

pub(super) fn write_fields(header: &BlockHeader, out: &mut Vec<u8>) {
    let (start, flags) = (out.len(), flags(header));
    let put_length = |out: &mut Vec<u8>, len: usize| put_varint(out, len as u64);
    out.push((flags % (1 << FIRST_FLAGS)) as u8);
    if let Some(Anchor { frame_id, link, position }) = header.anchor {
        out.extend([frame_id, link].map(u32::to_le_bytes).as_flattened());
        put_varint(out, position);
    }
    if flags & MORE_FLAGS != 0 {
        put_varint(out, flags >> FIRST_FLAGS);
        out.push(CHECK.checksum(&out[start..]));
    }
    put_length(out, header.content_len);
    if let Some(index) = header.index {
        put_length(out, index.len);
        out.extend(index.checksum.to_le_bytes());
    }
    if let Some(copies) = header.copies {
        put_length(out, copies.len);
        out.extend(copies.checksum.to_le_bytes());
        put_length(out, header.literals_len());
        if header.literals_len() > 0 {
            out.extend(copies.literals_hash.to_le_bytes());
        }
        if copies.primer_len > 0 {
            put_length(out, copies.primer_len);
        }
    }
    if header.unpacking.is_some() {
        put_length(out, header.recipe_len());
        put_length(out, header.whole_len());
    }
    if let Some(delta) = header.delta {
        [delta.len, header.text_len, delta.primer_len]
            .into_iter()
            .for_each(|len| put_length(out, len));
    }
    if let Some(extents) = header.extents {
        put_length(out, extents.len);
        put_length(out, extents.modelled_len);
    }
    if let Some(code_len) = header.code_len {
        put_length(out, code_len);
    }
    out.extend(header.hash.to_le_bytes());
}

pub(super) fn read_fields(cursor: &mut Cursor<'_>) -> Result<BlockHeader, Parse> {
    let read_length = |cursor: &mut Cursor<'_>| cursor.varint().map(length);
    let mut header = BlockHeader::default();
    let mut flags = u64::from(cursor.array::<1>()?[0]);
    if flags >> FIRST_FLAGS != 0 {
        return Err(Error::new(ErrorKind::Corrupt, "a block header is damaged").into());
    }
    if flags & ANCHOR != 0 {
        let (frame_id, link, position) = (cursor.word()?, cursor.word()?, cursor.varint()?);
        header.anchor = Some(Anchor { frame_id, link, position });
    }
    if flags & MORE_FLAGS != 0 {
        let more = cursor.varint()?;
        read_check(cursor)?;
        if more > KNOWN_FLAGS >> FIRST_FLAGS {
            const UNKNOWN: &str = "unsupported block: it has a flag from a later release";
            return Err(Error::new(ErrorKind::Unsupported, UNKNOWN).into());
        }
        flags |= more << FIRST_FLAGS;
    }
    let has = |flag: u64| flags & flag != 0;
    (header.last, header.restarts) = (has(LAST), has(RESTARTS));
    (header.starts_segment, header.ends_segment) = (has(STARTS_SEGMENT), has(ENDS_SEGMENT));
    header.content_len = read_length(cursor)?;
    header.text_len = header.content_len;
    if has(INDEX) {
        header.index = Some(IndexHeader { len: read_length(cursor)?, checksum: cursor.word()? });
    }
    if has(COPIES) {
        let (len, checksum) = (read_length(cursor)?, cursor.word()?);
        header.text_len = read_length(cursor)?;
        let literals_hash =
            if header.text_len > 0 { u64::from_le_bytes(cursor.array()?) } else { 0 };
        let primer_len = if has(PRIMER) { read_length(cursor)? } else { 0 };
        header.copies = Some(CopiesHeader { len, primer_len, checksum, literals_hash });
    }
    if has(RECIPE) {
        let (len, literals_len) = (read_length(cursor)?, header.text_len);
        header.unpacking = Some(Unpacking::Recipe { len, literals_len });
        header.text_len = read_length(cursor)?;
    }
    if has(DELTA) {
        let (len, whole_len) = (read_length(cursor)?, header.text_len);
        header.text_len = read_length(cursor)?;
        header.delta = Some(DeltaHeader { len, whole_len, primer_len: read_length(cursor)? });
    }
    if has(EXTENTS) {
        let (len, modelled_len) = (read_length(cursor)?, read_length(cursor)?);
        header.extents = Some(ExtentsHeader { len, modelled_len });
    }
    header.code_len = has(CODED).then(|| read_length(cursor)).transpose()?;
    header.hash = u64::from_le_bytes(cursor.array()?);
    Ok(header)
}
