//! Standard output, or a file that gets its name only once it is complete.

use super::display::printable;
use super::failure::{Failure, Remedy, Result};
use super::input::{STANDARD_STREAM, unbuffered};
use super::signals;
use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Dropping it without [`commit`](Self::commit) leaves no file behind and any old file as it was.
pub struct Output {
    /// Safe to print.
    pub name: String,
    file: File,
    /// `None` for standard output, devices and pipes, which are written in place.
    pending: Option<Pending>,
}

struct Pending {
    temporary: TempPath,
    path: PathBuf,
    overwrite: bool,
    sources: Vec<Metadata>,
}

impl Output {
    pub fn standard() -> Result<Self> {
        let name = String::from("(stdout)");
        let file = unbuffered(io::stdout()).map_err(|cause| Failure::io(&name, &cause))?;
        Ok(Self { name, file, pending: None })
    }

    /// Starts writing `path`, where `-` is standard output. The file will be no more readable than
    /// any of `sources`; of a single source it takes the mode, owner and times.
    pub fn create(path: &Path, overwrite: bool, sources: &[Metadata]) -> Result<Self> {
        if path == STANDARD_STREAM {
            return Self::standard()?.apart_from(sources);
        }
        let name = printable(path);
        let failed = |cause| Failure::io(&name, &cause);
        if let Ok(existing) = fs::metadata(path) {
            if existing.is_dir() {
                return Err(Failure::about(&name, "is a directory"));
            }
            refuse_source(&name, &existing, sources)?;
            // `/dev/stdout` may lead to a regular file, and must not be replaced all the same.
            if !existing.is_file() || is_descriptor_link(path) {
                if is_disk(&existing) && !overwrite {
                    return Err(exists(&name));
                }
                let file = File::options().append(existing.is_file()).write(true).open(path);
                return Ok(Self { file: file.map_err(failed)?, name, pending: None });
            }
        }
        if !overwrite && fs::symlink_metadata(path).is_ok() {
            return Err(exists(&name));
        }
        let create = |temporary: &Path| create_new(temporary, !sources.is_empty());
        let (file, temporary) = signals::remove_on_signal(|| {
            tempfile::Builder::new().prefix(".ctxcomp-").make_in(folder_of(path), create)
        })
        .map_err(failed)?
        .into_parts();
        let pending = Pending { temporary, path: path.into(), overwrite, sources: sources.into() };
        Ok(Self { name, file, pending: Some(pending) })
    }

    /// `ctxcomp -c a >> a` would read its own output for ever.
    fn apart_from(self, sources: &[Metadata]) -> Result<Self> {
        if let Ok(own) = self.file.metadata() {
            refuse_source(&self.name, &own, sources)?;
        }
        Ok(self)
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// Whether the bytes end up in a file that this command made.
    pub fn is_new_file(&self) -> bool {
        self.pending.is_some()
    }

    /// Unbuffered: give it large pieces.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| Failure::io(&self.name, &cause))
    }

    /// Gives the file its name. If `durable`, content and name are on disk when this returns.
    pub fn commit(self, durable: bool) -> Result<()> {
        let Self { name, file, pending } = self;
        let Some(pending) = pending else { return Ok(()) };
        pending.commit(file, durable).map_err(|cause| match cause.kind() {
            io::ErrorKind::AlreadyExists => exists(&name),
            _ => Failure::io(&name, &cause),
        })
    }
}

/// Writes text to standard output.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    let result = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
    result.map_err(|cause| Failure::io("(stdout)", &cause))
}

impl Pending {
    fn commit(self, file: File, durable: bool) -> io::Result<()> {
        // Some file systems keep no modes or times. The file then stays private, which is safe.
        let _ = inherit_access(&file, &self.sources);
        if let [source] = self.sources.as_slice() {
            let _ = inherit_times(&file, source);
        }
        if durable {
            file.sync_all()?;
        }
        drop(file);
        if self.overwrite {
            self.temporary.persist(&self.path)?;
        } else {
            self.temporary.persist_noclobber(&self.path)?;
        }
        if durable && cfg!(unix) {
            sync_folder(folder_of(&self.path))?;
        }
        Ok(())
    }
}

fn exists(name: &str) -> Failure {
    Failure::about(name, "already exists").with(Remedy::Overwrite)
}

fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder)?.sync_all() {
        // This file system has nothing to write for a folder.
        Err(cause) if cause.kind() == io::ErrorKind::InvalidInput => Ok(()),
        result => result,
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn refuse_source(name: &str, output: &Metadata, sources: &[Metadata]) -> Result<()> {
    if sources.iter().any(|source| is_same_file(source, output)) {
        return Err(Failure::about(name, "is both input and output"));
    }
    Ok(())
}

fn is_descriptor_link(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|&to| path.starts_with(to))
}

fn inherit_times(file: &File, source: &Metadata) -> io::Result<()> {
    file.set_times(
        FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?),
    )
}

pub use platform::is_same_file;
use platform::{create_new, inherit_access, is_disk};

#[cfg(unix)]
mod platform {
    use std::fs::{File, Metadata, Permissions};
    use std::io;
    use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
        (one.dev(), one.ino()) == (other.dev(), other.ino())
    }

    pub fn is_disk(file: &Metadata) -> bool {
        file.file_type().is_block_device()
    }

    pub fn create_new(path: &Path, private: bool) -> io::Result<File> {
        let mode = if private { 0o600 } else { 0o666 };
        File::options().write(true).create_new(true).mode(mode).open(path)
    }

    pub fn inherit_access(file: &File, sources: &[Metadata]) -> io::Result<()> {
        let Some(first) = sources.first() else { return Ok(()) };
        let mut mode = sources.iter().fold(0o777, |mode, source| mode & source.mode());
        let one_group = sources.iter().all(|source| source.gid() == first.gid());
        if !one_group || fchown(file, None, Some(first.gid())).is_err() {
            // The group is another one, so it and the others get only what both had.
            let common = mode >> 3 & mode & 0o7;
            mode = mode & 0o700 | common << 3 | common;
        }
        file.set_permissions(Permissions::from_mode(mode))?;
        match sources {
            // Only root may give a file away.
            [only] => fchown(file, Some(only.uid()), None),
            _ => Ok(()),
        }
    }
}

#[cfg(not(unix))]
mod platform {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    /// The standard library has no file identity here, so size and both times stand in for it.
    pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
        let marks = |file: &Metadata| (file.len(), file.created().ok(), file.modified().ok());
        other.is_file() && marks(one) == marks(other)
    }

    pub fn is_disk(_: &Metadata) -> bool {
        false
    }

    pub fn create_new(path: &Path, _private: bool) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn inherit_access(file: &File, sources: &[Metadata]) -> io::Result<()> {
        sources.first().map_or(Ok(()), |source| file.set_permissions(source.permissions()))
    }
}
