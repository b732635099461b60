//! Moves one input through an encoder or a decoder.

use crate::common::archive::{PLAIN_TAR, starts_as_tar};
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::{BUFFER_LEN, Input};
use crate::system::stop;
use ctxcomp::{Decoder, Encoder, ErrorKind, Options, Status};
use ctxcomp_bindings::stream::ByteStream;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

const MAGIC_LEN: usize = 4;
/// While a pipe is idle, the blocks that threads have finished are fetched this often. Waiting for
/// them instead would leave the pipe unread and the other threads without work.
const FETCH_INTERVAL: Duration = Duration::from_millis(50);
/// While the pipe of a log is idle, a request to stop is looked for this often.
const STOP_INTERVAL: Duration = Duration::from_millis(200);

/// Takes each piece of output.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// How many bytes went in and came out.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub read: u64,
    pub written: u64,
}

impl Sizes {
    pub fn add(&mut self, other: Self) {
        self.read += other.read;
        self.written += other.written;
    }
}

/// How a log is written. It ends early if a signal asks for that.
#[derive(Clone, Copy)]
pub struct Log {
    /// How long a byte from a pipe may wait to be flushed.
    pub flush_timeout: Option<Duration>,
}

pub fn compress(
    input: &mut Input,
    options: &Options,
    log: Option<Log>,
    sink: Sink,
) -> Result<Sizes> {
    pump(&mut Encoder::new(options), log, input, sink)
}

pub fn decompress(input: &mut Input, options: &Options, sink: Sink) -> Result<Sizes> {
    pump(&mut Decoder::concatenated(options), None, input, sink)
}

/// Decompresses, or copies an input that is in another format.
pub fn decompress_or_copy(input: &mut Input, options: &Options, sink: Sink) -> Result<Sizes> {
    let start = input.peek(MAGIC_LEN)?;
    let verdict = ctxcomp::decompress(&start, options).map_err(|cause| cause.kind());
    if !start.is_empty() && verdict != Err(ErrorKind::NotCtxcomp) {
        return decompress(input, options, sink);
    }
    let name = input.name.clone();
    let copied = copy(input, |cause| Failure::io(&name, &cause), sink)?;
    Ok(Sizes { read: copied, written: copied })
}

/// Hands the sink all that `reader` gives, and returns how much that was.
pub fn copy(
    mut reader: impl Read,
    failed: impl Fn(io::Error) -> Failure,
    sink: Sink,
) -> Result<u64> {
    let (mut buffer, mut copied) = (vec![0; BUFFER_LEN], 0);
    while let len @ 1.. = reader.read(&mut buffer).map_err(&failed)? {
        sink(&buffer[..len])?;
        copied += len as u64;
    }
    Ok(copied)
}

/// An error of `std::io` cannot hold the sink's, so that waits here.
pub struct SinkWriter<'a> {
    sink: Sink<'a>,
    written: u64,
    failure: Option<Failure>,
}

impl SinkWriter<'_> {
    /// Lets `work` on the input of this name write to the sink, and also returns how much it wrote.
    pub fn with<T>(
        sink: Sink,
        name: &str,
        work: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> Result<(T, u64)> {
        let mut output = SinkWriter { sink, written: 0, failure: None };
        match work(&mut output) {
            Ok(result) => Ok((result, output.written)),
            Err(cause) => Err(output.failure.unwrap_or_else(|| Failure::damage(name, &cause))),
        }
    }
}

impl Write for SinkWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure = (self.sink)(bytes).err();
        self.written += bytes.len() as u64;
        if self.failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn pump(
    coder: &mut dyn ByteStream,
    log: Option<Log>,
    input: &mut Input,
    sink: Sink,
) -> Result<Sizes> {
    let (mut incoming, mut outgoing) = (vec![0; BUFFER_LEN], vec![0; BUFFER_LEN]);
    let (mut unread, mut sizes) = (&[][..], Sizes::default());
    let flush_timeout = log.and_then(|log| log.flush_timeout).filter(|_| input.metadata.is_none());
    // When the oldest byte came that has not been flushed.
    let mut arrival = None::<Instant>;
    let mut is_tar = false;
    let refusal = |input: &Input, cause: ctxcomp::Error, is_tar| match cause.kind() {
        ErrorKind::NotCtxcomp if is_tar => input.failure(PLAIN_TAR),
        _ => input.refusal(cause),
    };
    loop {
        let (len, status) = coder.pull(&mut outgoing).map_err(|cause| match cause.kind() {
            ErrorKind::Corrupt | ErrorKind::Truncated if sizes.read > 0 => {
                input.refusal(cause).with(Remedy::Recover)
            }
            _ => refusal(input, cause, is_tar),
        })?;
        sink(&outgoing[..len])?;
        sizes.written += len as u64;
        match status {
            Status::More => continue,
            Status::End => return Ok(sizes),
            Status::NeedInput => {}
        }
        if unread.is_empty() {
            let due = flush_timeout
                .zip(arrival)
                .map(|(timeout, at)| timeout.saturating_sub(at.elapsed()));
            if due.is_some_and(|left| left.is_zero()) {
                coder.flush().map_err(|cause| input.refusal(cause))?;
                arrival = None;
                continue;
            }
            if stop::request().is_some() {
                input.cut_short()?;
            }
            let checks =
                [due, coder.is_busy().then_some(FETCH_INTERVAL), log.map(|_| STOP_INTERVAL)];
            if let Some(patience) = checks.into_iter().flatten().min()
                && !input.wait(patience)?
            {
                continue;
            }
            unread = input.next(&mut incoming)?;
            is_tar |= sizes.read == 0 && starts_as_tar(unread);
            arrival.get_or_insert_with(Instant::now);
        }
        let fed = if unread.is_empty() { coder.finish().map(|()| 0) } else { coder.push(unread) };
        let taken = fed.map_err(|cause| refusal(input, cause, is_tar))?;
        sizes.read += taken as u64;
        unread = &unread[taken..];
    }
}
