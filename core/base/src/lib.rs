//! What every layer of ctxcomp uses. It has no stable interface: depend on `ctxcomp`.
#![no_std]
#![allow(missing_docs, reason = "only the crate ctxcomp has a public interface")]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod coder;
pub mod error;
pub mod extent_coder;
pub mod interrupt;
pub mod layout;
pub mod memory;
pub mod model;
pub mod size;
pub mod threads;
pub mod vector;
pub mod wire;

#[cfg(test)]
use ctxcomp_testing::inputs;
pub use error::{Error, ErrorKind, Result};
