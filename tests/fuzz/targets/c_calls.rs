//! Any sequence of calls on an encoder that feeds a decoder: what comes out is what went in.
#![no_main]

use ctxcomp_c::*;
use ctxcomp_fuzz::{spec, target};
use std::ffi::CString;
use std::ptr::{null, null_mut};

struct Pair(*mut ctxcomp_encoder, *mut ctxcomp_decoder);

impl Drop for Pair {
    fn drop(&mut self) {
        // SAFETY: both handles are live, and are not used again.
        unsafe {
            ctxcomp_encoder_free(Some(Box::from_raw(self.0)));
            ctxcomp_decoder_free(Some(Box::from_raw(self.1)));
        }
    }
}

target!(|input| {
    let model = spec(input, |name| matches!(name, "fast" | "tiny" | "ppmc" | "order-2-0"))?;
    let (model, threads) = (CString::new(model.to_string()).unwrap(), input.int_in_range(1..=3)?);
    let (mut content, mut frame, mut back) = (Vec::<u8>::new(), Vec::<u8>::new(), Vec::<u8>::new());
    // Whether the decoder has had only what the encoder made.
    let mut faithful = true;
    // SAFETY: every pointer is null or valid for the length beside it.
    unsafe {
        let (mut options, mut encoder, mut decoder) = (null_mut(), null_mut(), null_mut());
        ctxcomp_options_new(Some(&mut options));
        ctxcomp_options_set_threads(options.as_mut(), threads);
        ctxcomp_options_set_max_output(options.as_mut(), 20_000);
        ctxcomp_options_set_memory_limit(options.as_mut(), 100 << 20);
        ctxcomp_encoder_new(model.as_ptr(), options.as_ref(), Some(&mut encoder));
        ctxcomp_decoder_new(options.as_ref(), Some(&mut decoder));
        ctxcomp_options_free(Some(Box::from_raw(options)));
        let pair = Pair(encoder, decoder);
        while !input.is_empty() && content.len() < 10_000 {
            let (encoder, decoder, mut count) = (pair.0.as_mut(), pair.1.as_mut(), 0);
            let (call, len) = (input.int_in_range(0..=15)?, input.int_in_range(0..=700)?);
            let mut buffer: Vec<u8> = (0..len).map(|at| (at * len / 50) as u8).collect();
            let (place, counted) = (buffer.as_mut_ptr(), Some(&mut count));
            match call {
                0..=2 => {
                    ctxcomp_encoder_push(encoder, place, len, counted);
                    content.extend(&buffer[..count]);
                }
                3 | 4 => {
                    ctxcomp_encoder_pull(encoder, place, len, counted);
                    frame.extend(&buffer[..count]);
                }
                5 | 6 => {
                    ctxcomp_decoder_push(decoder, frame.as_ptr(), len.min(frame.len()), counted);
                    frame.drain(..count);
                }
                7 | 8 => {
                    ctxcomp_decoder_pull(decoder, place, len, counted);
                    back.extend(&buffer[..count]);
                }
                9 => _ = ctxcomp_encoder_flush(encoder),
                10 => _ = ctxcomp_encoder_finish(encoder),
                11 => _ = ctxcomp_decoder_finish(decoder),
                12 => {
                    ctxcomp_encoder_reset(encoder);
                    ctxcomp_decoder_reset(decoder);
                    (content, frame, back, faithful) = (Vec::new(), Vec::new(), Vec::new(), true);
                }
                13 => {
                    ctxcomp_decoder_skip(decoder, len as u64);
                    frame.extend(input.bytes(len % 9)?);
                    faithful = false;
                }
                14 => _ = ctxcomp_decoder_model(pair.1.as_ref(), place.cast(), len, counted),
                _ => {
                    let status = ctxcomp_encoder_push(encoder, null(), len, counted) as i32;
                    assert!(status < 0 || len == 0);
                    assert!((ctxcomp_decoder_pull(None, place, len, None) as i32) < 0);
                }
            }
            assert!(!faithful || content.starts_with(&back));
        }
    }
});
