//! The index of a block: some members of a tar, each starting where the one before it ends.

use super::block::BlockHeader;
use super::header::read_spec;
use crate::coder::{RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::memory::{append, resize};
use crate::model::BoxedModel;
use crate::tar::{MAX_EXTENSION, Member, MemberKind, RECORD};
use crate::wire::{Cursor, Parse, put_varint};
use alloc::vec::Vec;

/// The id of `order-3-1-0`, which is quick enough for a million members and takes little memory.
const MODEL: u8 = 33;
/// What stands in its place if the list is stored.
const STORED: u8 = 0;
/// A varint of 64 bits.
const MAX_NUMBER_LEN: usize = 10;
const KIND_BITS: u32 = 3;
/// Set in a member's first number if its length does not follow from its size.
const HAS_LENGTH: u64 = 1 << KIND_BITS;
/// A list's names may be so many times as long as it is. Each stands whole in the content anyway.
const MAX_NAME_GROWTH: usize = 4096;

const INVALID: Error = Error::constant(ErrorKind::Corrupt, "the index of members is invalid");

fn model(id: u8, len: usize) -> Result<BoxedModel> {
    let mut model = read_spec(id, &[])?.build(len as u64)?;
    model.reserve(len).map(|()| model)
}

/// The length of a member that has one header, and data as long as its size.
fn usual_len(size: u64) -> u64 {
    size.div_ceil(RECORD as u64).saturating_add(1).saturating_mul(RECORD as u64)
}

/// How much a member takes in a list at most.
pub(crate) fn listed_len(member: &Member) -> usize {
    member.name.len() + member.target.len() + 6 * MAX_NUMBER_LEN
}

/// `members` is not empty.
pub(crate) fn write(members: &[Member], interrupt: &Interrupt) -> Result<Vec<u8>> {
    let (mut list, mut names) = (Vec::new(), Vec::new());
    list.try_reserve_exact(members.iter().map(listed_len).sum::<usize>() + 2 * MAX_NUMBER_LEN)?;
    put_varint(&mut list, members[0].offset / RECORD as u64);
    put_varint(&mut list, members.len() as u64);
    let (mut name, mut time) = (&[][..], 0i64);
    for member in members {
        let has_length = member.len != usual_len(member.size);
        put_varint(&mut list, member.kind as u64 | if has_length { HAS_LENGTH } else { 0 });
        put_varint(&mut list, member.size);
        if has_length {
            put_varint(&mut list, member.len.wrapping_sub(usual_len(member.size)).rotate_right(9));
        }
        let step = member.time.wrapping_sub(core::mem::replace(&mut time, member.time));
        put_varint(&mut list, (step << 1 ^ step >> 63) as u64);
        let shared = name.iter().zip(&member.name).take_while(|(old, new)| old == new).count();
        let shared = shared.min(MAX_NAME_GROWTH);
        put_varint(&mut list, shared as u64);
        name = &member.name;
        let target = (member.kind == MemberKind::HardLink).then_some(&member.target[..]);
        for text in [&name[shared..]].into_iter().chain(target) {
            append(&mut names, text, usize::MAX)?;
            append(&mut names, &[0], usize::MAX)?;
        }
    }
    append(&mut list, &names, 0)?;

    let mut index = Vec::from([MODEL]);
    put_varint(&mut index, list.len() as u64);
    let start = index.len();
    resize(&mut index, start + list.len())?;
    let mut coder = RangeEncoder::new(&mut index[start..], interrupt);
    model(MODEL, list.len())?.encode(&mut coder, &mut list);
    match coder.finish()? {
        Some(len) => index.truncate(start + len),
        None => {
            index[0] = STORED;
            index[start..].copy_from_slice(&list);
        }
    }
    Ok(index)
}

/// Calls `found` with each member, whose offset counts from the start of its frame's content.
pub(crate) fn read(
    index: &[u8],
    memory_limit: u64,
    interrupt: &Interrupt,
    found: impl FnMut(Member) -> Result<()>,
) -> Result<()> {
    let mut cursor = Cursor::new(index);
    let (Ok([id]), Ok(len)) = (cursor.array(), cursor.varint()) else { return Err(INVALID) };
    let (code, mut list) = (&index[cursor.consumed().len()..], Vec::new());
    if len > BlockHeader::MAX_INDEX as u64 {
        return Err(INVALID);
    } else if id != STORED {
        let needed = read_spec(id, &[])?.model_memory_for(len, len) + len;
        if needed > memory_limit {
            return Err(Error::memory_limit("the index of members", needed, memory_limit));
        }
        resize(&mut list, len as usize)?;
        let mut coder = RangeDecoder::new(code, interrupt);
        model(id, list.len())?.decode(&mut coder, &mut list);
        coder.finish()?;
    }
    read_list(if id == STORED { code } else { &list }, found).map_err(|stop| match stop {
        Parse::Failed(cause) => cause,
        Parse::Needs(_) => INVALID,
    })
}

fn read_list(
    list: &[u8],
    mut found: impl FnMut(Member) -> Result<()>,
) -> core::result::Result<(), Parse> {
    let numbers = |cursor: &mut Cursor<'_>| {
        let (first, size) = (cursor.varint()?, cursor.varint()?);
        let extra = if first & HAS_LENGTH != 0 { cursor.varint()? } else { 0 };
        Ok::<_, Parse>([first & !HAS_LENGTH, size, extra, cursor.varint()?, cursor.varint()?])
    };
    let mut cursor = Cursor::new(list);
    let (record, count) = (cursor.varint()?, cursor.varint()?);
    let mut ahead = Cursor::new(&list[cursor.consumed().len()..]);
    (0..count).try_for_each(|_| numbers(&mut ahead).map(|_| ()))?;
    let mut texts =
        list[cursor.consumed().len() + ahead.consumed().len()..].split(|&byte| byte == 0);
    let mut text = || texts.next().filter(|text| text.len() as u64 <= MAX_EXTENSION).ok_or(INVALID);

    let mut member = Member::default();
    member.offset = record.checked_mul(RECORD as u64).ok_or(INVALID)?;
    for _ in 0..count {
        let [kind, size, extra, step, shared] = numbers(&mut cursor)?;
        member.offset += member.len;
        member.kind = *MemberKind::ALL.get(kind.min(99) as usize).ok_or(INVALID)?;
        (member.size, member.len) = (size, usual_len(size).wrapping_add(extra.rotate_left(9)));
        member.time = member.time.wrapping_add((step >> 1) as i64 ^ -((step & 1) as i64));
        let is_too_far = member.offset.checked_add(member.len).is_none_or(|end| end > 1 << 62);
        if is_too_far || shared > member.name.len().min(MAX_NAME_GROWTH) as u64 {
            return Err(INVALID.into());
        }
        member.name.truncate(shared as usize);
        append(&mut member.name, text()?, usize::MAX)?;
        member.target.clear();
        if member.kind == MemberKind::HardLink {
            append(&mut member.target, text()?, usize::MAX)?;
        }
        found(member.clone())?;
    }
    Ok(())
}
