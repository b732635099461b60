//! Standard output, or a file that gets its name only once it is complete.

use super::access::{
    Original, create_new, folder_builder, inherit_access, is_disk, is_same_file, is_stream_name,
    sync_folder,
};
use super::descriptors::{close, is_appending, unbuffered};
use super::display::printable;
use super::failure::{Failure, Remedy, Result};
use super::input::STANDARD_STREAM;
use super::scratch::ReadBack;
use super::signals::{self, Cleanup};
use ctxcomp_bindings::append::lock;
use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::TempPath;

const TEMPORARY_PREFIX: &str = ".ctxcomp-";
const TEMPORARY_RANDOM_LEN: usize = 6;
/// Zeros become a hole in aligned pieces of this length. Shorter holes would only fragment a file.
const HOLE_LEN: u64 = 32 << 10;

/// Dropping it without [`commit`](Self::commit) leaves no file behind and any old file as it was,
/// unless it is [appended to](Self::append) or has been [published](Self::publish).
pub struct Output {
    /// Safe to print.
    pub name: String,
    /// Only weak references to it are given out.
    file: Arc<File>,
    naming: Naming,
    /// The length of the file, if zeros may be left as holes in it.
    sparse_len: Option<u64>,
}

enum Naming {
    /// Standard output, a device or a pipe, which is written in place.
    Stream,
    /// A file that gets its name once it is complete.
    Pending(Pending),
    /// A file that has this name already, and that others may read while it grows.
    Growing(PathBuf),
}

struct Pending {
    temporary: TempPath,
    /// After `temporary`, so that it is dropped once the file is gone.
    _cleanup: Cleanup,
    path: PathBuf,
    overwrite: bool,
    sources: Vec<Original>,
}

impl Output {
    pub fn standard() -> Result<Self> {
        let name = String::from("(stdout)");
        let file = unbuffered(io::stdout()).map_err(|cause| Failure::io(&name, &cause))?;
        Ok(Self { name, file: file.into(), naming: Naming::Stream, sparse_len: None })
    }

