//! Scores, classification and the search for contexts.

use crate::call::{Output, call_back, detached, packed};
use crate::dictionary::{Dictionary, with_samples};
use crate::options::Options;
use ctxcomp::{TuneProgress, TunedContext};
use pyo3::prelude::*;
use pyo3::types::PyList;

#[pyfunction]
pub fn score(py: Python<'_>, data: &[u8], options: &Options) -> PyResult<f64> {
    detached(py, || ctxcomp::score(data, &options.0))
}

/// The bytes of an `array.array("f")`.
#[pyfunction]
pub fn score_bytes<'py>(py: Python<'py>, data: &[u8], options: &Options) -> Output<'py> {
    packed(py, &detached(py, || ctxcomp::score_bytes(data, &options.0))?, f32::to_ne_bytes)
}

#[pyfunction]
pub fn classify(
    py: Python<'_>,
    data: &[u8],
    dictionaries: Vec<Bound<'_, Dictionary>>,
    options: &Options,
) -> PyResult<Vec<(usize, f64)>> {
    let dictionaries: Vec<_> = dictionaries.iter().map(|dictionary| &dictionary.get().0).collect();
    detached(py, || ctxcomp::classify(data, &dictionaries, &options.0))
}

/// Offsets, and the gain in bits.
type ContextRow = (Vec<u32>, f64);

fn row(context: &TunedContext) -> ContextRow {
    (context.offsets.clone(), context.gain_bits)
}

/// The fields of `ctxcomp.Tuning`.
type TuningRow = (String, Vec<ContextRow>, Vec<u32>, usize, f64, f64);

#[pyfunction]
pub fn tune(
    samples: &Bound<'_, PyList>,
    options: &Options,
    progress: Option<Py<PyAny>>,
) -> PyResult<TuningRow> {
    let mut report = |step: &TuneProgress| {
        if let Some(progress) = &progress {
            let arguments = (step.fraction, step.chosen.as_ref().map(row));
            call_back(|py| progress.call1(py, arguments).map(drop));
        }
    };
    let tuning = with_samples(samples, |samples| ctxcomp::tune(samples, &options.0, &mut report))?;
    Ok((
        tuning.spec.to_string(),
        tuning.contexts.iter().map(row).collect(),
        tuning.tree_offsets,
        tuning.sampled_bytes,
        tuning.bits,
        tuning.baseline_bits,
    ))
}
