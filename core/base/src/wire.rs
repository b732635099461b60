//! Reading fields from input that may not all have arrived.

use crate::error::{Error, ErrorKind};
use alloc::vec::Vec;

/// Why a parse stopped.
pub enum Parse {
    /// It can go on once there are this many bytes in all.
    Needs(usize),
    Failed(Error),
}

impl Parse {
    /// The same, for input that had `len` more bytes before it.
    pub fn after(self, len: usize) -> Self {
        match self {
            Self::Needs(needed) => Self::Needs(len + needed),
            failed => failed,
        }
    }
}

impl From<Error> for Parse {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn consumed(&self) -> &'a [u8] {
        &self.bytes[..self.position]
    }

    pub fn is_at_end(&self) -> bool {
        self.position == self.bytes.len()
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8], Parse> {
        let end = self.position + len;
        let taken = self.bytes.get(self.position..end).ok_or(Parse::Needs(end))?;
        self.position = end;
        Ok(taken)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Parse> {
        let taken = self.take(N)?;
        Ok(core::array::from_fn(|index| taken[index]))
    }

    pub fn word(&mut self) -> Result<u32, Parse> {
        self.array().map(u32::from_le_bytes)
    }

    /// An unsigned LEB128 number in its shortest form.
    pub fn varint(&mut self) -> Result<u64, Parse> {
        let mut value = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let [byte] = self.array()?;
            let digit = u64::from(byte & 0x7F);
            if digit << shift >> shift != digit || (byte == 0 && shift > 0) {
                break;
            }
            value |= digit << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Error::new(ErrorKind::Corrupt, "a number in a header is malformed").into())
    }
}

pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}
