//! Finds the pixels that can be foreseen without a closer look, which are most of a screenshot.

use super::super::raster::Pixel;
use super::history::{ColourHistory, Id, PatchMatcher};
use ctxcomp_base::coder::Coder;
use ctxcomp_base::model::bitwise::{Counter, MAX_COUNT};

/// So many pixels of a flat area are coded in one decision.
pub const LEAP: usize = 16;
/// A run's length is classed by its logarithm.
const LENGTHS: usize = 12;

/// Why a pixel is expected to have a colour.
#[derive(Clone, Copy)]
enum RunKind {
    /// The row has had one colour for a while, and the row above has no edge here.
    Level,
    /// The row has repeated the one above for a while, which repeats the one above it.
    Upright,
    /// The match model has been right for a long time.
    Matched,
}

/// The pixels after which each kind counts as a run.
const MIN_LENGTHS: [u32; 3] = [2, 8, 16];

fn length_class(length: u32) -> usize {
    (length.ilog2() as usize).min(LENGTHS - 1)
}

#[derive(Default)]
pub struct Runs {
    /// How many pixels have been like the one to their left, and like the one above.
    level: u32,
    upright: u32,
    /// By a run's kind and length, and by whether the two rows above and the match agree with it.
    goes_on: [[[Counter; 8]; LENGTHS]; MIN_LENGTHS.len()],
    /// By a run's length, and by whether the row above has its colour.
    leap_succeeds: [[Counter; 2]; LENGTHS],
}

impl Runs {
    pub fn is_ready_to_leap(&self) -> bool {
        self.level >= LEAP as u32
    }

    /// Where nothing speaks against it, codes whether all the pixels have the colour before them.
    /// If so, it fills them in and enters them in the history.
    #[inline(always)]
    pub fn leap(
        &mut self,
        coder: &mut impl Coder,
        history: &mut ColourHistory,
        matcher: &PatchMatcher,
        position: usize,
        pixels: &mut [Pixel; LEAP],
    ) -> bool {
        let are_all = |ids: &[Id], id| ids.iter().fold(0, |unlike, other| unlike | other ^ id) == 0;
        let (left, above) = (history.back(position, 1), history.back(position, history.width));
        let match_agrees = matcher.distance < LEAP
            || matcher.has_just_missed()
            || are_all(&history.row_part::<LEAP>(position, matcher.distance), left);
        if !(match_agrees
            && are_all(&history.row_part::<{ LEAP + 2 }>(position, history.width), above))
        {
            return false;
        }
        let colour = history.colour(left);
        let is_level = pixels.iter().fold(0, |unlike, pixel| unlike | pixel ^ colour) == 0;
        let counter = &mut self.leap_succeeds[length_class(self.level)][usize::from(above == left)];
        if !counter.code(coder, is_level, MAX_COUNT) {
            return false;
        }
        pixels.fill(colour);
        (position..position + LEAP).for_each(|position| history.set(position, left));
        self.level = self.level.saturating_add(LEAP as u32);
        self.upright = if above == left { self.upright.saturating_add(LEAP as u32) } else { 0 };
        true
    }

    /// The colour that a run expects, and the counter of its success.
    #[inline(always)]
    pub fn expect(
        &mut self,
        history: &ColourHistory,
        matcher: &PatchMatcher,
        position: usize,
    ) -> Option<(Id, &mut Counter)> {
        let [corner, above, ahead, further] = history.row_part(position, history.width + 1);
        let higher = history.back(position, 2 * history.width);
        let matched = history.back(position, matcher.distance);
        let has_edge = (corner ^ above) | (above ^ ahead) | (above ^ further) != 0;
        let (kind, id, length) = if self.level >= MIN_LENGTHS[RunKind::Level as usize] && !has_edge
        {
            (RunKind::Level, history.back(position, 1), self.level)
        } else if self.upright >= MIN_LENGTHS[RunKind::Upright as usize] && above == higher {
            (RunKind::Upright, above, self.upright)
        } else if matcher.streak >= MIN_LENGTHS[RunKind::Matched as usize] {
            (RunKind::Matched, matched, matcher.streak)
        } else {
            return None;
        };
        let agreement = super::bits([above == id, higher == id, matched == id]);
        let counter = &mut self.goes_on[kind as usize][length_class(length)][agreement];
        (matched == id || matcher.has_just_missed()).then_some((id, counter))
    }

    /// Enters a pixel in the history.
    #[inline(always)]
    pub fn advance(&mut self, history: &mut ColourHistory, position: usize, id: Id) {
        let longer = |run: u32, distance| {
            if history.back(position, distance) == id { run.saturating_add(1) } else { 0 }
        };
        (self.level, self.upright) = (longer(self.level, 1), longer(self.upright, history.width));
        history.set(position, id);
    }
}
