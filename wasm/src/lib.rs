//! The WebAssembly module. `wasm/lib/backend.js` gives it the shape of the Node.js addon, so that
//! `node/lib` serves both.
#![allow(unsafe_code)]

#[macro_use]
mod host;

mod catalogue;
mod dictionary;
mod handles;
mod oneshot;
mod recovery;
mod reference;
mod settings;
mod stream;
mod tune;

use ctxcomp_bindings::reserve;

#[global_allocator]
static ALLOCATOR: reserve::Allocator = reserve::Allocator;
