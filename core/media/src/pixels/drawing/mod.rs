//! The model of screenshots, drawings, icons and palettes, in which whole pixels recur exactly.
//!
//! A pixel takes up to three steps, each dearer than the last. Inside one of the [`Runs`], a counter
//! codes that the run goes on. Elsewhere [`Candidates`] offers the colours that followed similar
//! surroundings. If none is right the pixel *escapes*, and the [`Speller`] codes it bit by bit.

mod candidates;
mod history;
mod runs;
mod speller;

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
use ctxcomp_base::model::bitwise::MAX_COUNT;
use history::{ColourHistory, Id, PatchMatcher};
use runs::{LEAP, Runs};
use speller::Speller;

/// The tables start with about two to this power of slots.
const MIN_BITS: u32 = 13;
/// A run that goes on less surely than this gets a closer look.
const MIN_RUN_PROBABILITY: u32 = 62_000;
/// The share of escapes is taken over about so many pixels, as a fraction of `ALL_ESCAPE`.
const ESCAPE_MEMORY: u32 = 16;
const ALL_ESCAPE: u32 = 4096;
const DITHERED_ESCAPES: u32 = ALL_ESCAPE / 5;
/// In a photograph a match is looked for at one pixel in so many.
const RARE_SEARCH_STRIDE: usize = 8;

/// The first flag is the highest bit.
#[inline(always)]
fn bits<const N: usize>(flags: [bool; N]) -> usize {
    flags.into_iter().fold(0, |bits, flag| bits << 1 | usize::from(flag))
}

/// The parameters are those of [`Candidates`]. With fewer contexts, all steps work less hard.
pub struct Drawing<const CONTEXTS: usize, const INPUTS: usize> {
    runs: Runs,
    pub closer: CloserLook<CONTEXTS, INPUTS>,
}

/// The second and third steps.
pub struct CloserLook<const CONTEXTS: usize, const INPUTS: usize> {
    history: ColourHistory,
    matcher: PatchMatcher,
    candidates: Candidates<CONTEXTS, INPUTS>,
    pub speller: Speller<CONTEXTS>,
    max_bits: u32,
    /// The pixels that it has coded, and the share of the latest that escaped.
    pixels: u64,
    escapes: u32,
}

impl<const CONTEXTS: usize, const INPUTS: usize> Drawing<CONTEXTS, INPUTS> {
    /// `bits` is the binary logarithm of the most slots, by which all tables are sized.
    pub const fn memory(bits: u32) -> u64 {
        ColourHistory::memory(bits + 3)
            + PatchMatcher::memory(bits)
            + Candidates::<CONTEXTS, INPUTS>::memory(bits)
            + Speller::<CONTEXTS>::memory(bits - 2)
            // The largest table, as it was before it last grew.
            + Speller::<CONTEXTS>::memory(bits - 4)
    }

    pub fn new(bits: u32, predictor: Box<dyn SamplePredictor>) -> Result<Self> {
        let closer = CloserLook {
            history: ColourHistory::new(bits + 3)?,
            matcher: PatchMatcher::new()?,
            candidates: Candidates::new()?,
            speller: Speller::new(predictor)?,
            max_bits: bits,
            pixels: 0,
            escapes: 0,
        };
        Ok(Self { runs: Runs::default(), closer })
    }
}

impl<const CONTEXTS: usize, const INPUTS: usize> CloserLook<CONTEXTS, INPUTS> {
    /// Where more pixels than this escape, the area is a photograph, and is coded like one.
    const PHOTOGRAPHIC_ESCAPES: u32 = match CONTEXTS {
        ..=2 => ALL_ESCAPE / 2,
        3..=5 => ALL_ESCAPE * 4 / 5,
        _ => ALL_ESCAPE * 19 / 20,
    };
    const OFFERS: usize = if CONTEXTS < MAX_OFFERS { CONTEXTS / 2 + 2 } else { MAX_OFFERS };

