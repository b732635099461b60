//! Content that is kept outside memory, and the checks that it comes back as it was.

use crate::error::{Result, error};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::fmt;
use twox_hash::XxHash64;

/// Bytes that can be read at any offset, such as a file.
pub trait ReadAt: Send + Sync {
    /// Fills `buffer` with the bytes from `offset` on. A failure is an [`Error`](crate::Error) of
    /// the kind [`Io`](crate::ErrorKind::Io).
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()>;
}

/// A temporary file.
pub(crate) trait Spill: ReadAt {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()>;
}

/// On Unix the file's own position stays where it is. Elsewhere it moves.
#[cfg(feature = "std")]
impl ReadAt for std::fs::File {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        #[cfg(unix)]
        let result = std::os::unix::fs::FileExt::read_exact_at(self, buffer, offset);
        #[cfg(not(unix))]
        let result = {
            use std::io::{Read, Seek, SeekFrom};
            // Threads may share a file, and so its position.
            static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
            let (_held, mut file) = (POSITION.lock(), self);
            file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(buffer))
        };
        result.map_err(|cause| error!(Io, "cannot read earlier content at byte {offset}: {cause}"))
    }
}

#[cfg(feature = "std")]
impl Spill for std::fs::File {
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        #[cfg(unix)]
        let result = std::os::unix::fs::FileExt::write_all_at(self, bytes, offset);
        #[cfg(not(unix))]
        let result = {
            use std::io::{Seek, SeekFrom, Write};
            self.seek(SeekFrom::Start(offset)).and_then(|_| self.write_all(bytes))
        };
        result.map_err(|cause| error!(Io, "cannot write history to a temporary file: {cause}"))
    }
}

type CreateSpill = dyn Fn() -> Result<Box<dyn Spill>> + Send + Sync;

/// Where history goes that is not kept in memory.
#[derive(Clone, Default)]
pub(crate) struct Overflow {
    /// The caller's own copy of the stream's content.
    pub read_back: Option<Arc<dyn ReadAt>>,
    /// Makes a temporary file.
    pub spill: Option<Arc<CreateSpill>>,
}

impl Overflow {
    #[cfg(feature = "std")]
    pub fn spill_to(
        &mut self,
        create: impl Fn() -> std::io::Result<std::fs::File> + Send + Sync + 'static,
    ) {
        self.spill = Some(Arc::new(move || match create() {
            Ok(file) => Ok(Box::new(file)),
            Err(cause) => Err(error!(Io, "cannot make a temporary file for history: {cause}")),
        }));
    }

    pub fn is_possible(&self) -> bool {
        self.read_back.is_some() || self.spill.is_some()
    }
}

impl fmt::Debug for Overflow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (read_back, spill) = (self.read_back.is_some(), self.spill.is_some());
        write!(f, "Overflow(read_back: {read_back}, spill: {spill})")
    }
}

pub(crate) const PAGE: usize = 4 << 10;

/// A hash of each page of content in a file. Someone else may change the file, and an encoder that
/// compared with other bytes than it was given would write a stream that cannot be decoded.
#[derive(Default)]
pub(crate) struct PageHashes {
    hashes: VecDeque<u32>,
    /// Where the content of the last page ends.
    end: u64,
}

impl PageHashes {
    /// Adds the content that comes next. Only the last may end inside a page.
    pub fn extend(&mut self, content: &[u8]) -> Result<()> {
        self.hashes.try_reserve(content.len().div_ceil(PAGE))?;
        self.hashes.extend(content.chunks(PAGE).map(page_hash));
        self.end += content.len() as u64;
        Ok(())
    }

    /// Forgets the pages that end at or before `position`.
    pub fn forget(&mut self, position: u64) {
        let count = (position / PAGE as u64).saturating_sub(self.first_page());
        self.hashes.drain(..count.min(self.hashes.len() as u64) as usize);
    }

    fn first_page(&self) -> u64 {
        self.end.div_ceil(PAGE as u64) - self.hashes.len() as u64
    }

    /// Fills `buffer` from pages that are still known. `fetch` is asked for whole pages only.
    pub fn read(
        &self,
        mut position: u64,
        mut buffer: &mut [u8],
        fetch: impl Fn(u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        while !buffer.is_empty() {
            let skipped = (position % PAGE as u64) as usize;
            let start = position - skipped as u64;
            let len = if skipped == 0 && buffer.len() >= PAGE {
                let pages = buffer.len() / PAGE * PAGE;
                fetch(start, &mut buffer[..pages])?;
                self.verify(start, &buffer[..pages])?;
                pages
            } else {
                let page = &mut [0; PAGE][..(self.end - start).min(PAGE as u64) as usize];
                fetch(start, page)?;
                self.verify(start, page)?;
                let len = buffer.len().min(PAGE - skipped);
                buffer[..len].copy_from_slice(&page[skipped..][..len]);
                len
            };
            (position, buffer) = (position + len as u64, &mut buffer[len..]);
        }
        Ok(())
    }

    fn verify(&self, start: u64, pages: &[u8]) -> Result<()> {
        let expected = self.hashes.range((start / PAGE as u64 - self.first_page()) as usize..);
        if pages.chunks(PAGE).zip(expected).all(|(page, &hash)| page_hash(page) == hash) {
            return Ok(());
        }
        Err(error!(Io, "a file has changed while it was in use, near byte {start}"))
    }
}

fn page_hash(page: &[u8]) -> u32 {
    XxHash64::oneshot(0, page) as u32
}
