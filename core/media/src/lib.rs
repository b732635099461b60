//! The coders of pictures, sound and weights. It has no stable interface: depend on `ctxcomp`.
#![no_std]
#![allow(missing_docs, reason = "only the crate ctxcomp has a public interface")]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod jpeg;
pub mod numbers;
pub mod pixels;
pub mod sound;
pub mod weights;
