//! A named file or standard input.

use super::display::printable;
use super::failure::{Failure, Result};
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;

/// The name that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";

pub struct Input {
    /// Safe to print.
    pub name: String,
    /// Set for a regular file, be it behind standard input.
    pub metadata: Option<Metadata>,
    /// Set if the output must not be more readable than this input.
    pub guarded: Option<Metadata>,
    file: File,
}

impl Input {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let (name, file) = if path == STANDARD_STREAM {
            ("(stdin)".into(), unbuffered(io::stdin()))
        } else {
            (printable(path), File::open(path))
        };
        let file = file.map_err(|cause| Failure::io(&name, &cause))?;
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(Failure::about(&name, "is a directory"));
        }
        let guarded = metadata.clone().filter(|metadata| is_guarded(path, metadata));
        Ok(Self { name, metadata: metadata.filter(Metadata::is_file), guarded, file })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// The length of a regular file.
    pub fn size(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    /// Reads what is there, up to the buffer's length. Nothing means that the input has ended.
    pub fn read<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        loop {
            match self.file.read(buffer) {
                Ok(len) => return Ok(&buffer[..len]),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(Failure::io(&self.name, &cause)),
            }
        }
    }

    /// Reads to the end, or `limit` bytes if those come first.
    pub fn read_up_to(&mut self, limit: u64) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        let result = (&self.file).take(limit).read_to_end(&mut content);
        result.map(|_| content).map_err(|cause| Failure::io(&self.name, &cause))
    }

    pub fn read_all(&mut self) -> Result<Vec<u8>> {
        self.read_up_to(u64::MAX)
    }

    /// Lets `look` read a regular file, and then goes back to where it started.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let start = self.file.stream_position().map_err(|cause| Failure::io(&self.name, &cause))?;
        let seen = look(self);
        self.file.seek(SeekFrom::Start(start)).map_err(|cause| Failure::io(&self.name, &cause))?;
        Ok(seen)
    }

    /// An error that names this input.
    pub fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::about(&self.name, cause)
    }

    /// The library's error about this input, in the command's terms.
    pub fn refusal(&self, cause: ctxcomp::Error) -> Failure {
        Failure::refusal(&self.name, &cause)
    }
}

/// Whether output takes its access rights from this source: any regular file, and a named pipe or
/// device that not everyone may read.
pub fn is_guarded(path: &Path, source: &Metadata) -> bool {
    #[cfg(unix)]
    let private = std::os::unix::fs::MetadataExt::mode(source) & 0o004 == 0;
    #[cfg(not(unix))]
    let private = false;
    source.is_file() || private && path != STANDARD_STREAM
}

/// A standard stream as a file: no copy through a buffer, and no search for line ends.
#[cfg(unix)]
pub fn unbuffered(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}
