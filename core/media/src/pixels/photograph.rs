//! The model of photographs and scans: each sample is coded in one step, by its predicted distribution.
//!
//! Where a pixel's neighbours are all alike, as in a scan's background, one quick decision comes first.

use super::levels::Gamut;
use super::model::PixelModel;
use super::predictor::SamplePredictor;
use super::raster::{Pixel, Raster};
use super::rows::{N, NE, NEE, NN, NW, RecentRows, W, WW};
use alloc::boxed::Box;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::model::bitwise::{Counter, MAX_COUNT};

/// Flat areas that go on less surely than this are noise, which the predictor codes better.
const MIN_FLAT_PROBABILITY: u32 = 58_000;

pub struct Photograph {
    pub predictor: Box<dyn SamplePredictor>,
    /// Whether a flat area goes on, by how long it has been and by what lies ahead of it.
    stays_flat: [[Counter; 4]; 8],
    flat_run: u32,
}

impl Photograph {
    pub fn new(predictor: Box<dyn SamplePredictor>) -> Self {
        Self { predictor, stays_flat: Default::default(), flat_run: 0 }
    }
}

impl PixelModel for Photograph {
    fn start(&mut self, raster: &Raster, gamut: &Gamut) -> Result<()> {
        self.predictor.start(raster, gamut);
        Ok(())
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
        for (column, pixel) in (first_column..).zip(pixels) {
            let window = rows.window(column);
            let left = window.at(W).pixel;
            let difference = |offset| window.at(offset).pixel ^ left;
            let is_flat = difference(N) | difference(NW) | difference(NE) | difference(WW) == 0;
            self.flat_run = if is_flat { (self.flat_run + 1).min(255) } else { 0 };
            let ahead = usize::from(difference(NEE) == 0) + 2 * usize::from(difference(NN) == 0);
            let counter = &mut self.stays_flat[(self.flat_run | 1).ilog2() as usize][ahead];
            let probability = counter.probability();
            if is_flat
                && probability >= MIN_FLAT_PROBABILITY
                && coder.bit(probability, *pixel == left)
            {
                *pixel = left;
                rows.repeat_left(column);
            } else {
                *pixel = code_samples(&mut *self.predictor, coder, rows, gamut, column, *pixel);
            }
            if is_flat {
                counter.update(*pixel == left, MAX_COUNT);
            }
        }
    }
}

/// Codes each channel of a pixel by its predicted distribution alone.
#[inline(always)]
pub fn code_samples(
    predictor: &mut dyn SamplePredictor,
    coder: &mut impl Coder,
    rows: &mut RecentRows,
    gamut: &Gamut,
    column: usize,
    pixel: Pixel,
) -> Pixel {
    let mut ranks = gamut.ranks(pixel);
    rows.start_pixel(column);
    for (channel, rank) in ranks.iter_mut().enumerate() {
        if gamut.0[channel].top > 0 {
            let bin = predictor.predict(rows, column, channel).code(coder, *rank);
            predictor.learn(rows, &bin);
            *rank = bin.rank;
        }
    }
    let pixel = gamut.pixel(ranks);
    rows.finish_pixel(column, pixel);
    pixel
}
