//! Checking a stream as it lies, and mending it with its parity.

use crate::arguments::{cleared, give, items, required, room};
use crate::handle::free;
use crate::members::{MemberList, ctxcomp_member};
use crate::options::ctxcomp_options;
use crate::recovery::{ctxcomp_range, lend, ranges_of};
use crate::status::{Failure, ctxcomp_status, guard};
use ctxcomp::Options;
use ctxcomp_bindings::parity::{add_parity, repair, scrub};

/// What ctxcomp_scrub has found. It never changes, so threads can share it.
pub struct ctxcomp_findings {
    damaged: Vec<ctxcomp_range>,
    lost: Vec<ctxcomp_range>,
    touched: MemberList,
    repairable: bool,
    margin: u64,
}

/// Checks the stored bytes of a stream, and its parity if it has any. Damage is no error. Only frames
/// of formats 1 and 2 are decoded, and need their dictionary and reference.
///
/// Errors: those of ctxcomp_recover.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_scrub(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    out: Option<&mut *mut ctxcomp_findings>,
) -> ctxcomp_status {
    let find = || {
        // SAFETY: the header's rule for buffers.
        let found = scrub(unsafe { items(input, len) }?, &ctxcomp_options::or_default(options))?;
        Ok(ctxcomp_findings {
            damaged: ranges_of(&found.damaged)?,
            lost: ranges_of(&found.lost)?,
            touched: MemberList::new(&found.touched)?,
            repairable: found.repairable,
            margin: found.margin.unwrap_or(0),
        })
    };
    guard(|| give(out, find))
}

/// Lends out the ranges of the stream in which the damage lies, in order. A sound stream has none.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_findings_damaged(
    findings: Option<&ctxcomp_findings>,
    ranges: Option<&mut *const ctxcomp_range>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    lend(findings.map(|findings| &findings.damaged[..]), ranges, count)
}

/// Lends out the ranges of the content that ctxcomp_recover may lose, in order.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_findings_lost(
    findings: Option<&ctxcomp_findings>,
    ranges: Option<&mut *const ctxcomp_range>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    lend(findings.map(|findings| &findings.lost[..]), ranges, count)
}

/// Lends out the members of a tar that reach into the lost ranges, as far as a sound index names them.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_findings_touched(
    findings: Option<&ctxcomp_findings>,
    members: Option<&mut *const ctxcomp_member>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    lend(findings.map(|findings| &findings.touched.list[..]), members, count)
}

/// Sets `repairable` to whether there is damage and ctxcomp_repair can mend all of it, and `margin`
/// to the bytes of parity that are left for further damage. That is 0 without parity.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_findings_parity(
    findings: Option<&ctxcomp_findings>,
    repairable: Option<&mut bool>,
    margin: Option<&mut u64>,
) -> ctxcomp_status {
    guard(|| {
        let (repairable, margin) = (cleared(repairable)?, cleared(margin)?);
        required(findings).map(|found| (*repairable, *margin) = (found.repairable, found.margin))
    })
}

/// Frees findings, and with them all that they have lent out.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_findings_free(findings: Option<Box<ctxcomp_findings>>) {
    free(findings);
}

/// Writes a damaged stream again, byte for byte as it was made. That is longer than `len` only if it
/// was truncated. With CTXCOMP_ERROR_BUFFER_TOO_SMALL, `written` is the capacity that it needs.
///
/// Errors: CTXCOMP_ERROR_CORRUPT if parity cannot mend it all, and those of ctxcomp_scrub.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_repair(
    options: Option<&ctxcomp_options>,
    input: *const u8,
    len: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    // SAFETY: the same contract.
    unsafe { rewrite(options, (input, len), (out, capacity), written, repair) }
}

/// Writes a stream of any format with `percent` of parity after it, from 1 to 100, and decodes
/// nothing. An encoder adds parity itself if its spec says `parity=PERCENT`. With
/// CTXCOMP_ERROR_BUFFER_TOO_SMALL, `written` is the capacity that it needs.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED, and those of ctxcomp_content_size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_add_parity(
    options: Option<&ctxcomp_options>,
    percent: u32,
    input: *const u8,
    len: usize,
    out: *mut u8,
    capacity: usize,
    written: Option<&mut usize>,
) -> ctxcomp_status {
    let add = |stream: &[u8], options: &Options| add_parity(stream, percent, options);
    // SAFETY: the same contract.
    unsafe { rewrite(options, (input, len), (out, capacity), written, add) }
}

/// The buffers follow the header's rules.
unsafe fn rewrite(
    options: Option<&ctxcomp_options>,
    (input, len): (*const u8, usize),
    (out, capacity): (*mut u8, usize),
    written: Option<&mut usize>,
    change: impl FnOnce(&[u8], &Options) -> ctxcomp::Result<Vec<u8>>,
) -> ctxcomp_status {
    guard(|| {
        let written = cleared(written)?;
        // SAFETY: vouched for by the caller.
        let (input, out) = unsafe { (items(input, len)?, room(out, capacity)?) };
        let stream = change(input, &ctxcomp_options::or_default(options))?;
        *written = stream.len();
        out.get_mut(..stream.len()).ok_or(Failure::BufferTooSmall)?.copy_from_slice(&stream);
        Ok(())
    })
}
