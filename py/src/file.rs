//! Reading, recovering and repairing a compressed file. The Python classes see to locking.

use crate::archive::{Name, names};
use crate::call::{Output, detached, detached_bytes, packed};
use crate::options::Options;
use crate::source::{Buffered, Source};
use ctxcomp_bindings::{cause, parity};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

/// The most content that one read returns.
const CONTENT_STEP: usize = 256 << 10;

type Lost = Vec<(u64, u64)>;
/// The fields of `ctxcomp.Scrub`.
type Findings<'py> = (Lost, Lost, bool, Option<u64>, Vec<Name<'py>>);

#[pyclass(module = "ctxcomp._native")]
pub struct Reader(ctxcomp::Reader<Buffered>);

#[pymethods]
impl Reader {
    #[new]
    fn new(py: Python<'_>, source: Py<PyAny>, options: &Options, seekable: bool) -> PyResult<Self> {
        let source = Buffered::new(Source(source));
        if !seekable {
            return Ok(Self(ctxcomp::Reader::new(source, &options.0)));
        }
        detached(py, || ctxcomp::Reader::seekable(source, &options.0).map_err(cause)).map(Self)
    }

    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> Output<'py> {
        detached_bytes(py, || read(&mut self.0, size))
    }

    /// Goes to `position`, or to the end if that comes first, and returns where it is.
    fn seek(&mut self, py: Python<'_>, position: u64) -> PyResult<u64> {
        detached(py, || self.0.seek(SeekFrom::Start(position)).map_err(cause))
    }
}

#[pyclass(module = "ctxcomp._native")]
pub struct RecoveringReader(ctxcomp::RecoveringReader<Source>);

#[pymethods]
impl RecoveringReader {
    #[new]
    fn new(py: Python<'_>, source: Py<PyAny>, options: &Options) -> PyResult<Self> {
        let new = || ctxcomp::RecoveringReader::new(Source(source), &options.0).map_err(cause);
        detached(py, new).map(Self)
    }

    fn read<'py>(&mut self, py: Python<'py>, size: usize) -> Output<'py> {
        detached_bytes(py, || read(&mut self.0, size))
    }

    #[getter]
    fn lost(&self) -> Lost {
        pairs(self.0.lost())
    }
}

#[pyfunction]
pub fn recover<'py>(
    py: Python<'py>,
    data: &[u8],
    options: &Options,
) -> PyResult<(Bound<'py, PyBytes>, Lost, Vec<Name<'py>>)> {
    let recovery = detached(py, || ctxcomp::recover(data, &options.0))?;
    let content = packed(py, &recovery.content, |byte| [byte])?;
    Ok((content, pairs(&recovery.lost), names(py, &recovery.touched)?))
}

#[pyfunction]
pub fn is_whole(py: Python<'_>, source: Py<PyAny>, options: &Options) -> PyResult<bool> {
    detached(py, || ctxcomp::is_whole(Source(source), &options.0).map_err(cause))
}

/// The length to cut a truncated stream to, and the bytes that then end it.
#[pyfunction]
pub fn repair(
    py: Python<'_>,
    source: Py<PyAny>,
    options: &Options,
) -> PyResult<Option<(u64, Vec<u8>)>> {
    let repair = detached(py, || ctxcomp::repair(Source(source), &options.0).map_err(cause))?;
    Ok(repair.map(|repair| (repair.keep, repair.ending)))
}

#[pyfunction]
pub fn scrub<'py>(
    py: Python<'py>,
    source: Py<PyAny>,
    options: &Options,
) -> PyResult<Findings<'py>> {
    let found = detached(py, || ctxcomp::scrub(Source(source), &options.0).map_err(cause))?;
    let touched = names(py, &found.touched)?;
    Ok((pairs(&found.damaged), pairs(&found.lost), found.repairable, found.margin, touched))
}

/// The stream as its parity says that it was.
#[pyfunction]
pub fn mend<'py>(py: Python<'py>, data: &[u8], options: &Options) -> Output<'py> {
    detached_bytes(py, || parity::repair(data, &options.0))
}

#[pyfunction]
pub fn add_parity<'py>(
    py: Python<'py>,
    data: &[u8],
    percent: u32,
    options: &Options,
) -> Output<'py> {
    detached_bytes(py, || parity::add_parity(data, percent, &options.0))
}

fn read(reader: &mut impl Read, size: usize) -> ctxcomp::Result<Vec<u8>> {
    let (mut content, size) = (Vec::new(), size.min(CONTENT_STEP));
    content.try_reserve_exact(size)?;
    content.resize(size, 0);
    let len = reader.read(&mut content).map_err(cause)?;
    content.truncate(len);
    Ok(content)
}

fn pairs(ranges: &[Range<u64>]) -> Lost {
    ranges.iter().map(|range| (range.start, range.end)).collect()
}
