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

/// Finds whether the pixels recur exactly, as in a drawing, or roughly, as in a photograph.
pub fn genre(excerpt: &Excerpt<'_>) -> Result<Genre> {
    /// One band of rows in so many is looked at, in an extent that has enough.
    const BAND_STRIDE: usize = 4;
    const BAND_BYTES: usize = 32 << 10;
    const ICON_BYTES: usize = 4096;
    let Excerpt { raster, bytes, .. } = excerpt;
    if raster.is_bilevel {
        return Ok(Genre::Bilevel);
    }
    if raster.is_indexed || (bytes.len() <= ICON_BYTES && raster.depth == 8) {
        return Ok(Genre::Drawing);
    }
    // Rows that are too long to have one above in the extent are compared with themselves.
    let distance =
        if bytes.len() >= 2 * raster.row_bytes { raster.row_bytes } else { 2 * raster.pixel_bytes };
    let (mut row, mut above) = ([0; Raster::MAX_SPAN], [0; Raster::MAX_SPAN]);
    let mut evidence = SquareCounts::new(raster)?;
    for span in excerpt.spans().filter(|span| span.column.is_some()) {
        let is_sampled = (span.bytes.start / BAND_BYTES).is_multiple_of(BAND_STRIDE)
            || bytes.len() <= 2 * BAND_STRIDE * BAND_BYTES;
        let Some(start) = span.bytes.start.checked_sub(distance).filter(|_| is_sampled) else {
            continue;
        };
        let len = raster.pixels_in(span.bytes.len());
        raster.load(&bytes[span.bytes], &mut row[..len]);
        raster.load(&bytes[start..], &mut above[..len]);
        for (lower, upper) in row[..len].windows(2).zip(above.windows(2)) {
            evidence.count([upper[0], upper[1], lower[0], lower[1]]);
        }
    }
    Ok(if evidence.suggests_drawing() { Genre::Drawing } else { Genre::Photograph })
}

/// What a sample of squares of four pixels shows.
struct SquareCounts {
    channels: usize,
    /// The least step between neighbours, which is large where samples were widened to 16 bits.
    step: u32,
    /// The hashes of recent squares.
    seen: Table<u32>,
    /// All squares, those with a change along a row, and those of these whose last colour is new in them.
    squares: u64,
    changing: u64,
    blended: u64,
    /// What a simple predictor would spend on their last pixels, and on those of them that are repeats.
    bits: u64,
    repeated_bits: u64,
}

impl SquareCounts {
    fn new(raster: &Raster) -> Result<Self> {
        let (channels, seen) = (raster.channels, Table::new(1 << SEEN_BITS)?);
        let step = if raster.depth == 16 { 257 } else { 1 };
        Ok(Self {
            channels,
            step,
            seen,
            squares: 0,
            changing: 0,
            blended: 0,
            bits: 0,
            repeated_bits: 0,
        })
    }

    fn count(&mut self, square @ [corner, up, left, pixel]: [Pixel; 4]) {
        /// Cheaper pixels repeat by chance.
        const MIN_TELLING_BITS: u64 = 4;
        self.squares += 1;
        if pixel == left && up == corner {
            return;
        }
        let mut bits = 0;
        for channel in 0..self.channels {
            let [corner, up, left, here] =
                square.map(|pixel| i32::from(channel_of(pixel, channel)));
            if here != left {
                self.step = self.step.min(here.abs_diff(left));
            }
            let error = here.abs_diff((left + up - corner).clamp(left.min(up), left.max(up)));
            let slope = left.abs_diff(corner).max(up.abs_diff(corner));
            bits += u64::from((1 + (2 * error + slope / 4) / self.step).ilog2());
        }
        let key = hash(hash(left, pixel), hash(corner, up));
        let check =
            core::mem::replace(&mut self.seen[(key >> (64 - SEEN_BITS)) as usize], key as u32);
        let is_blend = pixel != left && pixel != up;
        self.changing += 1;
        self.blended += u64::from(is_blend);
        self.bits += bits;
        if (check == key as u32 || !is_blend) && bits >= MIN_TELLING_BITS {
            self.repeated_bits += bits;
        }
    }

    /// Either many of the bits are repeats, or it is like a map of labels: flat, with sharp edges.
    fn suggests_drawing(&self) -> bool {
        let is_map = 8 * self.changing <= self.squares && 4 * self.blended <= self.changing;
        is_map || 8 * self.repeated_bits >= self.bits
    }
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
        return Ok(ChannelLevels::dense(0, ((low + top + 1).next_power_of_two() - 1) as u16));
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
