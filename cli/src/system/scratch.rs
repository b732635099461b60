//! Files that are read at any offset: temporary ones, and the command's own input and output.

use ctxcomp::{ErrorKind, ReadAt};
use std::fs::File;
use std::io;
use std::sync::{Arc, Weak};

/// A file in the system's temporary folder that has no name, and that only its owner could open.
pub fn temporary_file() -> io::Result<File> {
    super::signals::watch();
    tempfile::tempfile()
}

/// The part of an open file from `start` on. It does not keep the file open, since the first
/// `close` is the one that reports a failed write.
pub struct ReadBack {
    file: Weak<File>,
    start: u64,
}

impl ReadBack {
    pub fn new(file: &Arc<File>, start: u64) -> Self {
        Self { file: Arc::downgrade(file), start }
    }
}

impl ReadAt for ReadBack {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> ctxcomp::Result<()> {
        let failed = |cause: String| ctxcomp::Error::new(ErrorKind::Io, cause);
        let file = self.file.upgrade().ok_or_else(|| failed("the file is closed".into()))?;
        let read = || File::read_at(&file, self.start + offset, buffer);
        keeping_position(&file, read).map_err(|cause| failed(cause.to_string()))?
    }
}

/// Only on Unix does a read at an offset leave the position alone.
fn keeping_position<T>(mut file: &File, read: impl FnOnce() -> T) -> io::Result<T> {
    use std::io::{Seek, SeekFrom};
    if cfg!(unix) {
        return Ok(read());
    }
    let (position, result) = (file.stream_position()?, read());
    file.seek(SeekFrom::Start(position)).map(|_| result)
}
