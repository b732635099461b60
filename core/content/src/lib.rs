//! Bytes in, typed extents and recipes out. It has no stable interface: depend on `ctxcomp`.
#![no_std]
#![allow(missing_docs, reason = "only the crate ctxcomp has a public interface")]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod detect;
pub mod expansion;
mod parse;
pub mod survey;
pub mod tar;
pub mod unpack;

use ctxcomp_base::{coder, error, interrupt, memory};
#[cfg(test)]
use ctxcomp_testing::{headers, inputs, packers};
