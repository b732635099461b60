//! Carrying on inside a frame of format 1, which marks neither its segments nor their positions.
//!
//! Blocks are found again as a chain of sound headers. A segment's start is the first block that a
//! fresh model can decode. It lies at a multiple of the segment size, and the length of the damage
//! says which.

use super::blocks::is_sound;
use super::earlier::Resumption;
use crate::error::Result;
use crate::frame::{BlockHeader, Checks, Frame, MAGIC, Place, Room, Walk};
use crate::memory::push;
use crate::options::Options;
use crate::stream::access::{Access, Located};
use crate::stream::segment::SegmentCoder;
use alloc::vec::Vec;

/// So many headers in a row do not pass their checks by chance.
const CONVINCING: usize = 4;
const MAX_CHAIN: usize = 1 << 16;
/// Each trial starts a model.
const MAX_TRIALS: usize = 128;
/// A shorter code, like one of equal bytes, may give the right text under a model in any state.
const TELLING_CODE: usize = 4;

/// The place before the next sound block that starts before the offset `before`.
pub(super) fn resume(
    access: &mut Access<'_>,
    stopped: &Walk,
    before: u64,
    coder: &mut SegmentCoder,
    options: &Options,
) -> Result<Option<Resumption>> {
    let Some(frame) = stopped.frame.as_ref().filter(|frame| frame.info.version == 1) else {
        return Ok(None);
    };
    let (block, segment) = (frame.info.spec.block_size(), frame.info.spec.segment_size());
    let mut gap = Gap {
        access,
        frame,
        room: Room { content: block, text: block, unpacks: false },
        segment,
        options,
    };
    let Some(offset) = gap.find_chain(stopped.offset + 1..before)? else { return Ok(None) };
    let chain = gap.chain(offset, MAX_CHAIN)?.0;
    let mended = gap.mended_headers(stopped.offset, offset)?;
    let (segment_start, checksum) = gap.find_segment(&chain, &mended, coder)?;

    let room = frame.segment.room().content;
    let likeliest = mended.iter().max_by_key(|header| header.content_len == room);
    let estimate = likeliest.map_or_else(
        || estimate(&chain, offset, stopped.offset),
        |header| header.content_len as u64,
    );
    let nearest = |value: u64, unit: u64| (value + unit / 2) / unit * unit;
    let position = match segment_start {
        Some(ahead) => {
            let least = (frame.position + 1 + ahead).next_multiple_of(segment);
            nearest(frame.position + estimate + ahead, segment).max(least) - ahead
        }
        None if likeliest.is_some() => frame.position + estimate,
        None => frame.position + nearest(estimate, block as u64).max(room as u64),
    };
    let all_stored = chain.iter().all(|block| block.place.header.code_len.is_none());
    // Damage elsewhere in a header can also be made good by a wrong length.
    let is_certain = (segment_start.is_none() && likeliest.is_some() && estimate == room as u64)
        || (segment_start.is_some() && estimate < segment + segment / 4)
        || (all_stored && estimate.abs_diff(position - frame.position) < block as u64 / 64);
    let walk = Walk {
        offset,
        position: stopped.position + (position - frame.position),
        frame: Some(frame.at_position(position, checksum)),
        ..stopped.clone()
    };
    Ok(Some(Resumption { walk, same_frame: true, is_certain }))
}

/// The content between the offset `from` and a chain, if it was compressed as well as the chain.
fn estimate(chain: &[Located], chain_offset: u64, from: u64) -> u64 {
    let Some(Located { place, position, payload_offset }) = chain.last() else { return 0 };
    let content = position + place.header.content_len as u64;
    let bytes = payload_offset + place.header.payload_len() as u64 - chain_offset;
    (u128::from(chain_offset - from) * u128::from(content) / u128::from(bytes)) as u64
}

struct Gap<'a, 'b> {
    access: &'a mut Access<'b>,
    frame: &'a Frame,
    room: Room,
    segment: u64,
    options: &'a Options,
}

impl Gap<'_, '_> {
    fn find_chain(&mut self, offsets: core::ops::Range<u64>) -> Result<Option<u64>> {
        for offset in offsets {
            if offset % 4096 == 0 {
                self.options.interrupt.check()?;
            }
            if self.access.peek(offset, 1)?.is_empty() {
                break;
            }
            let (chain, ends_well) = self.chain(offset, CONVINCING)?;
            if chain.len() == CONVINCING || (!chain.is_empty() && ends_well) {
                return Ok(Some(offset));
            }
        }
        Ok(None)
    }

