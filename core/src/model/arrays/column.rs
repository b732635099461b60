//! Codes one number: as the fill value, as a guess, or by bisection around its forecast.

use super::bisection::{Axis, Bisector, Habits, Hint, MAX_CONTEXTS, Question};
use super::forecast::Forecaster;
use super::guesses::{self, Guesser, Tokens};
use super::history::{Entry, History, Neighbours};
use super::integers::Integers;
use super::layout::Type;
use super::plan::Plan;
use super::predictor::Effort;
use super::scale::Scale;
use crate::coder::Coder;
use crate::memory::Ring;
use crate::model::bitwise::{Counter, Mixer, Weights, code_raw, hash};
use bytemuck::Zeroable;

/// The least chance at which a guess is asked for where bisection would not find it, out of 65536.
const RARE_GUESS: u32 = 600;
/// The counters of a column: those of its guesses, and two sets for its fill value.
const COUNTERS: usize = guesses::COUNTERS + (1 << 11) + (1 << 10);
/// So many bits of a correction are learnt.
const CORRECTION_BITS: u32 = 10;
/// In a list longer than this, one symbol is enough to find a mirror image by.
const LONG_LIST: usize = 2048;
const FILL_MIXER: Mixer<4> =
    Mixer { initial: [0.6, 0.4, 0.0, 0.0], learning_rate: 0.005, boost: 0.03 };

/// How much work a number gets.
#[derive(Clone, Copy)]
pub(super) struct Recipe {
    pub effort: Effort,
    /// The predictor learns from one number in so many. A power of two.
    pub training_period: u32,
    /// The contexts of a column with a list.
    pub contexts: usize,
    /// The least chance at which a guess is asked for where bisection would find it, out of 65536.
    pub sure_guess: u32,
    /// Without a list, bisection stops at intervals of this many spreads.
    pub finest: f64,
}

/// All that one column has learnt.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Column {
    forecaster: Forecaster,
    guesser: Guesser,
    habits: Habits,
    /// The last key that was not the fill value.
    pub last_key: i64,
    fill_weights: [Weights<4>; 2],
    /// Which of the last numbers were fill values, and which were found by their high bits.
    fills: u32,
    recalls: u32,
    recall_counters: [Counter; 16],
    /// Whether bisection left bits of the last number uncoded.
    was_coarse: bool,
    was_corrected: bool,
    /// As [`Scale::drift`]: what is expected, and what the last corrected number had.
    drift: f64,
    last_miss: f64,
    /// Whether a number is on its scale, by whether the last was and whether its index is zero.
    exact: [Counter; 4],
}

/// What all columns share.
pub(super) struct Shared<'a> {
    pub recipe: &'a Recipe,
    pub neighbours: &'a Neighbours,
    pub history: &'a mut History,
    pub tokens: &'a mut Tokens,
    pub bisector: &'a mut Bisector,
    pub counters: &'a mut Ring<Counter>,
    pub integers: &'a mut Integers,
}

/// What holds for a column throughout a section.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub field: usize,
    pub kind: Type,
    pub plan: Plan,
    /// As [`Scale::step`].
    pub step: Option<f64>,
    pub list: &'a [i64],
}

