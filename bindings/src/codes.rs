//! JavaScript's words for errors and statuses.

use ctxcomp::{ErrorKind, Status};

/// The `code` of an error of this kind.
pub fn code_of(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NotCtxcomp => "ERR_CTXCOMP_NOT_CTXCOMP",
        ErrorKind::Unsupported => "ERR_CTXCOMP_UNSUPPORTED",
        ErrorKind::Corrupt => "ERR_CTXCOMP_CORRUPT",
        ErrorKind::Truncated => "ERR_CTXCOMP_TRUNCATED",
        ErrorKind::Dictionary => "ERR_CTXCOMP_DICTIONARY",
        ErrorKind::Reference => "ERR_CTXCOMP_REFERENCE",
        ErrorKind::MemoryLimit => "ERR_CTXCOMP_MEMORY_LIMIT",
        // What node:zlib calls it.
        ErrorKind::OutputLimit => "ERR_BUFFER_TOO_LARGE",
        ErrorKind::OutOfMemory => "ERR_CTXCOMP_OUT_OF_MEMORY",
        ErrorKind::BadOption => "ERR_CTXCOMP_BAD_OPTION",
        ErrorKind::Misuse => "ERR_CTXCOMP_MISUSE",
        ErrorKind::Io => "ERR_CTXCOMP_IO",
        ErrorKind::Interrupted => "ABORT_ERR",
        _ => "GenericFailure",
    }
}

/// What a pull returns with its bytes.
pub fn name_of(status: Status) -> &'static str {
    match status {
        Status::More => "more",
        Status::NeedInput => "input",
        Status::End => "end",
    }
}
