//! Content in, one frame out.

use super::pipeline::Pipeline;
use super::segment::{Block, Direction, SegmentCoder};
use super::{Status, deliver};
use crate::dictionary::Dictionary;
use crate::error::{Error, ErrorKind, Result};
use crate::frame::{BlockHeader, FrameInfo, Layout};
use crate::memory::append;
use crate::options::Options;
use alloc::vec::Vec;
use core::mem;

/// Compresses a stream into one frame, in bounded memory.
///
/// [`push`](Self::push) only buffers; [`pull`](Self::pull) does the work. The frame depends on the
/// content, the spec, the dictionary and the flush points, and on nothing else. After an error
/// every call returns that error until [`reset`](Self::reset).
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
    layout: Layout,
    checksum: u32,
    /// The content of the block being filled.
    filling: Vec<u8>,
    /// Whether `filling` is complete, and waits for room in the pipeline.
    closed: bool,
    flushing: bool,
    finishing: bool,
    last_submitted: bool,
    /// What is being pulled: headers, then the payload of `outgoing`.
    headers: Vec<u8>,
    headers_read: usize,
    outgoing: Option<Block>,
    payload_read: usize,
}

impl Encoder {
    /// Starts a frame. The model is allocated when the first block is coded.
    pub fn new(options: &Options) -> Self {
        let dictionary_id = options.dictionary.as_ref().map(Dictionary::id);
        let info = FrameInfo { spec: options.spec(), dictionary_id };
        let (headers, checksum) = info.write();
        let layout = Layout::new(&info.spec);
        let coder = SegmentCoder::new(Direction::Encode, info.spec, options.dictionary.clone());
        Self {
            options: options.clone(),
            failure: None,
            pipeline: Some(Pipeline::new(coder, options.thread_count())),
            layout,
            checksum,
            filling: Vec::new(),
            closed: false,
            flushing: false,
            finishing: false,
            last_submitted: false,
            headers,
            headers_read: 0,
            outgoing: None,
            payload_read: 0,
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
            let mut rest = input;
            // A full block is held until more input shows that it is not the last.
            while !rest.is_empty() {
                encoder.closed |= encoder.filling.len() == encoder.layout.room();
                encoder.submit()?;
                let busy = encoder.outgoing.is_some()
                    || !encoder.pipeline.as_ref().is_some_and(Pipeline::has_room);
                if encoder.closed || (busy && encoder.filling.is_empty()) {
                    break;
                }
                let room = encoder.layout.room();
                let (now, later) = rest.split_at(rest.len().min(room - encoder.filling.len()));
                append(&mut encoder.filling, now, room)?;
                rest = later;
            }
            Ok(input.len() - rest.len())
        })
    }

    /// Makes all input so far decodable, once pulls have reached [`Status::NeedInput`]. The model
    /// is kept, so a flush costs about eight bytes.
    pub fn flush(&mut self) -> Result<()> {
        self.guarded(|encoder| {
            encoder.closed |= !encoder.filling.is_empty();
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
            if let Some(block) = &self.outgoing {
                deliver(&self.headers, &mut self.headers_read, output);
                deliver(block.payload(), &mut self.payload_read, output);
                if self.headers_read < self.headers.len()
                    || self.payload_read < block.payload().len()
                {
                    return Ok(Status::More);
                }
                self.retire();
            } else if self.flushing {
                // Even with no content yet, a flush lets the decoder see the frame's header.
                deliver(&self.headers, &mut self.headers_read, output);
                if self.headers_read < self.headers.len() {
                    return Ok(Status::More);
                }
            }
            self.submit()?;
            let Some(pipeline) = &mut self.pipeline else { return Ok(Status::End) };
            let wait = self.flushing || self.finishing || !pipeline.has_room();
            let Some(block) = pipeline.take(wait, &self.options.interrupt)? else {
                self.flushing = false;
                return Ok(Status::NeedInput);
            };
            block.header.write(&mut self.headers);
            self.outgoing = Some(block);
        }
    }

    /// Hands the block being filled to the pipeline, if it is complete and there is room.
    fn submit(&mut self) -> Result<()> {
        let Some(pipeline) = self.pipeline.as_mut().filter(|pipeline| pipeline.has_room()) else {
            return Ok(());
        };
        if !self.closed && (!self.finishing || self.last_submitted) {
            return Ok(());
        }
        let last = !mem::take(&mut self.closed);
        self.last_submitted = last;
        let content = mem::take(&mut self.filling);
        self.checksum = BlockHeader::chain(self.checksum, &content, last);
        let header = BlockHeader {
            content_len: content.len(),
            code_len: None,
            last,
            checksum: self.checksum,
        };
        let horizon = self.layout.horizon(&header);
        self.layout.advance(&header);
        let ends_segment = last || self.layout.at_segment_start();
        pipeline.submit(Block { header, content, horizon, ends_segment, ..Block::default() })
    }

    /// Drops the block that has been pulled.
    fn retire(&mut self) {
        if self.outgoing.take().is_some_and(|block| block.header.last) {
            self.pipeline = None;
        }
        self.headers.clear();
        (self.headers_read, self.payload_read) = (0, 0);
    }

    fn guarded<T>(&mut self, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        call(self)
            .inspect_err(|failure| (self.failure, self.pipeline) = (Some(failure.clone()), None))
    }
}
