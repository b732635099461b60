//! `inputs NAME [LENGTH]` writes out an input of the core's golden tests.
#![allow(dead_code)]

extern crate alloc;

#[path = "../../core/tests/api/long_inputs.rs"]
mod long_inputs;

use ctxcomp_testing::{inputs, structured};
use std::io::{self, Write};

fn main() -> io::Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let len = arguments.get(2).map_or(Ok(0), |len| len.parse()).map_err(io::Error::other)?;
    let content = match arguments[1].as_str() {
        "mixture" => inputs::mixture(len),
        "text" => inputs::text(len),
        "table" => structured::trips(len),
        "structured" => {
            structured::structured_kinds(len).into_iter().flat_map(|kind| kind.1).collect()
        }
        "earlier-version" => inputs::earlier_version(),
        other => long_inputs::by_name(other)
            .ok_or_else(|| io::Error::other(format!("there is no input {other}")))?,
    };
    io::stdout().write_all(&content)
}
