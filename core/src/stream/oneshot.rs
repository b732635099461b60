//! Whole buffers in one call.

use super::cutter::LEAST_LEAD;
use super::{Decoder, Encoder, Status};
use crate::error::Result;
use crate::frame::{BlockHeader, FrameInfo, ReferenceId, SegmentHeader};
use crate::model::Spec;
use crate::options::Options;
use crate::policy::longest_block;
use crate::unpack::{least_block, most_credit};
use alloc::vec::Vec;

/// Compresses `content` into one frame: the same bytes as an [`Encoder`] that is never flushed.
pub fn compress(content: &[u8], options: &Options) -> Result<Vec<u8>> {
    let (mut encoder, mut frame) = (Encoder::new(options), Vec::new());
    encoder.push_all(content, &mut frame)?;
    encoder.finish()?;
    encoder.pull_all(&mut frame)?;
    Ok(frame)
}

/// Decompresses one or more frames. Anything else after them is an error.
pub fn decompress(mut frames: &[u8], options: &Options) -> Result<Vec<u8>> {
    let (mut decoder, mut content) = (Decoder::concatenated(options), Vec::new());
    while !frames.is_empty() {
        frames = &frames[decoder.push(frames)?..];
        decoder.pull_all(&mut content)?;
    }
    decoder.finish()?;
    decoder.pull_all(&mut content)?;
    Ok(content)
}

/// The most bytes that [`compress`] can make of `len` bytes, with or without a dictionary or a
/// reference.
pub fn compress_bound(len: u64, spec: &Spec) -> u64 {
    let reference = ReferenceId { len: u64::MAX, hash: 0 };
    let header = FrameInfo::new(spec.clone(), Some(0), Some(reference)).write().0.len() as u64;
    // A segment may end inside a block's worth of content. A primer counts towards a segment, and
    // is no longer than its block's content.
    let (block, half_segment) = (spec.block_size() as u64, spec.segment_size() / 2);
    let (mut blocks, mut later_segments) = (len / block + 1, len / half_segment);
    let (mut block_header, mut credit) = (BlockHeader::PLAIN_LEN as u64, 0);
    if spec.format_to_write(true) >= 3 {
        block_header += BlockHeader::FORMAT_3_LEN as u64;
    }
    if longest_block(spec).is_some() {
        // A block may end early where a picture starts, and a segment with it.
        blocks += len / LEAST_LEAD as u64;
        later_segments += 2 * (len / LEAST_LEAD as u64);
    }
    if spec.has_index() {
        // Names are taken from the content, and a segment may end when it is half full.
        credit = len + 64 * (len / 512);
        later_segments *= 2;
    }
    if spec.unpacks() {
        // A few bytes may unpack to a whole block of text, and then turn out not to pay.
        blocks += len / least_block(spec.block_size()) as u64;
        later_segments += blocks / (half_segment / block).max(1);
        block_header += BlockHeader::UNPACKING_LEN as u64;
        credit += most_credit(len, blocks + later_segments);
    }
    let block_headers = (blocks + later_segments).saturating_mul(block_header);
    let segment_headers = later_segments.saturating_mul(header + SegmentHeader::EXTRA_LEN as u64);
    let parts = [header, block_headers, segment_headers, credit];
    let frame = parts.into_iter().fold(len, u64::saturating_add);
    match spec.parity() {
        0 => frame,
        percent => frame.saturating_add(ctxcomp_parity::bound(frame, percent)),
    }
}

impl Encoder {
    /// Pushes all of `input`, and appends to `output` whatever is ready.
    pub fn push_all(&mut self, mut input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        loop {
            input = &input[self.push(input)?..];
            self.pull_all(output)?;
            if input.is_empty() {
                return Ok(());
            }
        }
    }

    /// Pulls into `output` until the status is no longer [`Status::More`], and returns that status.
    pub fn pull_all(&mut self, output: &mut Vec<u8>) -> Result<Status> {
        pull_all(output, |buffer| self.pull(buffer))
    }
}

impl Decoder {
    /// Pulls into `output` until the status is no longer [`Status::More`], and returns that status.
    /// After an error, `output` ends with the content that came before the fault.
    pub fn pull_all(&mut self, output: &mut Vec<u8>) -> Result<Status> {
        pull_all(output, |buffer| self.pull(buffer))
    }
}

pub(super) fn pull_all<T: Copy + Default>(
    output: &mut Vec<T>,
    mut pull: impl FnMut(&mut [T]) -> Result<(usize, Status)>,
) -> Result<Status> {
    const MAX_STEP: usize = 64 << 10;
    // Asking with no room first keeps a call that has nothing to hand out cheap.
    let mut step = 0;
    loop {
        let start = output.len();
        output.try_reserve(step)?;
        output.resize(start + step, T::default());
        let result = pull(&mut output[start..]);
        output.truncate(start + result.as_ref().map_or(0, |&(written, _)| written));
        match result? {
            (_, Status::More) => step = (step * 4).clamp(256, MAX_STEP),
            (_, status) => return Ok(status),
        }
    }
}
