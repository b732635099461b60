//! Which other cells of a row tell most about each column of a table.
//!
//! The latest cells are kept as hashes. Now and then each column's values are coded, in thought,
//! under each of the cells before them as a context, and the cheapest become the column's links.
//! A decoder has the same cells, so links are never written.

use crate::detect::log16;
use crate::error::Result;
use crate::memory::Ring;

/// Later columns share their links with earlier ones.
pub const COLUMNS: usize = 64;
/// A link reaches fewer than so many cells back.
pub const REACH: usize = 32;
/// Links are first chosen after so many cells, and anew whenever their number has grown eightfold.
const FIRST_CHOICE: u32 = 1 << 10;
/// The most values of a column that a choice looks at.
const SAMPLE: usize = 4096;
/// So many of the next best links are tried beside the best.
const RUNNERS_UP: usize = 8;
const CERTAIN: u32 = 1 << 15;

pub struct Links {
    /// Each cell's hash, over its column in the low byte.
    cells: Ring<u32>,
    count: u32,
    next_choice: u32,
    /// For each column, how many cells back its best link is, the best beside that, and the best alternative.
    pub lags: [[u8; 3]; COLUMNS],
    /// Room for a choice: a column's places, their probabilities, and two tables of counts.
    scratch: Ring<u16>,
}

impl Links {
    /// `cells` is a power of two, at most 65536.
    pub fn new(cells: usize) -> Result<Self> {
        let (lags, scratch) = ([[1, 2, 3]; COLUMNS], Ring::new(Self::scratch(cells))?);
        Ok(Self { cells: Ring::new(cells)?, count: 0, next_choice: FIRST_CHOICE, lags, scratch })
    }

    fn scratch(cells: usize) -> usize {
        8 * cells.min(SAMPLE)
    }

    pub fn memory(cells: usize) -> u64 {
        (4 * cells + 2 * Self::scratch(cells)) as u64
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            cells: self.cells.try_clone()?,
            scratch: Ring::new(self.scratch.len())?,
            ..*self
        })
    }

    pub fn grow(&mut self, cells: usize) -> Result<()> {
        self.scratch.grow(Self::scratch(cells))?;
        self.cells.grow(cells)
    }

    /// Starts on another table.
    pub fn restart(&mut self) {
        (self.count, self.next_choice) = (0, FIRST_CHOICE);
    }

    #[inline(always)]
    pub fn push(&mut self, column: usize, hash: u32) {
        *self.cells.at_mut(self.count as usize) = hash & !0xFF | (column % COLUMNS) as u32;
        self.count = self.count.wrapping_add(1);
        if self.count == self.next_choice {
            self.next_choice = self.count.wrapping_add(self.count.saturating_mul(7).min(1 << 20));
            self.choose();
        }
    }

    #[inline(never)]
    fn choose(&mut self) {
        let (cells, sample) = (&self.cells, self.scratch.len() / 8);
        let kept = (self.count as usize).min(cells.len());
        let first = self.count as usize - kept;
        let cell = |place: usize| cells.at(first + place);
        let (places, rest) = self.scratch.as_mut_slice().split_at_mut(sample);
        let (base, counts) = rest.split_at_mut(3 * sample);
        for (column, lags) in self.lags.iter_mut().enumerate() {
            let found = (REACH..kept).filter(|&place| cell(place) as u8 == column as u8);
            let len =
                places.iter_mut().zip(found).map(|(kept, place)| *kept = place as u16).count();
            if len < 16 {
                continue;
            }
            let mut trial = Trial { cell, places: &places[..len], base: &mut base[..len], counts };
            trial.base.fill(1);
            trial.cost::<true>(|_, _| 0);
            // The cell above is a context in any case.
            let places = trial.places;
            if trial.cost::<true>(|index, _| {
                cell(places[index.saturating_sub(1)].into()) ^ u32::from(index == 0)
            }) < 2 * len as u32
            {
                continue;
            }
            let width = usize::from(places[len - 1] - places[len - 2]);
            let mut costs = [(u32::MAX, 0); REACH];
            for lag in (1..REACH.min(width + 2)).filter(|&lag| lag != width) {
                costs[lag] = (trial.cost::<false>(|_, place| cell(place - lag)), lag);
            }
            costs.sort_unstable();
            let best = costs[0].1;
            trial.cost::<true>(|_, place| cell(place - best));
            let others =
                costs[1..].iter().take(RUNNERS_UP).map(|&(_, lag)| lag).filter(|&lag| lag > 0);
            let pair =
                |lag: usize| move |_, place| cell(place - best).rotate_left(11) ^ cell(place - lag);
            let beside =
                others.clone().min_by_key(|&lag| trial.cost::<false>(pair(lag))).unwrap_or(best);
            let alternative = others.clone().find(|&lag| lag != beside).unwrap_or(beside);
            *lags = [best, beside, alternative].map(|lag| lag as u8);
        }
    }
}

/// A column's values, and the probability that the contexts chosen so far gave each.
struct Trial<'a, F> {
    cell: F,
    places: &'a [u16],
    base: &'a mut [u16],
    counts: &'a mut [u16],
}

impl<F: Fn(usize) -> u32> Trial<'_, F> {
    /// Sixteenths of a bit for the values under one more context, which escapes to those before.
    /// With `KEEP` it joins them.
    fn cost<const KEEP: bool>(&mut self, context: impl Fn(usize, usize) -> u32) -> u32 {
        let len = (2 * self.places.len().next_power_of_two()).min(self.counts.len() / 2);
        let (totals, counts) = self.counts[..2 * len].split_at_mut(len);
        totals.fill(0);
        counts.fill(0);
        let spread = |key: u32| (key.wrapping_mul(0x9E37_79B1) >> 16) as usize & (len - 1);
        let mut cost = 0;
        for (index, (&place, base)) in self.places.iter().zip(self.base.iter_mut()).enumerate() {
            let key = context(index, place.into()).wrapping_mul(0x2F0B_4C47).rotate_left(15);
            // The high bits of a count check its key, so that a collision does not pass for a repeat.
            let pair = key ^ (self.cell)(place.into());
            let seen = [(&mut totals[spread(key)], key), (&mut counts[spread(pair)], pair)].map(
                |(entry, key)| {
                    let check = (key.wrapping_mul(0x85EB_CA6B) >> 16) as u16 & 0xF000;
                    let seen = if *entry & 0xF000 == check { *entry & 0xFFF } else { 0 };
                    *entry = check | (seen + 1).min(0xFFF);
                    u32::from(seen)
                },
            );
            const ESCAPE: u32 = 2;
            let probability =
                (seen[1].min(seen[0]) * CERTAIN + ESCAPE * u32::from(*base)) / (seen[0] + ESCAPE);
            cost += log16(CERTAIN) - log16(probability.max(8));
            if KEEP {
                *base = probability as u16;
            }
        }
        cost
    }
}
