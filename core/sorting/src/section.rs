//! A code is a row of sections, each of which starts with its length.

use crate::coder::{RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::memory::append;
use crate::wire::{Cursor, put_varint};
use alloc::vec::Vec;

pub const DAMAGED: Error = Error::constant(ErrorKind::Corrupt, "a sorted block is damaged");
const MAX_VARINT: usize = 10;

pub fn put_number(code: &mut Vec<u8>, number: usize) -> Result<()> {
    code.try_reserve_exact(MAX_VARINT)?;
    put_varint(code, number as u64);
    Ok(())
}

/// Takes a number of at most `most` from the start of `code`.
pub fn take_number(code: &mut &[u8], most: usize) -> Result<usize> {
    let mut cursor = Cursor::new(code);
    let number = cursor.varint().ok().filter(|&number| number <= most as u64).ok_or(DAMAGED)?;
    *code = &code[cursor.consumed().len()..];
    Ok(number as usize)
}

pub fn put(code: &mut Vec<u8>, section: &[u8]) -> Result<()> {
    put_number(code, section.len())?;
    append(code, section, 0)
}

pub fn take<'a>(code: &mut &'a [u8]) -> Result<&'a [u8]> {
    let len = take_number(code, code.len())?;
    code.split_off(..len).ok_or(DAMAGED)
}

/// Appends what `write` encodes, by way of `room`. False if it does not fit there.
pub fn encode(
    code: &mut Vec<u8>,
    room: &mut [u8],
    interrupt: &Interrupt,
    write: impl FnOnce(&mut RangeEncoder<'_>),
) -> Result<bool> {
    let mut encoder = RangeEncoder::new(room, interrupt);
    write(&mut encoder);
    let Some(len) = encoder.finish()? else { return Ok(false) };
    put(code, &room[..len]).map(|()| true)
}

/// What `read` decodes from a section, which it must use up.
pub fn decode<T>(
    section: &[u8],
    interrupt: &Interrupt,
    read: impl FnOnce(&mut RangeDecoder<'_>) -> Option<T>,
) -> Result<T> {
    let mut decoder = RangeDecoder::new(section, interrupt);
    let found = read(&mut decoder);
    decoder.finish()?;
    found.ok_or(DAMAGED)
}
