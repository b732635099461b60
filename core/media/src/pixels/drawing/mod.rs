//! The model of screenshots, drawings, icons and palettes, in which whole pixels recur exactly.
//!
//! A pixel takes up to three steps, each dearer than the last. Inside a run, one counter codes that
//! the run goes on. Elsewhere [`Candidates`] offers the colours that followed similar surroundings.
//! If none is right, [`Speller`] spells the pixel out.

mod candidates;
mod escape;
mod history;

use super::levels::Gamut;
use super::model::PixelModel;
use super::photograph::code_samples;
use super::predictor::SamplePredictor;
use super::raster::{Pixel, Raster};
use super::rows::{N, NW, RecentRows, W};
use alloc::boxed::Box;
use candidates::{Candidates, MAX_OFFERS, Surroundings};
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::model::bitwise::{Counter, MAX_COUNT};
use escape::Speller;
use history::{ColourHistory, Id, PatchMatcher};

const MIN_BITS: u32 = 12;
/// So many pixels of a flat area are coded in one decision.
const LEAP: usize = 16;
/// A run that goes on less surely than this gets a closer look.
const MIN_RUN_PROBABILITY: u32 = 62_000;

/// Why a pixel is expected to have a colour without a closer look.
#[derive(Clone, Copy)]
enum RunKind {
    /// The row has had one colour for a while, and the row above has no edge here.
    Level,
    /// The row has repeated the one above for a while, which repeats the one above it.
    Upright,
    /// The match model has been right for a long time.
    Matched,
}

pub struct Drawing<const CONTEXTS: usize, const INPUTS: usize> {
    history: ColourHistory,
    matcher: PatchMatcher,
    candidates: Candidates<CONTEXTS, INPUTS>,
    pub escape: Speller,
    max_bits: u32,
    /// The pixels so far that were in no run.
    close_pixels: u64,
    /// The share of the latest of those that were no candidate, out of 4096.
    escape_rate: u32,
    leap_succeeds: [Counter; 24],
    /// How many pixels have been like the one to their left, and like the one above.
    level_run: u32,
    upright_run: u32,
    /// Whether a run goes on: by its kind, its length, and whether the rows above agree with it.
    run_goes_on: [Counter; 3 * 12 * 8],
}

impl<const CONTEXTS: usize, const INPUTS: usize> Drawing<CONTEXTS, INPUTS> {
    /// Where more pixels than this escape, the area is a photograph, and is coded like one.
    const PHOTOGRAPHIC_RATE: u32 = match CONTEXTS {
        ..=2 => 2000,
        3..=5 => 3200,
        _ => 3900,
    };
    const OFFERS: usize = if CONTEXTS < MAX_OFFERS { CONTEXTS / 2 + 2 } else { MAX_OFFERS };

    /// `bits` is the binary logarithm of the number of slots, by which all tables are sized.
    pub const fn memory(bits: u32) -> u64 {
        ColourHistory::memory(bits + 3)
            + PatchMatcher::memory(bits)
            + Candidates::<CONTEXTS, INPUTS>::memory(bits)
            + Speller::memory(bits - 2)
            // The largest table, as it was before it last grew.
            + (4 << bits)
    }

    pub fn new(bits: u32, predictor: Box<dyn SamplePredictor>) -> Result<Self> {
        Ok(Self {
            history: ColourHistory::new(bits + 3)?,
            matcher: PatchMatcher::new()?,
            candidates: Candidates::new()?,
            escape: Speller::new(predictor)?,
            max_bits: bits,
            close_pixels: 0,
            escape_rate: 0,
            leap_succeeds: Default::default(),
            level_run: 0,
            upright_run: 0,
            run_goes_on: [Counter::default(); _],
        })
    }

    /// Tables grow with what they have to hold, so that a small picture is quick and stays in the cache.
    fn grow(&mut self) -> Result<()> {
        let needed = (self.close_pixels * CONTEXTS as u64).max(1 << MIN_BITS).ilog2() + 1;
        let bits = self.max_bits - self.max_bits.saturating_sub(needed) / 2 * 2;
        self.matcher.grow(bits)?;
        self.candidates.grow(bits)?;
        self.escape.grow(bits - 2)
    }

    /// Whether the next [`LEAP`] pixels are likely to continue a level run, and by which counter.
    #[inline(always)]
    fn may_leap(&mut self, position: usize) -> Option<usize> {
        let (width, left) = (self.history.width, self.history.back(position, 1));
        let is_level =
            |ids: &[Id], id| ids.iter().fold(0, |differences, other| differences | other ^ id) == 0;
        let above = *self.history.row_part::<{ LEAP + 2 }>(position, width)?;
        let matched = *self.history.row_part::<LEAP>(position, self.matcher.distance)?;
        let match_agrees = self.matcher.distance < LEAP
            || self.matcher.misses & 1 == 1
            || is_level(&matched, left);
        (is_level(&above, above[0]) && match_agrees)
            .then(|| 2 * (self.level_run.ilog2() as usize).min(11) + usize::from(above[0] == left))
    }

    /// Codes whether all these pixels have the colour before them, unless that is too doubtful.
    #[inline(always)]
    fn leap(&mut self, coder: &mut impl Coder, position: usize, pixels: &mut [Pixel]) -> bool {
        let Some(case) = self.may_leap(position) else { return false };
        let id = self.history.back(position, 1);
        let colour = self.history.colour(id);
        let is_level =
            pixels.iter().fold(0, |differences, pixel| differences | pixel ^ colour) == 0;
        if !self.leap_succeeds[case].code(coder, is_level, MAX_COUNT) {
            return false;
        }
        pixels.fill(colour);
        let is_upright = self.history.back(position, self.history.width) == id;
        (position..position + LEAP).for_each(|position| self.history.set(position, id));
        self.level_run = self.level_run.saturating_add(LEAP as u32);
        self.upright_run =
            if is_upright { self.upright_run.saturating_add(LEAP as u32) } else { 0 };
        true
    }

