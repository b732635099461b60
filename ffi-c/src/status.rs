//! Statuses, the text of the latest error, and the wrapper that keeps panics inside.

use ctxcomp::{Error, ErrorKind, Status};
use ctxcomp_bindings::reserve;
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The result of a call. Errors are negative; later releases may add more of them.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ctxcomp_status {
    /// Done. From a pull: there is more, so call again.
    CTXCOMP_OK = 0,
    /// From a pull: nothing more can come out until you push or finish.
    CTXCOMP_NEED_INPUT = 1,
    /// From a pull: the frame is complete and all of it has come out.
    CTXCOMP_END = 2,
    /// The input, or what follows its last frame, is not in a ctxcomp format.
    CTXCOMP_ERROR_NOT_CTXCOMP = -1,
    /// A format version, model or model option that this release does not know.
    CTXCOMP_ERROR_UNSUPPORTED = -2,
    /// The input is damaged.
    CTXCOMP_ERROR_CORRUPT = -3,
    /// The input ends too early.
    CTXCOMP_ERROR_TRUNCATED = -4,
    /// The stream needs a dictionary, and none or another one was given.
    CTXCOMP_ERROR_DICTIONARY = -5,
    /// Decoding, or the history of a window, needs more memory than ctxcomp_options_set_memory_limit allows.
    CTXCOMP_ERROR_MEMORY_LIMIT = -6,
    /// The content is longer than ctxcomp_options_set_max_output allows.
    CTXCOMP_ERROR_OUTPUT_LIMIT = -7,
    /// An allocation failed.
    CTXCOMP_ERROR_OUT_OF_MEMORY = -8,
    /// A model spec or an option is invalid.
    CTXCOMP_ERROR_BAD_OPTION = -9,
    /// A NULL that is not allowed, or a call that the handle's state does not allow.
    CTXCOMP_ERROR_MISUSE = -10,
    /// The function given to ctxcomp_options_set_interrupt stopped the work.
    CTXCOMP_ERROR_INTERRUPTED = -11,
    /// The result does not fit in the caller's buffer.
    CTXCOMP_ERROR_BUFFER_TOO_SMALL = -12,
    /// A bug in ctxcomp, stopped at the boundary.
    CTXCOMP_ERROR_INTERNAL = -13,
    /// The stream is a patch, and no reference or another one was given.
    CTXCOMP_ERROR_REFERENCE = -14,
    /// A function of the caller's that reads or writes has failed, or a temporary file has.
    CTXCOMP_ERROR_IO = -15,
}
use ctxcomp_status::*;

macro_rules! names {
    ($($status:ident),*) => {
        [$(($status, concat!(stringify!($status), "\0"))),*]
    };
}

const NAMES: &[(ctxcomp_status, &str)] = &names![
    CTXCOMP_OK,
    CTXCOMP_NEED_INPUT,
    CTXCOMP_END,
    CTXCOMP_ERROR_NOT_CTXCOMP,
    CTXCOMP_ERROR_UNSUPPORTED,
    CTXCOMP_ERROR_CORRUPT,
    CTXCOMP_ERROR_TRUNCATED,
    CTXCOMP_ERROR_DICTIONARY,
    CTXCOMP_ERROR_MEMORY_LIMIT,
    CTXCOMP_ERROR_OUTPUT_LIMIT,
    CTXCOMP_ERROR_OUT_OF_MEMORY,
    CTXCOMP_ERROR_BAD_OPTION,
    CTXCOMP_ERROR_MISUSE,
    CTXCOMP_ERROR_INTERRUPTED,
    CTXCOMP_ERROR_BUFFER_TOO_SMALL,
    CTXCOMP_ERROR_INTERNAL,
    CTXCOMP_ERROR_REFERENCE,
    CTXCOMP_ERROR_IO
];
const UNKNOWN: &CStr = c"unknown status";
const DETAIL_CAPACITY: usize = 1024;

thread_local! {
    /// Not on the heap: reporting an error cannot fail, and a thread leaves nothing to free.
    static DETAIL: Cell<[u8; DETAIL_CAPACITY]> = const { Cell::new([0; DETAIL_CAPACITY]) };
}

/// The status's name in this header, such as "CTXCOMP_ERROR_CORRUPT", or "unknown status".
/// The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_status_name(status: c_int) -> *const c_char {
    let entry = NAMES.iter().find(|&&(known, _)| known as c_int == status);
    entry.map_or(UNKNOWN.as_ptr(), |(_, name)| name.as_ptr().cast())
}

