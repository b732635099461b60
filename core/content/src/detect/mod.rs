//! Detectors guess the layout of what no header has stated.
//!
//! Only the encoder runs most of them. But decoders repeat `kinds`, and those of format 2 also `arrays` and
//! `bases`, so what those three find must stay as it is. A better rule is a new function beside them.

pub mod arrays;
pub mod bases;
mod channels;
mod few_values;
mod kinds;
mod weights;

pub(crate) use channels::channels;
pub use kinds::*;

use crate::error::Result;
use crate::memory::push;
use alloc::vec::Vec;
use core::ops::Range;
use ctxcomp_base::layout::Extent;

/// Finds the first extent in some bytes. Its offset says only where it starts in the layout's period.
type Detector = fn(&[u8]) -> Option<Extent>;

/// Each sees what those before it have left.
const DETECTORS: &[Detector] = &[weights::find, few_values::find];

#[derive(Clone, Default)]
pub(crate) struct Detectors {
    /// The guess that reached to the end of the text before.
    open: Option<Extent>,
}

impl Detectors {
    /// The extents in a range of a block's text, in order. A block's ranges come in order too.
    pub fn guess(&mut self, text: &[u8], range: Range<usize>) -> Result<Vec<Extent>> {
        let mut extents = Vec::new();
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
