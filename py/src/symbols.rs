//! Streams of 32-bit symbols, which cross as the bytes of an `array.array("I")`.

use crate::call::{Output, detached, detached_bytes};
use crate::options::Options;
use pyo3::prelude::*;

#[pyfunction]
pub fn compress_symbols<'py>(py: Python<'py>, packed: &[u8], options: &Options) -> Output<'py> {
    detached_bytes(py, || {
        let (words, mut symbols) = (packed.as_chunks().0, Vec::new());
        symbols.try_reserve_exact(words.len())?;
        symbols.extend(words.iter().copied().map(u32::from_ne_bytes));
        ctxcomp::compress_symbols(&symbols, &options.0)
    })
}

#[pyfunction]
pub fn decompress_symbols<'py>(py: Python<'py>, data: &[u8], options: &Options) -> Output<'py> {
    let symbols = detached(py, || ctxcomp::decompress_symbols(data, &options.0))?;
    crate::call::packed(py, &symbols, u32::to_ne_bytes)
}
