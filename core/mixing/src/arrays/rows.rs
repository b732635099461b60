//! Finds the rows and planes of a grid: the distances at which a column is most like itself.

use super::history::Grid;
use crate::detect::arrays::record::log2;

pub(super) const MIN_ROW: usize = 6;
pub(super) const MAX_ROW: usize = 1 << 14;
pub(super) const MAX_ROWS_IN_PLANE: usize = 1 << 11;
const PROBES: usize = 256;
/// All row lengths are tried on so many of the probes, and the best few on all of them.
const QUICK_PROBES: usize = 40;
const FINALISTS: usize = 12;
/// A plane is dropped as soon as a group of so many probes leaves it far behind the best.
const GROUP: usize = 8;
/// How many bits a row must save over lengths near it, and a plane over other multiples of the row.
const CONTRAST: f32 = 0.36;
/// One that has been found before is kept for less.
const KEEPING_CONTRAST: f32 = 0.08;

/// A stretch of a column, with what went before it.
pub struct Stretch<F> {
    /// The value at an index in `start..len`. A fill value is not a number.
    pub value: F,
    /// Not positive.
    pub start: isize,
    pub len: usize,
    /// The longest lag that the coder can use.
    pub reach: usize,
}

/// Places where a stretch changes, each with its value and its step.
struct Probes<'a, F> {
    stretch: &'a Stretch<F>,
    probes: [(isize, f64, f64); PROBES],
    count: usize,
}

impl<'a, F: Fn(isize) -> f64> Probes<'a, F> {
    fn new(stretch: &'a Stretch<F>) -> Self {
        let (mut probes, mut count) = ([(0, 0.0, 0.0); PROBES], 0);
        let spacing = stretch.len / PROBES + 1;
        for probe in 0..PROBES {
            // An odd multiple spreads each group of probes over the whole stretch.
            let first = (probe * 157 % PROBES * spacing + probe * probe % spacing).max(2);
            let places = (first..stretch.len.min(first + spacing.min(24))).map(|place| {
                let value = (stretch.value)(place as isize);
                (place as isize, value, value - (stretch.value)(place as isize - 1))
            });
            // Passing over a gap would crowd the probes at its far edge.
            if let Some(found) =
                places.take_while(|probe| !probe.2.is_nan()).find(|probe| probe.2.abs() > 0.0)
            {
                probes[count] = found;
                count += 1;
            }
        }
        Self { stretch, probes, count }
    }

    /// About the bits that a probe costs, given what lies `lag` before it, beyond those of its step.
    /// Gives up once that is clearly above `bound`.
    fn cost(&self, lag: usize, bound: f32) -> f32 {
        let (mut sum, mut count) = (0.0, 0);
        for &(place, value, step) in &self.probes[..self.count] {
            let place = place - lag as isize;
            if place > self.stretch.start {
                let other = (self.stretch.value)(place);
                let other_step = other - (self.stretch.value)(place - 1);
                let ratio = |residual: f64| (residual / step).abs().min(32.0) as f32 + 0.1;
                sum += 0.5 * log2(ratio(step - other_step) * ratio(value - other));
                count += 1;
                if count % GROUP == 0 && sum > (bound + 0.1) * count as f32 + 7.0 {
                    return f32::MAX;
                }
            }
        }
        if count * 3 >= self.count { sum / count as f32 } else { f32::MAX }
    }

    /// The cost of a lag, if it stands out from the lags that are some multiples of `unit` away.
    fn standing_cost(&self, lag: usize, unit: usize, contrast: f32) -> Option<f32> {
        let cost = self.cost(lag, f32::MAX);
        let away = if lag < 16 * unit { 2 * unit } else { 4 * unit };
        let mut others = [lag.saturating_sub(away).max(2 * unit), lag + away].into_iter();
        (cost < f32::MAX
            && others.all(|other| other == lag || self.cost(other, f32::MAX) > cost + contrast))
        .then_some(cost)
    }

