//! The content of a frame so far, as far back as its window reaches.

use crate::error::{Error, Result};
use crate::footprint::{HISTORY_CHUNK as CHUNK, history_memory};
use crate::memory::append;
use crate::storage::{Overflow, PAGE, PageHashes, Spill};
use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::vec::Vec;

const _: () = assert!(CHUNK.is_multiple_of(PAGE));
/// With a file to read back, more memory than this would only repeat the system's cache.
const READ_BACK_MEMORY: u64 = 4 << 20;
/// An index of up to this size stays in memory whatever the limit.
const SMALL_INDEX: u64 = 6 << 20;
/// Each time that the history has grown by so much, the system is asked whether it has more to give.
const PROBE_INTERVAL: u64 = 16 << 20;
/// What is left to the rest of the process: its threads' stacks, and their allocators' arenas.
const HEADROOM: u64 = 192 << 20;

pub(crate) struct FrameHistory {
    window: u64,
    len: u64,
    /// The newest content. All chunks but the last are full.
    chunks: VecDeque<Vec<u8>>,
    /// Where the first chunk starts.
    in_memory_from: u64,
    memory_limit: u64,
    /// What the rest of the coder takes of that limit.
    memory_taken: u64,
    overflow: Overflow,
    /// Where the frame's content starts in the stream's.
    frame_position: u64,
    spill: Option<Box<dyn Spill>>,
    /// For all that has left memory.
    hashes: PageHashes,
}

impl FrameHistory {
    pub fn new(window: u64, memory_limit: u64, overflow: Overflow, frame_position: u64) -> Self {
        Self {
            window,
            len: 0,
            chunks: VecDeque::new(),
            in_memory_from: 0,
            memory_limit,
            memory_taken: 0,
            overflow,
            frame_position,
            spill: None,
            hashes: PageHashes::default(),
        }
    }

    pub fn window(&self) -> u64 {
        self.window
    }

    /// The frame's content so far.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Says how much of the memory limit is needed for other things.
    pub fn leave_memory(&mut self, bytes: u64) {
        self.memory_taken = bytes;
    }

    /// A temporary file for an index, if its `bytes` and `others` would pass the memory limit.
    pub fn file_for(&self, bytes: u64, others: u64) -> Result<Option<Box<dyn Spill>>> {
        match &self.overflow.spill {
            _ if bytes <= SMALL_INDEX => Ok(None),
            Some(create) if bytes.saturating_add(others) > self.memory_limit => create().map(Some),
            None if bytes > self.memory_limit => {
                Err(Error::memory_limit("the index of repeats", bytes, self.memory_limit))
            }
            _ => Ok(None),
        }
    }

    /// Passes over content that no copy can reach, since there is no window.
    pub fn skip_to(&mut self, position: u64) {
        debug_assert!(self.window == 0 || position == self.len);
        self.len = position;
    }

    pub fn append(&mut self, mut content: &[u8]) -> Result<()> {
        if self.window == 0 {
            self.len += content.len() as u64;
            return Ok(());
        }
        while !content.is_empty() {
            if self.chunks.back().is_none_or(|chunk| chunk.len() == CHUNK) {
                let chunk = self.make_room()?;
                self.chunks.try_reserve(1)?;
                self.chunks.push_back(chunk);
            }
            let last = self.chunks.len() - 1;
            let chunk = &mut self.chunks[last];
            let (now, later) = content.split_at(content.len().min(CHUNK - chunk.len()));
            append(chunk, now, CHUNK)?;
            (self.len, content) = (self.len + now.len() as u64, later);
        }
        Ok(())
    }

