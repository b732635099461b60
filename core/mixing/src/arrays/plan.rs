//! The encoder's survey of a column: its scale, its fill value, and whether to take differences.

use super::lattice;
use super::list::distinct;
use super::scale::{SAMPLE, Scale};
use crate::detect::arrays::record::{ColumnView, MAX_FIELDS, Record, Type};

/// A section, in which every column keeps its plan, is a multiple of so many records.
pub(super) const SECTION_UNIT: usize = 256;
/// A scale is chosen by so many records.
pub(super) const SURVEY: usize = 2048;
/// A scale that has no exceptions is compared with others once in so many records.
const REVIEW: usize = 4 * SURVEY;
const FRACTIONS: [f64; 8] = [1.0, 12.0, 100.0, 120.0, 400.0, 1200.0, 6000.0, 12000.0];
/// A list pays if each of its symbols comes about this often.
const MIN_USES: usize = 3;

/// How the numbers of a column become symbols.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColumnPlan {
    pub scale: Scale,
    /// The key that stands for a missing number.
    pub fill: Option<i64>,
    /// Whether a symbol is the step from the index before, rather than the index.
    pub differences: bool,
}

impl ColumnPlan {
    pub const PLAIN: Self = Self { scale: Scale::PLAIN, fill: None, differences: false };

    /// The symbols of a column that follows the key `before`. Fill values have none.
    pub fn symbols(
        self,
        column: &ColumnView<'_>,
        before: i64,
    ) -> impl Iterator<Item = i64> + Clone {
        let kind = column.kind;
        let keys = column.keys().filter(move |&key| Some(key) != self.fill);
        keys.scan(self.scale.index(kind, before), move |last, key| {
            let index = self.scale.index(kind, key);
            let base = core::mem::replace(last, index);
            Some(if self.differences { index.wrapping_sub(base) } else { index })
        })
    }
}

/// Up to [`SAMPLE`] keys from all over a column, leaving out those that come again and again.
fn sample<'a>(column: &ColumnView<'_>, room: &'a mut [i64; SAMPLE]) -> &'a [i64] {
    let (mut count, spacing) = (0, column.len.div_ceil(SAMPLE).max(1));
    for start in (0..column.len).step_by(spacing) {
        let is_new =
            |key: &i64| !room[..count].contains(key) && column.kind.value(*key).abs() < 1e19;
        // Even spacing would make a steady rise look like multiples.
        let keys = (start + count * count % spacing..column.len.min(start + spacing))
            .map(|index| column.key(index));
        if let Some(key) = keys.step_by(spacing.div_ceil(8)).find(is_new) {
            room[count] = key;
            count += 1;
        }
    }
    &room[..count]
}

/// The best scale for a column, if it is clearly better than the present one.
fn better_scale(column: &ColumnView<'_>, present: Scale) -> Option<Scale> {
    const MIN_EVIDENCE: f32 = 48.0;
    let (kind, room) = (column.kind, &mut [0; SAMPLE]);
    let sample = sample(column, room);
    let (mut values, mut count) = ([0.0; SURVEY], 0);
    for value in
        column.keys().map(|key| kind.value(key)).take(if kind.is_float() { SURVEY } else { 0 })
    {
        values[count] = value;
        count += usize::from(value.abs() < 1e19 && (count == 0 || value != values[count - 1]));
    }
    let values = &mut values[..count];
    let mut changes = [f64::MAX; SAMPLE];
    for (change, pair) in changes.iter_mut().zip(values.windows(2).step_by(count / SAMPLE + 1)) {
        *change = (pair[1] - pair[0]).abs();
    }
    let small_change = *changes.select_nth_unstable_by(SAMPLE / 8, f64::total_cmp).1;
    values.sort_unstable_by(f64::total_cmp);
    let recurs = 6 * values.windows(2).filter(|pair| pair[0] == pair[1]).count() > count;
    // A number that misses its scale is neither predicted finely nor found again. That loses
    // little if the scale is much finer than the column's changes, and values seldom recur.
    let is_allowed = |scale: Scale| {
        let misses = sample.windows(2).filter(|pair| !scale.holds(kind, pair[1], pair[0])).count();
        let is_fine = scale.step(kind).is_none_or(|step| 16.0 * step < small_change);
        // Doubles that nearly all miss, and by many bits, are better found again by their fractions.
        let is_chance = kind == Type::F64 && 4 * misses > 3 * sample.len();
        8 * misses <= sample.len() || (is_fine && !recurs && !is_chance)
    };
    let others = |consider: &mut dyn FnMut(Scale)| {
        // Means of a few decimal readings are often, but not always, simple fractions.
        for divisor in FRACTIONS {
            consider(Scale::Fraction { factor: 1.0, divisor, offset: 0.0 });
        }
        lattice::offer(kind, values, consider);
    };
    let (best, saving) = Scale::best(kind, sample, others, is_allowed);
    let gain = saving - present.saving(kind, sample);
    let is_clear = gain > MIN_EVIDENCE && gain > 0.6 * sample.len() as f32;
    (best != present && (is_clear || (sample.len() > SAMPLE / 2 && !is_allowed(present))))
        .then_some(best)
}

/// Whether a scale misses most of a few distinct keys.
fn is_broken(column: &ColumnView<'_>, scale: Scale) -> bool {
    const PROBES: usize = 8;
    let pairs = (1..column.len)
        .step_by(SECTION_UNIT / PROBES)
        .map(|index| (column.key(index), column.key(index - 1)));
    let misses =
        pairs.filter(|&(key, before)| key != before && !scale.holds(column.kind, key, before));
    2 * misses.count() >= PROBES
}