/// The cause of the latest error that a call on this thread returned, or "" before the first.
/// The string belongs to the thread, and its next error overwrites it.
#[unsafe(no_mangle)]
pub extern "C" fn ctxcomp_last_error() -> *const c_char {
    DETAIL.with(|detail| detail.as_ptr().cast_const().cast())
}

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    Core(Error),
    BufferTooSmall,
    Panic,
}

impl Failure {
    pub fn new(kind: ErrorKind, message: &'static str) -> Self {
        Self::Core(Error::new(kind, message))
    }

    pub fn out_of_memory() -> Self {
        Self::new(ErrorKind::OutOfMemory, "out of memory")
    }

    fn report(&self) -> ctxcomp_status {
        let (status, message) = match self {
            Self::Core(error) => (status_of(error.kind()), error.message()),
            Self::BufferTooSmall => {
                (CTXCOMP_ERROR_BUFFER_TOO_SMALL, "the output buffer is too small")
            }
            Self::Panic => (CTXCOMP_ERROR_INTERNAL, "a bug in ctxcomp stopped the work"),
        };
        let hint = match status {
            CTXCOMP_ERROR_MEMORY_LIMIT => "; raise it with ctxcomp_options_set_memory_limit",
            _ => "",
        };
        let (mut detail, room) = ([0; DETAIL_CAPACITY], DETAIL_CAPACITY - hint.len());
        let fitting = (0..room).rev().find_map(|len| message.get(..len)).unwrap_or("");
        detail
            .iter_mut()
            .zip(fitting.bytes().chain(hint.bytes()))
            .for_each(|(to, from)| *to = from);
        DETAIL.set(detail);
        status
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Core(error)
    }
}

fn status_of(kind: ErrorKind) -> ctxcomp_status {
    match kind {
        ErrorKind::NotCtxcomp => CTXCOMP_ERROR_NOT_CTXCOMP,
        ErrorKind::Unsupported => CTXCOMP_ERROR_UNSUPPORTED,
        ErrorKind::Corrupt => CTXCOMP_ERROR_CORRUPT,
        ErrorKind::Truncated => CTXCOMP_ERROR_TRUNCATED,
        ErrorKind::Dictionary => CTXCOMP_ERROR_DICTIONARY,
        ErrorKind::Reference => CTXCOMP_ERROR_REFERENCE,
        ErrorKind::MemoryLimit => CTXCOMP_ERROR_MEMORY_LIMIT,
        ErrorKind::OutputLimit => CTXCOMP_ERROR_OUTPUT_LIMIT,
        ErrorKind::OutOfMemory => CTXCOMP_ERROR_OUT_OF_MEMORY,
        ErrorKind::BadOption => CTXCOMP_ERROR_BAD_OPTION,
        ErrorKind::Misuse => CTXCOMP_ERROR_MISUSE,
        ErrorKind::Interrupted => CTXCOMP_ERROR_INTERRUPTED,
        ErrorKind::Io => CTXCOMP_ERROR_IO,
        _ => CTXCOMP_ERROR_INTERNAL,
    }
}

impl From<()> for ctxcomp_status {
    fn from((): ()) -> Self {
        CTXCOMP_OK
    }
}

impl From<Status> for ctxcomp_status {
    fn from(status: Status) -> Self {
        match status {
            Status::More => CTXCOMP_OK,
            Status::NeedInput => CTXCOMP_NEED_INPUT,
            Status::End => CTXCOMP_END,
        }
    }
}

/// Runs the body of an exported function.
pub fn guard<T: Into<ctxcomp_status>>(body: impl FnOnce() -> Result<T>) -> ctxcomp_status {
    contain(body).map_or_else(|failure| failure.report(), T::into)
}

/// Turns a panic into a failure. The caller must not go on using what `body` was changing.
pub fn contain<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or(Err(Failure::Panic))
}

/// Fails if the heap is exhausted, so that nothing long-lived drains the reserve.
pub fn check_memory() -> Result<()> {
    if reserve::is_heap_exhausted() { Err(Failure::out_of_memory()) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_detail_is_cut_between_characters() {
        let error = Error::new(ErrorKind::BadOption, "é".repeat(DETAIL_CAPACITY));
        assert_eq!(guard::<()>(|| Err(error.into())), CTXCOMP_ERROR_BAD_OPTION);
        let detail = DETAIL.get();
        let text = CStr::from_bytes_until_nul(&detail).unwrap().to_str().unwrap();
        assert_eq!(text, "é".repeat(DETAIL_CAPACITY / 2 - 1));
    }
}