impl Column {
    /// Codes and learns the next number of this field, and returns its key.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        course: &Course<'_>,
        key: i64,
    ) -> i64 {
        let (Course { field, kind, plan, .. }, neighbours) = (*course, shared.neighbours);
        let west = shared.history.back(neighbours.west);
        if let Some(fill) = plan.fill
            && self.code_fill(coder, shared, field, key == fill)
        {
            let north = shared.history.back(neighbours.north);
            let stand_in = if neighbours.has_rows() && !north.is_fill { north } else { west };
            shared.history.push(Entry { is_fill: true, hits: 0, ..stand_in });
            shared.tokens.push(fill);
            return fill;
        }
        let base = if plan.differences { plan.scale.index(kind, self.last_key) } else { 0 };
        let token =
            if plan.differences { plan.scale.index(kind, key).wrapping_sub(base) } else { key };
        let faded = if west.error.abs() > 1e-30 { west.error * 0.75 } else { 0.0 };
        let (mut coded, token, hits) =
            match self.guesser.code_streak(coder, shared.tokens, neighbours, token) {
                Some((token, hits)) => (None, token, hits),
                None => {
                    let mut guesses = self.guesser.guess(
                        shared.tokens,
                        shared.history,
                        neighbours,
                        shared.counters,
                        field * COUNTERS,
                    );
                    let threshold =
                        if self.was_coarse { RARE_GUESS } else { shared.recipe.sure_guess };
                    let taken =
                        self.guesser.code(coder, &mut guesses, shared.counters, threshold, token);
                    let (coded, token) = match taken {
                        Some(index) => (None, guesses.tokens[index]),
                        None => {
                            let (key, symbol, error) =
                                self.code_afresh(coder, shared, course, guesses.hints(), base, key);
                            (Some((key, error)), if plan.differences { symbol } else { key })
                        }
                    };
                    (coded, token, self.guesser.learn(&guesses, shared.counters, taken, token))
                }
            };
        if coded.is_none() && plan.differences {
            coded = Some((
                self.correct(coder, shared, kind, plan.scale, token.wrapping_add(base), key),
                faded,
            ));
        }
        let (key, error) = coded.unwrap_or((token, faded));
        self.guesser.advance(shared.tokens, neighbours.west, token);
        shared.history.push(Entry { value: kind.value(key), error, hits, is_fill: false });
        shared.tokens.push(token);
        self.last_key = key;
        key
    }

    /// Codes a number that no guess has given. Returns its key, its symbol and its error.
    #[inline(always)]
    fn code_afresh<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        course: &Course<'_>,
        hints: [Option<(i64, usize)>; 2],
        base: i64,
        key: i64,
    ) -> (i64, i64, f32) {
        let Course { field, kind, plan, step, list } = *course;
        let (scale, neighbours, recipe) = (plan.scale, shared.neighbours, shared.recipe);
        let symbol_of = |token| if plan.differences { token } else { scale.index(kind, token) };
        let hints =
            hints.map(|hint| hint.map(|(token, class)| Hint { symbol: symbol_of(token), class }));
        let west = shared.history.back(neighbours.west);
        // The axis starts from a true number, where the forecast may start from a stand-in.
        let last = (kind.value(self.last_key), scale.index(kind, self.last_key).wrapping_sub(base));
        let axis = Axis { kind, scale, step, origin: last, lead: last.0 - west.value, base };
        let floor = 0.2
            * step.unwrap_or_else(|| {
                (axis.distance(last.1.saturating_add(1)) - axis.distance(last.1)).abs()
            });
        let forecast = self.forecaster.forecast(shared.history, neighbours, floor, &recipe.effort);
        let contexts = match list.is_empty() {
            true => [hash(field as u64, plan.differences.into()); MAX_CONTEXTS],
            false => contexts(shared, field, &plan, &axis),
        };
        let contexts = &contexts[..if list.is_empty() { 1 } else { recipe.contexts }];
        let question =
            Question { axis, forecast: &forecast, list, contexts, hints, finest: recipe.finest };
        let symbol = scale.index(kind, key).wrapping_sub(base);
        let (high, bits) = shared.bisector.code(coder, &mut self.habits, &question, symbol);
        self.was_coarse = bits > 1;
        let symbol = self.code_low_bits(coder, shared, symbol_of, high, bits, symbol);
        let key = self.correct(coder, shared, kind, scale, symbol.wrapping_add(base), key);
        if list.len() > LONG_LIST
            && let Some(lag) = shared.tokens.exchange(hash(2, symbol as u64))
        {
            self.guesser.follow_backwards(lag);
        }
        let value = kind.distance(self.last_key, key) + axis.lead;
        (
            key,
            symbol,
            self.forecaster.learn(&forecast, value, floor, recipe.training_period, &recipe.effort),
        )
    }

    #[inline(always)]
    fn code_fill<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        field: usize,
        is_fill: bool,
    ) -> bool {
        let Neighbours { west, north, north_east, north_west, behind, .. } = *shared.neighbours;
        let bits = |lags: &[usize]| {
            lags.iter()
                .fold(0, |bits, &lag| bits << 1 | usize::from(shared.history.back(lag).is_fill))
        };
        let near = bits(&[north, behind, 1]);
        let far = bits(&[
            north_east,
            north_west,
            behind + west,
            behind + north,
            behind.wrapping_sub(west),
            behind.wrapping_sub(north),
            2 * behind,
        ]);
        let base = field * COUNTERS + guesses::COUNTERS;
        let place = base + ((far << 3 | near) << 1 | self.fills as usize & 1);
        let by_neighbours = shared.counters.at(place);
        let is_fill = if !(64..65472).contains(&by_neighbours.probability()) {
            coder.bit(by_neighbours.probability().max(1), is_fill)
        } else {
            let far = bits(&[north_east.wrapping_sub(west), 2 * north, north_east]);
            let by_record = shared
                .counters
                .at_mut(base + (1 << 11) + ((far << 3 | near) << 4 | self.fills as usize & 15));
            let inputs = [by_neighbours.logit(), by_record.logit(), 0.5, 0.0];
            let is_fill = FILL_MIXER.code(coder, self.fill_weights.each_mut(), &inputs, is_fill);
            by_record.update(is_fill, 255);
            is_fill
        };
        shared.counters.at_mut(place).update(is_fill, 1023);
        self.fills = self.fills << 1 | u32::from(is_fill);
        is_fill
    }

    /// Codes the low `bits` bits of a symbol. Once all but the last few are known, an earlier
    /// symbol that agrees so far may give those.
    #[inline(always)]
    fn code_low_bits<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        symbol_of: impl Fn(i64) -> i64,
        high: i64,
        bits: u32,
        symbol: i64,
    ) -> i64 {
        if bits < 4 {
            return high | code_raw(coder, bits, symbol as u64) as i64;
        }
        // A level that depends little on the spread finds a symbol again wherever it comes.
        let last = match bits {
            38.. => 30,
            20.. => 16,
            8.. => 5,
            _ => 3,
        };
        let high = high | (code_raw(coder, bits - last, (symbol >> last) as u64) << last) as i64;
        let agrees = |token| symbol_of(token) >> last == high >> last;
        let is_same = |token| symbol_of(token) == symbol;
        match self.recall(coder, shared, hash(last.into(), high as u64), agrees, is_same) {
            Some(token) => symbol_of(token),
            None => high | code_raw(coder, last, symbol as u64) as i64,
        }
    }

    /// Looks up the last token with a hash of what is known of this one. If that `agrees` so far,
    /// codes whether it is the same, and then returns it.
    #[inline(always)]
    fn recall<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        known: u64,
        agrees: impl Fn(i64) -> bool,
        is_same: impl Fn(i64) -> bool,
    ) -> Option<i64> {
        let lag = shared.tokens.exchange(known)?;
        let token = Some(shared.tokens.back(lag)).filter(|&token| agrees(token))?;
        let context = (self.recalls & 3) << 2 | (lag.ilog2() / 5).min(3);
        let same = self.recall_counters[context as usize].code(coder, is_same(token), 255);
        self.recalls = self.recalls << 1 | u32::from(same);
        if same {
            self.guesser.follow(lag);
        }
        same.then_some(token)
    }

    /// Codes how a key differs from that of its index.
    #[inline(always)]
    fn correct<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        kind: Type,
        scale: Scale,
        index: i64,
        key: i64,
    ) -> i64 {
        let near = scale.key(kind, index);
        if scale == Scale::PLAIN {
            return near;
        }
        let context = u64::from(self.was_corrected) << 1 | u64::from(index == 0);
        let exact = &mut self.exact[context as usize];
        let drifts = self.drift != 0.0 && matches!(scale, Scale::Fraction { .. });
        let expected = if drifts { kind.float_key(kind.value(near) + self.drift) } else { near };
        let was_corrected =
            core::mem::replace(&mut self.was_corrected, !exact.code(coder, key == expected, 255));
        if !self.was_corrected {
            return expected;
        }
        let agrees = |token| token != expected && scale.index(kind, token) == index;
        if !drifts
            && let Some(key) =
                self.recall(coder, shared, hash(0, near as u64), agrees, |token| token == key)
        {
            return key;
        }
        // Numbers off the scale tend to lie at simple fractions of its step, whose keys go by the exponent.
        let spacing = scale.key(kind, index.wrapping_add(1)).abs_diff(near) | 1;
        let correction = shared.integers.code_signed(
            coder,
            spacing.ilog2().into(),
            CORRECTION_BITS,
            key.wrapping_sub(near),
        );
        let key = near.wrapping_add(correction);
        if kind.is_float() {
            // Two numbers in a row that are equally far off the scale show a new offset.
            let miss = kind.distance(near, key);
            if (was_corrected && miss == self.last_miss && key != self.last_key) || correction == 0
            {
                self.drift = miss;
            }
            self.last_miss = miss;
        }
        key
    }
}

/// The hashes of a symbol's contexts, the most useful first.
#[inline(always)]
fn contexts(shared: &Shared<'_>, field: usize, plan: &Plan, axis: &Axis) -> [u64; MAX_CONTEXTS] {
    let Neighbours { west, north, behind, .. } = *shared.neighbours;
    let token = |lag: usize| shared.tokens.back(lag) as u64;
    let column = |context: u64| (field as u64) << 8 | context << 1 | u64::from(plan.differences);
    let first = hash(column(1), token(west));
    let second = hash(first, token(2 * west));
    let (third, fourth) = match west {
        1 => (
            hash(column(2), token(north)),
            hash(hash(first, 1), token(north + usize::from(north == 2))),
        ),
        _ => (hash(column(2), token(1)), hash(hash(column(3), token(1)), token(2))),
    };
    let level = match plan.differences {
        true => hash(column(4), (axis.base % 60) as u64),
        false => hash(column(4), token(behind)),
    };
    [
        hash(column(0), 0),
        first,
        third,
        second,
        fourth,
        level,
        hash(second, token(3 * west)),
        hash(third, token(west + 1)),
    ]
}