/// Chooses a scale for each column, and returns for how many of the records they are all good.
pub(super) fn section(layout: &Record, records: &[u8], scales: &mut [Scale; MAX_FIELDS]) -> usize {
    let (stride, fields) = (layout.stride(), layout.fields().len());
    let (len, mut surveyed) = (records.len() / stride, 0);
    let column = |start: usize, count: usize, field| {
        layout.column(&records[start * stride..len.min(start + count) * stride], field)
    };
    for (field, scale) in scales.iter_mut().enumerate().take(fields) {
        *scale = better_scale(&column(0, SURVEY, field), *scale).unwrap_or(*scale);
    }
    for start in (SECTION_UNIT..len.saturating_sub(SECTION_UNIT)).step_by(SECTION_UNIT) {
        for (field, &scale) in scales.iter().enumerate().take(fields) {
            // The plain scale never breaks, so it is reviewed more often.
            let review = if scale == Scale::PLAIN { REVIEW / 2 } else { REVIEW };
            let may_look = surveyed == 0 || start == surveyed || start >= surveyed + SURVEY;
            if start % review == 0
                || (may_look && is_broken(&column(start, SECTION_UNIT, field), scale))
            {
                surveyed = start;
                if better_scale(&column(start, SURVEY, field), scale).is_some() {
                    return start;
                }
            }
        }
    }
    len
}

/// A key that comes often and lies far from most others, or is no number at all.
fn fill_value(column: &ColumnView<'_>, present: Option<i64>) -> Option<i64> {
    const PROBES: usize = 512;
    let mut sorted = [0; PROBES];
    let sorted = &mut sorted[..PROBES.min(column.len)];
    for (index, count) in (0..sorted.len()).zip(core::iter::repeat(sorted.len())) {
        // The last term keeps the probes from falling into one column of a grid.
        let spacing = column.len / count;
        sorted[index] = column.key(index * spacing + index * index % spacing);
    }
    sorted.sort_unstable();
    let value = |key: i64| column.kind.value(key);
    let runs = || sorted.chunk_by(|a, b| a == b);
    let count = runs().count();
    let [low, high] = [count / 8, count - 1 - count / 8]
        .map(|rank| runs().nth(rank).map_or(0.0, |run| value(run[0])));
    let is_far = |key: i64| {
        let distance = (low - value(key)).max(value(key) - high);
        value(key).abs() >= 1e19 || (count >= 16 && distance > 6.0 * (high - low))
    };
    let frequent =
        runs().filter(|run| is_far(run[0]) && (run.len() > 2 || is_nan(column.kind, run[0])));
    let found = frequent.max_by_key(|run| run.len()).map(|run| run[0]);
    found.or_else(|| column.keys().find(|&key| is_nan(column.kind, key))).or(present)
}

fn is_nan(kind: Type, key: i64) -> bool {
    let infinity = if kind == Type::F32 { 0xFF << 23 } else { 0x7FF << 52 };
    kind.is_float() && key ^ key >> 63 > infinity
}

/// Plans a section of a column that follows the key `before`. If its symbols are few, they are left
/// at the front of `room` and counted. `known` is the length of the present list.
pub(super) fn choose(
    column: &ColumnView<'_>,
    before: i64,
    present: ColumnPlan,
    known: usize,
    capacity: usize,
    room: &mut [i64],
) -> (ColumnPlan, Option<usize>) {
    let mut listed = |plan: ColumnPlan, limit: usize| {
        distinct(plan.symbols(column, before), limit.min(capacity), room)
            .map(|count| (plan, Some(count)))
    };
    if column.len < SAMPLE {
        return listed(present, if known > 0 { column.len } else { 0 }).unwrap_or((present, None));
    }
    let plan = ColumnPlan { fill: fill_value(column, present.fill), differences: false, ..present };
    let steps = ColumnPlan { differences: true, ..plan };
    let (mut rises, mut falls) = (0, 0);
    for step in steps.symbols(column, before) {
        (rises, falls) = (rises + usize::from(step > 0), falls + usize::from(step < 0));
    }
    let changes = rises + falls;
    let limit = changes / MIN_USES + 16 + known.min(changes / 2);
    let keys = column.keys().step_by(7).filter(|&key| Some(key) != plan.fill);
    let corrected = keys.filter(|&key| plan.scale.correction(column.kind, key) != 0).count();
    let exact = if corrected * 7 * 64 > column.len {
        ColumnPlan { scale: Scale::PLAIN, ..plan }
    } else {
        plan
    };
    let is_sorted = rises.min(falls) * 16 < changes;
    let by_steps = if is_sorted { changes / 32 } else { changes / 256 } + 16;
    if is_sorted && let Some(found) = listed(exact, changes / 16 + 2) {
        return found;
    }
    if is_sorted && let Some(found) = listed(steps, by_steps) {
        return found;
    }
    // Each symbol in a list of plain floats costs most of its bits, so the shorter list wins.
    if exact.scale.step(column.kind).is_none() {
        let values = listed(exact, limit).and_then(|(_, count)| count);
        let most = values.map_or(changes / 8, |count| if count > 256 { count / 2 } else { 0 });
        if let Some(found) = listed(ColumnPlan { differences: true, ..exact }, most) {
            return found;
        }
    }
    let by_steps = if exact == plan { by_steps } else { 0 };
    listed(exact, limit).or_else(|| listed(steps, by_steps)).unwrap_or((
        ColumnPlan { differences: is_sorted && plan.scale.step(column.kind).is_some(), ..plan },
        None,
    ))
}