    /// Starts writing `path`, where `-` is standard output. The file will be no more readable than
    /// any of `sources`; of a single source it takes the mode, owner and times.
    pub fn create(path: &Path, overwrite: bool, sources: &[Original]) -> Result<Self> {
        if path == STANDARD_STREAM {
            return Self::standard()?.apart_from(sources);
        }
        let name = printable(path);
        let failed = |cause| Failure::io(&name, &cause);
        let in_place = |appends: bool| {
            let file = File::options().append(appends).write(true).open(path).map_err(failed)?;
            Ok(Self {
                name: name.clone(),
                file: file.into(),
                naming: Naming::Stream,
                sparse_len: None,
            })
        };
        if is_stream_name(path) {
            return in_place(false);
        }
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
                return in_place(existing.is_file());
            }
        }
        if !overwrite && fs::symlink_metadata(path).is_ok() {
            return Err(exists(&name));
        }
        let create = |temporary: &Path| {
            signals::remove_on_signal(temporary, || create_new(temporary, !sources.is_empty()))
        };
        let mut builder = tempfile::Builder::new();
        builder.prefix(TEMPORARY_PREFIX).rand_bytes(TEMPORARY_RANDOM_LEN);
        let ((file, _cleanup), temporary) =
            builder.make_in(folder_of(path), create).map_err(failed)?.into_parts();
        let pending =
            Pending { temporary, _cleanup, path: path.into(), overwrite, sources: sources.into() };
        Ok(Self { name, file: file.into(), naming: Naming::Pending(pending), sparse_len: None })
    }

    /// Writes on at the end of `path`, as its only writer. A missing file is made as by `create`.
    pub fn append(path: &Path, sources: &[Original]) -> Result<Self> {
        if !path.is_file() {
            return Self::create(path, false, sources)?.publish();
        }
        let name = printable(path);
        let file = File::options().read(true).write(true).open(path);
        let file = file.map_err(|cause| Failure::io(&name, &cause))?;
        lock(&file).map_err(|cause| Failure::refusal(&name, &cause))?;
        let naming = Naming::Growing(path.into());
        Self { name, file: file.into(), naming, sparse_len: None }.apart_from(sources)
    }

    /// Gives a new file its name now, so that it can be read while it grows.
    pub fn publish(mut self) -> Result<Self> {
        let Naming::Pending(pending) = self.naming else { return Ok(self) };
        let replaced = File::open(&pending.path).ok();
        let locked = replaced.iter().chain([&*self.file]).try_for_each(lock);
        locked.map_err(|cause| Failure::refusal(&self.name, &cause))?;
        self.naming = Naming::Growing(pending.path.clone());
        pending.inherit(&self.file);
        pending.rename().map_err(|cause| naming_failure(&self.name, &cause))?;
        Ok(self)
    }

    /// The file that is appended to, to be read from its start.
    pub fn existing(&self) -> Option<&File> {
        matches!(self.naming, Naming::Growing(_)).then_some(&self.file)
    }

    /// Goes to the end of a file, which it cuts to `len` if given. Returns how many bytes are gone.
    pub fn go_to_end(&mut self, len: Option<u64>) -> Result<u64> {
        let mut go = || {
            let before = self.file.metadata()?.len();
            len.map(|len| self.file.set_len(len)).transpose()?;
            Ok(before.saturating_sub(self.file.seek(SeekFrom::End(0))?))
        };
        go().map_err(|cause| Failure::io(&self.name, &cause))
    }

    /// `ctxcomp -c a >> a` would read its own output for ever.
    fn apart_from(self, sources: &[Original]) -> Result<Self> {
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
        matches!(self.naming, Naming::Pending(_))
    }

    /// Whether the bytes end up in a file that can be synced to disk.
    pub fn is_named_file(&self) -> bool {
        !matches!(self.naming, Naming::Stream)
    }

    /// Leaves long runs of zeros as holes, if this is a regular file that grows at its end.
    pub fn allow_holes(&mut self) {
        let len = self.file.metadata().ok().filter(Metadata::is_file).map(|file| file.len());
        let is_own = self.is_new_file() || !is_appending(&self.file);
        self.sparse_len =
            len.filter(|&len| is_own && self.file.stream_position().is_ok_and(|at| at == len));
    }

    /// A way to read again what is written from here on.
    pub fn read_back(&mut self) -> Option<ReadBack> {
        let start = self.file.stream_position().ok().filter(|_| self.is_new_file())?;
        Some(ReadBack::new(&self.file, start))
    }

    /// Unbuffered: give it large pieces.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let result = match &mut self.sparse_len {
            Some(len) => write_sparse(&self.file, len, bytes),
            None => self.file.write_all(bytes),
        };
        result.map_err(|cause| Failure::io(&self.name, &cause))
    }

    /// Closes the file and gives it its name. If `durable`, both are on disk when this returns.
    pub fn commit(self, durable: bool) -> Result<()> {
        let Self { name, file, naming, .. } = self;
        let file = Arc::into_inner(file).expect("nothing reads an output that is complete");
        let result = match naming {
            Naming::Pending(pending) => pending.commit(file, durable),
            Naming::Growing(path) if durable => {
                file.sync_all().and_then(|()| sync_folder(folder_of(&path), &file))
            }
            Naming::Growing(_) | Naming::Stream => close(file),
        };
        result.map_err(|cause| naming_failure(&name, &cause))
    }
}

/// Writes text to standard output. `io::stdout` would take a closed stream for a working one.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::standard()?;
    output.write(text.as_ref())?;
    output.commit(false)
}

/// Whether this is the name of an output that is not complete.
pub fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str());
    name.and_then(|name| name.strip_prefix(TEMPORARY_PREFIX))
        .is_some_and(|rest| rest.len() == TEMPORARY_RANDOM_LEN)
}

