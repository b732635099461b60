//! Finding the sets of a file by their packets, whatever has become of the bytes around them.

use crate::packet::{self, Description, MAGIC, Packet};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;
use ctxcomp_base::Result;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::resize;
use memchr::memmem;

/// How much of the file is searched at a time.
const STEP: usize = 1 << 20;
/// What a frame with content starts with.
const CONTENT_MAGIC: [u8; 4] = [MAGIC[0], MAGIC[1], MAGIC[2], b'F'];
/// More than the block that closes a frame which a crash has left open.
const CLOSING_LEN: usize = 128;

/// A file that can be read at any offset.
pub trait Source {
    /// Fills `buffer`, with zeros past the file's end.
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<()>;
}

/// A span and its packets, as those that are sound describe it.
pub struct Set {
    pub(crate) start: u64,
    pub(crate) description: Description,
    /// The indexes of the sound packets, rising.
    pub(crate) sound: Vec<usize>,
    /// The packets that the file has places for.
    pub(crate) places: usize,
}

impl Set {
    /// The bytes that it protects.
    pub fn span(&self) -> Range<u64> {
        self.start..self.start + self.description.geometry.span_len as u64
    }

    /// Where its packets belong. That may be past the end of a truncated file.
    pub fn packets(&self) -> Range<u64> {
        self.place(0).start..self.place(self.places).start
    }

    pub(crate) fn place(&self, index: usize) -> Range<u64> {
        let len = packet::len(&self.description.geometry) as u64;
        let start = self.start + self.description.distance + index as u64 * len;
        start..start + len
    }

    /// If the writer died among the packets, and a frame was appended, the set ends there.
    fn yield_to_appended_frame(&mut self, source: &mut dyn Source) -> Result<()> {
        let written = self.sound.last().map_or(0, |last| last + 1);
        if written < self.places {
            let mut following = [0; CLOSING_LEN];
            source.read_at(self.place(written).start, &mut following)?;
            if memmem::find(&following, &CONTENT_MAGIC).is_some() {
                self.places = written;
            }
        }
        Ok(())
    }
}

/// All sets with a sound packet in the first `len` bytes, by their starts. Of two with one start,
/// the one whose packets lie further on is first, since it may cover the other.
///
/// Those of a compressed file that is stored inside the content are found too.
pub fn find_sets(source: &mut dyn Source, len: u64, interrupt: &Interrupt) -> Result<Vec<Set>> {
    let (mut window, mut body) = (Vec::new(), Vec::new());
    body.try_reserve_exact(packet::MAX_LEN + MAGIC.len() * 2)?;
    let mut found = BTreeMap::<_, Vec<usize>>::new();
    for offset in (0..len).step_by(STEP) {
        interrupt.check()?;
        resize(&mut window, (len - offset).min((STEP + packet::MAX_LEN) as u64) as usize)?;
        source.read_at(offset, &mut window)?;
        for at in memmem::find_iter(&window, &MAGIC).take_while(|&at| at < STEP) {
            let Some(Packet { description, index, .. }) = Packet::parse(&window[at..], &mut body)
            else {
                continue;
            };
            let before = index as u64 * packet::len(&description.geometry) as u64;
            let first = (offset + at as u64).checked_sub(before);
            if let Some(start) = first.and_then(|first| first.checked_sub(description.distance)) {
                found.entry((start, Reverse(description))).or_default().push(index);
            }
        }
    }
    let sets = found.into_iter().map(|((start, Reverse(description)), sound)| {
        let mut set = Set { start, description, sound, places: description.geometry.packets };
        set.yield_to_appended_frame(source).map(|()| set)
    });
    sets.collect()
}
