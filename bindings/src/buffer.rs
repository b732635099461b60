//! Output in memory.

use std::io::{self, Write};

/// A buffer that reports a failed allocation.
pub struct Fallible(pub Vec<u8>);

impl Write for Fallible {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len()).map_err(ctxcomp::Error::from)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
