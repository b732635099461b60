//! The settings of a call or a stream.

use crate::arguments::{give, items, required};
use crate::dictionary::ctxcomp_dictionary;
use crate::handle::free;
use crate::status::{ctxcomp_status, guard};
use ctxcomp::{Options, Reference};
use std::ffi::c_void;

/// Settings. Calls and new streams copy them, so a later change reaches neither. Whatever does not
/// concern a call is ignored by it.
#[derive(Clone, Default)]
pub struct ctxcomp_options {
    core: Options,
    concatenated: bool,
    /// That of `core`, for a patch to follow.
    reference: Option<Reference>,
}

impl ctxcomp_options {
    pub(crate) fn or_default(options: Option<&Self>) -> Options {
        options.map_or_else(Options::new, |options| options.core.clone())
    }

    fn set_reference(&mut self, reference: Reference) {
        self.core = self.core.clone().reference(reference.clone());
        self.reference = Some(reference);
    }

    pub(crate) fn wants_all_frames(options: Option<&Self>) -> bool {
        options.is_some_and(|options| options.concatenated)
    }
}

fn set(
    options: Option<&mut ctxcomp_options>,
    change: impl FnOnce(Options) -> Options,
) -> ctxcomp_status {
    guard(|| required(options).map(|options| options.core = change(options.core.clone())))
}

/// The caller's word for its callback.
struct Context(*mut c_void);

// SAFETY: the pointer is only handed back to the caller's function, on the caller's own threads.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    fn get(&self) -> *mut c_void {
        self.0
    }
}

/// Makes options with the defaults: one thread, no dictionary, a memory limit of 2 GiB, no output limit.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_new(out: Option<&mut *mut ctxcomp_options>) -> ctxcomp_status {
    guard(|| give(out, || Ok(ctxcomp_options::default())))
}

/// Makes a copy that can be changed on its own.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_copy(
    options: Option<&ctxcomp_options>,
    out: Option<&mut *mut ctxcomp_options>,
) -> ctxcomp_status {
    guard(|| give(out, || Ok(options.cloned().unwrap_or_default())))
}

/// Frees options. Streams made with them carry on.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_free(options: Option<Box<ctxcomp_options>>) {
    free(options);
}

/// Sets how many segments may be worked on at once; 0 means one for each core. The bytes never
/// depend on it. Each of several threads holds a model and buffers of twice the segment size.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_threads(
    options: Option<&mut ctxcomp_options>,
    threads: usize,
) -> ctxcomp_status {
    set(options, |core| core.threads(threads))
}

/// Sets the dictionary that primes the model of frames and scores. The options keep a share of it.
/// A decoder ignores it for a frame that names none.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_dictionary(
    options: Option<&mut ctxcomp_options>,
    dictionary: Option<&ctxcomp_dictionary>,
) -> ctxcomp_status {
    guard(|| {
        let dictionary = required(dictionary)?.core.clone();
        Ok(set(options, |core| core.dictionary(dictionary)))
    })
}

/// Sets the earlier version that an encoder makes a patch against, and that a decoder needs for it.
/// The bytes are hashed now and are not copied, so they may be a mapped file. They must stay as they
/// are for as long as these options, a copy of them or a stream made with them is in use. All of those
/// share the reference's index, which is built once. A compressed stream stands for its content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_options_set_reference(
    options: Option<&mut ctxcomp_options>,
    data: *const u8,
    len: usize,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: the header's rule for buffers, for as long as the comment above asks.
        let reference = Reference::new(unsafe { items(data, len) }?);
        required(options).map(|options| options.set_reference(reference))
    })
}

/// Makes the reference the version that this patch makes of it, so that a chain of patches needs no
/// plain copies. The bytes are held as ctxcomp_options_set_reference holds them, and without a
/// reference it does the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ctxcomp_options_add_reference(
    options: Option<&mut ctxcomp_options>,
    data: *const u8,
    len: usize,
) -> ctxcomp_status {
    guard(|| {
        // SAFETY: as in `ctxcomp_options_set_reference`.
        let (options, patch) = (required(options)?, Reference::new(unsafe { items(data, len) }?));
        options.set_reference(match options.reference.clone() {
            Some(earlier) => earlier.then(patch),
            None => patch,
        });
        Ok(())
    })
}

/// Sets the most that a decoder may allocate over all its threads. It uses fewer threads to stay
/// inside, and refuses a frame that needs more with CTXCOMP_ERROR_MEMORY_LIMIT. An encoder gives
/// that error only when the history of its window would pass the limit.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_memory_limit(
    options: Option<&mut ctxcomp_options>,
    bytes: u64,
) -> ctxcomp_status {
    set(options, |core| core.memory_limit(bytes))
}

/// Sets the most that a decoder may produce; a symbol counts as four bytes. A block that would pass
/// the limit is not decoded, and gives CTXCOMP_ERROR_OUTPUT_LIMIT.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_max_output(
    options: Option<&mut ctxcomp_options>,
    bytes: u64,
) -> ctxcomp_status {
    set(options, |core| core.max_output(bytes))
}

/// Makes an encoder decode what it has coded, and fail with CTXCOMP_ERROR_CORRUPT unless that is its
/// input. It then takes the time and memory of a decoder too.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_verify(
    options: Option<&mut ctxcomp_options>,
    verify: bool,
) -> ctxcomp_status {
    set(options, |core| core.verify(verify))
}

/// Makes a streaming decoder read frame after frame until it is finished, and refuse trailing junk.
/// By default it stops at the end of one frame.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_concatenated(
    options: Option<&mut ctxcomp_options>,
    concatenated: bool,
) -> ctxcomp_status {
    guard(|| required(options).map(|options| options.concatenated = concatenated))
}

/// Sets a function that long work asks every few kilobytes, on the thread that made the call. Once
/// it returns true the work fails with CTXCOMP_ERROR_INTERRUPTED. It must return normally and leave
/// the busy handle alone. `context` is passed to it, may be NULL, and must outlive every stream
/// made with these options.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_options_set_interrupt(
    options: Option<&mut ctxcomp_options>,
    requested: Option<extern "C" fn(context: *mut c_void) -> bool>,
    context: *mut c_void,
) -> ctxcomp_status {
    let context = Context(context);
    guard(|| {
        let requested = required(requested)?;
        Ok(set(options, |core| core.interrupt(move || requested(context.get()))))
    })
}
