//! Input that stays with the host, which reads the parts that are asked for.

use crate::host::{self, Give};
use std::io::{self, Read, Seek, SeekFrom};

/// A file that the host reads: it is called back with an offset and a length, and returns bytes.
pub struct File {
    len: u64,
    position: u64,
}

impl File {
    /// Takes its length from the next argument.
    pub fn take_argument() -> Self {
        Self { len: host::number() as u64, position: 0 }
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (self.position as f64, buffer.len() as f64).give();
        host::call_back();
        let bytes = host::optional_array::<u8>()?.ok_or(io::ErrorKind::Other)?;
        let len = bytes.as_slice().read(buffer)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl Seek for File {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