    /// The lags that do best on a few probes. `room` holds `2 * MAX_ROW + len` numbers.
    fn finalists(&self, room: &mut [f32]) -> [usize; FINALISTS] {
        let Stretch { value, start, len, reach } = self.stretch;
        let before = start.unsigned_abs().min(MAX_ROW);
        let longest = MAX_ROW.min(*reach / 2).min((before + len) / 3);
        let (scores, values) = room.split_at_mut(MAX_ROW);
        let (scores, values) = (&mut scores[..longest], &mut values[..before + len]);
        scores.fill(0.0);
        // Backwards, so that lags rise with the index.
        for (index, slot) in values.iter_mut().enumerate() {
            *slot = value(*len as isize - 1 - index as isize) as f32;
        }
        let probes =
            self.probes[..self.count].iter().filter(|probe| probe.0 as usize + before > longest);
        for &(place, value, step) in probes.take(QUICK_PROBES) {
            let (earlier, value, step) =
                (&values[len - 1 - place as usize..], value as f32, step as f32);
            for (score, (other, before)) in scores.iter_mut().zip(earlier.iter().zip(&earlier[1..]))
            {
                let residual =
                    0.75 * (step - (other - before)).abs() + 0.25 * (value - other).abs();
                let likeness = step.abs() / (step.abs() + 0.5 * residual);
                *score += if likeness > 1e-6 { likeness } else { 0.0 };
            }
        }
        let mut best = [(0.0, 0); FINALISTS];
        for lag in MIN_ROW..longest.saturating_sub(1) {
            let score = scores[lag];
            if score > best[FINALISTS - 1].0 && score >= scores[lag - 1] && score >= scores[lag + 1]
            {
                let rank = best.partition_point(|other| other.0 >= score);
                best[rank..].rotate_right(1);
                best[rank] = (score, lag);
            }
        }
        best.map(|(_, lag)| lag)
    }

    /// The cheapest of these lags that stands out. A longer one must be clearly better.
    fn best_row(&self, lags: impl Iterator<Item = usize>) -> Option<usize> {
        let mut best = (f32::MAX, None);
        for lag in lags.filter(|&lag| lag >= MIN_ROW) {
            let penalty = 0.03 * log2(lag as f32);
            if self.cost(lag, best.0 - penalty) + penalty < best.0
                && let Some(cost) = self.standing_cost(lag, 1, CONTRAST)
            {
                best = (cost + penalty, Some(lag));
            }
        }
        best.1
    }

    fn best_plane(&self, row: usize, present: usize) -> usize {
        let longest = self.stretch.reach.min(self.stretch.len + self.stretch.start.unsigned_abs());
        let standing = |plane: usize, contrast| {
            (plane >= 3 * row).then(|| self.standing_cost(plane, row, contrast))?
        };
        let mut best =
            standing(present, KEEPING_CONTRAST).map_or((1.5, 0), |cost| (cost - 0.15, present));
        for plane in (4..MAX_ROWS_IN_PLANE.min(longest / row)).map(|rows| rows * row) {
            if self.cost(plane, best.0) < best.0
                && let Some(cost) = standing(plane, CONTRAST)
            {
                best = (cost - 0.05, plane);
            }
        }
        best.1
    }
}

/// The grid of a stretch. Unless `thorough`, the present one is kept for as long as it fits.
/// `room` holds `2 * MAX_ROW + len` numbers.
pub fn find<F: Fn(isize) -> f64>(
    stretch: &Stretch<F>,
    present: Grid,
    thorough: bool,
    room: &mut [f32],
) -> Grid {
    let probes = Probes::new(stretch);
    if probes.count < 3 * GROUP {
        return present;
    }
    let holds =
        present.row >= MIN_ROW && probes.standing_cost(present.row, 1, KEEPING_CONTRAST).is_some();
    if !thorough && (holds || present.row == 0) {
        return present;
    }
    let finalists = probes.finalists(room);
    let near = finalists.into_iter().take(3).flat_map(|lag| [lag.saturating_sub(1), lag + 1]);
    let Some(lag) = probes.best_row([present.row].into_iter().chain(finalists).chain(near)) else {
        return if holds { present } else { Grid::default() };
    };
    // Where planes are more alike than rows, the lag is a plane.
    let parts = (MIN_ROW..=lag / 4).filter(|&row| lag % row == 0 && lag / row < MAX_ROWS_IN_PLANE);
    match probes.best_row(parts) {
        Some(row) => Grid { row, plane: lag },
        None if lag >= MAX_ROW => present,
        None => Grid {
            row: lag,
            plane: probes.best_plane(lag, if present.row == lag { present.plane } else { 0 }),
        },
    }
}
