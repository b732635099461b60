//! Finds the layouts in the text of each block.
//!
//! The frame's content is one stream, and the content of each packed stream in it is another. A
//! scanner for each depth of packing finds files in its stream by their signatures, wherever they
//! lie, and parsers turn their headers into regions. The parts of those regions that stand in the
//! text are the findings. What is left of the text goes to the detectors.

mod passages;
mod scanner;
#[cfg(test)]
mod tests;

use crate::detect::{self, Detectors};
use crate::error::Result;
use crate::memory::{push, try_collect};
use crate::parse::Region;
use crate::unpack::{MAX_DEPTH, SpanOrigin, UnpackPlan};
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;
use ctxcomp_base::layout::{Extent, Layout};
use passages::{Passage, Whereabouts, passages};
use scanner::{Scanner, StreamWindow};

/// A block as the surveyor sees it.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// The block's content. Each block carries on from the one before.
    pub content: &'a [u8],
    /// The ranges of the content that copies stand for, in order. They are not in the text.
    pub copies: &'a [Range<usize>],
    /// What is coded: the content without its copies, and unpacked if there is a plan.
    pub text: &'a [u8],
    pub plan: Option<&'a UnpackPlan>,
}

/// An extent, and how it is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub extent: Extent,
    /// False if a detector has guessed the layout.
    pub is_stated: bool,
}

#[derive(Debug, Default)]
pub struct Survey {
    /// Ranges of the text, in order. None is empty, none overlap, and their layouts are valid.
    pub findings: Vec<Finding>,
    /// Set if the block ends inside a file that must lie whole in one block to be understood or
    /// coded. The caller may then go back to a clone of the surveyor, and give it a longer block.
    pub wants_more: bool,
    /// With `wants_more`, where in the content that file starts, if the block could end there instead.
    pub unfinished: Option<usize>,
    /// The indexes of the copies that cover a part of a JPEG picture, which is lost unless they go.
    pub spoiling: Vec<usize>,
}

/// Sees all the blocks of a frame, in order.
pub struct Surveyor {
    /// What the caller has said of all the content.
    stated: Option<Layout>,
    /// That of the next block in the frame's content.
    position: u64,
    /// For each depth, the number of its latest stream and its scanner.
    scanners: Vec<(u64, Scanner)>,
    detectors: Detectors,
}

impl Surveyor {
    pub fn new(stated: Option<Layout>) -> Self {
        Self { stated, position: 0, scanners: Vec::new(), detectors: Detectors::default() }
    }

    pub fn try_clone(&self) -> Result<Self> {
        let scanners =
            self.scanners.iter().map(|(stream, scanner)| Ok((*stream, scanner.try_clone()?)));
        Ok(Self { scanners: try_collect(scanners)?, detectors: self.detectors.clone(), ..*self })
    }

    pub fn survey(&mut self, view: View<'_>) -> Result<Survey> {
        let mut survey = Survey::default();
        if self.stated != Some(Layout::Bytes) {
            self.parse(view, &mut survey)?;
        }
        if self.stated.is_none() {
            survey.findings = self.with_guesses(view.text, &survey.findings)?;
        }
        self.position += view.content.len() as u64;
        Ok(survey)
    }

