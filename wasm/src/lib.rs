//! The WebAssembly module. `wasm/lib/backend.js` gives it the shape of the Node.js addon, so that
//! `node/lib` serves both.
#![allow(unsafe_code)]

#[macro_use]
mod host;

mod archive;
mod catalogue;
mod dictionary;
mod file;
mod handles;
#[cfg(feature = "whole")]
mod oneshot;
#[cfg(feature = "whole")]
mod recovery;
mod reference;
mod settings;
mod stream;
#[cfg(feature = "whole")]
mod tune;

use ctxcomp_bindings::reserve;

#[global_allocator]
static ALLOCATOR: reserve::Allocator = reserve::Allocator;
