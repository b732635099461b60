//! Adaptive frequency distributions over a few events, kept as cumulative counts.
//!
//! Four 15-bit cumulative counts share a word, so one subtraction searches them and one addition
//! updates them. Any first few events can be coded alone, since their total is at hand.

use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use core::hint::select_unpredictable as select;

const LANES: usize = 4;
const LANE_BITS: usize = 16;
/// 1 in every lane.
const ONES: u64 = 0x0001_0001_0001_0001;
/// The spare top bit of every lane.
const GUARDS: u64 = ONES << (LANE_BITS - 1);

/// How a distribution learns. Every event starts with a count of 1.
#[derive(Clone, Copy)]
pub(crate) struct Adaptation {
    pub increment: u16,
    /// The total at which counts are halved. With the increment it must fit 15 bits.
    pub limit: u16,
}

/// Any number of distributions over the same events.
pub(crate) struct Distributions {
    words: Table<u64>,
    /// The words of one distribution. Lanes past the last event repeat the total.
    width: usize,
    adaptation: Adaptation,
}

impl Distributions {
    pub const fn bytes(count: u64, events: u64) -> u64 {
        count * events.div_ceil(LANES as u64) * size_of::<u64>() as u64
    }

    pub fn new(count: usize, events: usize, adaptation: Adaptation) -> Result<Self> {
        let width = events.div_ceil(LANES);
        let mut words = Table::new(count * width)?;
        for distribution in words.chunks_exact_mut(width) {
            for lane in 0..width * LANES {
                distribution[lane / LANES] |= ((lane + 1).min(events) as u64) << shift(lane);
            }
        }
        Ok(Self { words, width, adaptation })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { words: self.words.try_clone()?, ..*self })
    }

    /// Codes and counts one of the events `0..=last` of the distribution `index`.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        index: usize,
        last: usize,
        event: usize,
    ) -> usize {
        // The same code twice: with a constant length of 1 its loops vanish.
        if self.width == 1 {
            code(coder, &mut self.words[index..=index], self.adaptation, last, event)
        } else {
            let words = &mut self.words[index * self.width..][..self.width];
            code(coder, words, self.adaptation, last, event)
        }
    }
}

#[inline(always)]
fn code<C: Coder + ?Sized>(
    coder: &mut C,
    words: &mut [u64],
    adaptation: Adaptation,
    last: usize,
    event: usize,
) -> usize {
    let total = lane(words[last / LANES], last);
    let event = if coder.decodes() { search(words, coder.target(total)) } else { event };
    let index = event / LANES;
    let word = words[index];
    let carried = select(index > 0, top(words[index.saturating_sub(1)]), 0);
    let start = lane(word << LANE_BITS | u64::from(carried), event);
    coder.range(start, lane(word, event) - start, total);

    // Loops run over all words, since a branch on the event would be mispredicted.
    let increments = ONES * u64::from(adaptation.increment);
    for (other, word) in words.iter_mut().enumerate() {
        *word += select(other > index, increments, 0);
    }
    words[index] = word + (increments << shift(event));
    if top(words[words.len() - 1]) >= u32::from(adaptation.limit) {
        halve(words);
    }
    event
}

/// The first event whose cumulative count is above `target`, which is below the total.
#[inline(always)]
fn search(words: &[u64], target: u32) -> usize {
    let index = words[..words.len() - 1].iter().filter(|&&word| top(word) <= target).count();
    let above = ((words[index] | GUARDS) - ONES * u64::from(target + 1)) & GUARDS;
    index * LANES + above.trailing_zeros() as usize / LANE_BITS
}

/// Rounds up, so that no event loses its probability.
#[cold]
fn halve(words: &mut [u64]) {
    let (mut old, mut new) = (0, 0);
    for word in words {
        *word = (0..LANES).fold(0, |halved, index| {
            new += (lane(*word, index) - old).div_ceil(2);
            old = lane(*word, index);
            halved | u64::from(new) << shift(index)
        });
    }
}

#[inline(always)]
fn shift(event: usize) -> usize {
    event % LANES * LANE_BITS
}

#[inline(always)]
fn lane(word: u64, event: usize) -> u32 {
    u32::from((word >> shift(event)) as u16)
}

#[inline(always)]
fn top(word: u64) -> u32 {
    lane(word, LANES - 1)
}