    /// The colour that a run expects, and the counter of its success.
    #[inline(always)]
    fn run_at(&self, position: usize) -> Option<(Id, usize)> {
        let (history, matcher, width) = (&self.history, &self.matcher, self.history.width);
        let above = |right: usize, up: usize| history.back(position + right, up * width + 1);
        let (corner, up, matched) =
            (above(0, 1), above(1, 1), history.back(position, matcher.distance));
        let (kind, id, length) = if self.level_run >= 2
            && (corner ^ up) | (up ^ above(2, 1)) | (up ^ above(3, 1)) == 0
        {
            (RunKind::Level, history.back(position, 1), self.level_run)
        } else if self.upright_run >= 8 && up == above(1, 2) {
            (RunKind::Upright, up, self.upright_run)
        } else if matcher.streak >= 16 {
            (RunKind::Matched, matched, matcher.streak)
        } else {
            return None;
        };
        let agreement = usize::from(up == id)
            + 2 * usize::from(above(1, 2) == id)
            + 4 * usize::from(matched == id);
        (matched == id || matcher.misses & 1 == 1).then_some((
            id,
            (kind as usize * 12 + (length.ilog2() as usize).min(11)) * 8 + agreement,
        ))
    }

    #[inline(always)]
    fn code_closely(
        &mut self,
        coder: &mut impl Coder,
        rows: &mut RecentRows,
        gamut: &Gamut,
        column: usize,
        refused: Option<Id>,
        pixel: &mut Pixel,
    ) -> Id {
        let (history, matcher) = (&self.history, &mut self.matcher);
        let position = history.row_start + column;
        let patch = &history.patch(position);
        let hashes = [patch.whole_hash(), patch.near_hash()];
        self.candidates.prepare(patch, hashes);
        matcher.search(history, column, patch, hashes);
        let matched = history.back(position, matcher.distance);
        let [left, above, corner] = [
            history.colour(patch.at(W)),
            history.colour(patch.at(N)),
            history.colour(patch.at(NW)),
        ];
        let sloped = left.wrapping_add(above).wrapping_sub(corner);
        let is_photographic = self.escape_rate > Self::PHOTOGRAPHIC_RATE;
        let max_offers = if is_photographic { 1 } else { Self::OFFERS };
        let around = Surroundings { history, matcher, patch, max_offers, matched, sloped, refused };
        let found = self.candidates.code(coder, &around, *pixel);
        self.close_pixels += 1;
        self.escape_rate =
            self.escape_rate - self.escape_rate / 16 + 256 * u32::from(found.is_none());
        *pixel = match found {
            Some(colour) => {
                rows.enter(column, 1, colour, gamut);
                colour
            }
            None if is_photographic && !self.escape.is_indexed => {
                code_samples(&mut *self.escape.predictor, coder, rows, gamut, column, *pixel)
            }
            None => self.escape.code(coder, rows, gamut, column, [*pixel, history.colour(matched)]),
        };
        let id = self.history.name(*pixel);
        self.candidates.learn(id);
        self.matcher.learn(id == matched);
        id
    }
}

impl<const CONTEXTS: usize, const INPUTS: usize> PixelModel for Drawing<CONTEXTS, INPUTS> {
    fn start(&mut self, raster: &Raster, gamut: &Gamut) -> Result<()> {
        self.history.width = raster.width;
        self.escape.start(raster, gamut);
        self.grow()
    }

    fn start_row(&mut self) -> Result<()> {
        self.history.start_row();
        self.grow()
    }

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        rows: &mut RecentRows,
        gamut: &Gamut,
        first_column: usize,
        pixels: &mut [Pixel],
    ) {
        let (mut index, mut next_leap) = (0, 0);
        while index < pixels.len() {
            let column = first_column + index;
            let position = self.history.row_start + column;
            if self.level_run >= LEAP as u32 && index >= next_leap && index + LEAP <= pixels.len() {
                if self.leap(coder, position, &mut pixels[index..][..LEAP]) {
                    rows.enter(column, LEAP, pixels[index], gamut);
                    index += LEAP;
                    continue;
                }
                next_leap = index + LEAP;
            }
            let pixel = &mut pixels[index];
            index += 1;
            let (run, mut refused, mut found) = (self.run_at(position), None, None);
            if let Some((expected, case)) = run {
                let (probability, colour) =
                    (self.run_goes_on[case].probability(), self.history.colour(expected));
                if probability >= MIN_RUN_PROBABILITY {
                    if coder.bit(probability, *pixel == colour) {
                        (*pixel, found) = (colour, Some(expected));
                        rows.enter(column, 1, colour, gamut);
                    } else {
                        refused = Some(expected);
                    }
                }
            }
            let id = match found {
                Some(id) => id,
                None => self.code_closely(coder, rows, gamut, column, refused, pixel),
            };
            if let Some((expected, case)) = run {
                self.run_goes_on[case].update(id == expected, MAX_COUNT);
            }
            let longer = |run: u32, distance| {
                if self.history.back(position, distance) == id { run.saturating_add(1) } else { 0 }
            };
            (self.level_run, self.upright_run) =
                (longer(self.level_run, 1), longer(self.upright_run, self.history.width));
            self.history.set(position, id);
        }
    }
}
