//! All that a stream's parity can mend.

use crate::error::Result;
use crate::frame::Walk;
use crate::options::Options;
use crate::stream::access::{Access, Input, Next};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_parity::{Patch, Source, find_sets, mend};

/// The bytes that replace a stream's damaged ones.
#[derive(Default)]
pub(in crate::stream) struct Patches {
    by_offset: BTreeMap<u64, Vec<u8>>,
    /// The stream's length with them.
    pub len: u64,
    /// The least parity that any span has left. `None` if there is no parity.
    pub margin: Option<u64>,
    /// The spans that have too much damage.
    pub beyond_repair: Vec<Range<u64>>,
    /// Whether every byte lies in a span that is sound or mended, or in its packets.
    pub vouch_for_all: bool,
}

/// A stream with its patches.
pub(in crate::stream) struct Patched<'a> {
    input: &'a mut dyn Input,
    patches: &'a Patches,
}

/// The stream as the parity's layer reads it.
struct Padded<'a>(&'a mut dyn Input);

impl Patches {
    /// Reads the `len` bytes of a stream, and works out its patches within the memory limit.
    pub fn find(input: &mut dyn Input, len: u64, options: &Options) -> Result<Self> {
        let mut patches = Self { len, ..Self::default() };
        let (mut claims, mut walk) = (Claims::default(), Walk::new(options.zero_padding));
        let mut memory = options.memory_limit;
        for set in find_sets(&mut Padded(input), len, &options.interrupt)? {
            let (span, packets) = (set.span(), set.packets());
            if claims.overlap(&span) || claims.overlap(&packets) {
                continue;
            }
            // The parity of a file that is stored inside the content starts in the middle of a block.
            if !claims.end_at(span.start) && !patches.walk_to(span.start, &mut walk, input)? {
                continue;
            }
            claims.0.extend([(span.start, span.end), (packets.start, packets.end)]);
            let Some(mending) = mend(&set, &mut Padded(input), memory, &options.interrupt)? else {
                patches.margin = Some(0);
                patches.beyond_repair.push(span);
                continue;
            };
            patches.margin = Some(mending.margin.min(patches.margin.unwrap_or(u64::MAX)));
            for Patch { offset, bytes } in mending.patches {
                memory = memory.saturating_sub(bytes.len() as u64);
                patches.len = patches.len.max(offset + bytes.len() as u64);
                patches.by_offset.insert(offset, bytes);
            }
        }
        let claimed: u64 = claims.0.iter().map(|(start, end)| end - start).sum();
        patches.vouch_for_all = claimed == patches.len && patches.beyond_repair.is_empty();
        patches.margin =
            patches.margin.map(|margin| if patches.vouch_for_all { margin } else { 0 });
        Ok(patches)
    }

    /// Where they go, in order.
    #[cfg(feature = "std")]
    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.by_offset.iter().map(|(&offset, bytes)| offset..offset + bytes.len() as u64)
    }

    pub fn over<'a>(&'a self, input: &'a mut dyn Input) -> Patched<'a> {
        Patched { input, patches: self }
    }

    /// Patches `buffer`, whose first `filled` bytes are the stream's from `offset` on, and returns how
    /// many are now. That is more than before where a truncated end is restored.
    pub fn apply(&self, offset: u64, buffer: &mut [u8], mut filled: usize) -> usize {
        let end = offset.saturating_add(buffer.len() as u64);
        let first = self.by_offset.range(..=offset).next_back().map_or(offset, |(&start, _)| start);
        for (&start, bytes) in self.by_offset.range(first..end) {
            let (from, to) = (start.max(offset), end.min(start + bytes.len() as u64));
            if from < to && from <= offset + filled as u64 {
                let place = (from - offset) as usize..(to - offset) as usize;
                filled = filled.max(place.end);
                buffer[place]
                    .copy_from_slice(&bytes[(from - start) as usize..(to - start) as usize]);
            }
        }
        filled
    }

    /// Walks on through the patched stream, and returns whether a header starts at `offset`.
    fn walk_to(&self, offset: u64, walk: &mut Walk, input: &mut dyn Input) -> Result<bool> {
        let mut patched = self.over(input);
        let mut access = Access::new(&mut patched);
        while walk.offset < offset && matches!(access.step(walk)?, Next::Step(_)) {}
        Ok(walk.offset == offset)
    }
}

/// The start and end of each span and run of packets that has been accepted.
#[derive(Default)]
struct Claims(BTreeMap<u64, u64>);

impl Claims {
    fn overlap(&self, range: &Range<u64>) -> bool {
        self.0.range(..range.end).next_back().is_some_and(|(_, &end)| end > range.start)
    }

    fn end_at(&self, offset: u64) -> bool {
        self.0.range(..offset).next_back().is_some_and(|(_, &end)| end == offset)
    }
}

impl Input for Patched<'_> {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let filled = self.input.read_at(offset, buffer)?;
        Ok(self.patches.apply(offset, buffer, filled))
    }
}

impl Source for Padded<'_> {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.0.read_at(offset, buffer).map(|filled| buffer[filled..].fill(0))
    }
}
