//! Frames in, verified content out.

use super::block::Block;
use super::layouts::{LayoutUse, Layouts};
use super::parser::{Event, Parser};
use super::pipeline::Pipeline;
use super::segment::{Direction, SegmentCoder};
use super::settings::Settings;
use super::{Status, deliver};
use crate::error::{Error, ErrorKind, Result};
use crate::footprint::history_memory;
use crate::frame::{FrameInfo, Place, Walk};
use crate::interrupt::Interrupt;
use crate::options::Options;
use crate::repeats::Past;
use crate::unpack::excerpt::ExcerptReader;
use alloc::vec::Vec;

/// Decompresses a stream, in bounded memory. No byte comes out before its block has passed its
/// checksum, and all content before a fault comes out before the error does.
///
/// It is driven like an [`Encoder`](super::Encoder). Faults in the input are reported by
/// [`pull`](Self::pull); after that every call returns the error until [`reset`](Self::reset).
pub struct Decoder {
    options: Options,
    concatenated: bool,
    parser: Parser,
    frame_count: u64,
    segment_count: u64,
    layouts: Layouts,
    /// Made with the header of a frame whose content is wanted, and dropped after its last block.
    work: Option<Work>,
    outgoing: Option<Outgoing>,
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

struct Work {
    pipeline: Pipeline,
    threads: usize,
    past: Past,
    excerpts: ExcerptReader,
    /// A block whose delta waits for its sources, and the length of history at which it tries again.
    held: Option<(Block, u64)>,
}

impl Work {
    fn submit(&mut self, block: Block, interrupt: &Interrupt) -> Result<()> {
        if block.place.header.delta.is_none() {
            return self.pipeline.submit(block);
        }
        block.verify_stored().map_err(|cause| block.located(cause))?;
        let excerpts = block.excerpts(&self.pipeline.settings().spec, interrupt);
        let excerpts = excerpts.map_err(|cause| block.located(cause))?;
        let end = excerpts.iter().map(|excerpt| excerpt.least_end()).max().unwrap_or(0);
        self.held = Some((block, end.saturating_sub(self.past.bounds().reference_len)));
        self.release(interrupt)
    }

