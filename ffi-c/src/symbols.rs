//! Streams of 32-bit symbols. Each call is its namesake for bytes, with another type.

use crate::arguments::{cleared, give, settings, to_size};
use crate::handle::{Handle, free};
use crate::oneshot::one_shot;
use crate::options::ctxcomp_options;
use crate::status::{ctxcomp_status, guard};
use ctxcomp::{SymbolDecoder, SymbolEncoder};
use std::ffi::c_char;

/// A ctxcomp_encoder for 32-bit symbols, such as word or token numbers. Its `model` is "ppma",
/// "ppmb", "ppmc" (the default) or "ppmcnx". The result is an ordinary frame whose content is the
/// symbols in little-endian order. Lengths of symbol arrays count symbols, not bytes.
pub struct ctxcomp_symbol_encoder(Handle<SymbolEncoder>);

/// A ctxcomp_decoder for 32-bit symbols. A frame of bytes is CTXCOMP_ERROR_UNSUPPORTED.
pub struct ctxcomp_symbol_decoder(Handle<SymbolDecoder>);

/// Sets `bound` to a capacity that is enough for ctxcomp_compress_symbols on any `count` symbols.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_compress_symbols_bound(
    model: *const c_char,
    count: usize,
    bound: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for strings.
        let (bound, spec) = (cleared(bound)?, unsafe { settings(model, None) }?.symbol_spec()?);
        let len = (count as u64).saturating_mul(size_of::<u32>() as u64);
        to_size(ctxcomp::compress_bound(len, &spec)).map(|size| *bound = size)
    })
}

/// Like ctxcomp_compress, for symbols: see ctxcomp_symbol_encoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_compress_symbols(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    symbols: *const u32,
    count: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the header's rule for strings.
    let make = || Ok(SymbolEncoder::new(&unsafe { settings(model, options) }?)?);
    // SAFETY: the header's rule for buffers.
    unsafe { one_shot(make, (symbols, count), (out, capacity), written) }
}

/// Like ctxcomp_decompress, for symbols. There are a quarter as many as ctxcomp_content_size says.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_decompress_symbols(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    symbols: *mut u32,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    let make = || Ok(SymbolDecoder::concatenated(&ctxcomp_options::or_default(options)));
    // SAFETY: the header's rule for buffers.
    unsafe { one_shot(make, (input, len), (symbols, capacity), written) }
}

/// Like ctxcomp_encoder_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_symbol_encoder_new(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    out: Option<&mut *mut ctxcomp_symbol_encoder>,
) -> ctxcomp_status {
    // SAFETY: the header's rule for strings.
    let make = || Ok(SymbolEncoder::new(&unsafe { settings(model, options) }?)?);
    guard(|| give(out, || make().map(Handle::new).map(ctxcomp_symbol_encoder)))
}

/// Like ctxcomp_encoder_push.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_symbol_encoder_push(
    encoder: Option<&mut ctxcomp_symbol_encoder>,
    symbols: *const u32,
    count: usize,
    consumed: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::push(encoder.map(|encoder| &mut encoder.0), symbols, count, consumed) }
}

/// Like ctxcomp_encoder_pull.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_symbol_encoder_pull(
    encoder: Option<&mut ctxcomp_symbol_encoder>,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::pull(encoder.map(|encoder| &mut encoder.0), out, capacity, written) }
}

/// Like ctxcomp_encoder_flush.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_encoder_flush(
    encoder: Option<&mut ctxcomp_symbol_encoder>,
) -> ctxcomp_status {
    Handle::apply(encoder.map(|encoder| &mut encoder.0), SymbolEncoder::flush)
}

/// Like ctxcomp_encoder_finish.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_encoder_finish(
    encoder: Option<&mut ctxcomp_symbol_encoder>,
) -> ctxcomp_status {
    Handle::apply(encoder.map(|encoder| &mut encoder.0), SymbolEncoder::finish)
}

/// Like ctxcomp_encoder_reset.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_encoder_reset(
    encoder: Option<&mut ctxcomp_symbol_encoder>,
) -> ctxcomp_status {
    Handle::reset(encoder.map(|encoder| &mut encoder.0))
}

/// Like ctxcomp_encoder_free.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_encoder_free(encoder: Option<Box<ctxcomp_symbol_encoder>>) {
    free(encoder);
}

/// Like ctxcomp_decoder_new.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_decoder_new(
    options: Option<&ctxcomp_options>,
    out: Option<&mut *mut ctxcomp_symbol_decoder>,
) -> ctxcomp_status {
    let all = ctxcomp_options::wants_all_frames(options);
    let new = if all { SymbolDecoder::concatenated } else { SymbolDecoder::new };
    let make = || Handle::new(new(&ctxcomp_options::or_default(options)));
    guard(|| give(out, || Ok(ctxcomp_symbol_decoder(make()))))
}

/// Like ctxcomp_decoder_push.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_symbol_decoder_push(
    decoder: Option<&mut ctxcomp_symbol_decoder>,
    input: *const u8,
    len: usize,
    consumed: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::push(decoder.map(|decoder| &mut decoder.0), input, len, consumed) }
}

/// Like ctxcomp_decoder_pull.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_symbol_decoder_pull(
    decoder: Option<&mut ctxcomp_symbol_decoder>,
    symbols: *mut u32,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { Handle::pull(decoder.map(|decoder| &mut decoder.0), symbols, capacity, written) }
}

/// Like ctxcomp_decoder_finish.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_decoder_finish(
    decoder: Option<&mut ctxcomp_symbol_decoder>,
) -> ctxcomp_status {
    Handle::apply(decoder.map(|decoder| &mut decoder.0), SymbolDecoder::finish)
}

/// Like ctxcomp_decoder_reset.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_decoder_reset(
    decoder: Option<&mut ctxcomp_symbol_decoder>,
) -> ctxcomp_status {
    Handle::reset(decoder.map(|decoder| &mut decoder.0))
}

/// Like ctxcomp_decoder_free.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_symbol_decoder_free(decoder: Option<Box<ctxcomp_symbol_decoder>>) {
    free(decoder);
}
