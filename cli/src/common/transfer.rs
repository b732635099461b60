//! Moves one input through an encoder or a decoder.

use crate::system::failure::Result;
use crate::system::input::Input;
use ctxcomp::{Decoder, Encoder, ErrorKind, Options, Status};

/// Large enough that system calls cost nothing beside a model, small enough to stay in the cache.
pub const BUFFER_LEN: usize = 128 << 10;
const MAGIC_LEN: u64 = 4;

/// Takes each piece of output.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// How many bytes went in and came out.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub read: u64,
    pub written: u64,
}

/// What encoders and decoders have in common.
trait Coder {
    /// No input at all says that it has ended.
    fn feed(&mut self, input: &[u8]) -> ctxcomp::Result<usize>;
    fn drain(&mut self, output: &mut [u8]) -> ctxcomp::Result<(usize, Status)>;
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
        }
    )*};
}
impl_coder!(Encoder, Decoder);

/// Copies its input.
#[derive(Default)]
struct PassThrough {
    held: Vec<u8>,
    ended: bool,
}

impl Coder for PassThrough {
    fn feed(&mut self, input: &[u8]) -> ctxcomp::Result<usize> {
        (self.held, self.ended) = (input.into(), input.is_empty());
        Ok(input.len())
    }

    fn drain(&mut self, output: &mut [u8]) -> ctxcomp::Result<(usize, Status)> {
        let held = std::mem::take(&mut self.held);
        output[..held.len()].copy_from_slice(&held);
        Ok((held.len(), if self.ended { Status::End } else { Status::NeedInput }))
    }
}

pub fn compress(input: &mut Input, options: &Options, sink: Sink) -> Result<Sizes> {
    pump(&mut Encoder::new(options), &[], input, sink)
}

pub fn decompress(input: &mut Input, options: &Options, sink: Sink) -> Result<Sizes> {
    pump(&mut Decoder::concatenated(options), &[], input, sink)
}

/// Decompresses, or copies an input that is in another format.
pub fn decompress_or_copy(input: &mut Input, options: &Options, sink: Sink) -> Result<Sizes> {
    let start = input.read_up_to(MAGIC_LEN)?;
    let verdict = ctxcomp::decompress(&start, options).map_err(|cause| cause.kind());
    if start.is_empty() || verdict == Err(ErrorKind::NotCtxcomp) {
        pump(&mut PassThrough::default(), &start, input, sink)
    } else {
        pump(&mut Decoder::concatenated(options), &start, input, sink)
    }
}

/// `start` is what has been read of the input already.
fn pump(coder: &mut dyn Coder, start: &[u8], input: &mut Input, sink: Sink) -> Result<Sizes> {
    let (mut incoming, mut outgoing) = (vec![0; BUFFER_LEN], vec![0; BUFFER_LEN]);
    let (mut unread, mut sizes) = (start, Sizes::default());
    loop {
        let (len, status) = coder.drain(&mut outgoing).map_err(|cause| input.refusal(cause))?;
        sink(&outgoing[..len])?;
        sizes.written += len as u64;
        match status {
            Status::More => {}
            Status::End => return Ok(sizes),
            Status::NeedInput => {
                if unread.is_empty() {
                    unread = input.read(&mut incoming)?;
                }
                let taken = coder.feed(unread).map_err(|cause| input.refusal(cause))?;
                sizes.read += taken as u64;
                unread = &unread[taken..];
            }
        }
    }
}
