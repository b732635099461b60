//! Codes a symbol by halving an interval of symbols until it is found.
//!
//! The first decision says whether the symbol lies in a window around the prediction. Each later
//! one is about one bit of the symbol, so it means the same wherever the window was, and contexts
//! can count it. The mixer weighs those counts against the bell curves of the predictions. Where
//! the column has a list of its symbols, a bit is skipped unless both of its values are listed.
//! Where it has none, the bits that are much finer than the error are written as they are.

use super::contexts::{self, Node, Panel};
use super::density::{Density, Share};
use super::forecast::{Forecast, PREDICTIONS};
use super::interval::Interval;
use super::scale::Scale;
use crate::coder::Coder;
use crate::detect::arrays::record::round;
use crate::detect::arrays::record::{Type, log2};
use crate::model::bitwise::{Counter, MAX_COUNT, Mixer, Weights};
use bytemuck::Zeroable;

pub(super) const HINTS: usize = 2;
const INPUTS: usize = PREDICTIONS + HINTS + 2 + contexts::INPUTS;
const FIRST_HINT: usize = PREDICTIONS;
const SHAPE: usize = FIRST_HINT + HINTS;
const BIAS: usize = SHAPE + 1;
const FIRST_CONTEXT: usize = BIAS + 1;

/// The window reaches at least so many spreads to either side.
const WINDOW_SPREADS: f64 = 4.0;
/// Each window that misses is followed by one with so many more bits.
const WIDENING_BITS: u32 = 3;
/// A list as short as this is searched whole.
const SHORT_LIST: usize = 32;
/// Bisection goes on past the finest interval while one half has a chance below this, out of 65536.
const LOPSIDED: u32 = 14_000;
/// Classes of the width of an interval, as a power of two of the spread.
const WIDTHS: usize = 12;

const MIXER: Mixer<INPUTS> = Mixer {
    initial: [0.6, 0.2, 0.0, 0.0, 0.3, 0.3, 0.1, 0.0, 0.15, 0.15, 0.1, 0.05, 0.1, 0.1, 0.1, 0.1],
    learning_rate: 0.0005,
    boost: 0.012,
};

/// Turns symbols, which are a column's indexes or their differences, into values and back.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub kind: Type,
    pub scale: Scale,
    /// As [`Scale::step`].
    pub step: Option<f64>,
    /// The value and the symbol of a number, and how far that lies above the one from which distances count.
    pub origin: (f64, i64),
    pub lead: f64,
    /// What a symbol lacks of its index.
    pub base: i64,
}

impl Axis {
    #[inline(always)]
    pub fn distance(&self, symbol: i64) -> f64 {
        self.lead
            + match self.step {
                Some(step) => symbol.saturating_sub(self.origin.1) as f64 * step,
                None => {
                    self.kind.value(self.scale.key(self.kind, symbol.saturating_add(self.base)))
                        - self.origin.0
                }
            }
    }

    #[inline(always)]
    fn symbol(&self, distance: f64) -> i64 {
        let distance = distance - self.lead;
        match self.step {
            Some(step) => self.origin.1.saturating_add(round(distance / step)),
            None => {
                let key = self.kind.float_key(self.origin.0 + distance);
                self.scale.index(self.kind, key).saturating_sub(self.base)
            }
        }
    }

    #[inline(always)]
    fn between(&self, below: i64, above: i64) -> f64 {
        0.5 * (self.distance(below) + self.distance(above))
    }

    /// The points halfway to the symbols on either side of an interval.
    #[inline(always)]
    fn edges(&self, interval: &Interval, list: &[i64]) -> [f64; 2] {
        let Interval { low, high, first, end } = *interval;
        let before = list.get(first.wrapping_sub(1)).copied().unwrap_or(low.saturating_sub(1));
        let after = list.get(end).copied().unwrap_or(high.saturating_add(1));
        [self.between(before, low), self.between(high, after)]
    }

