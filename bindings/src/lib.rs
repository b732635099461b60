//! What the command and the bindings of ctxcomp share. It has no stable interface.

pub mod append;
pub mod archive;
mod buffer;
pub mod codes;
pub mod parity;
#[allow(unsafe_code)]
pub mod reserve;
pub mod samples;
pub mod stream;

use ctxcomp::{Error, ErrorKind};

/// The core's error inside an error of `std::io`, or else one of the kind [`ErrorKind::Io`].
pub fn cause(error: std::io::Error) -> Error {
    error.downcast().unwrap_or_else(|other| Error::new(ErrorKind::Io, other.to_string()))
}
