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
mod coder;
mod dictionary;
mod error;
mod expansion;
mod footprint;
mod frame;
#[cfg(test)]
#[path = "../tests/api/inputs.rs"]
mod inputs;
mod interrupt;
mod level;
mod memory;
mod model;
mod options;
#[cfg(test)]
#[path = "../tests/api/packers.rs"]
mod packers;
mod progress;
mod reference;
mod repeats;
mod size;
mod storage;
mod stream;
#[cfg(test)]
#[path = "../tests/api/structured.rs"]
mod structured;
mod tune;
mod unpack;
mod vector;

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
pub use stream::{Decoder, Encoder, Status, compress, compress_bound, decompress};
#[cfg(feature = "std")]
pub use stream::{Reader, RecoveringReader, Repair, Writer, is_whole, repair};
pub use stream::{Recovery, recover};
pub use stream::{SymbolDecoder, SymbolEncoder, compress_symbols, decompress_symbols};
pub use tune::{
    MapModel, SkipTest, TuneProgress, TunedContext, Tuning, WeightedTree, map_model, skip_gain,
    tune, weigh_trees,
};
pub use vector::vector_path;

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
