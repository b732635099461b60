//! The encoder and decoder. The Python classes that hold them see to locking.

use crate::call::{Output, detached, detached_bytes, packed};
use crate::options::{Options, saturated};
use ctxcomp::{Result, Status};
use ctxcomp_bindings::stream::ByteStream;
use pyo3::prelude::*;
use std::collections::VecDeque;

/// Each method returns the part of the frame that has become ready.
#[pyclass(module = "ctxcomp._native")]
pub struct Encoder(ctxcomp::Encoder);

#[pymethods]
impl Encoder {
    #[new]
    fn new(py: Python<'_>, options: &Options) -> PyResult<Self> {
        // A compressed reference is decoded now, and an empty push reports how that went.
        detached(py, || {
            let mut encoder = ctxcomp::Encoder::new(&options.0);
            encoder.push(&[]).map(|_| Self(encoder))
        })
    }

    fn write<'py>(&mut self, py: Python<'py>, data: &[u8]) -> Output<'py> {
        detached_bytes(py, || {
            let mut output = Vec::new();
            self.0.push_all(data, &mut output).map(|()| output)
        })
    }

    fn flush<'py>(&mut self, py: Python<'py>, end_frame: bool) -> Output<'py> {
        detached_bytes(py, || {
            if end_frame { self.0.finish() } else { self.0.flush() }?;
            let mut output = Vec::new();
            self.0.pull_all(&mut output).map(|_| output)
        })
    }
}

/// Takes all the input that it is given, and keeps what it cannot use yet.
#[pyclass(module = "ctxcomp._native")]
pub struct Decoder {
    decoder: ctxcomp::Decoder,
    pending: VecDeque<u8>,
    status: Status,
}

#[pymethods]
impl Decoder {
    #[new]
    #[pyo3(signature = (options, *, concatenated))]
    fn new(options: &Options, concatenated: bool) -> Self {
        let new = if concatenated { ctxcomp::Decoder::concatenated } else { ctxcomp::Decoder::new };
        let (pending, status) = (VecDeque::new(), Status::NeedInput);
        Self { decoder: new(&options.0), pending, status }
    }

    /// Adds `data` to the input, and returns content up to `limit`.
    fn decode<'py>(&mut self, py: Python<'py>, data: &[u8], limit: Option<u64>) -> Output<'py> {
        detached_bytes(py, || {
            let mut content = Vec::new();
            self.run(data, limit.map_or(usize::MAX, saturated), &mut content).map(|()| content)
        })
    }

    /// Says that the input has ended. Only for when [`needs_input`](Self::needs_input).
    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        detached(py, || self.decoder.finish())
    }

    #[getter]
    fn needs_input(&self) -> bool {
        self.status == Status::NeedInput
    }

    #[getter]
    fn eof(&self) -> bool {
        self.status == Status::End
    }

    #[getter]
    fn pending<'py>(&mut self, py: Python<'py>) -> Output<'py> {
        packed(py, self.pending.make_contiguous(), |byte| [byte])
    }
}

impl Decoder {
    fn run(&mut self, mut data: &[u8], limit: usize, content: &mut Vec<u8>) -> Result<()> {
        loop {
            self.status = self.decoder.pull_up_to(limit, content)?;
            if self.status != Status::NeedInput {
                break;
            } else if !self.pending.is_empty() {
                let taken = self.decoder.push(self.pending.as_slices().0)?;
                self.pending.drain(..taken);
            } else if !data.is_empty() {
                data = &data[self.decoder.push(data)?..];
            } else {
                break;
            }
        }
        self.pending.try_reserve(data.len())?;
        self.pending.extend(data);
        Ok(())
    }
}
