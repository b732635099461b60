//! Detectors guess the layout of what no header has stated.
//!
//! Only the encoder runs most of them. But decoders repeat `kinds`, and those of format 2 also `arrays` and
//! `bases`, so what those three find must stay as it is. A better rule is a new function beside them.

pub mod arrays;
pub mod bases;
mod channels;
mod few_values;
mod kinds;
mod samples;
mod sequences;
mod weights;

pub(crate) use channels::channels;
pub use kinds::*;
pub use sequences::NumberedLines;

use crate::error::Result;
use crate::memory::push;
use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_base::layout::{Extent, Layout};

/// Finds the first extent in some bytes. Its offset says only where it starts in the layout's period.
type Detector = fn(&[u8]) -> Option<Extent>;

/// Each sees what those before it have left.
const DETECTORS: &[Detector] = &[
    weights::find,
    few_values::find,
    arrays::first_extent,
    sequences::find_wrapped_reads,
    sequences::find_plain,
    sequences::find_numbered_lines,
    samples::find,
];

#[derive(Clone, Default)]
pub(crate) struct Detectors {
    /// The guess that reached to the end of the text before.
    open: Option<Extent>,
}

impl Detectors {
    /// The extents in a range of a block's text, in order. A block's ranges come in order too.
    pub fn guess(&mut self, text: &[u8], mut range: Range<usize>) -> Result<Vec<Extent>> {
        let mut extents = Vec::new();
        if let Some(before) = self.open.as_ref().filter(|_| range.start == 0) {
            let (layout, offset) = (before.layout, before.offset + before.range.len() as u64);
            range.start = sequel_len(&text[range.clone()], layout, offset);
            if range.start > 0 {
                push(
                    &mut extents,
                    Extent { range: 0..range.start, layout, offset: offset % layout.period() },
                )?;
            }
        }
        search(DETECTORS, text, range, &mut extents)?;
        if let (Some(before), Some(first)) = (self.open.take(), extents.first_mut()) {
            let (offset, period) =
                (before.offset + before.range.len() as u64, first.layout.period());
            if first.range.start == 0
                && first.layout == before.layout
                && first.offset == offset % period
            {
                first.offset = offset;
            }
        }
        self.open = extents.last().filter(|last| last.range.end == text.len()).cloned();
        Ok(extents)
    }
}

/// How many bytes carry on a guess of which `offset` have gone by. That takes less evidence than a new guess.
fn sequel_len(bytes: &[u8], layout: Layout, offset: u64) -> usize {
    match layout {
        Layout::Numbers { .. } => arrays::sequel_len(bytes, layout, offset),
        Layout::Bases => sequences::sequel_len(bytes),
        _ => samples::sequel_len(bytes, layout, offset),
    }
}

fn search(
    detectors: &[Detector],
    text: &[u8],
    mut range: Range<usize>,
    extents: &mut Vec<Extent>,
) -> Result<()> {
    let Some((detector, others)) = detectors.split_first() else { return Ok(()) };
    while let Some(mut extent) = detector(&text[range.clone()]) {
        extent.range = range.start + extent.range.start..range.start + extent.range.end;
        search(others, text, range.start..extent.range.start, extents)?;
        range.start = extent.range.end;
        push(extents, extent)?;
    }
    search(others, text, range, extents)
}
