//! The block-sorting coders. It has no stable interface: depend on `ctxcomp`.
#![no_std]
#![allow(missing_docs, reason = "only the crate ctxcomp has a public interface")]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod stages;
pub mod turbo_2;

use ctxcomp_base::{coder, error, interrupt, memory, model, vector};
use ctxcomp_mixing::{arrays, mixing};
#[cfg(test)]
use ctxcomp_testing::inputs;
