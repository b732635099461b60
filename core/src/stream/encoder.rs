//! Content in, one frame out.

use super::block::Block;
use super::cutter::Cutter;
use super::pipeline::Pipeline;
use super::segment::{Direction, SegmentCoder};
use super::settings::Settings;
use super::verifier::Verifier;
use super::{Status, deliver};
use crate::error::{Error, ErrorKind, Result};
use crate::frame::{Frame, SECTIONS};
use crate::memory::append;
use crate::options::Options;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;

/// Compresses a stream into one frame, in bounded memory.
///
/// [`push`](Self::push) only buffers; [`pull`](Self::pull) does the work. The frame depends on the
/// content, the spec, the dictionary, the reference and the flush points, and on nothing else.
/// After an error every call returns that error until [`reset`](Self::reset).
///
/// ```
/// use ctxcomp::{Encoder, Options, Status};
///
/// let mut encoder = Encoder::new(&Options::new());
/// let (mut input, mut frame, mut buffer) = (&b"some content"[..], Vec::new(), [0; 4096]);
/// loop {
///     let (written, status) = encoder.pull(&mut buffer)?;
///     frame.extend_from_slice(&buffer[..written]);
///     match status {
///         Status::More => {}
///         Status::NeedInput if input.is_empty() => encoder.finish()?,
///         Status::NeedInput => input = &input[encoder.push(input)?..],
///         Status::End => break,
///     }
/// }
/// assert_eq!(ctxcomp::decompress(&frame, &Options::new())?, b"some content");
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub struct Encoder {
    options: Options,
    failure: Option<Error>,
    /// `None` once the frame has ended or failed, so that models and threads go at once.
    pipeline: Option<Pipeline>,
    cutter: Cutter,
    /// The place after the blocks that have come out of the pipeline.
    frame: Frame,
    verifier: Option<Box<Verifier>>,
    parity: Option<ctxcomp_parity::Writer>,
    /// The piece of content being filled.
    filling: Vec<u8>,
    /// Whether `filling` is complete, and waits for the cutter.
    closed: bool,
    /// Whether a flush has made it so.
    closed_by_flush: bool,
    flushing: bool,
    finishing: bool,
    last_loaded: bool,
    /// What is being pulled: headers, the payload of `outgoing`, and then any parity.
    headers: Vec<u8>,
    outgoing: Option<Block>,
    packets: Vec<u8>,
    /// How much of each part of those has been pulled.
    read: [usize; 2 + SECTIONS],
    /// The frame's bytes before `headers`.
    offset: u64,
}

impl Encoder {
    /// Starts a frame. The model is allocated when the first block is coded. A reference that is a
    /// compressed file is decoded now, unless it has been before.
    pub fn new(options: &Options) -> Self {
        let mut settings = Settings::for_encoding(options);
        let failure = settings.resolve_reference(options).err();
        let info = settings.info();
        let (headers, checksum) = info.write();
        let percent = Some(info.spec.parity()).filter(|&percent| percent > 0);
        let frame = Frame::new(info, checksum);
        let coder = SegmentCoder::new(Direction::Encode, settings, options.progress.clone());
        Self {
            options: options.clone().threads(options.thread_count()),
            failure,
            pipeline: Some(Pipeline::new(coder, options.thread_count())),
            cutter: Cutter::new(frame.clone()),
            frame,
            verifier: options.verify.then(|| Box::new(Verifier::new(options))),
            parity: percent.map(ctxcomp_parity::Writer::new),
            filling: Vec::new(),
            closed: false,
            closed_by_flush: false,
            flushing: false,
            finishing: false,
            last_loaded: false,
            headers,
            outgoing: None,
            packets: Vec::new(),
            read: [0; _],
            offset: 0,
        }
    }

    /// Drops the frame and any error, and starts a new frame with the same options.
    pub fn reset(&mut self) {
        *self = Self::new(&self.options);
    }

    /// Takes as much of `input` as fits and returns how much that was. If it is less than all,
    /// pull until [`Status::NeedInput`] and push the rest.
    pub fn push(&mut self, input: &[u8]) -> Result<usize> {
        self.guarded(|encoder| {
            if encoder.finishing && !input.is_empty() {
                return Err(Error::new(
                    ErrorKind::Misuse,
                    "input was pushed after the frame was finished",
                ));
            }
            let busy = encoder.outgoing.is_some()
                || encoder.cutter.has_piece()
                || !encoder.pipeline.as_ref().is_some_and(Pipeline::has_room);
            if encoder.closed || (busy && encoder.filling.is_empty()) {
                return Ok(0);
            }
            let full = encoder.cutter.piece_len();
            let taken = input.len().min(full - encoder.filling.len());
            append(&mut encoder.filling, &input[..taken], full)?;
            encoder.verifier.iter_mut().for_each(|verifier| verifier.expect(&input[..taken]));
            // A full piece is held until more input shows that it is not the last.
            encoder.closed = taken < input.len();
            Ok(taken)
        })
    }

    /// Whether threads are at work on blocks. While the input is idle, further pulls will then give
    /// output without a flush.
    pub fn is_busy(&self) -> bool {
        self.pipeline.as_ref().is_some_and(|pipeline| !pipeline.is_empty())
    }

