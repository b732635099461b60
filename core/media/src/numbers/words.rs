//! Numbers as unsigned words, and the bytes at an extent's ends that belong to no whole number.

use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_base::layout::Number;
use ctxcomp_base::memory::append;
use ctxcomp_base::wire::{Cursor, put_varint};
use ctxcomp_base::{Error, ErrorKind, Result};

pub const DAMAGED: Error = Error::constant(ErrorKind::Corrupt, "the code of numbers is damaged");

/// Runs `$work` with `$bytes` as a constant, so that its loops have a fixed stride.
macro_rules! for_size {
    ($number:expr, $bytes:ident => $work:expr) => {
        for_size!($number, $bytes, $work, 1 2 3 4 8)
    };
    ($number:expr, $bytes:ident, $work:expr, $($size:literal)*) => {
        match $number.element.bytes() {
            $($size => {
                const $bytes: usize = $size;
                $work
            })*
            _ => unreachable!("no element has another size"),
        }
    };
}

/// Sets each item to what `convert` makes of the bits of a number.
#[inline(always)]
pub fn load<T>(number: Number, bytes: &[u8], items: &mut [T], convert: impl Fn(u64) -> T) {
    for_size!(number, BYTES => {
        let pairs = items.iter_mut().zip(bytes.as_chunks::<BYTES>().0);
        if number.big_endian {
            for (item, bytes) in pairs {
                *item = convert(swapped::<BYTES>(widened(bytes)));
            }
        } else {
            for (item, bytes) in pairs {
                *item = convert(widened(bytes));
            }
        }
    });
}

/// The reverse of [`load`]. Bits beyond those of a number are dropped.
#[inline(always)]
pub fn store<T: Copy>(number: Number, items: &[T], bytes: &mut [u8], convert: impl Fn(T) -> u64) {
    for_size!(number, BYTES => {
        let pairs = items.iter().zip(bytes.as_chunks_mut::<BYTES>().0);
        if number.big_endian {
            for (&item, bytes) in pairs {
                bytes.copy_from_slice(&swapped::<BYTES>(convert(item)).to_le_bytes()[..BYTES]);
            }
        } else {
            for (&item, bytes) in pairs {
                bytes.copy_from_slice(&convert(item).to_le_bytes()[..BYTES]);
            }
        }
    });
}

#[inline(always)]
fn widened<const BYTES: usize>(bytes: &[u8; BYTES]) -> u64 {
    // The compiler sees through these two, which are the commonest, only if they are spelled out.
    match *bytes.as_slice() {
        [a, b] => u16::from_le_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_le_bytes([a, b, c, d]).into(),
        _ => {
            let mut word = [0; 8];
            word[..BYTES].copy_from_slice(bytes);
            u64::from_le_bytes(word)
        }
    }
}

#[inline(always)]
fn swapped<const BYTES: usize>(word: u64) -> u64 {
    word.swap_bytes() >> (64 - 8 * BYTES)
}

/// The whole numbers of an extent. The bytes around them are copied into the code.
pub struct Whole {
    pub range: Range<usize>,
    /// How many numbers of the layout's period come before the first of them.
    pub first: usize,
}

impl Whole {
    pub fn new(number: Number, phase: u64, len: usize) -> Self {
        let size = number.element.bytes();
        let first = phase.div_ceil(size as u64);
        let start = len.min((first * size as u64 - phase) as usize);
        // No row that a coder follows is this long, and every word size agrees on the result.
        let first = (first % (1 << 31)) as usize;
        Self { range: start..len - (len - start) % size, first }
    }

    pub fn write_ends(&self, bytes: &[u8], code: &mut Vec<u8>) -> Result<()> {
        append(code, &bytes[..self.range.start], usize::MAX)?;
        append(code, &bytes[self.range.end..], usize::MAX)
    }

    pub fn read_ends(&self, code: &mut &[u8], bytes: &mut [u8]) -> Result<()> {
        for end in [0..self.range.start, self.range.end..bytes.len()] {
            bytes[end.clone()].copy_from_slice(code.split_off(..end.len()).ok_or(DAMAGED)?);
        }
        Ok(())
    }
}

pub fn write_field(value: u64, code: &mut Vec<u8>) -> Result<()> {
    code.try_reserve(u64::BITS.div_ceil(7) as usize)?;
    put_varint(code, value);
    Ok(())
}

/// Reads a field of at most `most`, and moves `code` past it.
pub fn read_field(most: u64, code: &mut &[u8]) -> Result<u64> {
    let mut cursor = Cursor::new(code);
    let value = cursor.varint().ok().filter(|&value| value <= most).ok_or(DAMAGED)?;
    *code = &code[cursor.consumed().len()..];
    Ok(value)
}

/// Appends a part of a code behind its length.
pub fn write_part(part: &[u8], code: &mut Vec<u8>) -> Result<()> {
    write_field(part.len() as u64, code)?;
    append(code, part, usize::MAX)
}

pub fn read_part<'a>(code: &mut &'a [u8]) -> Result<&'a [u8]> {
    let len = read_field(code.len() as u64, code)?;
    code.split_off(..len as usize).ok_or(DAMAGED)
}

/// Makes a buffer at least `len` long, and gives that much of it.
pub fn room<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> Result<&mut [T]> {
    if len > buffer.len() {
        buffer.try_reserve_exact(len - buffer.len())?;
        buffer.resize(len, T::default());
    }
    Ok(&mut buffer[..len])
}