    /// Submits the block that is held, if its sources have been decoded.
    fn release(&mut self, interrupt: &Interrupt) -> Result<()> {
        let (is_last_try, len) = (self.pipeline.is_empty(), self.past.history.len());
        let is_due =
            |(_, due): &mut (Block, u64)| is_last_try || (*due <= len && self.pipeline.has_room());
        let Some((mut block, _)) = self.held.take_if(is_due) else { return Ok(()) };
        let loaded = self.past.with_earlier(block.place.position, |earlier| {
            block.load_old_text(
                earlier,
                &mut self.excerpts,
                &self.pipeline.settings().spec,
                interrupt,
            )
        });
        match loaded {
            // How far a packed stream reaches is known only once it has been read.
            Err(cause) if cause.kind() == ErrorKind::Corrupt && !is_last_try => {
                self.held = Some((block, u64::MAX));
                Ok(())
            }
            loaded => loaded.and_then(|()| self.pipeline.submit(block)),
        }
    }
}

/// The content of a block, its position, and how much of it has been pulled or skipped.
struct Outgoing {
    content: Vec<u8>,
    position: u64,
    read: usize,
}

impl Decoder {
    /// Decodes one frame, and leaves whatever follows it unconsumed.
    pub fn new(options: &Options) -> Self {
        Self {
            options: options.clone(),
            concatenated: false,
            parser: Parser::new(Walk::new(options.zero_padding)),
            frame_count: 0,
            segment_count: 0,
            layouts: Layouts::default(),
            work: None,
            outgoing: None,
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
        self.parser.frame().map(|frame| &*frame.info)
    }

    /// How many frame headers have arrived, not counting skippable frames.
    pub fn frame_count(&self) -> u64 {
        self.frame_count
    }

    /// How many segments have begun to arrive.
    pub fn segment_count(&self) -> u64 {
        self.segment_count
    }

    /// The layouts of the blocks that have arrived after `skip(u64::MAX)`, and how each was coded.
    pub fn layouts(&self) -> &[LayoutUse] {
        self.layouts.uses()
    }

    /// How much content has been pulled or skipped.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Leaves out the next `bytes` of content. A segment that lies wholly within them is neither
    /// decoded nor verified, unless its frame has a window, from which later copies may come. After
    /// `skip(u64::MAX)` the decoder needs no model, dictionary or reference: it only walks the headers, and [`position`](Self::position) ends at the content's size.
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

    /// Whether threads are at work on blocks. While the input is idle, further pulls will then give
    /// content.
    pub fn is_busy(&self) -> bool {
        self.work.as_ref().is_some_and(|work| !work.pipeline.is_empty())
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
        let capacity = output.len();
        loop {
            if let Some(Outgoing { content, position, read }) = &mut self.outgoing {
                let unwanted = self.wanted_from.saturating_sub(*position).min(content.len() as u64);
                *read = (*read).max(unwanted as usize);
                deliver(content, read, output);
                self.position = *position + *read as u64;
                if *read < content.len() {
                    return Ok(Status::More);
                }
                self.outgoing = None;
            }
            // The next block may copy from what the caller has yet to store.
            let is_unstored = self.options.overflow.read_back.is_some() && output.len() < capacity;
            if let Some(work) = self.work.as_mut().filter(|work| work.held.is_some()) {
                if is_unstored {
                    return Ok(Status::More);
                }
                self.fault = work.release(&self.options.interrupt).err();
            }
            let wait = self.input_ended || self.parser.at_boundary() || !self.wants_input();
            let Some(Work { pipeline, past, .. }) =
                self.work.as_mut().filter(|work| !work.pipeline.is_empty())
            else {
                return self.status_when_drained();
            };
            if is_unstored {
                return Ok(Status::More);
            }
            let Some(block) = pipeline.take(wait, &self.options.interrupt)? else {
                return Ok(Status::NeedInput);
            };
            let (place, position) = (block.place, block.position);
            past.history.skip_to(place.position);
            let content = block.into_content(past, &self.options.interrupt)?;
            if place.header.last {
                self.work = None;
            } else {
                past.history.append(&content)?;
            }
            self.outgoing = Some(Outgoing { content, position, read: 0 });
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
        self.parser.frame().is_some() && !self.parser.in_frame()
    }

    /// A new frame waits for the one before, whose model may be another.
    fn wants_input(&self) -> bool {
        let room = match self.work.as_ref().map(|work| &work.pipeline) {
            None => self.concatenated || !self.frame_is_over(),
            Some(pipeline) if self.frame_is_over() => self.concatenated && pipeline.is_empty(),
            Some(pipeline) => pipeline.has_room(),
        };
        let is_held = self.work.as_ref().is_some_and(|work| work.held.is_some());
        room && !is_held && self.fault.is_none() && self.outgoing.is_none()
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Frame => {
                (self.work, self.frame_count) = (None, self.frame_count + 1);
                if let Some(info) = self.frame_info().filter(|_| self.wanted_from < u64::MAX) {
                    let settings = Settings::for_decoding(info, &self.options)?;
                    let past = settings.past(&self.options, self.parser.position());
                    let pipeline = self.pipeline(settings, 1);
                    let excerpts = ExcerptReader::default();
                    self.work = Some(Work { pipeline, threads: 1, past, excerpts, held: None });
                }
            }
            Event::BlockHeader(place) => {
                let start = self.parser.position();
                self.options.check_output(start + place.header.content_len as u64)?;
                if let Some(frame) = self.parser.frame().filter(|_| place.starts_segment) {
                    self.segment_count += 1;
                    self.work.iter_mut().for_each(|work| work.pipeline.end_segment());
                    let needed_later = frame.info.spec.window() > 0 && self.wanted_from < u64::MAX;
                    let most = frame.segment.content_limit().max(place.header.content_len as u64);
                    self.skipping_segment = !needed_later && start + most <= self.wanted_from;
                }
                if !self.skipping_segment {
                    self.share_memory(&place)?;
                }
            }
            Event::Block(block) => {
                if self.wanted_from == u64::MAX {
                    self.layouts.add(&block)?;
                }
                if let Some(work) = self.work.as_mut().filter(|_| !self.skipping_segment) {
                    work.submit(block, &self.options.interrupt)?;
                }
            }
        }
        Ok(())
    }

    fn pipeline(&self, settings: Settings, threads: usize) -> Pipeline {
        let direction = Direction::Decode(self.options.memory_limit / threads as u64);
        let coder = SegmentCoder::new(direction, settings, self.options.progress.clone());
        Pipeline::new(coder, threads)
    }

    /// Holds a block's needs against the limit before anything is allocated for it, and shares the
    /// rest between further threads and the history. History that has no file to go to comes first.
    fn share_memory(&mut self, place: &Place) -> Result<()> {
        let Some(mut work) = self.work.take() else { return Ok(()) };
        let (settings, limit) = (work.pipeline.settings().clone(), self.options.memory_limit);
        let each = Pipeline::memory_per_thread(settings.most_memory(), &settings.spec);
        if place.position == 0 && (!place.header.last || place.header.extents.is_some()) {
            let window =
                if self.options.overflow.is_possible() { 0 } else { settings.spec.window() };
            let affordable = limit.saturating_sub(history_memory(window)) / each;
            work.threads = affordable.clamp(1, self.options.thread_count() as u64) as usize;
            work.pipeline = self.pipeline(settings.clone(), work.threads);
        }
        let work = self.work.insert(work);
        let mut needed = settings.memory_within(place, limit / work.threads as u64)?;
        if place.header.extents.is_some() {
            needed = needed.max(settings.most_memory().min(limit));
        }
        work.past.history.leave_memory(if work.threads > 1 {
            each * work.threads as u64
        } else {
            needed
        });
        Ok(())
    }

    fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn fail(&mut self, failure: Error) -> Error {
        (self.work, self.outgoing) = (None, None);
        self.failure.insert(failure).clone()
    }
}
