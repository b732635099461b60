//! Finds where to carry on after damage in a frame of format 3.
//!
//! Payloads are masked, so every header that turns up is a real one. A block with an anchor says
//! where it belongs and can be checked alone, so the first that is sound is the place.

use crate::error::Result;
use crate::frame::{
    Anchor, BlockHeader, Frame, FrameInfo, MAGIC, SegmentHeader, Start, Step, Walk,
};
use crate::interrupt::Interrupt;
use crate::stream::access::{Access, Located, MAX_HEADER, Next};
use alloc::sync::Arc;

/// So many bytes are searched between two reads.
const STRIDE: usize = 64 << 10;
/// No block with content is shorter, header included.
const MIN_BLOCK: u64 = 8;

/// The frame whose blocks are sought.
#[derive(Clone)]
pub(super) struct Sought {
    pub info: Arc<FrameInfo>,
    /// It is not known while the first block has not been seen.
    pub id: Option<u32>,
    /// Where it starts in the stream, where its content starts in the stream's, and how much of that
    /// has been passed.
    pub offset: u64,
    pub start: u64,
    pub passed: u64,
}

impl Sought {
    /// The frame that a walk is in, if that is of format 3.
    pub fn of(walk: &Walk) -> Option<Self> {
        let frame = walk.frame.as_ref().filter(|frame| frame.info.version >= 3)?;
        Some(Self {
            info: frame.info.clone(),
            id: (frame.position > 0).then_some(frame.id),
            offset: walk.frame_offset,
            start: walk.frame_position(),
            passed: frame.position,
        })
    }

    fn walk_at(&self, offset: u64, frame: Frame, zero_padding: bool) -> Walk {
        let (position, frame_offset) = (self.start + frame.position, self.offset);
        Walk { offset, position, frame: Some(frame), frame_offset, in_frame: true, zero_padding }
    }
}

pub(super) enum Found {
    /// The place before a sound block of the frame that was sought.
    Block(Walk),
    /// The offset of the header of a frame, or of a segment of format 2.
    Header(u64),
    /// The offset of a segment of another frame of format 3.
    Stranger(u64, Sought),
}

pub(super) struct Search {
    stream_len: u64,
    zero_padding: bool,
    /// How many more bytes may be read for blocks that turn out not to be sound. It keeps the time in
    /// step with the stream's length, whatever the stream holds.
    patience: u64,
}

impl Search {
    pub fn new(stream_len: u64, zero_padding: bool) -> Self {
        Self { stream_len, zero_padding, patience: stream_len.saturating_mul(8) }
    }

    /// The first thing from the offset `from` on that can be read.
    pub fn next(
        &mut self,
        access: &mut Access<'_>,
        sought: Option<&Sought>,
        from: u64,
        interrupt: &Interrupt,
    ) -> Result<Option<Found>> {
        let might_start = |bytes: &[u8]| {
            bytes.starts_with(&MAGIC) || sought.is_some_and(|it| Anchor::might_start(bytes, it.id))
        };
        let mut offset = from;
        while offset < self.stream_len {
            interrupt.check()?;
            let bytes = access.peek_ahead(offset, MAX_HEADER, STRIDE)?;
            let len = bytes.len().saturating_sub(MAX_HEADER / 2).max(bytes.len().min(1));
            let Some(skipped) = (0..len).position(|at| might_start(&bytes[at..])) else {
                offset += len.max(1) as u64;
                continue;
            };
            offset += skipped as u64;
            let found = match sought.filter(|_| bytes[skipped] != MAGIC[0]) {
                Some(sought) => self.block_at(access, sought, offset)?.map(Found::Block),
                None => header_at(access, sought, offset, from)?,
            };
            if found.is_some() {
                return Ok(found);
            }
            offset += 1;
        }
        Ok(None)
    }

    /// The place before a frame's first block, if that is sound. The frame's header is not needed.
    pub fn first_block(
        &mut self,
        access: &mut Access<'_>,
        sought: &Sought,
    ) -> Result<Option<Walk>> {
        let (header, checksum) = sought.info.write();
        let frame = Frame::new(FrameInfo::clone(&sought.info), checksum);
        let offset = sought.offset.wrapping_add(header.len() as u64).min(self.stream_len);
        self.if_sound(access, sought.walk_at(offset, frame, self.zero_padding))
    }

    fn block_at(
        &mut self,
        access: &mut Access<'_>,
        sought: &Sought,
        offset: u64,
    ) -> Result<Option<Walk>> {
        // An anchor cannot claim more than a whole stream of this length could hold.
        let most =
            (self.stream_len / MIN_BLOCK).saturating_mul(sought.info.spec.block_size() as u64);
        match anchor_in(access.peek(offset, MAX_HEADER)?) {
            Some(anchor)
                if (sought.passed.max(1)..=most.max(sought.passed)).contains(&anchor.position) =>
            {
                let frame = Frame::at_anchor(sought.info.clone(), anchor);
                self.if_sound(access, sought.walk_at(offset, frame, self.zero_padding))
            }
            _ => Ok(None),
        }
    }

    /// The walk, if a block comes next that passes the check of its stored bytes.
    fn if_sound(&mut self, access: &mut Access<'_>, walk: Walk) -> Result<Option<Walk>> {
        let mut ahead = walk.clone();
        let Next::Step(Step::Block(place)) = access.step(&mut ahead)? else { return Ok(None) };
        Ok(self.is_sound(access, &Located::before(&ahead, place))?.then_some(walk))
    }

    /// Whether a block that was found by trial passes the check of its stored bytes.
    pub fn is_sound(&mut self, access: &mut Access<'_>, block: &Located) -> Result<bool> {
        let len = block.place.header.payload_len() as u64;
        if len > self.patience || block.end_offset() > self.stream_len {
            return Ok(false);
        }
        let is_sound = access.block(block)?.verify_stored().is_ok();
        self.patience -= if is_sound { 0 } else { len };
        Ok(is_sound)
    }
}

fn anchor_in(bytes: &[u8]) -> Option<Anchor> {
    BlockHeader::parse(bytes).ok()?.0.anchor
}

/// What a magic at `offset` starts, in a search that began at `from`.
pub(super) fn header_at(
    access: &mut Access<'_>,
    sought: Option<&Sought>,
    offset: u64,
    from: u64,
) -> Result<Option<Found>> {
    let bytes = access.peek(offset, MAX_HEADER)?;
    let (info, header, len) = match (Start::parse(bytes), SegmentHeader::parse(bytes)) {
        (Ok((Start::Frame(..), _)), _) => return Ok(Some(Found::Header(offset))),
        (_, Ok((info, ..))) if info.version < 3 => return Ok(Some(Found::Header(offset))),
        (_, Ok(segment)) => segment,
        _ => return Ok(None),
    };
    let Some(anchor) = anchor_in(&bytes[len..]) else { return Ok(None) };
    // Two frames with the same first block have the same id. A segment that has been passed already
    // is of such a twin if its frame starts in the damage, and otherwise it has been written twice.
    let is_ours = |sought: &Sought| {
        let began_before = offset < from.saturating_add(header.offset);
        *sought.info == info
            && match sought.id {
                Some(id) => {
                    id == anchor.frame_id && (anchor.position >= sought.passed || began_before)
                }
                None => began_before,
            }
    };
    if sought.is_some_and(is_ours) {
        return Ok(None);
    }
    let (info, id) = (Arc::new(info), Some(anchor.frame_id));
    let stranger =
        Sought { info, id, offset: offset.wrapping_sub(header.offset), start: 0, passed: 0 };
    Ok(Some(Found::Stranger(offset, stranger)))
}
