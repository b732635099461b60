//! Reads a header that has one wrong bit, which would otherwise cost a segment or a whole frame.

use super::search::Search;
use crate::error::Result;
use crate::frame::{SegmentHeader, Step, Walk};
use crate::stream::access::{Access, Located, MAX_HEADER};

/// Only a header with long options has bits beyond these bytes.
const REACH: usize = 128;

pub(super) struct Mended {
    /// The place after the header and its payload.
    pub walk: Walk,
    pub step: Step,
    /// The offset of the byte that was wrong.
    pub offset: u64,
}

/// The header that `walk` stands before, if flipping one bit makes it pass a strong check. A block
/// of format 1 or 2 has none, so `accepts` is asked about it.
pub(super) fn mend(
    access: &mut Access<'_>,
    walk: &Walk,
    search: &mut Search,
    accepts: impl Fn(&Located) -> bool,
) -> Result<Option<Mended>> {
    let (mut buffer, seen) = ([0; MAX_HEADER], access.peek(walk.offset, MAX_HEADER)?);
    let bytes = &mut buffer[..seen.len().min(MAX_HEADER)];
    bytes.copy_from_slice(&seen[..bytes.len()]);
    let lacks_segment_header = SegmentHeader::parse(bytes).is_err();
    for (at, bit) in
        (0..bytes.len().min(REACH)).flat_map(|at| (0..8).map(move |bit| (at, 1 << bit)))
    {
        let (mut ahead, offset) = (walk.clone(), walk.offset + at as u64);
        bytes[at] ^= bit;
        let step = ahead.step(bytes);
        bytes[at] ^= bit;
        let is_mended = match &step {
            Ok(Step::Frame) => offset < ahead.offset,
            &Ok(Step::Block(place)) => {
                let block = Located::before(&ahead, place);
                let has_segment_header =
                    place.version == 2 && place.starts_segment && place.position > 0;
                offset < block.payload_offset
                    && match place.version {
                        3.. => search.is_sound(access, &block)?,
                        _ if has_segment_header && lacks_segment_header => {
                            !access.peek(block.end_offset() - 1, 1)?.is_empty()
                        }
                        _ => accepts(&block),
                    }
            }
            _ => false,
        };
        if let (true, Ok(step)) = (is_mended, step) {
            return Ok(Some(Mended { walk: ahead, step, offset }));
        }
    }
    Ok(None)
}
