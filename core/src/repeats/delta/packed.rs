//! An index of what the packed streams in a reference, or in a frame's history, hold.
//!
//! The content of all streams is taken as one long text, which has anchors as raw content does.

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::push;
use crate::repeats::anchors::{AnchorIndex, Sampler};
use crate::unpack::excerpt::{Fetch, StreamScanner};
use alloc::vec::Vec;

/// Further stretches are passed over, which bounds the memory.
const MAX_STRETCHES: usize = 1 << 18;

/// From `start` on, the long text is the content of a stream from `offset` on.
struct StreamStretch {
    start: u64,
    stream: u32,
    offset: u64,
}

pub(super) struct PackedIndex {
    pub scanner: StreamScanner,
    anchors: AnchorIndex,
    sampler: Sampler,
    stretches: Vec<StreamStretch>,
    len: u64,
}

impl PackedIndex {
    /// Its anchors take at most `table_bytes`.
    pub fn new(table_bytes: u64) -> Result<Self> {
        Ok(Self {
            scanner: StreamScanner::default(),
            anchors: AnchorIndex::new(u64::MAX, table_bytes)?,
            sampler: Sampler::default(),
            stretches: Vec::new(),
            len: 0,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn is_full(&self) -> bool {
        self.scanner.is_full() || self.stretches.len() == MAX_STRETCHES
    }

    /// Takes in the content that has come since the last call.
    pub fn extend(
        &mut self,
        fetch: Fetch<'_>,
        is_whole: bool,
        interrupt: &Interrupt,
    ) -> Result<()> {
        let Self { scanner, anchors: index, sampler, stretches, len } = self;
        scanner.scan(fetch, is_whole, interrupt, |stream, offset, bytes| {
            let carries_on = |last: &StreamStretch| {
                last.stream == stream && last.offset + (*len - last.start) == offset
            };
            if !stretches.last().is_some_and(carries_on) {
                if bytes.is_empty() || stretches.len() == MAX_STRETCHES {
                    return Ok(());
                }
                push(stretches, StreamStretch { start: *len, stream, offset })?;
            }
            let anchors = sampler.anchors(bytes)?;
            index.reserve(anchors.len(), |_| Ok(None))?;
            anchors.iter().for_each(|anchor| index.prefetch(anchor.hash));
            for anchor in anchors {
                index.exchange(anchor.hash, *len + anchor.at as u64)?;
            }
            *len += bytes.len() as u64;
            Ok(())
        })
    }

    /// The stream and the offset in it of an anchor with this hash.
    pub fn find(&self, hash: u64) -> Result<Option<(u32, u64)>> {
        Ok(self.anchors.find(hash, self.len)?.and_then(|age| {
            let place = self.len.checked_sub(age)?;
            let before = self.stretches.partition_point(|stretch| stretch.start <= place);
            let stretch = &self.stretches[before.checked_sub(1)?];
            Some((stretch.stream, stretch.offset + (place - stretch.start)))
        }))
    }
}
