//! The context-mixing coders. It has no stable interface: depend on `ctxcomp`.
#![no_std]
#![allow(missing_docs, reason = "only the crate ctxcomp has a public interface")]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod arrays;
mod coders;
pub mod mixing;
pub mod sequences;
#[cfg(test)]
mod specialist_testing;

pub use coders::CODERS;
use ctxcomp_base::{coder, error, interrupt, memory, model, vector};
use ctxcomp_content::detect;
#[cfg(test)]
use ctxcomp_testing::{inputs, structured};
