//! Frames in, verified content out.

use super::parser::{Event, Parser};
use super::pipeline::Pipeline;
use super::segment::{Block, Direction, SegmentCoder};
use super::{Status, deliver};
use crate::dictionary::Dictionary;
use crate::error::{Error, ErrorKind, Result, error};
use crate::frame::FrameInfo;
use crate::options::Options;
use crate::size::format_size;

/// Decompresses a stream, in bounded memory. No byte comes out before its block has passed its
/// checksum, and all content before a fault comes out before the error does.
///
/// It is driven like an [`Encoder`](super::Encoder). Faults in the input are reported by
/// [`pull`](Self::pull); after that every call returns the error until [`reset`](Self::reset).
pub struct Decoder {
    options: Options,
    concatenated: bool,
    parser: Parser,
    frame: Option<FrameInfo>,
    frame_count: u64,
    /// Made when a frame's first block is wanted, and dropped when its last one is done.
    pipeline: Option<Pipeline>,
    outgoing: Option<Block>,
    content_read: usize,
    /// Content before this position is not wanted.
    wanted_from: u64,
    /// The position of the next byte to come out.
    position: u64,
    skipping_segment: bool,
    input_ended: bool,
    /// A fault in the input, to be reported once the blocks before it have been pulled.
    fault: Option<Error>,
    failure: Option<Error>,
}