    fn parse(&mut self, view: View<'_>, survey: &mut Survey) -> Result<()> {
        if self.scanners.is_empty() {
            self.scanners.try_reserve_exact(MAX_DEPTH + 1)?;
            self.scanners.extend((0..=MAX_DEPTH).map(|depth| (0, Scanner::new(depth))));
            if let Some(layout) = self.stated {
                self.scanners[0].1.add(Region::new(0, u64::MAX, layout))?;
            }
        }
        let content = StreamWindow { start: self.position, bytes: view.content };
        self.scanners[0].1.advance(content)?;
        // The depth of the block's last bytes, and where the outermost stream around them starts.
        let (mut last_depth, mut stream_start) = (0, None);
        for Passage { depth, positions, kind } in passages(view)? {
            let base = if depth == 0 { self.position } else { 0 };
            let positions = base + positions.start..base + positions.end;
            let scanner = &mut self.scanners[depth].1;
            match kind {
                Whereabouts::Stream(origin) => {
                    if depth == 0 {
                        stream_start = (origin.position == 0).then_some(positions.start);
                    }
                    self.enter(depth, positions.start, origin)?;
                }
                Whereabouts::Copy(index) => {
                    scanner.search(content, positions.clone())?;
                    let is_cut = |range: &Range<u64>| {
                        range.start < positions.start || range.end > positions.end
                    };
                    let mut regions = scanner.regions_in(positions.clone());
                    if regions.any(|region| region.layout == Layout::Jpeg && is_cut(&region.range))
                    {
                        push(&mut survey.spoiling, index)?;
                    }
                }
                Whereabouts::Text(at) => {
                    let bytes = &view.text[at..][..(positions.end - positions.start) as usize];
                    let own = StreamWindow { start: positions.start, bytes };
                    if depth > 0 {
                        scanner.advance(own)?;
                    }
                    scanner.search(if depth > 0 { own } else { content }, positions.clone())?;
                    for region in scanner.regions_in(positions) {
                        if let Some(extent) = extent_of(region, own, at) {
                            push(&mut survey.findings, Finding { extent, is_stated: true })?;
                        }
                    }
                    last_depth = depth;
                }
            }
        }
        let inner = self.scanners[last_depth].1.unfinished.map(|_| stream_start);
        if let Some(start) = self.scanners[0].1.unfinished.map(Some).or(inner) {
            survey.wants_more = true;
            survey.unfinished =
                start.and_then(|start| start.checked_sub(self.position)).map(|at| at as usize);
        }
        Ok(())
    }

    /// Takes up a stream that is packed at `position` of the one at `depth`.
    fn enter(&mut self, depth: usize, position: u64, origin: SpanOrigin) -> Result<()> {
        let around = self.scanners[depth].1.regions_in(position..position + 1).next();
        let announced = around.filter(|region| region.packings > 0).map(|region| Region {
            range: 0..Region::MAX_END,
            packings: region.packings - 1,
            ..*region
        });
        let (stream, scanner) = &mut self.scanners[depth + 1];
        if mem::replace(stream, origin.stream) == origin.stream {
            return Ok(());
        }
        scanner.restart();
        let pixels = origin
            .item
            .map(|(layout, offset)| Region { offset, ..Region::new(0, u64::MAX, layout) });
        pixels.or(announced).map_or(Ok(()), |region| scanner.add(region))
    }

    /// The stated findings, and between them those of the detectors.
    fn with_guesses(&mut self, text: &[u8], stated: &[Finding]) -> Result<Vec<Finding>> {
        let (mut findings, mut at) = (Vec::new(), 0);
        for next in stated.iter().map(Some).chain([None]) {
            let gap = at..next.map_or(text.len(), |finding| finding.extent.range.start);
            for extent in self.detectors.guess(text, gap)? {
                push(&mut findings, Finding { extent, is_stated: false })?;
            }
            if let Some(finding) = next {
                push(&mut findings, finding.clone())?;
                at = finding.extent.range.end;
            }
        }
        Ok(findings)
    }
}

/// The part of a region that lies in a window, which stands at `at` in the text.
fn extent_of(region: &mut Region, window: StreamWindow<'_>, at: usize) -> Option<Extent> {
    let passed = window.start.saturating_sub(region.range.start);
    // A JPEG picture cannot be read without its start.
    if region.packings > 0 || region.layout == Layout::Jpeg && passed > 0 {
        return None;
    }
    let [start, end] = [region.range.start + passed, region.range.end]
        .map(|position| (position - window.start).min(window.bytes.len() as u64) as usize);
    if let Layout::Pixels(picture) = &mut region.layout
        && mem::take(&mut region.channels_unknown)
    {
        picture.channels = detect::channels(*picture, &window.bytes[start..end]);
    }
    Some(Extent {
        range: at + start..at + end,
        layout: region.layout,
        offset: region.offset + passed,
    })
}
