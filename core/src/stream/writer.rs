//! Compressing through `std::io::Write`.

use super::{Encoder, Status};
use crate::options::Options;
use std::io::{self, Write};

/// Compresses what is written to it into one frame.
///
/// Only [`finish`](Self::finish) ends the frame. A writer that is dropped leaves a truncated one,
/// so that content cut short by an error can never pass for complete.
///
/// ```
/// use ctxcomp::{Options, Reader, Writer};
/// use std::io::{Write, read_to_string};
///
/// let mut writer = Writer::new(Vec::new(), &Options::new());
/// writer.write_all(b"some content")?;
/// let frame = writer.finish()?;
/// assert_eq!(read_to_string(Reader::new(&frame[..], &Options::new()))?, "some content");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Writer<W> {
    inner: W,
    encoder: Encoder,
    buffer: [u8; 8 << 10],
    /// The part of `buffer` that `inner` has not taken yet. It survives a failed write.
    unwritten: core::ops::Range<usize>,
}

impl<W: Write> Writer<W> {
    /// Starts a frame that goes to `inner`.
    pub fn new(inner: W, options: &Options) -> Self {
        Self { inner, encoder: Encoder::new(options), buffer: [0; _], unwritten: 0..0 }
    }

    /// The writer that the frame goes to.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// Ends the frame and returns the inner writer, flushed.
    pub fn finish(mut self) -> io::Result<W> {
        self.encoder.finish()?;
        self.drain()?;
        self.inner.flush()?;
        Ok(self.inner)
    }

    fn drain(&mut self) -> io::Result<()> {
        let mut status = Status::More;
        loop {
            while !self.unwritten.is_empty() {
                match self.inner.write(&self.buffer[self.unwritten.clone()]) {
                    Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                    Ok(written) => self.unwritten.start += written,
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    Err(error) => return Err(error),
                }
            }
            if status != Status::More {
                return Ok(());
            }
            let pulled;
            (pulled, status) = self.encoder.pull(&mut self.buffer)?;
            self.unwritten = 0..pulled;
        }
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, content: &[u8]) -> io::Result<usize> {
        loop {
            // Draining comes first because a write that fails must have taken nothing.
            self.drain()?;
            let taken = self.encoder.push(content)?;
            if taken > 0 || content.is_empty() {
                return Ok(taken);
            }
        }
    }

    /// Makes all content so far decodable, which costs a few bytes.
    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush()?;
        self.drain()?;
        self.inner.flush()
    }
}
