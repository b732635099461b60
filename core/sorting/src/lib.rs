//! The block-sorting coders. It has no stable interface: depend on `ctxcomp`.
#![no_std]
#![allow(missing_docs, reason = "only the crate ctxcomp has a public interface")]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod phrases;
mod plan;
mod preparation;
mod section;
mod sorter;
mod stages;
mod tabled;
#[cfg(test)]
mod tests;
pub mod turbo_2;
mod workspace;

pub use sorter::{CODERS, MIXER_SLICE, TABLES_SLICE, most_tables_memory};

use ctxcomp_base::{coder, error, extent_coder, interrupt, layout, memory, model, vector, wire};
use ctxcomp_content::detect;
use ctxcomp_mixing::{arrays, mixing};
#[cfg(test)]
use ctxcomp_testing::inputs;
