//! What must happen to a file before a frame is appended.

use crate::cause;
use ctxcomp::{Error, ErrorKind, Options, Repair, Result};
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek};

/// For a truncated file, the length to cut it to and the bytes that then end it; or, unless it
/// `repairs`, an error.
pub fn plan(
    file: io::Result<impl Read + Seek>,
    repairs: bool,
    options: &Options,
) -> Result<Option<Repair>> {
    let file = file.map_err(cause)?;
    if repairs {
        return ctxcomp::repair(file, options).map_err(cause);
    }
    let advice = "the file ends inside a frame, so nothing appended to it could be read; \
                  pass recover: true to close the sound part and go on";
    let is_whole = ctxcomp::is_whole(file, options).map_err(cause)?;
    if is_whole { Ok(None) } else { Err(Error::new(ErrorKind::Truncated, advice)) }
}

/// Keeps other writers that ask in this way off `file` until it is closed. Where the file system has
/// no locks, or where they would keep readers out too, as on Windows, it does nothing.
pub fn lock(file: &File) -> Result<()> {
    if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        return Err(Error::new(ErrorKind::Io, "another writer has the file open"));
    }
    Ok(())
}
