//! Recognises the weights of a trained model: little-endian floats, at any alignment, that are
//! scattered around zero and say nothing about their neighbours.
//!
//! All of that shows in each number's top byte, which has its sign and the high bits of its exponent.

use ctxcomp_base::layout::{Element, Extent, Layout, Number};

/// A probe of so many bytes is judged once in each step. Both are multiples of every number's size.
const PROBE: usize = 1024;
const STEP: usize = 8192;
/// A run goes on past a probe that fails, as at the bias between two tensors, but not past more.
const MAX_FAILURES: usize = 1;
/// The ends of a run are found in groups of so many bytes.
const GROUP: usize = 64;
/// No weight is above 16 or so, which in every type has about this top byte without its sign.
const MAX_TOP: u8 = 0x44;
/// An exponent of 8 bits is taken for a weight's from this top byte on.
const LEAST_WIDE_TOP: usize = 0x30;

#[derive(Clone, Copy, PartialEq)]
struct Floats {
    element: Element,
    /// The place of the top bytes, modulo the size of a number.
    top: usize,
}

impl Floats {
    /// The top bytes in `range` of `bytes`.
    fn tops(self, bytes: &[u8], range: core::ops::Range<usize>) -> impl Iterator<Item = u8> {
        let size = self.element.bytes();
        let first = (self.top + size - range.start % size) % size;
        bytes[range].iter().skip(first).step_by(size).copied()
    }

    /// Whether a group could be part of a run of these.
    fn fits(self, bytes: &[u8], range: core::ops::Range<usize>) -> bool {
        let least = if self.element == Element::F16 { 0 } else { LEAST_WIDE_TOP as u8 };
        let is_stray = |top: &u8| !(least..=MAX_TOP).contains(&(top & 0x7F));
        self.tops(bytes, range).filter(is_stray).count() <= 1
    }
}

/// How many bits of exponent the top bytes at every fourth place from `lane` on suggest, if any.
fn exponent_bits(probe: &[u8; PROBE], lane: usize) -> Option<u8> {
    const COUNT: usize = PROBE / 4;
    let words = probe.as_chunks::<4>().0;
    // Nearly all content fails here, within a few bytes.
    if words.iter().filter(|word| word[lane] & 0x7F > MAX_TOP).nth(COUNT / 64).is_some() {
        return None;
    }
    let mut counts = [0u16; 128];
    words.iter().for_each(|word| counts[usize::from(word[lane] & 0x7F)] += 1);
    let most_within = |from: usize, width: usize| {
        let sums =
            counts[from..=MAX_TOP.into()].windows(width).map(|window| window.iter().sum::<u16>());
        usize::from(sums.max().unwrap_or(0))
    };
    // Each step of a top byte is two octaves under 8 bits of exponent, and a quarter of one under 5.
    if most_within(LEAST_WIDE_TOP, 4) >= COUNT * 3 / 4 {
        Some(8)
    } else {
        (most_within(0, 20) >= COUNT * 2 / 3 && most_within(0, 2) < COUNT / 2).then_some(5)
    }
}

/// Whether signs agree with those just before them about as often as they differ.
fn has_random_signs(probe: &[u8; PROBE], floats: Floats) -> bool {
    const LAGS: usize = 8;
    let mut signs = [0; PROBE / 4];
    signs.iter_mut().zip(floats.tops(probe, 0..PROBE)).for_each(|(sign, top)| *sign = top >> 7);
    (1..=LAGS).all(|lag| {
        let changes = signs.iter().zip(&signs[lag..]).filter(|(a, b)| a != b).count();
        (signs.len() / 3..signs.len() * 2 / 3).contains(&changes)
    })
}

fn judge(bytes: &[u8], at: usize) -> Option<Floats> {
    let probe = bytes.get(at..)?.first_chunk()?;
    let lanes = [0, 1, 2, 3].map(|lane| exponent_bits(probe, lane));
    let candidates =
        lanes.iter().enumerate().filter_map(|(top, &bits)| match (bits?, lanes[top ^ 2]) {
            (8, Some(8)) => Some(Floats { element: Element::Bf16, top: top % 2 }),
            (5, Some(5)) => Some(Floats { element: Element::F16, top: top % 2 }),
            (8, _) => Some(Floats { element: Element::F32, top }),
            _ => None,
        });
    candidates.into_iter().find(|&floats| has_random_signs(probe, floats))
}

pub(super) fn find(bytes: &[u8]) -> Option<Extent> {
    let probes = |from: usize| (from..bytes.len()).step_by(STEP);
    // One probe may pass by chance, and so short a run would gain little.
    let (mut start, floats) = probes(0).find_map(|at| {
        judge(bytes, at)
            .filter(|&floats| judge(bytes, at + STEP / 2) == Some(floats))
            .map(|floats| (at, floats))
    })?;
    let mut end = start + PROBE;
    while let Some(at) = probes(end - PROBE + STEP)
        .take(1 + MAX_FAILURES)
        .find(|&at| judge(bytes, at) == Some(floats))
    {
        end = at + PROBE;
    }
    let bounds = start.saturating_sub(2 * STEP)..bytes.len().min(end + 2 * STEP);
    while start > bounds.start && floats.fits(bytes, start - GROUP..start) {
        start -= GROUP;
    }
    while end < bounds.end && floats.fits(bytes, end..bounds.end.min(end + GROUP)) {
        end = bounds.end.min(end + GROUP);
    }
    let size = floats.element.bytes();
    let layout = Layout::Weights { number: Number::little(floats.element), width: 0 };
    Some(Extent { range: start..end, layout, offset: (size - 1 - floats.top) as u64 })
}