    /// Makes all input so far decodable, once pulls have reached [`Status::NeedInput`]. The model
    /// is kept, so a flush costs about sixteen bytes.
    pub fn flush(&mut self) -> Result<()> {
        self.guarded(|encoder| {
            match encoder.filling.is_empty() {
                true => encoder.cutter.flush(),
                false => (encoder.closed, encoder.closed_by_flush) = (true, true),
            }
            encoder.flushing = true;
            Ok(())
        })
    }

    /// Says that the input has ended. Pull until [`Status::End`].
    pub fn finish(&mut self) -> Result<()> {
        self.guarded(|encoder| {
            encoder.finishing = true;
            Ok(())
        })
    }

    /// Writes compressed bytes to `output`, and returns how many and what to do next.
    pub fn pull(&mut self, output: &mut [u8]) -> Result<(usize, Status)> {
        let capacity = output.len();
        let mut rest = output;
        let status = self.guarded(|encoder| encoder.fill(&mut rest))?;
        Ok((capacity - rest.len(), status))
    }

    fn fill(&mut self, output: &mut &mut [u8]) -> Result<Status> {
        loop {
            // Even with no content yet, a flush lets the decoder see the frame's header.
            if (self.outgoing.is_some() || self.flushing) && !self.deliver(output)? {
                return Ok(Status::More);
            }
            self.submit()?;
            let Some(pipeline) = &mut self.pipeline else { return Ok(Status::End) };
            let wait = self.flushing || self.finishing || !pipeline.has_room();
            let Some(mut block) = pipeline.take(wait, &self.options.interrupt)? else {
                if mem::take(&mut self.flushing) {
                    self.verifier.iter_mut().try_for_each(|verifier| verifier.catch_up())?;
                }
                return Ok(Status::NeedInput);
            };
            let offset = self.offset + self.headers.len() as u64;
            let mut header = block.place.header;
            self.frame.write(
                &mut header,
                block.payload(),
                block.is_independent,
                offset,
                &mut self.headers,
            );
            block.mask();
            if let Some(verifier) = &mut self.verifier {
                verifier.check(&self.headers, block.payload(), header.last)?;
            }
            self.protect(&block)?;
            self.outgoing = Some(block);
        }
    }

    /// Takes the headers and the block into the parity, whose packets follow where they are due.
    fn protect(&mut self, block: &Block) -> Result<()> {
        let Some(parity) = &mut self.parity else { return Ok(()) };
        [&self.headers[..]]
            .iter()
            .chain(&block.payload())
            .try_for_each(|part| parity.push(part))?;
        if block.place.header.last || !parity.has_room(2 * self.frame.info.spec.block_size()) {
            parity.write(&mut self.packets)?;
        }
        Ok(())
    }

    /// Hands out the headers and the outgoing block, and drops them if that was all of them.
    fn deliver(&mut self, output: &mut &mut [u8]) -> Result<bool> {
        let mut parts = [&self.headers[..]; 2 + SECTIONS];
        parts[1 + SECTIONS] = &self.packets;
        parts[1..=SECTIONS]
            .copy_from_slice(&self.outgoing.as_ref().map(Block::payload).unwrap_or_default());
        parts.iter().zip(&mut self.read).for_each(|(part, read)| deliver(part, read, output));
        if self.read != parts.map(<[u8]>::len) {
            return Ok(false);
        }
        if self.outgoing.is_none() {
            self.verifier.iter_mut().for_each(|verifier| verifier.hold(&self.headers));
            self.parity.iter_mut().try_for_each(|parity| parity.push(&self.headers))?;
        }
        self.offset += mem::take(&mut self.read).iter().sum::<usize>() as u64;
        self.headers.clear();
        self.packets = Vec::new();
        if self.outgoing.take().is_some_and(|block| block.place.header.last) {
            self.pipeline = None;
        }
        Ok(true)
    }

    /// Hands the pipeline all the blocks that are complete, as far as it has room.
    fn submit(&mut self) -> Result<()> {
        while let Some(pipeline) = self.pipeline.as_mut().filter(|pipeline| pipeline.has_room()) {
            let options = &self.options;
            let block = self.cutter.next(pipeline.settings(), &options.interrupt)?;
            if let Some(block) = block {
                pipeline.submit(block)?;
            } else if self.cutter.take_segment_end() {
                pipeline.end_segment();
            } else if self.closed || (self.finishing && !self.last_loaded) {
                self.last_loaded = !mem::take(&mut self.closed);
                let settings = pipeline.settings();
                let (piece, memory) =
                    (mem::take(&mut self.filling), coding_memory(settings, options));
                self.cutter.load(piece, self.last_loaded, memory, settings, options)?;
                if mem::take(&mut self.closed_by_flush) {
                    self.cutter.flush();
                }
            } else {
                break;
            }
        }
        Ok(())
    }

    fn guarded<T>(&mut self, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        call(self).inspect_err(|failure| {
            self.failure = Some(failure.clone());
            (self.pipeline, self.verifier, self.parity) = (None, None, None);
        })
    }
}

/// What the history must leave of the memory limit. An encoder's threads are not bound by the limit,
/// so they count only where that moves history to disk, and never cause an error.
fn coding_memory(settings: &Settings, options: &Options) -> u64 {
    let single = settings.most_memory();
    match options.threads {
        1 => single,
        _ if !options.overflow.is_possible() => single,
        _ => Pipeline::memory_per_thread(single, &settings.spec)
            .saturating_mul(options.threads as u64),
    }
}
