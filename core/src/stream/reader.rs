//! Decompressing through `std::io::Read`, and seeking.

use super::access::{IoInput, Seeker};
use super::seeking::RandomAccess;
use super::{Decoder, Status};
use crate::error::Error;
use crate::options::Options;
use alloc::collections::VecDeque;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

/// The most content that is kept for steps back.
const MAX_RECENT: u64 = 64 << 20;

/// Decompresses all the frames of a buffered reader, and refuses trailing junk.
///
/// It can seek if the inner reader can. A seek itself reads only headers. A read after it decodes
/// just the segments that hold the content asked for, or that its copies come from.
/// What has been decoded is kept within the memory limit, so reads near it are quick.
pub struct Reader<R> {
    inner: R,
    options: Options,
    /// Reads in order from the start, until a read needs random access.
    decoder: Option<Decoder>,
    /// How much of `inner` the decoder has taken.
    consumed: u64,
    position: u64,
    seeking: Option<Seeking<R>>,
}

struct Seeking<R> {
    seek: Seeker<R>,
    /// Where the stream starts in the inner reader.
    start: u64,
    /// Whether the inner reader has left the decoder's place.
    moved: bool,
    /// The content just before the decoder's place.
    recent: VecDeque<u8>,
    random: RandomAccess,
}

impl<R: BufRead> Reader<R> {
    /// Reads frames from `inner`'s present position to its end.
    pub fn new(inner: R, options: &Options) -> Self {
        let (decoder, options) = (Some(Decoder::concatenated(options)), options.clone());
        Self { inner, options, decoder, consumed: 0, position: 0, seeking: None }
    }

    /// The reader that the frames come from.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// Gives the inner reader back.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// Reads what comes next for the decoder.
    fn read_in_order(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let Some(decoder) = &mut self.decoder else { return Ok(0) };
        if let Some(seeking) = self.seeking.as_mut().filter(|seeking| seeking.moved) {
            (seeking.seek)(&mut self.inner, SeekFrom::Start(seeking.start + self.consumed))?;
            seeking.moved = false;
        }
        let written = loop {
            match decoder.pull(output)? {
                (0, Status::NeedInput) => match self.inner.fill_buf()? {
                    [] => decoder.finish()?,
                    input => {
                        let taken = decoder.push(input)?;
                        self.inner.consume(taken);
                        self.consumed += taken as u64;
                    }
                },
                (written, _) => break written,
            }
        };
        if let (Some(seeking), Some(info)) = (&mut self.seeking, decoder.frame_info()) {
            let spare = self.options.memory_limit.saturating_sub(info.spec.memory());
            let most = info.spec.segment_size().min(MAX_RECENT).min(spare / 2);
            seeking.remember(&output[..written], most as usize);
        }
        Ok(written)
    }

    /// Decodes on to the position, if that passes no segment which the position does not need.
    fn catch_up(&mut self, reached: u64) -> io::Result<bool> {
        let Some(Seeking { seek, start, moved, random, .. }) = &mut self.seeking else {
            return Ok(false);
        };
        *moved = true;
        let segment = IoInput::with(&mut self.inner, *seek, *start, |access| {
            random.segment_start(access, self.position)
        })?;
        if segment.is_none_or(|start| start > reached) {
            return Ok(false);
        }
        self.pass_content(reached)
    }

    /// Decodes on to the position, and says whether the content is that long.
    fn pass_content(&mut self, mut reached: u64) -> io::Result<bool> {
        let mut passed = [0; 8 << 10];
        while reached < self.position {
            let len = (self.position - reached).min(passed.len() as u64) as usize;
            match self.read_in_order(&mut passed[..len])? {
                0 => return Ok(false),
                len => reached += len as u64,
            }
        }
        Ok(true)
    }

