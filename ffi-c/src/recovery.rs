//! Saving what is sound from a damaged stream.

use crate::arguments::{give, items, required, vector_for};
use crate::handle::free;
use crate::members::{MemberList, ctxcomp_member};
use crate::options::ctxcomp_options;
use crate::status::{Result, ctxcomp_status, guard};
use std::ops::Range;
use std::ptr;

/// What ctxcomp_recover has saved. It never changes, so threads can share it.
pub struct ctxcomp_recovery {
    content: Vec<u8>,
    lost: Vec<ctxcomp_range>,
    touched: MemberList,
}

/// The bytes from `start` up to, but without, `end`.
#[repr(C)]
pub struct ctxcomp_range {
    /// The offset of the first byte.
    pub start: u64,
    /// The offset after the last byte.
    pub end: u64,
}

/// Decompresses all that is sound in a damaged or truncated stream. Damage is no error: unless
/// parity mends it, it loses the rest of its segment, and later copies of that.
///
/// Errors: CTXCOMP_ERROR_DICTIONARY, _REFERENCE, _MEMORY_LIMIT, _OUTPUT_LIMIT, _INTERRUPTED, and
/// those of ctxcomp_content_size if the input has no frame at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_recover(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    out: Option<&mut *mut ctxcomp_recovery>,
) -> ctxcomp_status {
    let recover = || {
        // SAFETY: the header's rule for buffers.
        let stream = unsafe { items(input, len) }?;
        let saved = ctxcomp::recover(stream, &ctxcomp_options::or_default(options))?;
        let (lost, touched) = (ranges_of(&saved.lost)?, MemberList::new(&saved.touched)?);
        Ok(ctxcomp_recovery { lost, touched, content: saved.content })
    };
    guard(|| give(out, recover))
}

/// Lends out all that passed its checksum, each byte at its offset, with zeros for what is lost.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_recovery_content(
    recovery: Option<&ctxcomp_recovery>,
    content: Option<&mut *const u8>,
    len: Option<&mut usize>,
) -> ctxcomp_status {
    lend(recovery.map(|recovery| &recovery.content[..]), content, len)
}

/// Lends out the lost ranges, in order. A sound stream has none. An empty range is a place where an
/// unknown amount is missing, such as the end of a truncated stream.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_recovery_lost(
    recovery: Option<&ctxcomp_recovery>,
    ranges: Option<&mut *const ctxcomp_range>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    lend(recovery.map(|recovery| &recovery.lost[..]), ranges, count)
}

/// Lends out the members of a tar that reach into the lost ranges, as far as a sound index names them.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_recovery_touched(
    recovery: Option<&ctxcomp_recovery>,
    members: Option<&mut *const ctxcomp_member>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    lend(recovery.map(|recovery| &recovery.touched.list[..]), members, count)
}

/// Frees a recovery, and with it all that it has lent out.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_recovery_free(recovery: Option<Box<ctxcomp_recovery>>) {
    free(recovery);
}

pub(crate) fn ranges_of(ranges: &[Range<u64>]) -> Result<Vec<ctxcomp_range>> {
    let mut copy = vector_for(ranges.len())?;
    copy.extend(ranges.iter().map(|range| ctxcomp_range { start: range.start, end: range.end }));
    Ok(copy)
}

pub(crate) fn lend<T>(
    items: Option<&[T]>,
    start: Option<&mut *const T>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    guard(|| {
        let (start, count) = (required(start)?, required(count)?);
        (*start, *count) = (ptr::null(), 0);
        required(items).map(|items| (*start, *count) = (items.as_ptr(), items.len()))
    })
}
