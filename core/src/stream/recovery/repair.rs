//! Closing a stream whose writer stopped, so that more frames can follow it.

use super::salvage::is_sound;
use crate::error::{ErrorKind, Result};
use crate::frame::{BlockHeader, Step, Walk};
use crate::options::Options;
use crate::stream::access::{Access, IoInput, Located, Next};
use crate::stream::segment::{Direction, SegmentCoder};
use crate::stream::settings::Settings;
use alloc::vec::Vec;
use std::io::{self, Read, Seek};

/// How to make a truncated stream whole: cut it to `keep` bytes, and append `ending`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// The length of the sound part.
    pub keep: u64,
    /// What ends its last frame.
    pub ending: Vec<u8>,
}

/// Whether more frames can be appended to the stream from `stream`'s present position: it is empty,
/// or ends with a whole frame. False means that it is truncated, and any other fault in its headers
/// is an error. Nothing is decoded.
pub fn is_whole<R: Read + Seek>(mut stream: R, options: &Options) -> io::Result<bool> {
    let start = stream.stream_position()?;
    IoInput::with(&mut stream, R::seek, start, |access| Ok(open_end(access, options)?.is_none()))
}

/// How to close the sound part of a truncated stream, or `None` if it [is whole](is_whole).
///
/// It decodes the last segment, and so needs the stream's dictionary and reference. It gives up only
/// the block that was being written: damage before that is an error, for [`recover`](crate::recover).
pub fn repair<R: Read + Seek>(mut stream: R, options: &Options) -> io::Result<Option<Repair>> {
    let start = stream.stream_position()?;
    IoInput::with(&mut stream, R::seek, start, |access| {
        let Some(segment) = open_end(access, options)? else { return Ok(None) };
        let walk = sound_part(access, segment, options)?;
        let mut ending = Vec::new();
        if let Some(mut frame) = walk.frame.filter(|_| walk.in_frame) {
            let checksum = BlockHeader::chain(frame.checksum, &[], true);
            let place = frame.pass(BlockHeader { last: true, checksum, ..BlockHeader::default() });
            frame.write_headers(&place, walk.offset - walk.frame_offset, &mut ending);
        }
        Ok(Some(Repair { keep: walk.offset, ending }))
    })
}

/// If the stream is truncated, the start of its last segment, or the end of its last whole frame.
fn open_end(access: &mut Access<'_>, options: &Options) -> Result<Option<Walk>> {
    let mut walk = Walk::new(options.zero_padding);
    let mut segment = walk.clone();
    while !access.peek(0, 1)?.is_empty() {
        options.interrupt.check()?;
        let before = walk.clone();
        match access.step(&mut walk)? {
            Next::End => break,
            Next::Step(Step::Block(place)) if walk.in_frame => {
                if place.horizon.is_some() {
                    segment = before;
                }
            }
            Next::Step(_) => segment = walk.clone(),
            Next::Fault(cause) if cause.kind() == ErrorKind::Truncated => return Ok(Some(segment)),
            // After a power cut a file may be longer than what reached the disk.
            Next::Fault(_) if walk.offset > 0 && only_zeros(access, walk.offset)? => {
                return Ok(Some(segment));
            }
            Next::Fault(cause) => return Err(cause),
        }
    }
    Ok(None)
}

fn only_zeros(access: &mut Access<'_>, mut offset: u64) -> Result<bool> {
    loop {
        match access.peek(offset, 1)? {
            [] => return Ok(true),
            bytes if bytes.iter().any(|&byte| byte != 0) => return Ok(false),
            bytes => offset += bytes.len() as u64,
        }
    }
}

/// The place after the last block that verifies, from the start of a segment on.
fn sound_part(access: &mut Access<'_>, mut walk: Walk, options: &Options) -> Result<Walk> {
    let Some(frame) = walk.frame.as_ref().filter(|_| walk.in_frame) else { return Ok(walk) };
    let settings = Settings::for_decoding(&frame.info, options)?;
    let mut coder = SegmentCoder::new(Direction::Decode, settings, options.progress.clone());
    loop {
        let before = walk.clone();
        let Next::Step(Step::Block(place)) = access.step(&mut walk)? else { return Ok(before) };
        coder.settings.memory_within(&place, options.memory_limit)?;
        let mut block = access.block(&Located::before(&walk, place))?;
        let result = coder.process(&mut block, &options.interrupt);
        if !is_sound(result.clone())? {
            let is_the_last = matches!(access.step(&mut walk)?, Next::Fault(_));
            return if is_the_last { Ok(before) } else { result.map(|()| before) };
        }
    }
}
