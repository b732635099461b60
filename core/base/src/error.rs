//! The one error type, and the kinds that every binding keeps apart.

use crate::size::format_size;
use alloc::borrow::Cow;
use core::fmt;

/// The result of a ctxcomp call.
pub type Result<T> = core::result::Result<T, Error>;

/// What went wrong, for a program to act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input, or what follows its last frame, is not in a ctxcomp format.
    NotCtxcomp,
    /// A format version, model or model option that this release does not know.
    Unsupported,
    /// The input is damaged.
    Corrupt,
    /// The input ends too early.
    Truncated,
    /// The stream needs a dictionary, and none or another one was given.
    Dictionary,
    /// Decoding needs more memory than the limit allows.
    MemoryLimit,
    /// The content is longer than the limit allows.
    OutputLimit,
    /// An allocation failed.
    OutOfMemory,
    /// A model spec or an option is invalid.
    BadOption,
    /// A call that the object's state does not allow.
    Misuse,
    /// The caller's interrupt function stopped the work.
    Interrupted,
    /// The stream is a patch, and no reference or another one was given.
    Reference,
    /// A file that holds history or a reference cannot be read or written, or has changed.
    Io,
}

/// A kind, and a message that names the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
    names_reference: bool,
}

impl Error {
    #[doc(hidden)]
    pub const OUT_OF_MEMORY: Self = Self::constant(ErrorKind::OutOfMemory, "out of memory");
    #[doc(hidden)]
    pub const INTERRUPTED: Self = Self::constant(ErrorKind::Interrupted, "interrupted");

    /// Makes an error, for layers built on this crate.
    pub fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, message: message.into(), names_reference: false }
    }

    #[doc(hidden)]
    pub const fn constant(kind: ErrorKind, message: &'static str) -> Self {
        Self { kind, message: Cow::Borrowed(message), names_reference: false }
    }

    /// Says that `what` needs more memory than the limit.
    #[doc(hidden)]
    pub fn memory_limit(what: impl fmt::Display, needed: u64, limit: u64) -> Self {
        let unit = if needed > 10 << 20 { 1 << 20 } else { 1 << 10 };
        let (needed, limit) = (format_size(needed.next_multiple_of(unit)), format_size(limit));
        let message = alloc::format!("{what} needs {needed} of memory and the limit is {limit}");
        Self::new(ErrorKind::MemoryLimit, message)
    }

    /// Puts the name of a reference first, unless one is there or no file is at fault.
    #[doc(hidden)]
    pub fn of_reference(self, name: &str) -> Self {
        match self.kind {
            ErrorKind::Interrupted | ErrorKind::OutOfMemory => self,
            _ if self.names_reference => self,
            kind => {
                Self { names_reference: true, ..Self::new(kind, alloc::format!("{name}: {self}")) }
            }
        }
    }

    /// Whether the fault lies with a reference that was given a name. The message starts with it.
    pub fn names_reference(&self) -> bool {
        self.names_reference
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, in words.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Builds an [`Error`] from a kind's name and a format string.
#[macro_export]
macro_rules! format_error {
    ($kind:ident, $($message:tt)*) => {
        $crate::Error::new($crate::ErrorKind::$kind, alloc::format!($($message)*))
    };
}
pub use format_error as error;

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for Error {}

impl From<alloc::collections::TryReserveError> for Error {
    fn from(_: alloc::collections::TryReserveError) -> Self {
        Self::OUT_OF_MEMORY
    }
}

/// The [`Error`] stays inside, and `std::io::Error::downcast` gives it back.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind as Io;
        let kind = match error.kind {
            ErrorKind::Truncated => Io::UnexpectedEof,
            ErrorKind::OutOfMemory => Io::OutOfMemory,
            ErrorKind::BadOption | ErrorKind::Misuse => Io::InvalidInput,
            // `Io::Interrupted` would make callers retry.
            ErrorKind::Interrupted | ErrorKind::Io => Io::Other,
            _ => Io::InvalidData,
        };
        Self::new(kind, error)
    }
}
