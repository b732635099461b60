//! The search for the contexts that fit some data.

use crate::arguments::{c_string, cleared, ctxcomp_sample, give, required, settings, slices};
use crate::handle::free;
use crate::options::ctxcomp_options;
use crate::status::{Failure, ctxcomp_status, guard};
use ctxcomp::{ErrorKind, TuneProgress, TunedContext, Tuning};
use std::ffi::{CString, c_char, c_void};
use std::ptr;

/// What ctxcomp_tune found. The strings and arrays that it lends out last as long as it does.
pub struct ctxcomp_tuning {
    core: Tuning,
    spec: CString,
}

/// A context that ctxcomp_tune chose.
#[repr(C)]
pub struct ctxcomp_context {
    /// How many bytes back it looks, rising.
    pub offsets: *const u32,
    /// How many offsets there are; 0 for order 0.
    pub offset_count: usize,
    /// The bits that it saved on the sampled bytes when it was added, less its cost in the header.
    pub gain_bits: f64,
}

impl From<&TunedContext> for ctxcomp_context {
    fn from(TunedContext { offsets, gain_bits, .. }: &TunedContext) -> Self {
        Self { offsets: offsets.as_ptr(), offset_count: offsets.len(), gain_bits: *gain_bits }
    }
}

/// Chooses contexts for the model `exe` that fit `count` samples. `model` is NULL, or an `exe` spec
/// whose other keys are kept. Large samples are thinned evenly, so time and memory are bounded.
///
/// `progress` may be NULL. It is called on this thread with `context`, a fraction that rises to 1,
/// and either NULL or the context chosen just now, which lasts until it returns.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_tune(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    samples: *const ctxcomp_sample,
    count: usize,
    progress: Option<
        extern "C" fn(context: *mut c_void, fraction: f64, chosen: Option<&ctxcomp_context>),
    >,
    context: *mut c_void,
    out: Option<&mut *mut ctxcomp_tuning>,
) -> ctxcomp_status {
    let mut report = |step: &TuneProgress| {
        if let Some(progress) = progress {
            progress(context, step.fraction, step.chosen.as_ref().map(Into::into).as_ref());
        }
    };
    let tune = || {
        // SAFETY: the header's rules for strings and buffers.
        let (options, samples) = unsafe { (settings(model, options)?, slices(samples, count)?) };
        let core = ctxcomp::tune(&samples, &options, &mut report)?;
        Ok(ctxcomp_tuning { spec: c_string(&core.spec), core })
    };
    guard(|| give(out, tune))
}

/// The spec to compress with; NULL for NULL. A frame carries its contexts, so any decoder reads it.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_tuning_spec(tuning: Option<&ctxcomp_tuning>) -> *const c_char {
    tuning.map_or(ptr::null(), |tuning| tuning.spec.as_ptr())
}

/// Tells how many bytes the search looked at, their bits with the chosen contexts, and their bits
/// with the contexts that it was to improve on.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_tuning_bits(
    tuning: Option<&ctxcomp_tuning>,
    sampled_bytes: Option<&mut usize>,
    bits: Option<&mut f64>,
    baseline_bits: Option<&mut f64>,
) -> ctxcomp_status {
    guard(|| {
        let places = (cleared(sampled_bytes)?, cleared(bits)?, cleared(baseline_bits)?);
        let found = &required(tuning)?.core;
        (*places.0, *places.1, *places.2) = (found.sampled_bytes, found.bits, found.baseline_bits);
        Ok(())
    })
}

/// How many contexts were chosen; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_tuning_context_count(tuning: Option<&ctxcomp_tuning>) -> usize {
    tuning.map_or(0, |tuning| tuning.core.contexts.len())
}

/// Describes a context. They are numbered from 0 in the order in which they were chosen.
///
/// Returns CTXCOMP_OK. Errors: CTXCOMP_ERROR_MISUSE for a number past the end.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_tuning_context(
    tuning: Option<&ctxcomp_tuning>,
    index: usize,
    context: Option<&mut ctxcomp_context>,
) -> ctxcomp_status {
    guard(|| {
        let place = required(context)?;
        *place = ctxcomp_context { offsets: ptr::null(), offset_count: 0, gain_bits: 0.0 };
        let found = required(tuning)?.core.contexts.get(index);
        *place = found.ok_or(Failure::new(ErrorKind::Misuse, "there is no such context"))?.into();
        Ok(())
    })
}

/// Lends out the offsets that the best-fitting single context tree uses.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_tuning_tree_offsets(
    tuning: Option<&ctxcomp_tuning>,
    offsets: Option<&mut *const u32>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        let (offsets, count) = (cleared(offsets)?, cleared(count)?);
        let found = &required(tuning)?.core.tree_offsets;
        (*offsets, *count) = (found.as_ptr(), found.len());
        Ok(())
    })
}

/// Frees a tuning, and all that it has lent out.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_tuning_free(tuning: Option<Box<ctxcomp_tuning>>) {
    free(tuning);
}
