//! Finds the next header of a frame or a segment after damage in formats 1 and 2, or between frames.
//!
//! A stored block may hold a whole other stream, whose headers look just like ours. So a segment
//! whose frame began before the damage wins over all that lies in between, and inside a frame any
//! other header must lead on to more of its kind.

use crate::error::Result;
use crate::frame::{Frame, FrameInfo, MAGIC, SegmentHeader, Start, Step, Walk};
use crate::options::Options;
use crate::stream::access::{Access, MAX_HEADER, Next};
use alloc::collections::VecDeque;

/// How far past the first header the search goes on for a better one, if no frame says.
const DEFAULT_SEGMENT: u64 = 64 << 20;
const MAX_CANDIDATES: usize = 1 << 12;
/// How many blocks a header must lead on to, unless its segment ends first.
const TRIAL_STEPS: usize = 64;
/// No block with content is shorter, header included.
const MIN_BLOCK: u64 = 8;

/// Where to carry on.
pub(super) struct Resumption {
    pub walk: Walk,
    pub same_frame: bool,
    /// Whether it is known how much content was lost before it.
    pub is_certain: bool,
}

struct Candidate {
    offset: u64,
    /// `None` for the header of a frame, or of a segment of format 3.
    segment: Option<(FrameInfo, SegmentHeader)>,
}

impl Candidate {
    fn parse(bytes: &[u8], offset: u64) -> Option<Self> {
        let segment = match (Start::parse(bytes), SegmentHeader::parse(bytes)) {
            (Ok((Start::Frame(..), _)), _) => None,
            (_, Ok((info, header, _))) => (info.version < 3).then_some((info, header)),
            _ => return None,
        };
        Some(Self { offset, segment })
    }
}

/// It remembers what it has seen, so that no byte is scanned twice however many faults there are.
pub(super) struct EarlierSearch {
    stream_len: u64,
    scanned: u64,
    candidates: VecDeque<Candidate>,
}

impl EarlierSearch {
    pub fn new(stream_len: u64) -> Self {
        Self { stream_len, scanned: 0, candidates: VecDeque::new() }
    }

    /// The best place at or after `from`, for a walk that has stopped at a fault.
    pub fn after(
        &mut self,
        access: &mut Access<'_>,
        stopped: &Walk,
        from: u64,
        options: &Options,
    ) -> Result<Option<Resumption>> {
        let open = stopped.frame.as_ref().filter(|_| stopped.in_frame);
        let reach = 2 * open.map_or(DEFAULT_SEGMENT, |frame| frame.info.spec.segment_size());
        self.candidates.retain(|candidate| candidate.offset >= from);
        self.scanned = self.scanned.max(from);
        loop {
            self.scan(access, reach, options)?;
            let spans_the_fault = |candidate: &&Candidate| {
                let began = |header: &SegmentHeader| candidate.offset.saturating_sub(header.offset);
                candidate
                    .segment
                    .as_ref()
                    .is_some_and(|(_, header)| began(header) <= stopped.offset.min(from))
            };
            let mut spanning = self.candidates.iter().filter(spans_the_fault);
            if let Some(found) =
                spanning.find_map(|candidate| self.resume_at(candidate, stopped, true))
            {
                return Ok(Some(found));
            }
            let Some(first) = self.candidates.pop_front() else { return Ok(None) };
            if let Some(found) = self.resume_at(&first, stopped, false)
                && (open.is_none()
                    || starts_format_3(access, first.offset)?
                    || leads_on(access, found.walk.clone())?)
            {
                return Ok(Some(found));
            }
        }
    }

    /// The place at a header that is known to be real, for a walk that is in no frame.
    pub fn at(
        &self,
        access: &mut Access<'_>,
        offset: u64,
        stopped: &Walk,
    ) -> Result<Option<Resumption>> {
        let candidate = Candidate::parse(access.peek(offset, MAX_HEADER)?, offset);
        Ok(candidate.and_then(|candidate| self.resume_at(&candidate, stopped, false)))
    }

    /// Collects headers until it is `reach` bytes past the first.
    fn scan(&mut self, access: &mut Access<'_>, reach: u64, options: &Options) -> Result<()> {
        while self.candidates.len() < MAX_CANDIDATES
            && self.candidates.front().is_none_or(|first| self.scanned <= first.offset + reach)
        {
            options.interrupt.check()?;
            let bytes = access.peek(self.scanned, MAX_HEADER)?;
            if bytes.len() < MAGIC.len() {
                break;
            }
            let found = bytes.windows(MAGIC.len()).position(|window| window == MAGIC);
            let offset = self.scanned + found.unwrap_or(bytes.len() - MAGIC.len()) as u64;
            self.scanned = offset + 1;
            let bytes = access.peek(offset, MAX_HEADER)?;
            if let Some(candidate) = Candidate::parse(bytes, offset) {
                self.candidates.try_reserve(1)?;
                self.candidates.push_back(candidate);
            }
        }
        Ok(())
    }

    /// `None` if the candidate cannot follow what has been read.
    fn resume_at(&self, candidate: &Candidate, stopped: &Walk, spans: bool) -> Option<Resumption> {
        let mut walk = Walk { offset: candidate.offset, in_frame: false, ..stopped.clone() };
        let Some((info, header)) = &candidate.segment else {
            return Some(Resumption { walk, same_frame: false, is_certain: false });
        };
        // A header cannot claim more than a whole stream of this length could hold.
        let most = (self.stream_len / MIN_BLOCK).saturating_mul(info.spec.block_size() as u64);
        let open = stopped.frame.as_ref().filter(|_| spans && stopped.in_frame);
        let lost = header.position.checked_sub(open.map_or(0, |frame| frame.position))?;
        walk.position = walk
            .position
            .checked_add(lost)
            .filter(|&position| position <= most.max(stopped.position))?;
        if header.position == 0 || open.is_some_and(|frame| *frame.info != *info) {
            return None;
        }
        walk.frame =
            Some(Frame { position: header.position, ..Frame::new(info.clone(), header.checksum) });
        (walk.frame_offset, walk.in_frame) = (candidate.offset.wrapping_sub(header.offset), true);
        Some(Resumption { walk, same_frame: open.is_some(), is_certain: spans })
    }
}

/// Whether a segment of format 3 starts here, which no walk can enter by itself.
fn starts_format_3(access: &mut Access<'_>, offset: u64) -> Result<bool> {
    Ok(SegmentHeader::parse(access.peek(offset, MAX_HEADER)?)
        .is_ok_and(|(info, ..)| info.version >= 3))
}

/// Whether sound headers follow, up to one past the segment's end or to the end of the stream.
fn leads_on(access: &mut Access<'_>, mut walk: Walk) -> Result<bool> {
    let mut segment_has_ended = false;
    for _ in 0..TRIAL_STEPS {
        match access.step(&mut walk)? {
            Next::Fault(cause) => return Ok(cause.kind() == crate::ErrorKind::Truncated),
            Next::Step(Step::Block(place)) if !segment_has_ended => {
                segment_has_ended = place.ends_segment
            }
            Next::Step(Step::Skippable(_)) => {}
            Next::Step(_) if !segment_has_ended => {}
            _ => break,
        }
    }
    Ok(true)
}
