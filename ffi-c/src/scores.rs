//! What content costs in bits, and under which dictionary it costs least.

use crate::arguments::{cleared, copy_out, items, required, room, settings, vector_for};
use crate::dictionary::ctxcomp_dictionary;
use crate::options::ctxcomp_options;
use crate::status::{ctxcomp_status, guard};
use std::ffi::c_char;

/// A place in the result of ctxcomp_classify.
#[repr(C)]
pub struct ctxcomp_rank {
    /// Which of the dictionaries, counted from 0.
    pub index: usize,
    /// The input's score under it.
    pub bits: f64,
}

/// Sets `bits` to what the model, primed by the options' dictionary if there is one, spends on the
/// input: a frame's size without the framing. Each call starts a new model; for many short inputs
/// use ctxcomp_dictionary_score.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_score(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    bits: Option<&mut f64>,
) -> ctxcomp_status {
    guard(|| {
        let bits = cleared(bits)?;
        // SAFETY: the header's rules for buffers and strings.
        *bits = unsafe { ctxcomp::score(items(input, len)?, &settings(model, options)?) }?;
        Ok(())
    })
}

/// Like ctxcomp_score, but writes the bits of each byte to `costs`, which has room for `len`.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_score_bytes(
    model: *const c_char,
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    costs: *mut f32,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rules for buffers and strings.
        let (input, costs, options) =
            unsafe { (items(input, len)?, room(costs, len)?, settings(model, options)?) };
        copy_out(&ctxcomp::score_bytes(input, &options)?, costs)
    })
}

/// Sets `bits` to the ideal length of the input as a message.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_dictionary_score(
    dictionary: Option<&ctxcomp_dictionary>,
    input: *const u8,
    len: usize,
    bits: Option<&mut f64>,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (bits, input) = (cleared(bits)?, unsafe { items(input, len) }?);
        *bits = required(dictionary)?.core.score(input)?;
        Ok(())
    })
}

/// Like ctxcomp_dictionary_score, but writes the bits of each byte to `costs`, which has room for `len`.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_dictionary_score_bytes(
    dictionary: Option<&ctxcomp_dictionary>,
    input: *const u8,
    len: usize,
    costs: *mut f32,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (input, costs) = unsafe { (items(input, len)?, room(costs, len)?) };
        copy_out(&required(dictionary)?.core.score_bytes(input)?, costs)
    })
}

/// Scores the input under each of `count` dictionaries, and fills `ranking`, which has room for
/// `count`, with the best first.
///
/// Errors: CTXCOMP_ERROR_INTERRUPTED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_classify(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    dictionaries: *const Option<&ctxcomp_dictionary>,
    count: usize,
    ranking: *mut ctxcomp_rank,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers.
        let (input, handles, ranking) =
            unsafe { (items(input, len)?, items(dictionaries, count)?, room(ranking, count)?) };
        let mut dictionaries = vector_for(count)?;
        for &handle in handles {
            dictionaries.push(&required(handle)?.core);
        }
        let ranks = ctxcomp::classify(input, &dictionaries, &ctxcomp_options::or_default(options))?;
        for (place, (index, bits)) in ranking.iter_mut().zip(ranks) {
            *place = ctxcomp_rank { index, bits };
        }
        Ok(())
    })
}
