//! Encoders and decoders: push and pull, one-shot calls, threads and `std::io`.

mod decoder;
mod encoder;
#[cfg(feature = "std")]
mod io;
mod oneshot;
mod parser;
mod pipeline;
#[cfg(feature = "std")]
mod queue;
mod segment;
mod symbols;
#[cfg(feature = "std")]
mod worker;

pub use decoder::Decoder;
pub use encoder::Encoder;
#[cfg(feature = "std")]
pub use io::{Reader, Writer};
pub use oneshot::{compress, compress_bound, decompress};
pub use symbols::{SymbolDecoder, SymbolEncoder, compress_symbols, decompress_symbols};

/// What to do after a pull.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The output buffer is full and more is ready: pull again.
    More,
    /// Nothing more can come out until input is pushed, or is said to have ended.
    NeedInput,
    /// The frame is complete and all of it has been pulled.
    End,
}

/// Copies as much as fits from the unread part of `source` to the front of `out`, and advances both.
fn deliver(source: &[u8], read: &mut usize, out: &mut &mut [u8]) {
    let len = (source.len() - *read).min(out.len());
    let (filled, rest) = core::mem::take(out).split_at_mut(len);
    filled.copy_from_slice(&source[*read..*read + len]);
    *read += len;
    *out = rest;
}
