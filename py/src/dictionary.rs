//! Dictionaries and messages.

use crate::call::{Output, detached, detached_bytes, exception, packed};
use crate::options::{Options, interruptible, saturated, size};
use pyo3::prelude::*;
use pyo3::types::PyList;

#[pyclass(frozen, module = "ctxcomp._native")]
pub struct Dictionary(pub ctxcomp::Dictionary);

#[pymethods]
impl Dictionary {
    #[classattr]
    const DEFAULT_MAX_SIZE: usize = ctxcomp::Dictionary::DEFAULT_MAX_SIZE;
    #[classattr]
    const DEFAULT_MAX_MESSAGE: usize = ctxcomp::Dictionary::DEFAULT_MAX_MESSAGE;

    #[new]
    fn new(py: Python<'_>, saved: &[u8], options: &Options) -> PyResult<Self> {
        detached(py, || ctxcomp::Dictionary::from_bytes_with(saved, &options.0)).map(Self)
    }

    #[staticmethod]
    fn train(
        samples: &Bound<'_, PyList>,
        max_size: &Bound<'_, PyAny>,
        options: &Options,
    ) -> PyResult<Self> {
        let max_size = saturated(size("max_size", max_size)?);
        with_samples(samples, |samples| ctxcomp::Dictionary::train(samples, max_size, &options.0))
            .map(Self)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Output<'py> {
        detached_bytes(py, || self.0.to_bytes())
    }

    #[getter]
    fn id(&self) -> u32 {
        self.0.id()
    }

    #[getter]
    fn model(&self) -> String {
        self.0.spec().to_string()
    }

    #[getter]
    fn content<'py>(&self, py: Python<'py>) -> Output<'py> {
        packed(py, self.0.content(), |byte| [byte])
    }

    fn compress_message<'py>(&self, py: Python<'py>, data: &[u8]) -> Output<'py> {
        detached_bytes(py, || self.0.compress_message_with(data, &interruptible()))
    }

    fn decompress_message<'py>(&self, data: &[u8], max_output: &Bound<'py, PyAny>) -> Output<'py> {
        let limit = saturated(size("max_output", max_output)?);
        detached_bytes(max_output.py(), || {
            self.0.decompress_message_with(data, limit, &interruptible())
        })
    }

    fn score(&self, py: Python<'_>, data: &[u8]) -> PyResult<f64> {
        detached(py, || self.0.score_with(data, &interruptible()))
    }

    fn score_bytes<'py>(&self, py: Python<'py>, data: &[u8]) -> Output<'py> {
        let costs = detached(py, || self.0.score_bytes_with(data, &interruptible()))?;
        packed(py, &costs, f32::to_ne_bytes)
    }
}

/// Does `work` on a list of `bytes`, with the GIL released.
pub fn with_samples<T: Send>(
    samples: &Bound<'_, PyList>,
    work: impl FnOnce(&[&[u8]]) -> ctxcomp::Result<T> + Send,
) -> PyResult<T> {
    let py = samples.py();
    // The tuple keeps the samples alive whatever becomes of the list.
    let samples = samples.as_sequence().to_tuple()?;
    let mut slices = Vec::new();
    slices.try_reserve_exact(samples.len()).map_err(|cause| exception(py, &cause.into()))?;
    for sample in samples.iter_borrowed() {
        slices.push(sample.extract::<&[u8]>()?);
    }
    detached(py, || work(&slices))
}
