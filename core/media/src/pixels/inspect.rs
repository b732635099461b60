//! What the encoder finds out about an extent before it codes it. The decoder is told the results.

use super::levels::{ChannelLevels, Gamut};
use super::raster::{Excerpt, Pixel, Raster, channel_of};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::memory::{Table, push};
use ctxcomp_base::model::bitwise::hash;

const SEEN_BITS: u32 = 14;

/// Which model suits a picture. The order is part of the format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Genre {
    Photograph,
    Drawing,
    Bilevel,
}

impl Genre {
    pub const ALL: [Self; 3] = [Self::Photograph, Self::Drawing, Self::Bilevel];
}

/// The most that a function here holds, beside its result.
pub fn memory(raster: &Raster) -> u64 {
    ((raster.channels as u64) << raster.depth).max(4 << SEEN_BITS)
}

/// Whether the pixels recur exactly, as in a drawing, rather than roughly, as in a photograph.
///
/// It weighs each pixel of a sample by the bits that a simple predictor would spend on it, and finds
/// the share of those that repeat a neighbour or an earlier pair of steps.
pub fn genre(excerpt: &Excerpt<'_>) -> Result<Genre> {
    /// One band of rows in so many is looked at, in an extent that has enough.
    const BAND_STRIDE: usize = 4;
    const BAND_BYTES: usize = 32 << 10;
    /// In a drawing at least one bit in so many is a repeat.
    const DRAWING_SHARE: u64 = 8;
    /// Cheaper pixels repeat by chance.
    const MIN_TELLING_BITS: u64 = 4;
    let Excerpt { raster, bytes, .. } = excerpt;
    if raster.is_bilevel {
        return Ok(Genre::Bilevel);
    }
    let is_too_small = bytes.len() < 4096;
    if raster.is_indexed || (is_too_small && raster.depth == 8) {
        return Ok(Genre::Drawing);
    }
    // RecentRows that are too long to have one above in the extent are compared with themselves.
    let distance =
        if bytes.len() >= 2 * raster.row_bytes { raster.row_bytes } else { 2 * raster.pixel_bytes };
    let mut seen = Table::<u32>::new(1 << SEEN_BITS)?;
    let (mut row, mut above) = ([0; Raster::MAX_SPAN], [0; Raster::MAX_SPAN]);
    let (mut all_bits, mut repeated_bits) = (0u64, 0u64);
    for span in excerpt.spans().filter(|span| span.column.is_some()) {
        let is_sampled = (span.bytes.start / BAND_BYTES).is_multiple_of(BAND_STRIDE);
        let Some(start) = span.bytes.start.checked_sub(distance) else { continue };
        if !is_sampled && bytes.len() > 2 * BAND_STRIDE * BAND_BYTES {
            continue;
        }
        let len = raster.pixels_in(span.bytes.len());
        raster.load(&bytes[span.bytes], &mut row[..len]);
        raster.load(&bytes[start..], &mut above[..len]);
        for (pair, upper) in row[..len].windows(2).zip(above.windows(2)) {
            let [left, pixel, corner, up] = [pair[0], pair[1], upper[0], upper[1]];
            if pixel == left && up == corner {
                continue;
            }
            let bits_of = |channel| {
                let [left, here, corner, up] =
                    [left, pixel, corner, up].map(|pixel| i32::from(channel_of(pixel, channel)));
                let error = here - (left + up - corner).clamp(left.min(up), left.max(up));
                let slope = (left - corner).abs().max((up - corner).abs());
                u64::from((1 + 2 * error.unsigned_abs() + slope as u32 / 4).ilog2())
            };
            let bits: u64 = (0..raster.channels).map(bits_of).sum();
            let key = hash(hash(left, pixel), hash(corner, up));
            let check =
                core::mem::replace(&mut seen[(key >> (64 - SEEN_BITS)) as usize], key as u32);
            let is_repeat = check == key as u32 || pixel == left || pixel == up;
            all_bits += bits;
            repeated_bits += if is_repeat && bits >= MIN_TELLING_BITS { bits } else { 0 };
        }
    }
    Ok(if repeated_bits * DRAWING_SHARE >= all_bits { Genre::Drawing } else { Genre::Photograph })
}

/// Finds the levels. A drawing's model learns exact values, so they are only ranked if they are wide.
pub fn gamut(excerpt: &Excerpt<'_>, genre: Genre) -> Result<Gamut> {
    let Excerpt { raster, bytes, .. } = excerpt;
    let values = 1 << raster.depth;
    let mut counts = Table::<u8>::new(raster.channels * values)?;
    let (mut pixels, mut unlike_first, mut last) = ([0; Raster::MAX_SPAN], 0, None);
    for span in excerpt.spans().filter(|span| span.column.is_some()) {
        let pixels = &mut pixels[..raster.pixels_in(span.bytes.len())];
        raster.load(&bytes[span.bytes], pixels);
        for &pixel in pixels.iter().filter(|&&pixel| last.replace(pixel) != Some(pixel)) {
            unlike_first |= pixel ^ (Pixel::from(channel_of(pixel, 0)) * 0x0001_0001_0001_0001);
            for channel in 0..raster.channels {
                let count = &mut counts[channel * values + usize::from(channel_of(pixel, channel))];
                *count = count.saturating_add(1);
            }
        }
    }
    let mut gamut = Gamut::default();
    for (channel, counts) in counts.chunks(values).enumerate() {
        gamut.0[channel] = match channel > 0 && channel_of(unlike_first, channel) == 0 {
            true => ChannelLevels::copy_of_first(),
            false => levels(counts, genre != Genre::Photograph && raster.depth < 16)?,
        };
    }
    Ok(gamut)
}

/// `counts` says how often each value occurs, up to 255.
fn levels(counts: &[u8], keeps_values: bool) -> Result<ChannelLevels> {
    /// A gap beside a value that is this frequent is no accident.
    const FREQUENT: u8 = 6;
    let used_from = |origin: usize| {
        let offsets = counts[origin..].iter().chain(&counts[..origin]).enumerate();
        offsets.filter(|&(_, &count)| count > 0).map(|(offset, _)| offset)
    };
    let bounds = |origin| {
        let (first, last) = (used_from(origin).next().unwrap_or(0), used_from(origin).last());
        (last.unwrap_or(0) - first, (origin + first) % counts.len())
    };
    let (unsigned, signed) = (bounds(0), bounds(counts.len() / 2));
    let is_signed = counts.len() > 1 << 8 && 2 * signed.0 < unsigned.0;
    let (top, low) = if is_signed { signed } else { unsigned };
    if keeps_values && top > 0 {
        return Ok(ChannelLevels::dense(0, (counts.len() - 1) as u16));
    }
    let frequent = counts.windows(2).filter(|pair| pair[0] >= FREQUENT);
    let (all, lonely) =
        frequent.fold((0, 0), |(all, lonely), pair| (all + 1, lonely + usize::from(pair[1] == 0)));
    if top == 0 || lonely < 2 || 32 * lonely < all {
        return Ok(ChannelLevels::dense(low as u16, top as u16));
    }
    let mut offsets = Vec::new();
    used_from(low).try_for_each(|offset| push(&mut offsets, offset as u16))?;
    ChannelLevels::sparse(low as u16, offsets)
}