    fn read_here(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if let Some(reached) = self.decoder.as_ref().map(Decoder::position) {
            let recent = self
                .seeking
                .as_ref()
                .and_then(|seeking| seeking.recent(reached.checked_sub(self.position)?));
            if let Some(mut recent) = recent {
                return recent.read(output);
            } else if self.position == reached
                || (self.position > reached && self.catch_up(reached)?)
            {
                return self.read_in_order(output);
            }
            self.decoder = None;
        }
        if self.position == 0 && self.options.thread_count() > 1 {
            self.restart();
            return self.read_in_order(output);
        }
        let Some(Seeking { seek, start, moved, recent, random }) = &mut self.seeking else {
            return Ok(0);
        };
        (*moved, *recent) = (true, VecDeque::new());
        let traced = IoInput::with(&mut self.inner, *seek, *start, |access| {
            random.read(access, self.position, output)
        })?;
        if let Some(len) = traced {
            return Ok(len);
        }
        self.restart();
        self.pass_content(0)?;
        self.read_in_order(output)
    }

    /// Goes back to reading in order, which can use threads.
    fn restart(&mut self) {
        (self.decoder, self.consumed) = (Some(Decoder::concatenated(&self.options)), 0);
        if let Some(seeking) = &mut self.seeking {
            seeking.recent.clear();
            seeking.moved = true;
        }
    }
}

impl<R> Seeking<R> {
    /// Some of the content from `back` bytes before the decoder's place on, if that is kept.
    fn recent(&self, back: u64) -> Option<&[u8]> {
        let from = self.recent.len().checked_sub(back.try_into().ok()?).filter(|_| back > 0)?;
        let (older, newer) = self.recent.as_slices();
        Some(if from < older.len() { &older[from..] } else { &newer[from - older.len()..] })
    }

    /// Keeps the last `most` bytes. Without memory for that it keeps none, which only costs time.
    fn remember(&mut self, content: &[u8], most: usize) {
        let content = &content[content.len().saturating_sub(most)..];
        self.recent.drain(..(self.recent.len() + content.len()).saturating_sub(most));
        match self.recent.try_reserve(content.len()) {
            Ok(()) => self.recent.extend(content),
            Err(_) => self.recent.clear(),
        }
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        let result = self.read_here(output);
        match &result {
            Ok(len) => self.position += *len as u64,
            // A decoder that has failed stays so, but other places may still be sound.
            Err(cause)
                if self.seeking.is_some()
                    && cause.get_ref().is_some_and(|cause| cause.is::<Error>()) =>
            {
                self.decoder = None;
            }
            Err(_) => {}
        }
        result
    }
}

impl<R: BufRead + Seek> Reader<R> {
    /// Like [`new`](Self::new), for a caller that expects to seek. It keeps up to a segment of the
    /// latest content from the start, so that even the first step back decodes nothing again.
    pub fn seekable(inner: R, options: &Options) -> io::Result<Self> {
        let mut reader = Self::new(inner, options);
        reader.clamp(0)?;
        Ok(reader)
    }

    /// Says that reading will go on up to this position, so that the segments on the way can be
    /// decoded side by side. It is only a hint, for a reader that has sought or is
    /// [`seekable`](Self::seekable).
    pub fn will_read_until(&mut self, position: u64) {
        self.seeking.iter_mut().for_each(|seeking| seeking.random.wanted_until = position);
    }

    /// The target, or the end if the content is shorter.
    fn clamp(&mut self, target: u64) -> io::Result<u64> {
        let seeking = match &mut self.seeking {
            Some(seeking) => seeking,
            none => none.insert(Seeking {
                seek: R::seek,
                start: self.inner.stream_position()?.saturating_sub(self.consumed),
                moved: false,
                recent: VecDeque::new(),
                random: RandomAccess::new(&self.options),
            }),
        };
        if target <= self.decoder.as_ref().map_or(0, Decoder::position).max(self.position) {
            return Ok(target);
        }
        seeking.moved = true;
        IoInput::with(&mut self.inner, R::seek, seeking.start, |access| {
            seeking.random.clamp(access, target)
        })
    }
}

/// A seek past the end stops at the end.
impl<R: BufRead + Seek> Seek for Reader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(target) => Some(target),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.clamp(u64::MAX)?.checked_add_signed(offset),
        };
        let before = || io::Error::new(io::ErrorKind::InvalidInput, "seek before the start");
        self.position = self.clamp(target.ok_or_else(before)?)?;
        Ok(self.position)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        Ok(self.position)
    }
}
