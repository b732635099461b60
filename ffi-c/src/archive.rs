//! Listing and fetching the members of a compressed tar.

use crate::arguments::{cleared, give, items, required, vector_for};
use crate::handle::free;
use crate::members::{MemberList, ctxcomp_member};
use crate::options::ctxcomp_options;
use crate::recovery::lend;
use crate::source::{
    CallbackWriter, Seekable, borrow, ctxcomp_source, ctxcomp_write, failure, open,
};
use crate::status::{Result, ctxcomp_status, guard};
use ctxcomp::Archive;
use std::ffi::{CStr, c_char, c_void};

/// A compressed tar, whose members can be listed and fetched. The options' limit on output holds for
/// each fetch. After an error, other members can still be fetched.
pub struct ctxcomp_archive {
    archive: Option<Archive<Box<dyn Seekable>>>,
    members: MemberList,
    is_indexed: bool,
}

/// Opens a compressed tar. That decodes nothing if its model said `index=on`, and otherwise all of
/// it. Content that is no tar has no members.
///
/// Errors: CTXCOMP_ERROR_IO, and those of ctxcomp_decoder_pull.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_archive_new(
    options: Option<&ctxcomp_options>,
    source: Option<&ctxcomp_source>,
    out: Option<&mut *mut ctxcomp_archive>,
) -> ctxcomp_status {
    let make = || {
        // SAFETY: the header's rule for sources.
        let (source, options) = (unsafe { open(source) }?, ctxcomp_options::or_default(options));
        let archive = Archive::new(source, &options).map_err(failure)?;
        let (members, is_indexed) = (MemberList::new(archive.members())?, archive.is_indexed());
        Ok(ctxcomp_archive { archive: Some(archive), members, is_indexed })
    };
    guard(|| give(out, make))
}

/// Sets `indexed` to whether the members were read from an index.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_archive_indexed(
    archive: Option<&ctxcomp_archive>,
    indexed: Option<&mut bool>,
) -> ctxcomp_status {
    guard(|| {
        let indexed = cleared(indexed)?;
        required(archive).map(|archive| *indexed = archive.is_indexed)
    })
}

/// Lends out all members, in order.
///
/// Returns CTXCOMP_OK.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_archive_members(
    archive: Option<&ctxcomp_archive>,
    members: Option<&mut *const ctxcomp_member>,
    count: Option<&mut usize>,
) -> ctxcomp_status {
    lend(archive.map(|archive| &archive.members.list[..]), members, count)
}

/// Hands `write` the content of the file with this name, or of the file that it is a hard link to.
/// Of several with one name the last counts, as it does for tar.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION if no plain file has the name, and those of ctxcomp_archive_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_archive_member(
    archive: Option<&mut ctxcomp_archive>,
    name: *const c_char,
    write: ctxcomp_write,
    context: *mut c_void,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for strings, and the caller's word for its function.
        let (name, mut out) = unsafe { (bytes_of(name)?, CallbackWriter::new(write, context)?) };
        borrow(&mut required(archive)?.archive, |archive| archive.write_member(name, &mut out))
    })
}

/// Hands `write` a tar of the members with these names, and of all under the folders with these
/// names. The target of a hard link comes along.
///
/// Errors: CTXCOMP_ERROR_BAD_OPTION, before any output, for a name that nothing has, and those of
/// ctxcomp_archive_new.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_archive_tar(
    archive: Option<&mut ctxcomp_archive>,
    names: *const *const c_char,
    count: usize,
    write: ctxcomp_write,
    context: *mut c_void,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers, and the caller's word for its function.
        let (names, mut out) =
            unsafe { (items(names, count)?, CallbackWriter::new(write, context)?) };
        let mut chosen = vector_for(count)?;
        for &name in names {
            // SAFETY: the header's rule for strings.
            chosen.push(unsafe { bytes_of(name) }?);
        }
        borrow(&mut required(archive)?.archive, |archive| archive.write_tar(&chosen, &mut out))
    })
}

/// Frees an archive, and with it all that it has lent out.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_archive_free(archive: Option<Box<ctxcomp_archive>>) {
    free(archive);
}

/// `text` must be NULL or a C string that stays as it is during the call.
unsafe fn bytes_of<'a>(text: *const c_char) -> Result<&'a [u8]> {
    // SAFETY: not NULL, and otherwise vouched for by the caller.
    required((!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes()))
}