    /// The most low bits over which symbols are evenly spaced.
    #[inline(always)]
    fn even_bits(&self) -> u32 {
        match (self.step, self.scale) {
            (None, Scale::Shift(bits)) => self.kind.mantissa_bits().saturating_sub(bits + 2),
            _ => 64,
        }
    }
}

/// A symbol that a guess expects, and a class below 32 of how such guesses fare.
#[derive(Clone, Copy)]
pub(super) struct Hint {
    pub symbol: i64,
    pub class: usize,
}

/// All that is known of a symbol before it is coded.
pub(super) struct Question<'a> {
    pub axis: Axis,
    pub forecast: &'a Forecast,
    /// All symbols that can come, in rising order, or none if any can.
    pub list: &'a [i64],
    pub hints: [Option<Hint>; HINTS],
    /// Without a list, bisection stops at intervals of this many spreads.
    pub finest: f64,
}

/// What one column has learnt about its decisions.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Habits {
    by_width: [[[Weights<INPUTS>; WIDTHS]; 2]; 2],
    by_confidence: [Weights<INPUTS>; 64],
    of_windows: [[Weights<INPUTS>; 4]; 2],
    /// By the width, and by where the split lies on the first curve.
    shapes: [[Counter; 32]; WIDTHS + 1],
    /// By the class of a hint, and by the width.
    hints: [[[Counter; WIDTHS + 1]; 32]; HINTS],
}

