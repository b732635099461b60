//! `ctxcomp._native`, on which the Python package in `py/python` builds its public calls.
//!
//! Content crosses as `bytes` alone. Those are immutable, so they can be read while the GIL is
//! released; the package copies every other buffer, a piece at a time where it can.

mod analysis;
mod archive;
mod call;
mod catalogue;
mod dictionary;
mod file;
mod options;
mod reference;
mod source;
mod stream;
mod symbols;

use pyo3::prelude::*;
use std::ffi::OsString;
use std::io::Write;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = ctxcomp_cli::run(arguments);
        // The end of a Rust `main` would do this, and the interpreter does not.
        let _ = std::io::stdout().flush();
        status
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        analysis::{classify, score, score_bytes, tune},
        archive::Archive,
        catalogue::{level_model, memory_needed, models},
        dictionary::Dictionary,
        file::{Reader, RecoveringReader, add_parity, is_whole, mend, recover, repair, scrub},
        options::Options,
        reference::Reference,
        run_command,
        stream::{Decoder, Encoder},
        symbols::{compress_symbols, decompress_symbols},
    };

    #[pymodule_export]
    const MAX_LEVEL: u32 = ctxcomp::Spec::MAX_LEVEL;

    #[pymodule_export]
    const VERSION: &str = ctxcomp::VERSION;

    #[pymodule_export]
    const DEFAULT_MEMORY_LIMIT: u64 = ctxcomp::Options::DEFAULT_MEMORY_LIMIT;
}
