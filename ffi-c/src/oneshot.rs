//! Whole buffers in one call.

use crate::arguments::{cleared, items, room, settings, to_size};
use crate::handle::run_through;
use crate::options::ctxcomp_options;
use crate::status::{Result, ctxcomp_status, guard};
use ctxcomp::{Decoder, Encoder, Options};
use ctxcomp_bindings::stream::Stream;
use std::ffi::c_char;

/// The body of a one-shot call. The buffers follow the header's rules.
pub(crate) unsafe fn one_shot<S: Stream>(
    make: impl FnOnce() -> Result<S>,
    (input, len): (*const S::In, usize),
    (out, capacity): (*mut S::Out, usize),
    written: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        let written = cleared(written)?;
        // SAFETY: vouched for by the caller.
        let (input, out) = unsafe { (items(input, len)?, room(out, capacity)?) };
        run_through(&mut make()?, input, out).map(|count| *written = count)
    })
}

/// Sets `bound` to a capacity that is enough for ctxcomp_compress on any `len` bytes. With a
/// dictionary and no model, pass ctxcomp_dictionary_model.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_compress_bound(
    model: *const c_char,
    len: usize,
    bound: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for strings.
        let (bound, spec) = (cleared(bound)?, unsafe { settings(model, None) }?.spec());
        to_size(ctxcomp::compress_bound(len as u64, &spec)).map(|size| *bound = size)
    })
}

/// Compresses `len` bytes into one frame: the same bytes as an encoder that is never flushed.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, _BUFFER_TOO_SMALL, _INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_compress(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the header's rules for strings and buffers.
    unsafe {
        one_shot(
            || Ok(Encoder::new(&settings(model, options)?)),
            (input, len),
            (out, capacity),
            written,
        )
    }
}

/// Sets `size` to the length that one or more whole frames decompress to, from their headers alone.
/// The content is not verified, and a small input may claim a huge size: hold it against a limit
/// before you allocate.
///
/// Errors: CTXCOMP_ERROR_NOT_CTXCOMP, _UNSUPPORTED, _CORRUPT, _TRUNCATED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_content_size(
    input: *const u8,
    len: usize,
    size: Option<&mut u64>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (size, input) = (cleared(size)?, unsafe { items(input, len) }?);
        let mut decoder = Decoder::concatenated(&Options::new());
        decoder.skip(u64::MAX);
        run_through(&mut decoder, input, &mut []).map(|_| *size = decoder.position())
    })
}

/// Decompresses one or more frames. Anything else after them is an error.
///
/// Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL, and those of ctxcomp_decoder_pull.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_decompress(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    let make = || Ok(Decoder::concatenated(&ctxcomp_options::or_default(options)));
    // SAFETY: the header's rule for buffers.
    unsafe { one_shot(make, (input, len), (out, capacity), written) }
}