impl Habits {
    /// Codes the high bits of a symbol. Returns them, and how many low bits are left to code.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        panel: &mut Panel<'_>,
        question: &Question<'_>,
        symbol: i64,
    ) -> (i64, u32) {
        let Question { axis, forecast, list, .. } = question;
        let (mut interval, density, misses) = self.code_window(coder, panel, question, symbol);
        let mut edges = axis.edges(&interval, list);
        let mut shares = edges.map(|edge| density.below(edge));
        let spread = forecast.spreads[0];
        let finest = question.finest * spread * f64::from(1u32 << (2 * misses).min(30));
        let (spread_bits, even_bits) = (log2(spread as f32), axis.even_bits());
        let (thirds, mut is_lopsided) = (3.0 / spread, false);
        while interval.low < interval.high {
            let (middle, level) = interval.middle();
            let width = edges[1] - edges[0];
            if list.is_empty()
                && width < finest
                && !is_lopsided
                && level < even_bits
                && interval.is_aligned(level)
            {
                return (interval.low, level + 1);
            }
            let (lower, upper) = interval.split(middle, list);
            let point = axis.between(lower.high, upper.low);
            let share = density.below(point);
            let width = (log2(width.abs() as f32 + 1e-35) - spread_bits + 4.0)
                .clamp(0.0, WIDTHS as f32 - 1.0) as usize;
            let place = ((point - forecast.centres[0]) * thirds).clamp(-16.0, 15.0) + 16.0;
            let expected = |symbol: i64| interval.holds(symbol).then_some(symbol >= middle);
            panel.vote_on_split(lower.high);
            let decision = Decision {
                node: Node::of_bit(middle, level),
                odds: share.split(&shares[0], &shares[1]),
                width,
                place: place as usize,
                misses,
                expected: question.hints.map(|hint| expected(hint?.symbol)),
            };
            let (above, counter) = self.decide(coder, panel, question, &decision, symbol >= middle);
            is_lopsided = counter.count() > 15
                && !(LOPSIDED..65536 - LOPSIDED).contains(&counter.probability());
            panel.narrow(above);
            interval = if above { upper } else { lower };
            (edges[usize::from(!above)], shares[usize::from(!above)]) = (point, share);
        }
        (interval.low, 0)
    }

    /// Finds a window that holds the symbol. Returns it, the curves that fit it and how many missed.
    #[inline(always)]
    fn code_window<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        panel: &mut Panel<'_>,
        question: &Question<'_>,
        symbol: i64,
    ) -> (Interval, Density, u32) {
        let Question { axis, forecast, list, .. } = question;
        let reach = WINDOW_SPREADS * forecast.spreads[0].max(0.5 * forecast.spreads[1]);
        let [low, high] = [-reach, reach].map(|reach| axis.symbol(forecast.centres[0] + reach));
        let (low, high) = (low.min(high), low.max(high));
        let mut bits = 64 - (high.abs_diff(low) | 1).leading_zeros();
        let mut misses = 0;
        loop {
            let density = Density::new(forecast, f64::from(1u32 << (2 * misses).min(30)));
            if bits >= 62 || (1..=SHORT_LIST).contains(&list.len()) {
                let whole = Interval::whole(list);
                panel.enter(&whole);
                return (whole, density, misses);
            }
            let window = Interval::new(low >> bits << bits, high | !(-1 << bits), list);
            panel.enter(&window);
            let listed = window.end - window.first;
            if !list.is_empty() && listed == list.len() {
                return (window, density, misses);
            }
            if list.is_empty() || listed > 0 {
                panel.vote_on_window(list);
                let [below, above]: [Share; 2] =
                    axis.edges(&window, list).map(|edge| density.below(edge));
                let odds = below.inside(&above);
                let decision = Decision {
                    node: Node::of_window(window.low, window.high),
                    odds,
                    width: WIDTHS,
                    place: (odds[0] as usize).min(10) + 11 * misses.min(1) as usize,
                    misses,
                    expected: question.hints.map(|hint| Some(window.holds(hint?.symbol))),
                };
                if self.decide(coder, panel, question, &decision, window.holds(symbol)).0 {
                    return (window, density, misses);
                }
            }
            bits += WIDENING_BITS + misses / 2;
            misses += 1;
        }
    }

    /// Codes a decision. Returns it, and its counter in the first context.
    #[inline(always)]
    fn decide<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        panel: &mut Panel<'_>,
        question: &Question<'_>,
        decision: &Decision,
        bit: bool,
    ) -> (bool, Counter) {
        let mut inputs = [0.0; INPUTS];
        inputs[..PREDICTIONS].copy_from_slice(&decision.odds);
        inputs[BIAS] = 0.4;
        let width = decision.width.min(WIDTHS);
        let confidence = panel.predict(decision.node, &mut inputs[FIRST_CONTEXT..]);
        let shape = &mut self.shapes[width][decision.place % 32];
        inputs[SHAPE] = shape.logit();
        let class = |index: usize| question.hints[index].map_or(0, |hint| hint.class % 32);
        for (index, expected) in decision.expected.iter().enumerate() {
            if let Some(expected) = expected {
                let logit = self.hints[index][class(index)][width].logit();
                inputs[FIRST_HINT + index] = if *expected { logit } else { -logit };
            }
        }
        let missed = usize::from(decision.misses > 0);
        let sets = match width {
            WIDTHS => {
                let [first, second] = &mut self.of_windows;
                [&mut first[decision.misses.min(3) as usize], &mut second[confidence / 4 % 4]]
            }
            _ => [
                &mut self.by_width[missed][usize::from(question.forecast.at_edge)][width],
                &mut self.by_confidence
                    [confidence * 2 + usize::from(decision.expected[0].is_some())],
            ],
        };
        let bit = MIXER.code(coder, sets, &inputs, bit);
        shape.update(bit, MAX_COUNT);
        for (index, expected) in decision.expected.iter().enumerate() {
            if let Some(expected) = expected {
                self.hints[index][class(index)][width].update(bit == *expected, 255);
            }
        }
        (bit, panel.update(bit))
    }
}

/// One binary decision.
struct Decision {
    node: Node,
    /// The logit by each curve.
    odds: [f32; PREDICTIONS],
    /// The class of the interval's width, or [`WIDTHS`] for the decision about a window.
    width: usize,
    place: usize,
    misses: u32,
    /// The outcome that each hint expects.
    expected: [Option<bool>; HINTS],
}