    /// Tables grow fourfold with what they hold, so that a small picture stays in the cache.
    fn grow(&mut self) -> Result<()> {
        let needed = (2 * CONTEXTS as u64 * self.pixels).max(1 << MIN_BITS).ilog2();
        let bits = self.max_bits - self.max_bits.saturating_sub(needed) / 2 * 2;
        self.matcher.grow(bits)?;
        self.candidates.grow(bits)?;
        self.speller.grow(bits - 2)
    }

    /// `refused` is the colour of a run that has just ended.
    #[inline(always)]
    fn code(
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
        let (near, whole) = (patch.near_hash(), patch.whole_hash());
        self.candidates.prepare(patch, near, whole);
        // A palette's photograph is dithered, which shows in fewer escapes. `max` spares no pains on it.
        let is_dithered =
            self.speller.is_indexed && CONTEXTS < MAX_OFFERS && self.escapes > DITHERED_ESCAPES;
        let is_photographic = is_dithered || self.escapes > Self::PHOTOGRAPHIC_ESCAPES;
        match CONTEXTS {
            _ if is_photographic && !column.is_multiple_of(RARE_SEARCH_STRIDE) => {}
            ..=2 => matcher.search(history, column, patch, [near]),
            _ => matcher.search(history, column, patch, [whole, near]),
        }
        let matched = history.back(position, matcher.distance);
        let colour = |offset| history.colour(patch.at(offset));
        let sloped = colour(W).wrapping_add(colour(N)).wrapping_sub(colour(NW));
        let max_offers = if is_photographic { 1 } else { Self::OFFERS };
        let around = Surroundings { history, matcher, patch, max_offers, matched, sloped, refused };
        let found = self.candidates.code(coder, &around, *pixel);
        self.pixels += 1;
        self.escapes -= self.escapes / ESCAPE_MEMORY;
        self.escapes += u32::from(found.is_none()) * (ALL_ESCAPE / ESCAPE_MEMORY);
        *pixel = match found {
            Some(colour) => {
                rows.enter(column, 1, colour, gamut);
                colour
            }
            None if is_photographic && !self.speller.is_indexed => {
                code_samples(&mut *self.speller.predictor, coder, rows, gamut, column, *pixel)
            }
            None => self.speller.code(coder, rows, gamut, column, history.colour(matched), *pixel),
        };
        let id = self.history.name(*pixel);
        self.candidates.learn(id);
        self.matcher.learn(id == matched);
        id
    }
}

impl<const CONTEXTS: usize, const INPUTS: usize> PixelModel for Drawing<CONTEXTS, INPUTS> {
    fn start(&mut self, raster: &Raster, gamut: &Gamut) -> Result<()> {
        self.closer.history.width = raster.width;
        self.closer.speller.start(raster, gamut);
        self.closer.grow()
    }

    fn start_row(&mut self) -> Result<()> {
        self.closer.history.start_row();
        self.closer.grow()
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
        let Self { runs, closer } = self;
        let (mut index, mut next_leap) = (0, 0);
        while index < pixels.len() {
            let column = first_column + index;
            let position = closer.history.row_start + column;
            if runs.is_ready_to_leap()
                && index >= next_leap
                && let Some(ahead) = pixels[index..].first_chunk_mut()
            {
                next_leap = index + LEAP;
                if runs.leap(coder, &mut closer.history, &closer.matcher, position, ahead) {
                    rows.enter(column, LEAP, ahead[0], gamut);
                    index = next_leap;
                    continue;
                }
            }
            let (pixel, run) =
                (&mut pixels[index], runs.expect(&closer.history, &closer.matcher, position));
            let odds = run.as_ref().map(|(expected, counter)| (*expected, counter.probability()));
            let id = match odds.filter(|&(_, probability)| probability >= MIN_RUN_PROBABILITY) {
                Some((id, probability))
                    if coder.bit(probability, *pixel == closer.history.colour(id)) =>
                {
                    *pixel = closer.history.colour(id);
                    rows.enter(column, 1, *pixel, gamut);
                    id
                }
                ended => closer.code(coder, rows, gamut, column, ended.map(|(id, _)| id), pixel),
            };
            if let Some((expected, counter)) = run {
                counter.update(id == expected, MAX_COUNT);
            }
            runs.advance(&mut closer.history, position, id);
            index += 1;
        }
    }
}
