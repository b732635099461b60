//! Chooses the coder of an extent. Where the rules leave a choice, each candidate codes a sample.

use super::rules::{NEEDS_LONG_SAMPLE, RULES};
use crate::coder::RangeEncoder;
use crate::dictionary::Dictionary;
use crate::error::Result;
use crate::extent_coder::{CoderInfo, Task};
use crate::frame::extents::MIN_EXTENT;
use crate::interrupt::Interrupt;
use crate::layout::Layout;
use crate::memory::{resize, with_small_pages};
use crate::model::{Level, Spec};
use crate::survey::Finding;
use alloc::vec::Vec;

/// A sample is this share of its extent, within these lengths, and has so many rows if it can.
const SAMPLE_SHARE: usize = 32;
const SAMPLE_LENS: [usize; 2] = [4 << 10, 128 << 10];
const SAMPLE_ROWS: u64 = 8;
const LONG_SAMPLE: usize = 1 << 20;
/// A choice holds for so many bytes of one item, or of items with the same layout.
const TRUSTED_IN_ITEM: usize = 8 << 20;
const TRUSTED_ACROSS_ITEMS: usize = 128 << 10;

/// A coder, and the layout that it is told.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub coder: &'static CoderInfo,
    pub layout: Layout,
}

/// The outcome of the latest trial.
struct Verdict {
    found: Layout,
    choice: Option<Choice>,
    /// The bytes that it has been applied to.
    age: usize,
}

#[derive(Default)]
pub(crate) struct Chooser {
    latest: Option<Verdict>,
}

impl Chooser {
    /// `None` leaves the bytes with the rest of their text. `make_room` says whether a trial may take
    /// so much memory.
    pub fn choose(
        &mut self,
        (spec, level, dictionary): (&Spec, Level, Option<&Dictionary>),
        finding: &Finding,
        bytes: &mut [u8],
        mut make_room: impl FnMut(u64) -> bool,
        interrupt: &Interrupt,
    ) -> Result<Option<Choice>> {
        let (found, offset, len) = (finding.extent.layout, finding.extent.offset, bytes.len());
        let candidates = RULES.iter().filter_map(|rule| {
            let (coder, layout) = (rule.coder(level)?, (rule.reading)(found)?);
            let is_long = len >= MIN_EXTENT && offset + len as u64 >= rule.least_len as u64;
            (is_long && layout.is_valid() && (coder.takes)(&layout))
                .then_some(Choice { coder, layout })
        });
        let Some(first) = candidates.clone().next() else { return Ok(None) };
        // An array may hold anything, and a detector may be wrong. Bases are unmistakable, and a
        // sample of them has none of their repeats, but a dictionary may have them.
        let is_sure = found == Layout::Bases && dictionary.is_none();
        let is_doubtful =
            !(finding.is_stated || is_sure) || matches!(found, Layout::Numbers { .. });
        if !is_doubtful && candidates.clone().count() == 1 {
            return Ok(Some(first));
        }
        let trusted = if offset > 0 { TRUSTED_IN_ITEM } else { TRUSTED_ACROSS_ITEMS };
        if let Some(verdict) = &mut self.latest
            && verdict.found == found
            && verdict.age + len <= trusted
        {
            verdict.age += len;
            return Ok(verdict.choice);
        }

        let [least, most] = SAMPLE_LENS;
        let rows = (SAMPLE_ROWS * found.period()).min(most as u64) as usize;
        let sample_len = (len / SAMPLE_SHARE).max(rows).clamp(least, most).min(len);
        let start = match found {
            Layout::Numbers { .. } => busiest_sample(bytes, sample_len),
            _ => (len - sample_len) / 2,
        };
        let (sample, long_len) = (start..start + sample_len, len.min(LONG_SAMPLE));
        let mut best = None;
        for choice in candidates {
            if make_room((choice.coder.memory)(&choice.layout, sample_len)) {
                let mut size = coded_len(
                    choice,
                    &mut bytes[sample.clone()],
                    offset + start as u64,
                    interrupt,
                )?;
                if choice.coder.name == NEEDS_LONG_SAMPLE
                    && size == sample_len
                    && long_len > sample_len
                    && make_room((choice.coder.memory)(&choice.layout, long_len))
                {
                    // The others would also do better on more bytes, so it must win by a fifth.
                    let long = coded_len(choice, &mut bytes[..long_len], offset, interrupt)? as u64;
                    let scaled =
                        long * changes(&bytes[sample.clone()]) / changes(&bytes[..long_len]);
                    size = (scaled * 5 / 4).min(sample_len as u64) as usize;
                }
                best = best.filter(|&(least, _)| least <= size).or(Some((size, Some(choice))));
            }
        }
        // `turbo` would sort these bytes, which takes about a quarter more than its model does.
        let quarters = if level == Level::Turbo { 5 } else { 4 };
        let learned = dictionary.map_or(0, |dictionary| dictionary.content().len());
        if is_doubtful
            && let Some((least, _)) = best
            && make_room(spec.model_memory_for((learned + sample_len) as u64, u64::MAX))
            && modelled_len(spec, dictionary, &mut bytes[sample], interrupt)? * quarters / 4 < least
        {
            best = Some((0, None));
        }
        let choice = best.map_or(Some(first), |(_, choice)| choice);
        self.latest = Some(Verdict { found, choice, age: len });
        Ok(choice)
    }
}

/// How many words differ from the one before. The first does.
fn changes(bytes: &[u8]) -> u64 {
    1 + bytes.as_chunks::<8>().0.windows(2).filter(|pair| pair[0] != pair[1]).count() as u64
}

/// Where the sample starts whose numbers change most often. Much of a grid may be masked, and costs
/// next to nothing with any coder.
fn busiest_sample(bytes: &[u8], sample_len: usize) -> usize {
    const PLACES: usize = 8;
    let step = (bytes.len() - sample_len) / (PLACES + 1);
    (1..=PLACES)
        .map(|place| place * step)
        .max_by_key(|&start| changes(&bytes[start..][..sample_len]))
        .unwrap_or(0)
}

fn coded_len(
    choice: Choice,
    sample: &mut [u8],
    offset: u64,
    interrupt: &Interrupt,
) -> Result<usize> {
    let Choice { coder, layout } = choice;
    let task = Task { phase: offset % layout.period(), ..Task::new(layout, interrupt) };
    let mut code = Vec::new();
    let is_coded = with_small_pages(|| (coder.build)()?.encode(&task, sample, &mut code))?;
    Ok(if is_coded { code.len() } else { sample.len() })
}

fn modelled_len(
    spec: &Spec,
    dictionary: Option<&Dictionary>,
    sample: &mut [u8],
    interrupt: &Interrupt,
) -> Result<usize> {
    let (horizon, mut code) = (sample.len() as u64, Vec::new());
    let mut model = with_small_pages(|| match dictionary {
        Some(dictionary) => dictionary.primed(spec, horizon, interrupt),
        None => spec.build(horizon),
    })?;
    model.reserve(sample.len())?;
    resize(&mut code, sample.len())?;
    let mut coder = RangeEncoder::new(&mut code, interrupt);
    model.encode(&mut coder, sample);
    Ok(coder.finish()?.unwrap_or(sample.len()))
}

#[cfg(test)]
#[test]
fn an_array_is_sampled_where_it_is_not_masked() {
    let bytes = [ctxcomp_testing::inputs::noise(3000, 256), alloc::vec![0xFF; 7000]].concat();
    assert!(busiest_sample(&bytes, 1000) <= 2000);
}
