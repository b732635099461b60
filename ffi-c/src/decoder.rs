//! Streaming decompression.

use crate::arguments::{cleared, copy_out, give, required, room};
use crate::handle::{Handle, free};
use crate::options::ctxcomp_options;
use crate::status::ctxcomp_status::{CTXCOMP_NEED_INPUT, CTXCOMP_OK};
use crate::status::{ctxcomp_status, guard};
use ctxcomp::Decoder;
use std::ffi::c_char;

/// Decompresses a stream, in bounded memory, and is driven like a ctxcomp_encoder. No byte comes
/// out before its block has passed its checksum. It stops at the end of one frame and leaves the
/// rest unconsumed: reset it for the next frame, or see ctxcomp_options_set_concatenated.
pub struct ctxcomp_decoder(Handle<Decoder>);

fn handle(decoder: Option<&mut ctxcomp_decoder>) -> Option<&mut Handle<Decoder>> {
    decoder.map(|decoder| &mut decoder.0)
}

/// Makes a decoder. The frame names its model.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_decoder_new(
    options: Option<&ctxcomp_options>,
    out: Option<&mut *mut ctxcomp_decoder>,
) -> ctxcomp_status {
    let new = if ctxcomp_options::wants_all_frames(options) {
        Decoder::concatenated
    } else {
        Decoder::new
    };
    guard(|| {
        give(out, || Ok(ctxcomp_decoder(Handle::new(new(&ctxcomp_options::or_default(options))))))
    })
}

/// Copies as much of the input as fits, and sets `consumed`. If that is less than `len`, pull until
/// CTXCOMP_NEED_INPUT and push the rest; at CTXCOMP_END the rest is what follows the frame. Faults
/// in the input are reported by the pull that reaches them.
///
/// Returns CTXCOMP_OK. Errors: CTXCOMP_ERROR_MISUSE after ctxcomp_decoder_finish.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_decoder_push(
    decoder: Option<&mut ctxcomp_decoder>,
    input: *const u8,
    len: usize,
    consumed: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::push(handle(decoder), input, len, consumed) }
}

/// Does the work, and writes up to `capacity` bytes of content. Use the `written` bytes whichever
/// status comes with them. All content before a fault comes out before the error does.
///
/// Returns CTXCOMP_OK (call again), CTXCOMP_NEED_INPUT or CTXCOMP_END.
/// Errors: CTXCOMP_ERROR_NOT_CTXCOMP, _UNSUPPORTED, _CORRUPT, _TRUNCATED (only after
/// ctxcomp_decoder_finish), _DICTIONARY, _REFERENCE, _MEMORY_LIMIT, _OUTPUT_LIMIT, _INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_decoder_pull(
    decoder: Option<&mut ctxcomp_decoder>,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::pull(handle(decoder), out, capacity, written) }
}

/// Says that all input has been pushed. Pull until CTXCOMP_END or CTXCOMP_ERROR_TRUNCATED.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_decoder_finish(decoder: Option<&mut ctxcomp_decoder>) -> ctxcomp_status {
    Handle::apply(handle(decoder), Decoder::finish)
}

/// Leaves out the next `bytes` of content. A segment that lies wholly within them is neither
/// decoded nor verified, unless its frame has a window.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_decoder_skip(
    decoder: Option<&mut ctxcomp_decoder>,
    bytes: u64,
) -> ctxcomp_status {
    Handle::apply(handle(decoder), |decoder| {
        decoder.skip(bytes);
        Ok(())
    })
}

/// Writes the model spec of the latest frame as a C string, and sets `len` to its length without
/// the NUL, even if it does not fit. Works on a failed decoder too.
///
/// Returns CTXCOMP_OK, or CTXCOMP_NEED_INPUT before the first header.
/// Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_decoder_model(
    decoder: Option<&ctxcomp_decoder>,
    out: *mut c_char,
    capacity: usize,
    len: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (len, out) = (cleared(len)?, unsafe { room(out.cast::<u8>(), capacity) }?);
        let Some(frame) = required(decoder)?.0.stream().frame_info() else {
            return Ok(CTXCOMP_NEED_INPUT);
        };
        let text = format!("{}\0", frame.spec);
        *len = text.len() - 1;
        copy_out(text.as_bytes(), out).map(|()| CTXCOMP_OK)
    })
}

/// Tells whether the latest frame needs a dictionary, and which: see ctxcomp_dictionary_id. Works on
/// a failed decoder too.
///
/// Returns CTXCOMP_OK, or CTXCOMP_NEED_INPUT before the first header.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_decoder_dictionary_id(
    decoder: Option<&ctxcomp_decoder>,
    needed: Option<&mut bool>,
    id: Option<&mut u32>,
) -> ctxcomp_status {
    guard(|| {
        let (needed, id) = (cleared(needed)?, cleared(id)?);
        let Some(frame) = required(decoder)?.0.stream().frame_info() else {
            return Ok(CTXCOMP_NEED_INPUT);
        };
        (*needed, *id) = (frame.dictionary_id.is_some(), frame.dictionary_id.unwrap_or(0));
        Ok(CTXCOMP_OK)
    })
}

/// Drops the stream and any error, and waits for a new stream with the same options.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_decoder_reset(decoder: Option<&mut ctxcomp_decoder>) -> ctxcomp_status {
    Handle::reset(handle(decoder))
}

/// Frees a decoder in any state, and stops its threads.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_decoder_free(decoder: Option<Box<ctxcomp_decoder>>) {
    free(decoder);
}
