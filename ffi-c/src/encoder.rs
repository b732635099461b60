//! Streaming compression.

use crate::arguments::{give, settings};
use crate::handle::{Handle, free};
use crate::options::ctxcomp_options;
use crate::status::{ctxcomp_status, guard};
use ctxcomp::Encoder;
use std::ffi::c_char;

/// Compresses a stream into one frame, in bounded memory. Pull in a loop until CTXCOMP_END; at
/// CTXCOMP_NEED_INPUT push more input, or finish if there is none. The frame depends on the content,
/// the model, the dictionary and the flush points, never on chunk sizes or threads.
pub struct ctxcomp_encoder(Handle<Encoder>);

fn handle(encoder: Option<&mut ctxcomp_encoder>) -> Option<&mut Handle<Encoder>> {
    encoder.map(|encoder| &mut encoder.0)
}

/// Makes an encoder. The model is allocated when the first block is coded, and freed at the
/// frame's end.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_encoder_new(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    out: Option<&mut *mut ctxcomp_encoder>,
) -> ctxcomp_status {
    // SAFETY: the header's rule for strings.
    let make = || Ok(Encoder::new(&unsafe { settings(model, options) }?));
    guard(|| give(out, || make().map(Handle::new).map(ctxcomp_encoder)))
}

/// Copies as much of the input as fits, and sets `consumed`. If that is less than `len`, pull until
/// CTXCOMP_NEED_INPUT and push the rest.
///
/// Returns CTXCOMP_OK. Errors: CTXCOMP_ERROR_MISUSE after ctxcomp_encoder_finish.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_encoder_push(
    encoder: Option<&mut ctxcomp_encoder>,
    input: *const u8,
    len: usize,
    consumed: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::push(handle(encoder), input, len, consumed) }
}

/// Does the work, and writes up to `capacity` compressed bytes. Use the `written` bytes whichever
/// status comes with them.
///
/// Returns CTXCOMP_OK (call again), CTXCOMP_NEED_INPUT or CTXCOMP_END.
/// Errors: CTXCOMP_ERROR_INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_encoder_pull(
    encoder: Option<&mut ctxcomp_encoder>,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::pull(handle(encoder), out, capacity, written) }
}

/// Makes all input so far decodable, once pulls have reached CTXCOMP_NEED_INPUT. The model is kept,
/// so a flush costs only a few bytes.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_encoder_flush(encoder: Option<&mut ctxcomp_encoder>) -> ctxcomp_status {
    Handle::apply(handle(encoder), Encoder::flush)
}

/// Says that the input has ended. Pull until CTXCOMP_END.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_encoder_finish(encoder: Option<&mut ctxcomp_encoder>) -> ctxcomp_status {
    Handle::apply(handle(encoder), Encoder::finish)
}

/// Drops the frame and any error, and starts a new frame with the same model and options.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_encoder_reset(encoder: Option<&mut ctxcomp_encoder>) -> ctxcomp_status {
    Handle::reset(handle(encoder))
}

/// Frees an encoder in any state, and stops its threads.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_encoder_free(encoder: Option<Box<ctxcomp_encoder>>) {
    free(encoder);
}