    /// Drops or moves out the oldest chunks, until there is room for a new one, which it returns.
    fn make_room(&mut self) -> Result<Vec<u8>> {
        let (window_start, mut spare) = (self.len.saturating_sub(self.window), Vec::new());
        self.heed_system();
        loop {
            let in_memory = self.len - self.in_memory_from + CHUNK as u64;
            let hashes = self.len.min(self.window) / 256;
            let needed = self.memory_taken.saturating_add(in_memory + hashes);
            let is_stale = self.in_memory_from + CHUNK as u64 <= window_start;
            let is_too_much = needed > self.memory_limit
                || (self.overflow.read_back.is_some() && in_memory > READ_BACK_MEMORY);
            let Some(oldest) = (is_stale || is_too_much).then(|| self.chunks.pop_front()).flatten()
            else {
                break;
            };
            if !is_stale {
                self.move_out(&oldest)?;
            }
            self.hashes.extend(&oldest)?;
            self.in_memory_from += CHUNK as u64;
            spare = oldest;
        }
        self.hashes.forget(window_start);
        spare.clear();
        Ok(spare)
    }

    /// Lowers the limit to what is in use when the system, as under `ulimit -v`, has little more.
    fn heed_system(&mut self) {
        let in_memory = self.len - self.in_memory_from;
        let is_due =
            self.spill.is_none() && in_memory > 0 && self.len.is_multiple_of(PROBE_INTERVAL);
        if is_due && self.overflow.spill.is_some() && self.overflow.read_back.is_none() {
            let wanted = usize::try_from(self.memory_taken.saturating_add(HEADROOM));
            // The pages are never touched, so this takes addresses and no memory.
            let mut probe = Vec::<u8>::new();
            if !wanted.is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok()) {
                self.memory_limit = self.memory_limit.min(self.memory_taken + in_memory);
            }
            core::hint::black_box(probe);
        }
    }

    fn move_out(&mut self, chunk: &[u8]) -> Result<()> {
        if self.overflow.read_back.is_some() {
            return Ok(());
        }
        let offset = self.in_memory_from % self.spill_len();
        let spill = match (&mut self.spill, &self.overflow.spill) {
            (Some(spill), _) => spill,
            (none, Some(create)) => none.insert(create()?),
            (None, None) => {
                let needed = self.memory_taken + history_memory(self.window);
                let what = "with its whole window, the stream";
                return Err(Error::memory_limit(what, needed, self.memory_limit));
            }
        };
        spill.write_at(offset, chunk)
    }

    /// The temporary file is a ring of this length.
    fn spill_len(&self) -> u64 {
        self.window.next_multiple_of(CHUNK as u64) + CHUNK as u64
    }

    /// Fills `buffer` from a range that lies inside the window.
    pub fn read(&self, position: u64, buffer: &mut [u8]) -> Result<()> {
        let outside = self.in_memory_from.saturating_sub(position).min(buffer.len() as u64);
        let (older, mut newer) = buffer.split_at_mut(outside as usize);
        self.hashes.read(position, older, |position, pages| self.fetch(position, pages))?;
        let mut offset = (position + outside).saturating_sub(self.in_memory_from);
        while !newer.is_empty() {
            let chunk = &self.chunks[(offset / CHUNK as u64) as usize];
            let bytes = &chunk[(offset % CHUNK as u64) as usize..];
            let len = bytes.len().min(newer.len());
            newer[..len].copy_from_slice(&bytes[..len]);
            (offset, newer) = (offset + len as u64, &mut newer[len..]);
        }
        Ok(())
    }

    fn fetch(&self, position: u64, pages: &mut [u8]) -> Result<()> {
        match (&self.overflow.read_back, &self.spill) {
            (Some(file), _) => file.read_at(self.frame_position + position, pages),
            (None, Some(spill)) => {
                let offset = position % self.spill_len();
                let to_the_end = (self.spill_len() - offset).min(pages.len() as u64);
                let (before_wrap, after_wrap) = pages.split_at_mut(to_the_end as usize);
                spill.read_at(offset, before_wrap)?;
                spill.read_at(0, after_wrap)
            }
            (None, None) => unreachable!("history inside the window leaves memory only for a file"),
        }
    }
}
