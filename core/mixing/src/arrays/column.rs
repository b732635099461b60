//! Codes one number: as the fill value, as a guess, or by bisection around its forecast.

use super::bisection::{Axis, Habits, Hint, Question};
use super::categories::{Categories, Trial};
use super::contexts::{ContextCounts, Contexts, Hashes, Outcomes};
use super::forecast::Forecaster;
use super::guesses::{self, Guesser, Tokens};
use super::history::{Entry, Neighbours, PastValues};
use super::integers::Integers;
use super::plan::ColumnPlan;
use super::predictor::FitSettings;
use super::recall::{Partial, Recall, Sources};
use super::scale::Scale;
use crate::coder::Coder;
use crate::detect::arrays::record::{TINY, Type};
use crate::memory::Ring;
use crate::model::bitwise::{Counter, Mixer, Weights, hash};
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
pub(super) struct ArraySettings {
    pub fit: FitSettings,
    /// The predictor learns from one number in so many. A power of two.
    pub training_period: u32,
    /// The contexts of a column with a list: beside a forecast, and without one.
    pub contexts: [ContextCounts; 2],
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
    categories: Categories,
    trial: Trial,
    outcomes: Outcomes,
    /// The last key that was not the fill value.
    pub last_key: i64,
    fill_weights: [Weights<4>; 2],
    /// Which of the last numbers were fill values.
    fills: u32,
    recall: Recall,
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
    pub settings: &'a ArraySettings,
    pub neighbours: &'a Neighbours,
    pub history: &'a mut PastValues,
    pub tokens: &'a mut Tokens,
    pub contexts: &'a mut Contexts,
    pub counters: &'a mut Ring<Counter>,
    pub integers: &'a mut Integers,
}

/// What holds for a column throughout a section.
#[derive(Clone, Copy)]
pub(super) struct ColumnSetup<'a> {
    pub field: usize,
    pub kind: Type,
    pub plan: ColumnPlan,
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
        setup: &ColumnSetup<'_>,
        key: i64,
    ) -> i64 {
        let (ColumnSetup { field, kind, plan, .. }, neighbours) = (*setup, shared.neighbours);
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
                        if self.was_coarse { RARE_GUESS } else { shared.settings.sure_guess };
                    let taken =
                        self.guesser.code(coder, &mut guesses, shared.counters, threshold, token);
                    let (coded, token) = match taken {
                        Some(index) => (None, guesses.tokens[index]),
                        None => {
                            let (key, symbol, error) =
                                self.code_afresh(coder, shared, setup, guesses.hints(), base, key);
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
        setup: &ColumnSetup<'_>,
        hints: [Option<(i64, usize)>; 2],
        base: i64,
        key: i64,
    ) -> (i64, i64, f32) {
        let ColumnSetup { field, kind, plan, step, list } = *setup;
        let (scale, neighbours, settings) = (plan.scale, shared.neighbours, shared.settings);
        let symbol_of = |token| if plan.differences { token } else { scale.index(kind, token) };
        let hints =
            hints.map(|hint| hint.map(|(token, class)| Hint { symbol: symbol_of(token), class }));
        let symbol = scale.index(kind, key).wrapping_sub(base);
        let column = (field as u64) << 1 | u64::from(plan.differences);
        // A grid has calm parts, in which no forecast saves much, but is never a column of labels.
        let is_on_trial = !list.is_empty() && !neighbours.has_rows();
        let is_category = is_on_trial && self.trial.skips_forecast();
        let context_counts = settings.contexts[usize::from(is_category)];
        let hashes = match list.is_empty() {
            true => Hashes::of_column(column),
            false => Hashes::new(
                column,
                shared.tokens,
                neighbours,
                context_counts,
                (list.len(), is_category),
            ),
        };
        let mut panel = shared.contexts.open(&hashes, &mut self.outcomes, list);
        if is_category {
            let symbol = self.categories.code(coder, &mut panel, list, hints[0], symbol);
            panel.close(symbol);
            self.was_coarse = false;
            return (self.finish(coder, shared, setup, symbol, base, key), symbol, 0.0);
        }
        let west = shared.history.back(neighbours.west);
        // The axis starts from a true number, where the forecast may start from a stand-in.
        let last = (kind.value(self.last_key), scale.index(kind, self.last_key).wrapping_sub(base));
        let axis = Axis { kind, scale, step, origin: last, lead: last.0 - west.value, base };
        let floor = 0.2
            * step.unwrap_or_else(|| {
                (axis.distance(last.1.saturating_add(1)) - axis.distance(last.1)).abs()
            });
        let forecast = self.forecaster.forecast(shared.history, neighbours, floor, &settings.fit);
        let question = Question { axis, forecast: &forecast, list, hints, finest: settings.finest };
        let (high, bits) = self.habits.code(coder, &mut panel, &question, symbol);
        panel.close(high);
        self.was_coarse = bits > 1;
        let sources = &mut Sources {
            tokens: shared.tokens,
            integers: shared.integers,
            fields: neighbours.west,
            symbol_of,
            are_doubles: kind == Type::F64 && scale == Scale::PLAIN && !plan.differences,
        };
        let (symbol, copy) = self.recall.code(coder, sources, Partial { high, bits }, symbol);
        if let Some(lag) = copy {
            self.guesser.follow(lag);
        }
        let key = self.finish(coder, shared, setup, symbol, base, key);
        let value = kind.distance(self.last_key, key) + axis.lead;
        let error =
            self.forecaster.learn(&forecast, value, floor, settings.training_period, &settings.fit);
        if is_on_trial {
            let earlier = shared.history.back(self.trial.lag() * neighbours.west).value;
            let floor = floor.max(TINY);
            let distance = (value - (earlier - west.value)).abs();
            self.trial.judge(f64::from(error.abs()) + floor, distance + floor);
        }
        (key, symbol, error)
    }

    /// Codes the key of a symbol, and looks for a mirror image that starts with it.
    #[inline(always)]
    fn finish<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        shared: &mut Shared<'_>,
        setup: &ColumnSetup<'_>,
        symbol: i64,
        base: i64,
        key: i64,
    ) -> i64 {
        let index = symbol.wrapping_add(base);
        let key = self.correct(coder, shared, setup.kind, setup.plan.scale, index, key);
        if setup.list.len() > LONG_LIST
            && let Some(lag) = shared.tokens.exchange(hash(2, symbol as u64))
        {
            self.guesser.follow_backwards(lag);
        }
        key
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
            && let Some(lag) = self.recall.code_by_hash(
                coder,
                shared.tokens,
                hash(0, near as u64),
                agrees,
                |token| token == key,
            )
        {
            self.guesser.follow(lag);
            return shared.tokens.back(lag);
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
