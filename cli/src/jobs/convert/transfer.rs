//! Moves one input through an encoder or a decoder.

use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::{BUFFER_LEN, Input};
use ctxcomp::{Decoder, Encoder, ErrorKind, Options, RecoveringReader, Status};
use std::io::Read;
use std::ops::Range;
use std::time::{Duration, Instant};

const MAGIC_LEN: usize = 4;
/// While a pipe is idle, the blocks that threads have finished are fetched this often. Waiting for
/// them instead would leave the pipe unread and the other threads without work.
const FETCH_INTERVAL: Duration = Duration::from_millis(50);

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

/// What encoders and decoders have in common.
trait Coder {
    /// No input at all says that it has ended.
    fn feed(&mut self, input: &[u8]) -> ctxcomp::Result<usize>;
    fn drain(&mut self, output: &mut [u8]) -> ctxcomp::Result<(usize, Status)>;
    fn has_blocks_in_flight(&self) -> bool;
}

macro_rules! impl_coder {
    ($($coder:ty),*) => {$(
        impl Coder for $coder {
            fn feed(&mut self, input: &[u8]) -> ctxcomp::Result<usize> {
                if input.is_empty() { self.finish().map(|()| 0) } else { self.push(input) }
            }

            fn drain(&mut self, output: &mut [u8]) -> ctxcomp::Result<(usize, Status)> {
                self.pull(output)
            }

            fn has_blocks_in_flight(&self) -> bool {
                self.is_busy()
            }
        }
    )*};
}
impl_coder!(Encoder, Decoder);

/// Flushes whenever the input has been idle for `flush_timeout`.
pub fn compress(
    input: &mut Input,
    options: &Options,
    flush_timeout: Option<Duration>,
    sink: Sink,
) -> Result<Sizes> {
    pump(
        &mut Encoder::new(options),
        flush_timeout.map(|timeout| (timeout, Encoder::flush as _)),
        input,
        sink,
    )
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
    let (mut buffer, mut copied) = (vec![0; BUFFER_LEN], 0);
    while let piece @ [_, ..] = input.next(&mut buffer)? {
        sink(piece)?;
        copied += piece.len() as u64;
    }
    Ok(Sizes { read: copied, written: copied })
}

/// Decompresses all that is sound, with zeros for the rest, and also returns the ranges that are lost.
pub fn recover(
    input: &mut Input,
    options: &Options,
    sink: Sink,
) -> Result<(Sizes, Vec<Range<u64>>)> {
    let (file, range) = input.seekable()?;
    let failed = |cause| Failure::io(&input.name, &cause);
    let mut reader = RecoveringReader::new(file, options).map_err(failed)?;
    let (mut buffer, mut sizes) =
        (vec![0; BUFFER_LEN], Sizes { read: range.end - range.start, written: 0 });
    while let len @ 1.. = reader.read(&mut buffer).map_err(failed)? {
        sink(&buffer[..len])?;
        sizes.written += len as u64;
    }
    Ok((sizes, reader.lost().into()))
}

/// How long the input may be idle, and what is done then.
type WhenIdle<C> = Option<(Duration, fn(&mut C) -> ctxcomp::Result<()>)>;

fn pump<C: Coder>(
    coder: &mut C,
    when_idle: WhenIdle<C>,
    input: &mut Input,
    sink: Sink,
) -> Result<Sizes> {
    let (mut incoming, mut outgoing) = (vec![0; BUFFER_LEN], vec![0; BUFFER_LEN]);
    let (mut unread, mut sizes) = (&[][..], Sizes::default());
    // When input last came, unless all of it has been flushed.
    let mut arrival = None::<Instant>;
    loop {
        let (len, status) = coder.drain(&mut outgoing).map_err(|cause| match cause.kind() {
            ErrorKind::Corrupt | ErrorKind::Truncated if sizes.read > 0 => {
                input.refusal(cause).with(Remedy::Recover)
            }
            _ => input.refusal(cause),
        })?;
        sink(&outgoing[..len])?;
        sizes.written += len as u64;
        match status {
            Status::More => continue,
            Status::End => return Ok(sizes),
            Status::NeedInput => {}
        }
        if unread.is_empty() {
            let due = when_idle
                .zip(arrival)
                .map(|((timeout, act), at)| (timeout.saturating_sub(at.elapsed()), act));
            let fetch = coder.has_blocks_in_flight().then_some(FETCH_INTERVAL);
            let patience = due.map(|(left, _)| left).into_iter().chain(fetch).min();
            if let Some(patience) = patience
                && !input.wait(patience)?
            {
                if let Some((_, act)) = due.filter(|&(left, _)| left == patience) {
                    act(coder).map_err(|cause| input.refusal(cause))?;
                    arrival = None;
                }
                continue;
            }
            unread = input.next(&mut incoming)?;
            arrival = Some(Instant::now());
        }
        let taken = coder.feed(unread).map_err(|cause| input.refusal(cause))?;
        sizes.read += taken as u64;
        unread = &unread[taken..];
    }
}
