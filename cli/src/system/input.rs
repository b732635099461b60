//! A named file or standard input.

use super::access::Original;
use super::descriptors::unbuffered;
use super::display::printable;
use super::failure::{Failure, Remedy, Result};
use super::scratch::{ReadBack, temporary_file};
use std::collections::VecDeque;
use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, IsTerminal, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// The name that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";
/// Large enough that system calls cost nothing beside a model, small enough to stay in the cache.
pub const BUFFER_LEN: usize = 128 << 10;

pub struct Input {
    /// Safe to print.
    pub name: String,
    /// Set for a regular file, be it behind standard input.
    pub metadata: Option<Metadata>,
    /// Set if the output must not be more readable than this input.
    pub guarded: Option<Original>,
    file: Arc<File>,
    /// What has left the file and not yet been handed on.
    ahead: VecDeque<u8>,
    /// Once someone has waited for a pipe, a thread reads it. The thread hangs up at the end.
    relay: Option<Receiver<io::Result<Vec<u8>>>>,
}

impl Input {
    /// Opens `path`, where `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path == STANDARD_STREAM {
            Self::new(path, "(stdin)".into(), unbuffered(io::stdin()))
        } else if cfg!(windows) && path.is_dir() {
            // Opening it would only say that access is denied.
            Err(Failure::about(&printable(path), "is a directory"))
        } else {
            Self::new(path, printable(path), File::open(path))
        }
    }

    /// Opens what was a regular file a moment ago, and refuses a link or pipe that took its place.
    pub fn open_regular(path: &Path) -> Result<Self> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(
            &mut options,
            libc::O_NOFOLLOW | libc::O_NONBLOCK,
        );
        let input = Self::new(path, printable(path), options.read(true).open(path))?;
        match input.metadata {
            Some(_) => Ok(input),
            None => Err(input.failure("is no longer a regular file")),
        }
    }

    fn new(path: &Path, name: String, file: io::Result<File>) -> Result<Self> {
        let file = file.map_err(|cause| Failure::io(&name, &cause))?;
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(Metadata::is_dir) {
            return Err(Failure::about(&name, "is a directory"));
        }
        let guarded = Original::of_file(&file).filter(|file| is_guarded(path, &file.metadata));
        let metadata = metadata.filter(Metadata::is_file);
        Ok(Self {
            name,
            metadata,
            guarded,
            file: Arc::new(file),
            ahead: VecDeque::new(),
            relay: None,
        })
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    /// The length of a regular file.
    pub fn size(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    /// Reads what is there, up to the buffer's length. Nothing means that the input has ended.
    pub fn next<'a>(&mut self, buffer: &'a mut [u8]) -> Result<&'a [u8]> {
        let len = self.read(buffer).map_err(|cause| Failure::io(&self.name, &cause))?;
        Ok(&buffer[..len])
    }

    /// Reads to the end, or `limit` bytes if those come first.
    pub fn read_up_to(&mut self, limit: u64) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        let result = self.by_ref().take(limit).read_to_end(&mut content);
        result.map(|_| content).map_err(|cause| Failure::io(&self.name, &cause))
    }

    pub fn read_all(&mut self) -> Result<Vec<u8>> {
        self.read_up_to(u64::MAX)
    }

    /// The next `len` bytes, or fewer at the end. They will be read again.
    pub fn peek(&mut self, len: usize) -> Result<Vec<u8>> {
        let start = self.read_up_to(len as u64)?;
        start.iter().rev().for_each(|&byte| self.ahead.push_front(byte));
        // A terminal would ask for more after its end.
        if start.len() < len && self.is_terminal() {
            self.hang_up();
        }
        Ok(start)
    }

    /// Makes the input end after what has been sent to it by now.
    pub fn cut_short(&mut self) -> Result<()> {
        /// Time enough to empty a pipe, and more than a pipe and the relay can hold.
        const GRACE: Duration = Duration::from_millis(100);
        const MAX_LEN: usize = 4 << 20;
        let (deadline, mut sent) = (Instant::now() + GRACE, std::mem::take(&mut self.ahead));
        while self.metadata.is_none()
            && sent.len() < MAX_LEN
            && self.wait(deadline.saturating_duration_since(Instant::now()))?
            && !self.ahead.is_empty()
        {
            sent.append(&mut self.ahead);
        }
        self.ahead = sent;
        self.hang_up();
        Ok(())
    }

    fn hang_up(&mut self) {
        self.relay = Some(mpsc::sync_channel(0).1);
    }

    /// Waits until a read would not block. False if `patience` runs out first.
    pub fn wait(&mut self, patience: Duration) -> Result<bool> {
        if self.metadata.is_some() || !self.ahead.is_empty() {
            return Ok(true);
        }
        let failed = |cause| Failure::io(&self.name, &cause);
        let relay = match &self.relay {
            Some(relay) => relay,
            None => self.relay.insert(relay(self.file.clone()).map_err(failed)?),
        };
        match relay.recv_timeout(patience) {
            Ok(piece) => self.ahead = piece.map_err(failed)?.into(),
            Err(RecvTimeoutError::Disconnected) => {}
            Err(RecvTimeoutError::Timeout) => return Ok(false),
        }
        Ok(true)
    }

    /// Lets `look` read a regular file, and then goes back to where it started.
    pub fn look_ahead<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let start = self.position()?;
        let seen = look(self);
        self.ahead.clear();
        self.file.seek(SeekFrom::Start(start)).map_err(|cause| Failure::io(&self.name, &cause))?;
        Ok(seen)
    }

    /// A way to read again what comes from here on. The files of `/proc` claim to be empty, and differ each time.
    pub fn read_back(&mut self) -> Result<Option<ReadBack>> {
        let start = self.size().filter(|&size| size > 0).map(|_| self.position()).transpose()?;
        Ok(start.map(|start| ReadBack::new(&self.file, start)))
    }

    /// The rest of the input as a file that can seek: the input itself, or a temporary copy of a
    /// pipe. It comes with the range in which that rest lies, and is placed at its start.
    pub fn seekable(&mut self) -> Result<(File, Range<u64>)> {
        let (mut file, start) = match self.position() {
            Ok(start) if self.size().is_some_and(|size| size > 0) => {
                (self.file.try_clone().map_err(|cause| Failure::io(&self.name, &cause))?, start)
            }
            _ => (self.spool()?, 0),
        };
        let end = file
            .seek(SeekFrom::End(0))
            .and_then(|end| file.seek(SeekFrom::Start(start)).map(|_| end));
        Ok((file, start..end.map_err(|cause| Failure::io(&self.name, &cause))?.max(start)))
    }

    fn spool(&mut self) -> Result<File> {
        let name = format!("{}: cannot be copied to a temporary file", self.name);
        let failed = |cause| Failure::io(&name, &cause).with(Remedy::MoveTemporaryFiles);
        let (mut copy, mut buffer) = (temporary_file().map_err(failed)?, vec![0; BUFFER_LEN]);
        while let piece @ [_, ..] = self.next(&mut buffer)? {
            copy.write_all(piece).map_err(failed)?;
        }
        Ok(copy)
    }

    /// Where in a regular file the next byte comes from.
    fn position(&mut self) -> Result<u64> {
        let read = self.file.stream_position().map_err(|cause| Failure::io(&self.name, &cause))?;
        Ok(read.saturating_sub(self.ahead.len() as u64))
    }

    /// An error that names this input.
    pub fn failure(&self, cause: impl std::fmt::Display) -> Failure {
        Failure::about(&self.name, cause)
    }

    /// The library's error about this input.
    pub fn refusal(&self, cause: ctxcomp::Error) -> Failure {
        Failure::refusal(&self.name, &cause)
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.ahead.is_empty() {
            let Some(relay) = &self.relay else { return read_once(&self.file, buffer) };
            self.ahead = relay.recv().unwrap_or(Ok(Vec::new()))?.into();
        }
        self.ahead.read(buffer)
    }
}

fn read_once(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match file.read(buffer) {
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

fn relay(file: Arc<File>) -> io::Result<Receiver<io::Result<Vec<u8>>>> {
    const PIECES_AHEAD: usize = 4;
    let (sender, receiver) = mpsc::sync_channel(PIECES_AHEAD);
    thread::Builder::new().name("input".into()).spawn(move || {
        let mut buffer = vec![0; BUFFER_LEN];
        loop {
            let piece = read_once(&file, &mut buffer).map(|len| buffer[..len].to_vec());
            let is_last = !piece.as_ref().is_ok_and(|piece| !piece.is_empty());
            if sender.send(piece).is_err() || is_last {
                return;
            }
        }
    })?;
    Ok(receiver)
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
