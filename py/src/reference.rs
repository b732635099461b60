//! The earlier version that a patch is made against.

use crate::call::{detached, interrupted};
use crate::source::Callback;
use ctxcomp::{Error, ErrorKind, ReadAt, Result};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::fs::File;
use std::path::PathBuf;

#[pyclass(frozen, module = "ctxcomp._native")]
pub struct Reference {
    pub inner: ctxcomp::Reference,
    /// Whether reading it takes the GIL. A worker that waited for the GIL could never be joined by
    /// a coder that is dropped while Python holds it.
    pub needs_gil: bool,
}

#[pymethods]
impl Reference {
    #[new]
    fn new(py: Python<'_>, content: PyBackedBytes) -> Self {
        Self { inner: py.detach(|| ctxcomp::Reference::new(content)), needs_gil: false }
    }

    #[staticmethod]
    fn from_path(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let file = File::open(&path)?;
        let len = file.metadata()?.len();
        let inner = detached(py, || ctxcomp::Reference::from_file(Interruptible(file), len))?;
        Ok(Self { inner: inner.named(&path.to_string_lossy()), needs_gil: false })
    }

    /// `read(offset, size)` returns just so many bytes of the `len` that there are.
    #[staticmethod]
    fn from_callback(py: Python<'_>, read: Py<PyAny>, len: u64) -> PyResult<Self> {
        let source = Interruptible(Callback(read));
        let inner = detached(py, || ctxcomp::Reference::from_file(source, len))?;
        Ok(Self { inner, needs_gil: true })
    }

    fn then(&self, patch: &Self) -> Self {
        let inner = self.inner.clone().then(patch.inner.clone());
        Self { inner, needs_gil: self.needs_gil || patch.needs_gil }
    }
}

/// Hashing gigabytes takes long enough for Ctrl-C to matter.
struct Interruptible<R>(R);

impl<R: ReadAt> ReadAt for Interruptible<R> {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        if interrupted() {
            return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
        }
        self.0.read_at(offset, buffer)
    }
}
