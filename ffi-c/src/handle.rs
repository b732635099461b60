//! What all encoders and decoders share: push, pull, and an error that stays until a reset.

use crate::arguments::{cleared, items, required, room};
use crate::status::{Failure, Result, check_memory, contain, ctxcomp_status, guard};
use ctxcomp::Status;
use ctxcomp_bindings::stream::Stream;

/// A stream behind a C handle. The core keeps its own errors; this keeps those of this layer too.
pub struct Handle<S> {
    stream: S,
    failure: Option<Failure>,
}

impl<S: Stream> Handle<S> {
    pub fn new(stream: S) -> Self {
        Self { stream, failure: None }
    }

    pub fn stream(&self) -> &S {
        &self.stream
    }

    fn call<T>(&mut self, call: impl FnOnce(&mut S) -> ctxcomp::Result<T>) -> Result<T> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let result = contain(|| Ok(call(&mut self.stream)?));
        result.inspect_err(|failure| self.failure = Some(failure.clone()))
    }

    pub fn apply(
        handle: Option<&mut Self>,
        call: impl FnOnce(&mut S) -> ctxcomp::Result<()>,
    ) -> ctxcomp_status {
        guard(|| required(handle)?.call(call))
    }

    pub fn reset(handle: Option<&mut Self>) -> ctxcomp_status {
        guard(|| {
            let handle = required(handle)?;
            handle.failure = None;
            handle.call(|stream| {
                stream.reset();
                Ok(())
            })?;
            check_memory().inspect_err(|failure| handle.failure = Some(failure.clone()))
        })
    }

    pub unsafe fn push(
        handle: Option<&mut Self>,
        input: *const S::In,
        len: usize,
        consumed: Option<&mut usize>,
    ) -> ctxcomp_status {
        guard(|| {
            // SAFETY: the header's rule for buffers.
            let (consumed, input) = (cleared(consumed)?, unsafe { items(input, len) }?);
            required(handle)?.call(|stream| stream.push(input)).map(|count| *consumed = count)
        })
    }

    pub unsafe fn pull(
        handle: Option<&mut Self>,
        out: *mut S::Out,
        capacity: usize,
        written: Option<&mut usize>,
    ) -> ctxcomp_status {
        guard(|| {
            // SAFETY: the header's rule for buffers.
            let (written, out) = (cleared(written)?, unsafe { room(out, capacity) }?);
            let (count, status) = required(handle)?.call(|stream| stream.pull(out))?;
            *written = count;
            Ok(status)
        })
    }
}

/// Frees a handle. Stopping its threads must not unwind into C either.
pub fn free<T>(handle: Option<Box<T>>) {
    let _ = contain(|| {
        drop(handle);
        Ok(())
    });
}

/// Moves all of `input` through a stream, straight into `out`, and returns how much came out.
pub fn run_through<S: Stream>(
    stream: &mut S,
    mut input: &[S::In],
    out: &mut [S::Out],
) -> Result<usize> {
    let mut written = 0;
    loop {
        let (count, status) = stream.pull(&mut out[written..])?;
        written += count;
        match status {
            Status::More if count == 0 => return Err(Failure::BufferTooSmall),
            Status::More => {}
            Status::NeedInput if input.is_empty() => stream.finish()?,
            Status::NeedInput => input = &input[stream.push(input)?..],
            Status::End => return Ok(written),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::status::ctxcomp_status::{CTXCOMP_ERROR_INTERNAL, CTXCOMP_OK};
    use ctxcomp::{Encoder, Options};

    #[test]
    fn a_panic_is_a_status_that_stays_until_a_reset() {
        let mut handle = Handle::new(Encoder::new(&Options::new()));
        assert_eq!(Handle::apply(Some(&mut handle), |_| panic!("a bug")), CTXCOMP_ERROR_INTERNAL);
        assert_eq!(Handle::apply(Some(&mut handle), Encoder::finish), CTXCOMP_ERROR_INTERNAL);
        assert_eq!(Handle::reset(Some(&mut handle)), CTXCOMP_OK);
        assert_eq!(Handle::apply(Some(&mut handle), Encoder::finish), CTXCOMP_OK);
    }
}
