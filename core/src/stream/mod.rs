//! Encoders and decoders: push and pull, one-shot calls, threads, seeking, recovery and `std::io`.

mod access;
#[cfg(feature = "std")]
mod archive;
mod block;
mod chain;
mod cutter;
mod decoder;
mod encoder;
mod layouts;
pub(crate) mod mending;
mod oneshot;
mod parser;
mod pipeline;
#[cfg(feature = "std")]
mod queue;
#[cfg(feature = "std")]
mod reader;
mod recovery;
mod roster;
#[cfg(feature = "std")]
mod seeking;
mod segment;
mod settings;
mod symbols;
#[cfg(all(test, feature = "std"))]
mod tests;
mod text;
mod verifier;
#[cfg(feature = "std")]
mod worker;
#[cfg(feature = "std")]
mod writer;

#[cfg(feature = "std")]
pub use archive::{Archive, Rescue, rescue_tar};
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use layouts::LayoutUse;
pub use oneshot::{compress, compress_bound, decompress};
#[cfg(feature = "std")]
pub use reader::Reader;
#[cfg(feature = "std")]
pub use recovery::{RecoveringReader, Repair, Scrub, is_whole, repair, scrub};
pub use recovery::{Recovery, recover};
pub use symbols::{SymbolDecoder, SymbolEncoder, compress_symbols, decompress_symbols};
#[cfg(feature = "std")]
pub use writer::Writer;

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