    /// The blocks from `offset` on, with positions from 0, for up to two segments. The flag says
    /// that they end exactly with the stream, or with a frame that another follows.
    fn chain(&mut self, mut offset: u64, most: usize) -> Result<(Vec<Located>, bool)> {
        let (mut chain, mut position, mut previous_checksum) = (Vec::new(), 0, 0);
        while chain.len() < most && (chain.len() < CONVINCING || position <= 2 * self.segment) {
            let bytes = self.access.peek(offset, BlockHeader::PLAIN_LEN)?;
            let Ok((header, len)) = BlockHeader::parse_earlier(bytes, 1, self.room) else { break };
            let place = Place { header, version: 1, previous_checksum, ..Place::default() };
            let payload_offset = offset + len as u64;
            offset = payload_offset + header.payload_len() as u64;
            let Some(after) = self.access.peek(offset - 1, 1 + MAGIC.len())?.get(1..) else {
                break;
            };
            push(&mut chain, Located { place, position, payload_offset })?;
            if after.is_empty() || header.last {
                let ends_well = after.is_empty() || after.starts_with(&MAGIC);
                return Ok((chain, ends_well));
            }
            (position, previous_checksum) = (position + header.content_len as u64, header.checksum);
        }
        Ok((chain, false))
    }

    /// What the header at `offset` may have been, if one byte of it is wrong and its block ends at `end`.
    fn mended_headers(&mut self, offset: u64, end: u64) -> Result<Vec<BlockHeader>> {
        let (mut mended, bytes) = (Vec::new(), self.access.peek(offset, BlockHeader::PLAIN_LEN)?);
        let Some(&damaged) = bytes.first_chunk::<{ BlockHeader::PLAIN_LEN }>() else {
            return Ok(mended);
        };
        for (at, value) in
            (0..damaged.len()).flat_map(|at| (0..=u8::MAX).map(move |value| (at, value)))
        {
            let mut bytes = damaged;
            bytes[at] = value;
            if let Ok((header, len)) =
                BlockHeader::parse_earlier(&bytes, 1, self.frame.segment.room())
                && offset + (len + header.payload_len()) as u64 == end
            {
                push(&mut mended, header)?;
            }
        }
        Ok(mended)
    }

    /// How much of the chain's content comes before a segment's start, if one is found, and the
    /// likeliest checksum of the block before the chain.
    fn find_segment(
        &mut self,
        chain: &[Located],
        mended: &[BlockHeader],
        coder: &mut SegmentCoder,
    ) -> Result<(Option<u64>, u32)> {
        let (mut checksum, segment) = (0, self.segment);
        // No block spans the end of a segment.
        let could_start = |first: &&Located| {
            let end = first.position + segment;
            let spanning = chain[..chain.partition_point(|block| block.position <= end)].last();
            first.position == 0
                || first.position <= segment
                    && first.place.header.code_len.is_some()
                    && spanning.is_none_or(|block| {
                        block.position == end
                            || block.position + block.place.header.content_len as u64 <= end
                    })
        };
        for first in chain.iter().filter(could_start).take(MAX_TRIALS) {
            let (mut block, header) = (self.access.block(first)?, first.place.header);
            block.place.starts_segment = true;
            block.place.horizon = if header.last { header.content_len as u64 } else { segment };
            coder.settings.memory_within(&block.place, self.options.memory_limit)?;
            let is_coded = header.code_len.is_some();
            let is_expected = |lost: &BlockHeader| {
                (self.frame.position + lost.content_len as u64 + first.position)
                    .is_multiple_of(segment)
            };
            let tells = mended.iter().any(is_expected)
                || block.code.len() >= TELLING_CODE
                    && block.code.iter().any(|&byte| byte != block.code[0]);
            if is_coded && !is_sound(coder.run(&mut block, &self.options.interrupt))? {
                continue;
            }
            if first.position == 0 {
                let fits = |&previous: &u32| {
                    Checks::Crc { previous }.content(&block.text, header.last) == header.hash
                };
                let known = mended.iter().map(|header| header.checksum).find(fits);
                checksum = known.unwrap_or(0);
                // With no checksum to go by, a code that has just the right length must do.
                if is_coded && tells && (known.is_some() || mended.is_empty()) {
                    return Ok((Some(0), checksum));
                }
            } else if tells && block.verify_literals().is_ok() {
                return Ok((Some(first.position), checksum));
            }
        }
        Ok((None, checksum))
    }
}
