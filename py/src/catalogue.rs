//! The catalogue, as tuples.

use crate::call::exception;
use crate::options::spec;
use ctxcomp::{Key, ModelInfo, Spec};
use pyo3::prelude::*;

/// Name, summary, values and default.
type KeyRow = (&'static str, &'static str, String, String);

/// Each model's name, id, summary and keys.
#[pyfunction]
pub fn models() -> Vec<(&'static str, u8, &'static str, Vec<KeyRow>)> {
    let key = |key: &Key| (key.name(), key.summary(), key.range_text(), key.default_text());
    let row = |model: &ModelInfo| {
        (model.name(), model.id(), model.summary(), model.keys().iter().map(key).collect())
    };
    ctxcomp::models().map(row).collect()
}

#[pyfunction]
pub fn level_model(py: Python<'_>, level: u32) -> PyResult<String> {
    Spec::of_level(level).map(|spec| spec.to_string()).map_err(|error| exception(py, &error))
}

#[pyfunction]
pub fn memory_needed(py: Python<'_>, model: &str) -> PyResult<u64> {
    Ok(spec(py, model)?.memory())
}
