//! Codes a listed symbol by its contexts alone, for columns whose numbers are labels or lie in no
//! useful order. That saves the time of a forecast and its curves.

use super::bisection::Hint;
use super::contexts::{self, Node, Panel};
use super::interval::Interval;
use crate::coder::Coder;
use crate::detect::arrays::record::log2;
use crate::model::bitwise::{Counter, Mixer, Weights};
use bytemuck::Zeroable;
use core::hint::select_unpredictable;

const INPUTS: usize = contexts::INPUTS;
/// The guess at a repeat takes the place of the last counter.
const HINT: usize = contexts::MAX_COUNTED - 1;
/// Paths that are too long for this many cuts share the first.
const CUTS: usize = 1 << 10;
const MIXER: Mixer<INPUTS> =
    Mixer { initial: [0.5, 0.2, 0.3, 0.3, 0.3, 0.3, 0.3, 0.3], learning_rate: 0.002, boost: 0.012 };

/// What one column has learnt about its categories.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Categories {
    by_depth: [Weights<INPUTS>; 16],
    by_confidence: [Weights<INPUTS>; 32],
    /// By the class of a hint, and by the depth.
    hints: [[Counter; 16]; 32],
    /// Where the list was last cut after each path of decisions, which saves searching it.
    cuts: [u16; CUTS],
}

impl Categories {
    /// Codes one of the symbols of `list`, which is not empty.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        panel: &mut Panel<'_>,
        list: &[i64],
        hint: Option<Hint>,
        symbol: i64,
    ) -> i64 {
        let (mut interval, mut depth, mut path) = (Interval::whole(list), 0, 1usize);
        panel.enter(&interval);
        while interval.low < interval.high {
            let (middle, level) = interval.middle();
            let noted = &mut self.cuts[path % CUTS];
            let mut cut = usize::from(*noted);
            let around = list.get(cut.wrapping_sub(1)..).and_then(<[i64]>::first_chunk);
            if !around.is_some_and(|&[below, above]| below < middle && middle <= above) {
                cut = interval.cut(middle, list);
                *noted = cut as u16;
            }
            let (lower, upper) = interval.split_at(cut, list);
            panel.vote_on_split(lower.high);
            let mut inputs = [0.0; INPUTS];
            let confidence = panel.predict(Node::of_bit(middle, level), &mut inputs);
            let hint = hint.filter(|hint| interval.holds(hint.symbol));
            if let Some(hint) = hint {
                let logit = self.hints[hint.class % 32][depth].logit();
                inputs[HINT] = if hint.symbol >= middle { logit } else { -logit };
            }
            let sets = [&mut self.by_depth[depth], &mut self.by_confidence[confidence]];
            let above = MIXER.code(coder, sets, &inputs, symbol >= middle);
            panel.update(above);
            if let Some(hint) = hint {
                self.hints[hint.class % 32][depth].update(above == (hint.symbol >= middle), 255);
            }
            panel.narrow(above);
            interval = select_unpredictable(above, upper, lower);
            path = if path < CUTS / 2 && path > 0 { 2 * path + usize::from(above) } else { 0 };
            depth = (depth + 1).min(15);
        }
        interval.low
    }
}

/// Forecasts are judged over so many numbers.
const TRIAL: u32 = 256;
/// A column is first judged after so many trials, when its predictor has settled.
const FIRST_VERDICT: u32 = 4;
/// A forecast must save so much for each number, since contexts know something of its level too.
const MIN_SAVED_BITS: f32 = 1.2;
/// After a lost trial, so many numbers go without a forecast.
const PAUSE: u32 = 31 * TRIAL;

/// Decides whether forecasts are worth their time, by comparing their errors with the distance to
/// a number from further back.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Trial {
    /// How many more numbers go without a forecast.
    pause: u32,
    judged: u32,
    saved_bits: f32,
}

impl Trial {
    #[inline(always)]
    pub fn skips_forecast(&mut self) -> bool {
        let skips = self.pause > 0;
        self.pause -= u32::from(skips);
        skips
    }

    /// How many records back the number to compare with lies.
    #[inline(always)]
    pub fn lag(&self) -> usize {
        16 + (self.judged as usize % 256) * 157 % 256
    }

    /// Both distances are positive.
    #[inline(always)]
    pub fn judge(&mut self, error: f64, distance: f64) {
        self.saved_bits += log2((distance / error).clamp(1.0 / 16.0, 16.0) as f32);
        self.judged = self.judged.wrapping_add(1);
        if self.judged.is_multiple_of(TRIAL) {
            let is_lost = self.saved_bits < MIN_SAVED_BITS * TRIAL as f32;
            self.pause = if is_lost && self.judged >= FIRST_VERDICT * TRIAL { PAUSE } else { 0 };
            self.saved_bits = 0.0;
        }
    }
}
