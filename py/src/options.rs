//! The keyword arguments of the public calls, checked and converted.

use crate::call::{exception, interrupted};
use crate::dictionary::Dictionary;
use crate::reference::Reference;
use ctxcomp::{Error, ErrorKind, Spec};
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::PyString;

#[pyclass(frozen, module = "ctxcomp._native")]
pub struct Options(pub ctxcomp::Options);

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (model, threads, dictionary, reference, memory_limit, max_output))]
    fn new(
        py: Python<'_>,
        model: Option<&str>,
        threads: &Bound<'_, PyAny>,
        dictionary: Option<&Dictionary>,
        reference: Option<&Reference>,
        memory_limit: Option<&Bound<'_, PyAny>>,
        max_output: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let threads = saturated(count("threads", threads)?);
        let mut options = interruptible().threads(threads);
        if let Some(model) = model {
            options = options.model(spec(py, model)?);
        }
        if let Some(dictionary) = dictionary {
            options = options.dictionary(dictionary.0.clone());
        }
        if let Some(reference) = reference {
            options = options.reference(reference.inner.clone());
            if reference.needs_gil {
                options = options.threads(1);
            }
        }
        if let Some(limit) = memory_limit {
            options = options.memory_limit(size("memory_limit", limit)?);
        }
        if let Some(limit) = max_output {
            options = options.max_output(size("max_output", limit)?);
        }
        Ok(Self(options))
    }

    /// The same options, for an encoder that checks its own output.
    fn verifying(&self) -> Self {
        Self(self.0.clone().verify(true))
    }
}

/// The default options, open to Ctrl-C.
pub fn interruptible() -> ctxcomp::Options {
    ctxcomp::Options::new().interrupt(interrupted)
}

pub fn spec(py: Python<'_>, text: &str) -> PyResult<Spec> {
    Spec::parse(text).map_err(|error| exception(py, &error))
}

/// A number of bytes, or a size in words such as `"500M"`.
pub fn size(name: &str, value: &Bound<'_, PyAny>) -> PyResult<u64> {
    match value.cast::<PyString>() {
        Ok(text) => ctxcomp::parse_size(text.to_str()?)
            .map_err(|error| bad_option(value.py(), format!("{name}: {error}"))),
        Err(_) => count(name, value),
    }
}

/// A limit beyond the address space is no limit.
pub fn saturated(limit: u64) -> usize {
    usize::try_from(limit).unwrap_or(usize::MAX)
}

fn count(name: &str, value: &Bound<'_, PyAny>) -> PyResult<u64> {
    value.extract().map_err(|cause: PyErr| {
        if cause.is_instance_of::<PyOverflowError>(value.py()) {
            bad_option(value.py(), format!("{name} must be from 0 to 2**64 - 1, not {value}"))
        } else {
            cause
        }
    })
}

fn bad_option(py: Python<'_>, message: String) -> PyErr {
    exception(py, &Error::new(ErrorKind::BadOption, message))
}
