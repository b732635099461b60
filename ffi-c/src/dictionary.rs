//! Dictionaries, and the short messages that they compress.

use crate::arguments::{
    c_string, cleared, copy_out, ctxcomp_sample, give, items, required, room, settings, slices,
};
use crate::handle::free;
use crate::options::ctxcomp_options;
use crate::status::{Failure, Result, ctxcomp_status, guard};
use ctxcomp::{Dictionary, ErrorKind};
use std::ffi::{CString, c_char};
use std::ptr;

/// Sample content and the model that it primes. It never changes, so threads can share it.
pub struct ctxcomp_dictionary {
    pub(crate) core: Dictionary,
    model: CString,
}

impl From<Dictionary> for ctxcomp_dictionary {
    fn from(core: Dictionary) -> Self {
        Self { model: c_string(core.spec()), core }
    }
}

/// Makes a dictionary for `model` from `count` samples. It keeps at most `max_size` bytes of them,
/// the most useful; 0 asks for the default of 256 KiB.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_dictionary_train(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    samples: *const ctxcomp_sample,
    count: usize,
    max_size: usize,
    out: Option<&mut *mut ctxcomp_dictionary>,
) -> ctxcomp_status {
    let max_size = if max_size == 0 { Dictionary::DEFAULT_MAX_SIZE } else { max_size };
    let train = || {
        // SAFETY: the header's rules for strings and buffers.
        let (options, samples) = unsafe { (settings(model, options)?, slices(samples, count)?) };
        Ok(Dictionary::train(&samples, max_size, &options)?.into())
    };
    guard(|| give(out, train))
}

/// Loads what ctxcomp_dictionary_save or `ctxcomp --train` wrote. The dictionary stays within the
/// options' memory limit: threads take turns if there is no room for a model each.
///
/// Errors: CTXCOMP_ERROR_NOT_CTXCOMP, _UNSUPPORTED, _CORRUPT, _TRUNCATED, _MEMORY_LIMIT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_dictionary_load(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    out: Option<&mut *mut ctxcomp_dictionary>,
) -> ctxcomp_status {
    let load = || {
        // SAFETY: the header's rule for buffers.
        let saved = unsafe { items(input, len) }?;
        Ok(Dictionary::from_bytes_with(saved, &ctxcomp_options::or_default(options))?.into())
    };
    guard(|| give(out, load))
}

/// Writes the dictionary as a file, and sets `len` to its length even if it does not fit. So a call
/// with a capacity of 0 tells how much to allocate.
///
/// Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_dictionary_save(
    dictionary: Option<&ctxcomp_dictionary>,
    out: *mut u8,
    capacity: usize,
    len: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (len, out) = (cleared(len)?, unsafe { room(out, capacity) }?);
        let saved = required(dictionary)?.core.to_bytes()?;
        *len = saved.len();
        copy_out(&saved, out)
    })
}

/// The number by which a frame names this dictionary; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_dictionary_id(dictionary: Option<&ctxcomp_dictionary>) -> u32 {
    dictionary.map_or(0, |dictionary| dictionary.core.id())
}

/// The spec that it was trained for; NULL for NULL. The string lasts as long as the handle.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_dictionary_model(
    dictionary: Option<&ctxcomp_dictionary>,
) -> *const c_char {
    dictionary.map_or(ptr::null(), |dictionary| dictionary.model.as_ptr())
}

/// Frees a dictionary. Options and streams that were given it carry on.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_dictionary_free(dictionary: Option<Box<ctxcomp_dictionary>>) {
    free(dictionary);
}

/// The body of a call on one message. The buffers follow the header's rules.
unsafe fn convert(
    (input, len): (*const u8, usize),
    (out, capacity): (*mut u8, usize),
    written: Option<&mut usize>,
    call: impl FnOnce(&[u8]) -> Result<Vec<u8>>,
) -> ctxcomp_status {
    guard(|| {
        let written = cleared(written)?;
        // SAFETY: vouched for by the caller.
        let (result, out) = unsafe { (call(items(input, len)?)?, room(out, capacity)?) };
        copy_out(&result, out).map(|()| *written = result.len())
    })
}

/// Compresses one record alone, without a frame. A capacity of `len` + 1 is always enough. A message
/// holds no length and no checksum: store it so that exactly these bytes come back. The first
/// message or score primes the model, and later ones reuse it.
///
/// Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_compress_message(
    dictionary: Option<&ctxcomp_dictionary>,
    input: *const u8,
    len: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    let compress = |record: &[u8]| Ok(required(dictionary)?.core.compress_message(record)?);
    // SAFETY: the header's rule for buffers.
    unsafe { convert((input, len), (out, capacity), written, compress) }
}

/// Decompresses one message. A damaged one, or one made with another dictionary, gives an error or
/// wrong content; `capacity` bounds the output and the time.
///
/// Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL, _CORRUPT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_decompress_message(
    dictionary: Option<&ctxcomp_dictionary>,
    input: *const u8,
    len: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    let decompress = |message: &[u8]| {
        let record = required(dictionary)?.core.decompress_message(message, capacity);
        record.map_err(|cause| match cause.kind() {
            ErrorKind::OutputLimit => Failure::BufferTooSmall,
            _ => cause.into(),
        })
    };
    // SAFETY: the header's rule for buffers.
    unsafe { convert((input, len), (out, capacity), written, decompress) }
}