/// Makes a folder and those above it, if they are missing. Others get no more access than to `original`.
pub fn create_folder(path: &Path, original: Option<&Metadata>) -> Result<()> {
    let result = folder_builder(original).recursive(true).create(path);
    result.map_err(|cause| Failure::io(&printable(path), &cause))
}

/// Appends `bytes` to a file of length `len`, which afterwards has all of them.
fn write_sparse(mut file: &File, len: &mut u64, bytes: &[u8]) -> io::Result<()> {
    let is_zero = |piece: &[u8]| {
        piece.chunks(64).all(|line| line.iter().fold(0, |any, byte| any | byte) == 0)
    };
    let to_boundary = (HOLE_LEN - *len % HOLE_LEN).min(bytes.len() as u64);
    let (first, rest) = bytes.split_at(to_boundary as usize);
    let pieces =
        [first].into_iter().chain(rest.chunks(HOLE_LEN as usize)).filter(|piece| !piece.is_empty());
    let pieces: Vec<_> = pieces.map(|piece| (piece.len(), is_zero(piece))).collect();
    let mut unwritten = bytes;
    for run in pieces.chunk_by(|one, next| one.1 == next.1) {
        let content =
            unwritten.split_off(..run.iter().map(|piece| piece.0).sum()).unwrap_or_default();
        *len += content.len() as u64;
        // Not every file system can extend a file without writing to it.
        if run[0].1 && file.set_len(*len).is_ok() {
            file.seek(SeekFrom::Start(*len))?;
        } else {
            file.write_all(content)?;
        }
    }
    Ok(())
}

/// Where the file system has neither hard links nor a rename that refuses to replace, an empty
/// file claims the name first.
fn rename_unless_taken(temporary: TempPath, path: &Path) -> io::Result<()> {
    let Err(refused) = temporary.persist_noclobber(path) else { return Ok(()) };
    if refused.error.kind() == io::ErrorKind::AlreadyExists {
        return Err(refused.error);
    }
    drop(create_new(path, true)?);
    refused.path.persist(path).map_err(|failed| {
        let _ = fs::remove_file(path);
        failed.error
    })
}

impl Pending {
    fn commit(self, file: File, durable: bool) -> io::Result<()> {
        self.inherit(&file);
        if let [source] = self.sources.as_slice() {
            let _ = inherit_times(&file, &source.metadata);
        }
        let synced =
            durable.then(|| file.sync_all().and_then(|()| file.try_clone())).transpose()?;
        close(file)?;
        let path = self.path.clone();
        self.rename()?;
        synced.map_or(Ok(()), |file| sync_folder(folder_of(&path), &file))
    }

    /// Some file systems keep no modes. The file then stays private, which is safe.
    fn inherit(&self, file: &File) {
        let _ = inherit_access(file, &self.sources);
    }

    fn rename(self) -> io::Result<()> {
        if self.overwrite {
            self.temporary.persist(&self.path)?;
        } else {
            rename_unless_taken(self.temporary, &self.path)?;
        }
        // On Windows the renaming clears the read-only flag, so that is set last.
        if let (true, Some(source)) = (cfg!(windows), self.sources.first()) {
            let _ = fs::set_permissions(&self.path, source.metadata.permissions());
        }
        Ok(())
    }
}

fn naming_failure(name: &str, cause: &io::Error) -> Failure {
    match cause.kind() {
        io::ErrorKind::AlreadyExists => exists(name),
        _ => Failure::io(name, cause),
    }
}

fn exists(name: &str) -> Failure {
    Failure::about(name, "already exists").with(Remedy::Overwrite)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn refuse_source(name: &str, output: &Metadata, sources: &[Original]) -> Result<()> {
    if sources.iter().any(|source| is_same_file(&source.metadata, output)) {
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
