//! The WebAssembly module. `wasm/lib/backend.js` gives it the shape of the Node.js addon, so that
//! `node/lib` serves both.
#![allow(unsafe_code)]

#[macro_use]
mod host;

#[path = "../../node/src/append.rs"]
mod append;
mod catalogue;
#[path = "../../node/src/codes.rs"]
mod codes;
mod dictionary;
mod handles;
mod oneshot;
mod recovery;
#[path = "../../ffi-c/src/reserve.rs"]
mod reserve;
#[path = "../../node/src/samples.rs"]
mod samples;
mod settings;
mod stream;
mod tune;

#[global_allocator]
static ALLOCATOR: reserve::Allocator = reserve::Allocator;
