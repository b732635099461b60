//! `std::io` adapters.

use super::{Decoder, Encoder, Status};
use crate::options::Options;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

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

/// Decompresses all the frames of a buffered reader, and refuses trailing junk.
///
/// It can seek if the inner reader can. A seek decodes only the segment that it lands in.
pub struct Reader<R> {
    inner: R,
    decoder: Decoder,
    /// How far `inner` has been read, so that a seek can return to the stream's start.
    consumed: u64,
}

impl<R: BufRead> Reader<R> {
    /// Reads frames from `inner`'s present position to its end.
    pub fn new(inner: R, options: &Options) -> Self {
        Self { inner, decoder: Decoder::concatenated(options), consumed: 0 }
    }

    /// The reader that the frames come from.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// Gives the inner reader back.
    pub fn into_inner(self) -> R {
        self.inner
    }

    fn feed(&mut self) -> io::Result<()> {
        let input = self.inner.fill_buf()?;
        if input.is_empty() {
            return Ok(self.decoder.finish()?);
        }
        let taken = self.decoder.push(input)?;
        self.inner.consume(taken);
        self.consumed += taken as u64;
        Ok(())
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.decoder.pull(output)? {
                (0, Status::NeedInput) if !output.is_empty() => self.feed()?,
                (written, _) => return Ok(written),
            }
        }
    }
}

impl<R: BufRead + Seek> Reader<R> {
    /// Goes to `target`, or to the end if the content is shorter.
    fn go_to(&mut self, target: u64) -> io::Result<u64> {
        if target < self.decoder.position() {
            self.inner.seek_relative(-i64::try_from(self.consumed).map_err(io::Error::other)?)?;
            self.consumed = 0;
            self.decoder.reset();
        }
        self.decoder.skip(target - self.decoder.position());
        while self.decoder.position() < target {
            match self.decoder.pull(&mut [])? {
                (_, Status::NeedInput) if self.decoder.position() < target => self.feed()?,
                _ => break,
            }
        }
        Ok(self.decoder.position())
    }
}

/// A seek past the end stops at the end.
impl<R: BufRead + Seek> Seek for Reader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(offset) => self.decoder.position().checked_add_signed(offset),
            SeekFrom::End(offset) => self.go_to(u64::MAX)?.checked_add_signed(offset),
        };
        self.go_to(
            target.ok_or_else(|| {
                io::Error::new(io::ErrorKind::InvalidInput, "seek before the start")
            })?,
        )
    }
}
