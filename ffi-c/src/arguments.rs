//! From C's pointers to Rust's types, and results back.

use crate::options::ctxcomp_options;
use crate::status::{Failure, Result, check_memory};
use ctxcomp::{ErrorKind, Options, Spec};
use std::ffi::{CStr, CString, c_char};
use std::{ptr, slice};

pub fn required<T>(pointer: Option<T>) -> Result<T> {
    pointer.ok_or(Failure::new(ErrorKind::Misuse, "a handle or a place for a result is NULL"))
}

/// A place for a result, which holds zero or NULL if the call fails.
pub fn cleared<T: Default>(place: Option<&mut T>) -> Result<&mut T> {
    required(place).map(|place| {
        *place = T::default();
        place
    })
}

/// Passes the handle that `make` returns out to the caller.
pub fn give<T>(out: Option<&mut *mut T>, make: impl FnOnce() -> Result<T>) -> Result<()> {
    let out = required(out)?;
    *out = ptr::null_mut();
    let handle = Box::new(make()?);
    check_memory()?;
    *out = Box::into_raw(handle);
    Ok(())
}

fn check_buffer<T>(start: *const T, len: usize) -> Result<()> {
    let fault = if start.is_null() {
        "a buffer is NULL, but its length is not zero"
    } else if !start.is_aligned() {
        "a buffer is not aligned for its type"
    } else if len > isize::MAX as usize / size_of::<T>() {
        "a buffer's length is too large to be true"
    } else {
        return Ok(());
    };
    Err(Failure::new(ErrorKind::Misuse, fault))
}

/// Unless it is NULL, `start` must point to `len` items that stay as they are during the call.
pub unsafe fn items<'a, T>(start: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check_buffer(start, len)?;
    // SAFETY: checked above, or vouched for by the caller.
    Ok(unsafe { slice::from_raw_parts(start, len) })
}

/// Unless it is NULL, `start` must point to room for `len` items that nothing else uses during the call.
pub unsafe fn room<'a, T>(start: *mut T, len: usize) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check_buffer(start, len)?;
    // SAFETY: checked above, or vouched for by the caller. The items are numbers, and only written.
    Ok(unsafe { slice::from_raw_parts_mut(start, len) })
}

/// The core's options. `model` must be NULL or a C string.
pub unsafe fn settings(model: *const c_char, options: Option<&ctxcomp_options>) -> Result<Options> {
    let options = ctxcomp_options::or_default(options);
    if model.is_null() {
        return Ok(options);
    }
    // SAFETY: vouched for by the caller.
    let text = unsafe { CStr::from_ptr(model) };
    Ok(options.model(Spec::parse(&text.to_string_lossy())?))
}

/// Copies a result into the caller's buffer.
pub fn copy_out<T: Copy>(result: &[T], out: &mut [T]) -> Result<()> {
    out.get_mut(..result.len()).ok_or(Failure::BufferTooSmall)?.copy_from_slice(result);
    Ok(())
}

/// Text for a handle to lend out. The library's own texts hold no NUL.
pub fn c_string(text: impl ToString) -> CString {
    CString::new(text.to_string()).unwrap_or_default()
}

/// An empty vector with room for `len` items.
pub fn vector_for<T>(len: usize) -> Result<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(len).map_err(|_| Failure::out_of_memory())?;
    Ok(vector)
}

/// One sample of the data to come.
#[repr(C)]
pub struct ctxcomp_sample {
    /// Its first byte.
    pub data: *const u8,
    /// How many bytes it has.
    pub len: usize,
}

/// The array and each sample in it must be as [`items`] asks.
pub unsafe fn slices<'a>(samples: *const ctxcomp_sample, count: usize) -> Result<Vec<&'a [u8]>> {
    // SAFETY: vouched for by the caller.
    let samples = unsafe { items(samples, count) }?;
    let mut slices = vector_for(count)?;
    for sample in samples {
        // SAFETY: vouched for by the caller.
        slices.push(unsafe { items(sample.data, sample.len) }?);
    }
    Ok(slices)
}

pub fn to_size(number: u64) -> Result<usize> {
    let too_large = Failure::new(ErrorKind::Misuse, "the result is too large for a size_t");
    usize::try_from(number).ok().filter(|&size| size < usize::MAX).ok_or(too_large)
}
