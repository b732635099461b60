//! The encoder fits the predictor's weights to a sample of the pixels.

use super::super::fit::TapFit;
use super::super::floats::dot;
use super::super::levels::Gamut;
use super::super::raster::{Excerpt, MAX_CHANNELS, channel_of};
use super::lines::{Lines, TAPS, TapWeights, WEIGHT_BITS};
use ctxcomp_base::Result;
use ctxcomp_base::memory::Table;

/// The sample is about so many strips, of three rows and at most so many columns.
const STRIPS: usize = 256;
const COLUMNS: usize = 28;
/// In effect nothing fades.
const FIT_MEMORY: u32 = 1 << 20;

pub fn fitted(part: &Excerpt<'_>, gamut: &Gamut) -> Result<[TapWeights; MAX_CHANNELS]> {
    let Excerpt { raster, phase, bytes, .. } = part;
    let mut fits = Table::<TapFit<{ TAPS.len() }, FIT_MEMORY>>::new(MAX_CHANNELS)?;
    // Where the rows are too long for a sample, these stay: the left neighbour and the one above it.
    fits.iter_mut().for_each(|fit| (fit.weights[0], fit.weights[2]) = (0.75, -0.75));
    let columns = COLUMNS.min(raster.width);
    let (mut lines, mut pixels) = (Lines::new(columns, raster.channels)?, [0; COLUMNS]);
    let first_row = (raster.row_bytes - phase) % raster.row_bytes;
    let rows = (bytes.len().saturating_sub(first_row) / raster.row_bytes).saturating_sub(2);
    let strips = STRIPS.min(rows * raster.width / (4 * columns));
    for strip in 0..strips {
        let (row, column) = (strip * rows / strips, strip * 7919 % (raster.width - columns + 1));
        for row in row..row + 3 {
            raster.load(
                &bytes[first_row + row * raster.row_bytes + column * raster.pixel_bytes..],
                &mut pixels[..columns],
            );
            lines.start_row();
            for (channel, levels) in gamut.0.iter().enumerate().take(raster.channels) {
                let [ranks, _] = lines.present(channel, 0, columns);
                for (rank, &pixel) in ranks[2..].iter_mut().zip(&pixels) {
                    *rank = levels.rank(channel_of(pixel, channel));
                }
            }
        }
        for (channel, fit) in
            fits.iter_mut().enumerate().filter(|&(channel, _)| gamut.0[channel].top > 0)
        {
            let mut recent = None;
            for column in 2..columns.saturating_sub(2) {
                let (taps, target) = lines.differences(channel, column);
                let error = (target - dot(&taps, &fit.weights)).abs();
                let scale = recent.map_or(error, |recent: f32| 0.7 * recent + 0.3 * error);
                recent = Some(scale);
                fit.add(&taps, target, 1.0 / (1.0 + scale + 0.03 * taps[0].abs()));
            }
        }
    }
    let rounded =
        |weight: f32| (weight * (1 << WEIGHT_BITS) as f32 + 0.5f32.copysign(weight)) as i16;
    Ok(core::array::from_fn(|channel| fits[channel].weights.map(rounded)))
}