impl Decoder {
    /// Decodes one frame, and leaves whatever follows it unconsumed.
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            concatenated: false,
            parser: Parser::new(),
            frame: None,
            frame_count: 0,
            pipeline: None,
            outgoing: None,
            content_read: 0,
            wanted_from: 0,
            position: 0,
            skipping_segment: false,
            input_ended: false,
            fault: None,
            failure: None,
        }
    }

    /// Decodes frame after frame until [`finish`](Self::finish), and refuses trailing junk.
    /// The output limit applies to their total.
    pub fn concatenated(options: &Options) -> Self {
        Self { concatenated: true, ..Self::new(options) }
    }

    /// Drops the stream and any error, and waits for a new stream with the same options.
    pub fn reset(&mut self) {
        *self = Self { concatenated: self.concatenated, ..Self::new(&self.options) };
    }

    /// The header of the latest frame, once one has arrived.
    pub fn frame_info(&self) -> Option<&FrameInfo> {
        self.frame.as_ref()
    }

    /// How many frame headers have arrived, not counting skippable frames.
    pub fn frame_count(&self) -> u64 {
        self.frame_count
    }

    /// How much content has been pulled or skipped.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Leaves out the next `bytes` of content. A segment that lies wholly within them is neither
    /// decoded nor verified, and needs no model and no dictionary. So after `skip(u64::MAX)` the
    /// decoder only walks the headers, and [`position`](Self::position) ends at the content's size.
    pub fn skip(&mut self, bytes: u64) {
        self.wanted_from = self.wanted_from.max(self.position).saturating_add(bytes);
    }

    /// Takes as much of `input` as fits and returns how much that was. If it is less than all, pull
    /// until [`Status::NeedInput`] and push the rest; at [`Status::End`] the rest follows the frame.
    pub fn push(&mut self, input: &[u8]) -> Result<usize> {
        self.check()?;
        if self.input_ended && !input.is_empty() {
            return Err(self.fail(Error::new(
                ErrorKind::Misuse,
                "input was pushed after it was said to have ended",
            )));
        }
        let mut rest = input;
        while self.wants_input() {
            match self
                .parser
                .next(&mut rest)
                .and_then(|event| event.map(|event| self.handle(event)).transpose())
            {
                Ok(Some(())) => {}
                Ok(None) => break,
                Err(fault) => self.fault = Some(fault),
            }
        }
        Ok(input.len() - rest.len())
    }

    /// Says that all input has been pushed. Pull until [`Status::End`], or the error that says
    /// that the stream is truncated.
    pub fn finish(&mut self) -> Result<()> {
        self.check()?;
        self.input_ended = true;
        Ok(())
    }

    /// Writes content to `output`, and returns how many bytes and what to do next.
    ///
    /// With several threads, [`Status::NeedInput`] may come while blocks are still being decoded,
    /// but never when the input so far ends at a flush point.
    pub fn pull(&mut self, output: &mut [u8]) -> Result<(usize, Status)> {
        self.check()?;
        let capacity = output.len();
        let mut rest = output;
        let status = self.fill(&mut rest).map_err(|failure| self.fail(failure));
        match (capacity - rest.len(), status) {
            (written, Ok(status)) => Ok((written, status)),
            (0, Err(failure)) => Err(failure),
            // The caller gets the good bytes now and the error next time.
            (written, Err(_)) => Ok((written, Status::More)),
        }
    }

    fn fill(&mut self, output: &mut &mut [u8]) -> Result<Status> {
        loop {
            if let Some(block) = &self.outgoing {
                let unwanted =
                    self.wanted_from.saturating_sub(block.position).min(block.content.len() as u64);
                self.content_read = self.content_read.max(unwanted as usize);
                deliver(&block.content, &mut self.content_read, output);
                self.position = block.position + self.content_read as u64;
                if self.content_read < block.content.len() {
                    return Ok(Status::More);
                }
                (self.outgoing, self.content_read) = (None, 0);
            }
            let wait = self.input_ended || self.parser.at_boundary() || !self.wants_input();
            let Some(pipeline) = self.pipeline.as_mut().filter(|pipeline| !pipeline.is_empty())
            else {
                return self.status_when_drained();
            };
            self.outgoing = pipeline.take(wait, &self.options.interrupt)?;
            match &self.outgoing {
                None => return Ok(Status::NeedInput),
                Some(block) if block.header.last => self.pipeline = None,
                Some(_) => {}
            }
        }
    }

    fn status_when_drained(&mut self) -> Result<Status> {
        self.position = self.parser.position();
        if let Some(fault) = self.fault.take() {
            Err(fault)
        } else if self.frame_is_over() && !self.concatenated {
            Ok(Status::End)
        } else if !self.input_ended {
            Ok(Status::NeedInput)
        } else if self.parser.is_complete() {
            Ok(Status::End)
        } else {
            Err(self.parser.truncation())
        }
    }

    fn frame_is_over(&self) -> bool {
        self.frame.is_some() && !self.parser.in_frame()
    }

    /// A new frame waits for the one before, whose model may be another.
    fn wants_input(&self) -> bool {
        let room = match &self.pipeline {
            None => self.concatenated || !self.frame_is_over(),
            Some(pipeline) if self.frame_is_over() => self.concatenated && pipeline.is_empty(),
            Some(pipeline) => pipeline.has_room(),
        };
        room && self.fault.is_none() && self.outgoing.is_none()
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Frame(info) => {
                (self.frame, self.pipeline) = (Some(info), None);
                self.frame_count += 1;
                if self.wanted_from < u64::MAX {
                    self.start_pipeline()?;
                }
            }
            Event::BlockHeader(header, starts_segment) => {
                let (start, limit) = (self.parser.position(), self.options.max_output);
                if start + header.content_len as u64 > limit {
                    return Err(error!(
                        OutputLimit,
                        "the content is longer than the output limit of {limit} bytes"
                    ));
                }
                if let Some(frame) = self.frame.as_ref().filter(|_| starts_segment) {
                    self.skipping_segment = start + frame.spec.segment_size() <= self.wanted_from;
                }
            }
            Event::Block(block) => {
                if let Some(pipeline) = self.pipeline.as_mut().filter(|_| !self.skipping_segment) {
                    pipeline.submit(block)?;
                }
            }
        }
        Ok(())
    }

    /// Holds the frame's needs against the options, before anything is allocated for it.
    fn start_pipeline(&mut self) -> Result<()> {
        let Some(FrameInfo { spec, dictionary_id }) = &self.frame else { return Ok(()) };
        let dictionary =
            dictionary_id.map(|id| matching(id, self.options.dictionary.as_ref())).transpose()?;
        let needed = spec.memory()
            + dictionary.as_ref().map_or(0, |dictionary| dictionary.stream_memory(spec));
        let limit = self.options.memory_limit;
        if needed > limit {
            return Err(error!(
                MemoryLimit,
                "{spec} needs {} of memory and the limit is {}; raise it with the memory limit option \
                 (--memory-limit, memory_limit or memoryLimit)",
                format_size(needed.next_multiple_of(if needed > 10 << 20 {
                    1 << 20
                } else {
                    1 << 10
                })),
                format_size(limit),
            ));
        }
        #[cfg(feature = "std")]
        let needed = needed + super::worker::worker_memory(spec);
        let threads = (limit / needed).clamp(1, self.options.thread_count() as u64) as usize;
        self.pipeline = Some(Pipeline::new(
            SegmentCoder::new(Direction::Decode, spec.clone(), dictionary),
            threads,
        ));
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn fail(&mut self, failure: Error) -> Error {
        (self.pipeline, self.outgoing) = (None, None);
        self.failure.insert(failure).clone()
    }
}

fn matching(id: u32, given: Option<&Dictionary>) -> Result<Dictionary> {
    match given {
        Some(dictionary) if dictionary.id() == id => Ok(dictionary.clone()),
        Some(other) => Err(error!(
            Dictionary,
            "wrong dictionary: the stream needs {id:08x}, and {:08x} was given",
            other.id()
        )),
        None => {
            Err(error!(Dictionary, "missing dictionary: the stream needs the one with id {id:08x}"))
        }
    }
}
