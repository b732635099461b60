//! Python code as a source or a sink of bytes. What it raises is raised by the call that needed it.

use crate::call::{call_back, packed};
use ctxcomp::{Error, ErrorKind, ReadAt};
use pyo3::prelude::*;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// A function `read(offset, size)`. It needs the GIL, so only the calling thread may use it.
pub struct Callback(pub Py<PyAny>);

impl ReadAt for Callback {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> ctxcomp::Result<()> {
        let size = buffer.len();
        if ask(|py| fill(buffer, &self.0.bind(py).call1((offset, size))?))? < size {
            return Err(Error::new(ErrorKind::Io, "a buffer has shrunk while it was in use"));
        }
        Ok(())
    }
}

/// A `ctxcomp._source.Source`.
pub struct Source(pub Py<PyAny>);

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = buffer.len();
        Ok(ask(|py| fill(buffer, &self.0.bind(py).call_method1("read", (size,))?))?)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let (offset, whence): (i128, u8) = match to {
            SeekFrom::Start(offset) => (offset.into(), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        Ok(ask(|py| self.0.bind(py).call_method1("seek", (offset, whence))?.extract())?)
    }
}

/// A function that writes all the bytes that it is given.
pub struct Sink(pub Py<PyAny>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        ask(|py| self.0.bind(py).call1((packed(py, bytes, |byte| [byte])?,)).map(drop))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// As `std::io::BufReader`, which would abort the process if its buffer could not be allocated.
pub struct Buffered {
    source: Source,
    buffer: Vec<u8>,
    unread: Range<usize>,
}

impl Buffered {
    /// How much is asked of the source at a time. Each question takes the GIL.
    const STEP: usize = 128 << 10;

    pub fn new(source: Source) -> Self {
        Self { source, buffer: Vec::new(), unread: 0..0 }
    }
}

impl BufRead for Buffered {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            self.buffer.try_reserve_exact(Self::STEP - self.buffer.len()).map_err(Error::from)?;
            self.buffer.resize(Self::STEP, 0);
            self.unread = 0..self.source.read(&mut self.buffer)?;
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len;
    }
}

/// Random access reads this way, and asks for no more than it needs.
impl Read for Buffered {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            return self.source.read(output);
        }
        let len = self.fill_buf()?.read(output)?;
        self.consume(len);
        Ok(len)
    }
}

impl Seek for Buffered {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let ahead = std::mem::take(&mut self.unread).len() as i64;
        self.source.seek(match to {
            SeekFrom::Current(offset) => SeekFrom::Current(offset - ahead),
            _ => to,
        })
    }
}

fn ask<T>(question: impl FnOnce(Python<'_>) -> PyResult<T>) -> ctxcomp::Result<T> {
    let mut answer = None;
    call_back(|py| question(py).map(|value| answer = Some(value)));
    answer.ok_or_else(|| Error::new(ErrorKind::Io, "the interpreter is shutting down"))
}

fn fill(buffer: &mut [u8], read: &Bound<'_, PyAny>) -> PyResult<usize> {
    Ok(read.extract::<&[u8]>()?.read(buffer)?)
}
