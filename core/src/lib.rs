//! Lossless compression by context modelling.
//!
//! ```
//! use ctxcomp::Options;
//!
//! let text = b"how much wood would a woodchuck chuck".repeat(20);
//! let packed = ctxcomp::compress(&text, &Options::new())?;
//! assert!(packed.len() < 100);
//! assert_eq!(ctxcomp::decompress(&packed, &Options::new())?, text);
//! # Ok::<(), ctxcomp::Error>(())
//! ```
//!
//! [`Encoder`] and [`Decoder`] stream in bounded memory, [`models`] lists the catalogue and a
//! [`Spec`] picks from it. Without the default `std` feature the crate needs only `alloc`.
#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod analysis;
mod dictionary;
mod footprint;
mod frame;
mod level;
mod lock;
mod memo;
mod message;
mod model;
mod options;
#[cfg(feature = "std")]
pub mod parity;
mod policy;
mod progress;
mod reference;
mod repeats;
mod storage;
mod stream;
mod training;
mod tune;

use ctxcomp_base::{
    coder, error, extent_coder, interrupt, layout, memory, size, threads, vector, wire,
};
use ctxcomp_content::{expansion, survey, tar, unpack};
#[cfg(test)]
use ctxcomp_testing::inputs;

pub use analysis::{Scorer, classify, score, score_bytes};
pub use dictionary::Dictionary;
pub use error::{Error, ErrorKind, Result};
#[cfg(fuzzing)]
pub use frame::VERIFIES;
pub use frame::{FrameInfo, ReferenceId};
pub use model::{Key, ModelInfo, Spec, Values, models};
pub use options::Options;
pub use reference::Reference;
pub use size::{format_size, parse_size};
pub use storage::ReadAt;
#[cfg(feature = "std")]
pub use stream::{Archive, Rescue, rescue_tar};
pub use stream::{Decoder, Encoder, LayoutUse, Status, compress, compress_bound, decompress};
#[cfg(feature = "std")]
pub use stream::{Reader, RecoveringReader, Repair, Scrub, Writer, is_whole, repair, scrub};
pub use stream::{Recovery, recover};
pub use stream::{SymbolDecoder, SymbolEncoder, compress_symbols, decompress_symbols};
pub use tar::{Member, MemberKind};
pub use tune::{
    MapModel, SkipTest, TuneProgress, TunedContext, Tuning, WeightedTree, map_model, skip_gain,
    tune, weigh_trees,
};
pub use vector::vector_path;

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
