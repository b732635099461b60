//! Goes through a stream block by block, and carries on after each fault.

use super::format_1;
use super::losses::Losses;
use super::search::{Resumption, Search};
use crate::error::{Error, ErrorKind, Result};
use crate::frame::{Step, Walk};
use crate::memory::resize;
use crate::options::Options;
use crate::repeats::{Past, Piece};
use crate::stream::access::{Access, Located, Next};
use crate::stream::block::Block;
use crate::stream::segment::{Direction, SegmentCoder};
use crate::stream::settings::Settings;
use alloc::vec::Vec;

/// Lost content is handed out in pieces of this many zeros.
const ZEROS: u64 = 1 << 20;

pub(super) struct Salvage {
    options: Options,
    walk: Walk,
    search: Search,
    frame: Option<FrameWork>,
    /// The content handed out so far. What the walk is further on by is lost.
    position: u64,
    /// Where the last block with anything verified ends. After a fault the search starts here,
    /// since a payload that was cut short hides what follows it.
    sound_until: u64,
    pub losses: Losses,
    ended: bool,
}

struct FrameWork {
    coder: SegmentCoder,
    /// Whether the model has decoded every block of its segment so far.
    in_step: bool,
    past: Past,
}

/// Damage is what recovery is for. Any other error ends it.
pub(super) fn is_sound(result: Result<()>) -> Result<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(cause) if cause.kind() == ErrorKind::Corrupt => Ok(false),
        Err(cause) => Err(cause),
    }
}

impl Salvage {
    pub fn new(options: &Options, stream_len: u64) -> Self {
        Self {
            options: options.clone(),
            walk: Walk::new(options.zero_padding),
            search: Search::new(stream_len),
            frame: None,
            position: 0,
            sound_until: 0,
            losses: Losses::default(),
            ended: false,
        }
    }

    /// The next piece of content, which may be empty.
    pub fn next(&mut self, access: &mut Access<'_>) -> Result<Option<Vec<u8>>> {
        let content = loop {
            self.options.interrupt.check()?;
            self.options.check_output(self.walk.position)?;
            if self.position < self.walk.position {
                break self.lose((self.walk.position - self.position).min(ZEROS) as usize)?;
            } else if self.ended {
                return Ok(None);
            }
            match access.step(&mut self.walk)? {
                Next::End => self.ended = true,
                Next::Step(Step::Skippable(_)) => self.sound_until = self.walk.offset,
                Next::Step(Step::Frame) => self.start_frame()?,
                Next::Step(Step::Block(place)) => {
                    self.options.check_output(self.walk.position)?;
                    break self.block(access, &Located::before(&self.walk, place))?;
                }
                Next::Fault(cause) => self.resume(access, cause)?,
            }
        };
        self.position += content.len() as u64;
        if let Some(frame) = self.frame.as_mut().filter(|_| self.walk.in_frame) {
            frame.past.history.append(&content)?;
        }
        Ok(Some(content))
    }

    fn lose(&mut self, len: usize) -> Result<Vec<u8>> {
        self.losses.truncate(self.position);
        self.losses.add(self.position..self.position + len as u64)?;
        let mut zeros = Vec::new();
        resize(&mut zeros, len).map(|()| zeros)
    }

    fn start_frame(&mut self) -> Result<()> {
        (self.frame, self.sound_until) = (None, self.walk.offset);
        let Some(frame) = &self.walk.frame else { return Ok(()) };
        let settings = Settings::for_decoding(&frame.info, &self.options)?;
        let past = settings.past(&self.options, self.walk.frame_position());
        let coder = SegmentCoder::new(Direction::Decode, settings, self.options.progress.clone());
        self.frame = Some(FrameWork { coder, in_step: false, past });
        Ok(())
    }

    fn resume(&mut self, access: &mut Access<'_>, cause: Error) -> Result<()> {
        let mut found = self.search.after(access, &self.walk, self.sound_until, &self.options)?;
        if let Some(frame) = self.frame.as_mut().filter(|_| self.walk.in_frame) {
            frame.in_step = false;
            let before = found.as_ref().map_or(u64::MAX, |found| found.walk.offset);
            let inside =
                format_1::resume(access, &self.walk, before, &mut frame.coder, &self.options)?;
            found = inside.or(found);
        }
        let Some(Resumption { walk, same_frame, is_certain }) = found else {
            self.ended = true;
            // With no frame before it or after it, the fault says best what the input is.
            return if self.walk.offset == 0 {
                Err(cause)
            } else {
                self.losses.add_gap(self.position)
            };
        };
        if !is_certain {
            self.losses.add_gap(self.position)?;
        }
        (self.sound_until, self.walk) = (walk.offset + 1, walk);
        if !same_frame && self.walk.in_frame {
            self.start_frame()?;
            self.sound_until += 1;
        }
        Ok(())
    }

    fn block(&mut self, access: &mut Access<'_>, located: &Located) -> Result<Vec<u8>> {
        let (header, interrupt) = (located.place.header, &self.options.interrupt);
        let Some(frame) = &mut self.frame else { return self.lose(header.content_len) };
        let memory =
            frame.coder.settings.memory_within(&located.place, self.options.memory_limit)?;
        frame.past.history.leave_memory(memory);
        let mut block = access.block(located)?;
        let has_copies = is_sound(block.verify_copies())?;
        frame.in_step |= located.place.horizon.is_some();
        frame.in_step = frame.in_step && is_sound(frame.coder.decode(&mut block, interrupt))?;
        let has_literals = (frame.in_step || header.is_stored()) && block.verify_literals().is_ok();
        if has_literals && has_copies {
            self.sound_until = self.walk.offset;
        }
        let content = match header.copies {
            None => has_literals.then_some(block.text),
            Some(_) if has_copies => {
                restore(block, has_literals, &frame.past, &mut self.losses, &self.options)?
            }
            Some(_) => None,
        };
        content.map_or_else(|| self.lose(header.content_len), Ok)
    }
}

/// The content of a block whose copies are sound, with zeros where they or the literals are lost.
fn restore(
    mut block: Block,
    has_literals: bool,
    past: &Past,
    losses: &mut Losses,
    options: &Options,
) -> Result<Option<Vec<u8>>> {
    let (header, bounds, position) = (block.place.header, past.bounds(), block.position);
    resize(&mut block.text, header.literals_len())?;
    let watch = |piece: &Piece| match piece {
        Piece::Literals(range) if !has_literals => {
            losses.add_part(position + range.start as u64..position + range.end as u64)
        }
        Piece::Copy(copy) if bounds.source(copy) >= bounds.reference_len => {
            losses.add_copy(position, copy)
        }
        _ => Ok(()),
    };
    let mut content = match past.restore(
        &block.copies,
        &block.text,
        header.content_len,
        &options.interrupt,
        watch,
    ) {
        Ok(content) => content,
        Err(cause) => return is_sound(Err(cause)).map(|_| None),
    };
    let is_partial = losses.blank(position, &mut content);
    Ok((is_partial || block.verify_content(&content).is_ok()).then_some(content))
}
