//! The members of a compressed tar. The Python class sees to locking.

use crate::call::{Output, detached, packed};
use crate::options::Options;
use crate::source::{Buffered, Sink, Source};
use ctxcomp::Member;
use ctxcomp_bindings::cause;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

pub type Name<'py> = Bound<'py, PyBytes>;
/// The fields of `ctxcomp.Member`.
type Fields<'py> = (Name<'py>, &'static str, u64, i64, u64, Name<'py>);

#[pyclass(module = "ctxcomp._native")]
pub struct Archive(ctxcomp::Archive<Buffered>);

#[pymethods]
impl Archive {
    #[new]
    fn new(py: Python<'_>, source: Py<PyAny>, options: &Options) -> PyResult<Self> {
        let source = Buffered::new(Source(source));
        detached(py, || ctxcomp::Archive::new(source, &options.0).map_err(cause)).map(Self)
    }

    #[getter]
    fn indexed(&self) -> bool {
        self.0.is_indexed()
    }

    fn __len__(&self) -> usize {
        self.0.members().len()
    }

    fn describe<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Fields<'py>> {
        let Member { name, kind, size, time, offset, target, .. } = &self.0.members()[index];
        Ok((bytes(py, name)?, kind.name(), *size, *time, *offset, bytes(py, target)?))
    }

    fn write_member(&mut self, py: Python<'_>, name: &[u8], write: Py<PyAny>) -> PyResult<()> {
        detached(py, || self.0.write_member(name, &mut Sink(write)).map_err(cause))
    }

    fn write_tar(&mut self, py: Python<'_>, names: Vec<Vec<u8>>, write: Py<PyAny>) -> PyResult<()> {
        detached(py, || self.0.write_tar(&names, &mut Sink(write)).map_err(cause))
    }
}

pub fn names<'py>(py: Python<'py>, members: &[Member]) -> PyResult<Vec<Name<'py>>> {
    members.iter().map(|member| bytes(py, &member.name)).collect()
}

fn bytes<'py>(py: Python<'py>, text: &[u8]) -> Output<'py> {
    packed(py, text, |byte| [byte])
}
