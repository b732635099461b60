//! Closing a stream whose writer stopped, so that more frames can follow it.

use super::blocks::is_sound;
use super::mend::mend;
use super::search::{Search, Sought};
use crate::error::{Error, Result, error};
use crate::frame::{BlockHeader, Parse, Step, Walk};
use crate::options::Options;
use crate::stream::access::{Access, IoInput, Located, MAX_HEADER, Next};
use crate::stream::segment::SegmentCoder;
use crate::stream::settings::Settings;
use alloc::vec::Vec;
use std::io::{self, Read, Seek, SeekFrom};

/// After a power cut a file may be longer than what reached the disk. A whole frame of format 1 or 2
/// that ends in so many zeros is decoded, to see whether they belong.
const SUSPICIOUS_ZEROS: u64 = 4;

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
/// or ends with a whole frame. False means that a write was cut short, and that [`repair`] can close
/// it. Any other fault in its headers or in its last segment is an error.
pub fn is_whole<R: Read + Seek>(stream: R, options: &Options) -> io::Result<bool> {
    Ok(examine(stream, options, false)?.is_none())
}

/// How to close the sound part of a truncated stream, or `None` if it [is whole](is_whole).
///
/// It gives up only the block that was being written. Where anything sound follows the fault, or the
/// fault may be damage, it fails and leaves the stream to [`recover`](crate::recover). In formats 1
/// and 2 it decodes the last segment, and so needs the stream's dictionary and reference.
pub fn repair<R: Read + Seek>(stream: R, options: &Options) -> io::Result<Option<Repair>> {
    Ok(examine(stream, options, true)?.map(|walk| {
        let mut ending = Vec::new();
        if let Some(mut frame) = walk.frame.filter(|_| walk.in_frame) {
            let hash = frame.checks().content(&[], true);
            let mut header = BlockHeader { last: true, hash, ..BlockHeader::default() };
            let offset = walk.offset - walk.frame_offset;
            frame.write(&mut header, Default::default(), true, offset, &mut ending);
        }
        Repair { keep: walk.offset, ending }
    }))
}

/// The end of the sound part, if a write that was cut short follows it. Unless it `decodes`, the
/// blocks of a truncated frame of format 1 or 2 are taken to be sound.
fn examine<R: Read + Seek>(
    mut stream: R,
    options: &Options,
    decodes: bool,
) -> io::Result<Option<Walk>> {
    let start = stream.stream_position()?;
    let len = stream.seek(SeekFrom::End(0))?.saturating_sub(start);
    IoInput::with(&mut stream, R::seek, start, |access| {
        let written = without_zeros(access, len)?;
        let (segment, ends_well) = last_segment(access, options)?;
        let decodes = if ends_well { len - written >= SUSPICIOUS_ZEROS } else { decodes };
        let tail = Tail { access, options, len, written };
        if len == 0 { Ok(None) } else { tail.sound_part(segment, decodes) }
    })
}

/// The length of a stream without the zeros at its end.
fn without_zeros(access: &mut Access<'_>, mut len: u64) -> Result<u64> {
    const STEP: u64 = 8 << 10;
    while len > 0 {
        let start = len.saturating_sub(STEP);
        let bytes = access.peek(start, STEP as usize)?.iter().take((len - start) as usize);
        match bytes.clone().rposition(|&byte| byte != 0) {
            Some(last) => return Ok(start + last as u64 + 1),
            None => len = start,
        }
    }
    Ok(0)
}

/// The place before the last segment that has a whole block, and whether the headers lead to the end.
fn last_segment(access: &mut Access<'_>, options: &Options) -> Result<(Walk, bool)> {
    let mut walk = Walk::new(options.zero_padding);
    let mut segment = walk.clone();
    loop {
        options.interrupt.check()?;
        let before = walk.clone();
        match access.step(&mut walk)? {
            Next::Step(Step::Block(place)) if place.starts_segment => segment = before,
            Next::Step(_) => {}
            end => return Ok((segment, matches!(end, Next::End))),
        }
    }
}

struct Tail<'a, 'b> {
    access: &'a mut Access<'b>,
    options: &'a Options,
    /// The stream's length, and the same without the zeros at its end.
    len: u64,
    written: u64,
}

impl Tail<'_, '_> {
    fn sound_part(mut self, mut walk: Walk, decodes: bool) -> Result<Option<Walk>> {
        let (mut sound, mut coder) = (walk.clone(), None);
        loop {
            self.options.interrupt.check()?;
            let before = walk.clone();
            let fault = match self.access.step(&mut walk)? {
                Next::End => return Ok(None),
                Next::Fault(cause) => cause,
                Next::Step(Step::Skippable(_)) if walk.in_frame => continue,
                Next::Step(Step::Block(place)) => {
                    let mut block = self.access.block(&Located::before(&walk, place))?;
                    let result = match walk.frame.as_ref().filter(|_| decodes && place.version < 3)
                    {
                        None => block.verify_stored().map_err(|cause| block.located(cause)),
                        Some(frame) => {
                            let settings = Settings::for_decoding(&frame.info, self.options)?;
                            settings.memory_within(&place, self.options.memory_limit)?;
                            let fresh = || SegmentCoder::for_decoding(settings, self.options);
                            coder
                                .get_or_insert_with(fresh)
                                .process(&mut block, &self.options.interrupt)
                        }
                    };
                    match (is_sound(result.clone())?, result) {
                        (false, Err(cause)) => cause,
                        _ => {
                            sound = walk.clone();
                            continue;
                        }
                    }
                }
                Next::Step(_) => {
                    sound = walk.clone();
                    continue;
                }
            };
            return self.check_torn(&before, fault).map(|()| Some(sound));
        }
    }

    /// Fails unless all from this place on can only be the start of one write.
    fn check_torn(&mut self, walk: &Walk, fault: Error) -> Result<()> {
        let bytes = self.access.peek(walk.offset, MAX_HEADER)?;
        let written = self.written.saturating_sub(walk.offset).min(bytes.len() as u64);
        let mut ahead = walk.clone();
        let is_cut_short = match ahead.step(&bytes[..written as usize]) {
            Ok(_) => ahead.offset > self.written,
            Err(stop) => matches!(stop, Parse::Needs(_)),
        };
        if !is_cut_short {
            return Err(fault);
        }
        let (len, mut search) = (self.len, Search::new(self.len, walk.zero_padding));
        let sought = Sought::of(walk).filter(|_| walk.in_frame);
        let after = walk.offset + 1;
        if mend(self.access, walk, &mut search, |block| block.end_offset() == len)?.is_some()
            || search.next(self.access, sought.as_ref(), after, &self.options.interrupt)?.is_some()
        {
            return Err(error!(
                Corrupt,
                "corrupt stream at byte {}: sound data follows the fault, and would be cut off",
                walk.offset
            ));
        }
        Ok(())
    }
}
