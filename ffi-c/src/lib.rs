//! The C interface. The comments on exported items become `include/ctxcomp.h`, whose opening text
//! (in `cbindgen.toml`) states the rules for pointers, ownership and threads. Those rules are the
//! safety contract of every `unsafe` function here.
//!
//! A pointer to one object arrives as an `Option` of a reference or a box, which has the same ABI.
//! This crate is an rlib, which Rust tests can call; `library/` makes the C libraries of it.
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod archive;
mod arguments;
mod catalogue;
mod decoder;
mod dictionary;
mod encoder;
mod handle;
mod members;
mod oneshot;
mod options;
mod parity;
mod reader;
mod recovery;
mod scores;
mod source;
mod status;
mod symbols;
mod tuning;

pub use arguments::ctxcomp_sample;
pub use catalogue::*;
pub use ctxcomp_bindings::reserve::Allocator;
pub use decoder::*;
pub use dictionary::*;
pub use encoder::*;
pub use oneshot::*;
pub use options::*;
pub use scores::*;
pub use status::{ctxcomp_last_error, ctxcomp_status, ctxcomp_status_name};
pub use symbols::*;
pub use tuning::*;
