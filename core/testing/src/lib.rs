//! Generated inputs, which the tests of every crate share.
#![allow(missing_docs)]

extern crate alloc;

pub mod headers;
pub mod inputs;
pub mod jpeg;
pub mod packers;
pub mod structured;
pub mod versions;
