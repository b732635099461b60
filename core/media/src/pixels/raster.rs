//! Where the pixels lie in the bytes of an extent, which may start and end anywhere in a row.

use core::ops::Range;
use ctxcomp_base::extent_coder::Task;
use ctxcomp_base::layout::Layout;
use ctxcomp_base::{Error, ErrorKind, Result};

pub const MAX_CHANNELS: usize = 4;

/// Sixteen bits for each channel, the first lowest. Of three or four, green comes first.
pub type Pixel = u64;

#[inline(always)]
pub fn channel_of(pixel: Pixel, channel: usize) -> u16 {
    (pixel >> (16 * channel)) as u16
}

/// A piece of one row.
pub struct RowSpan {
    pub bytes: Range<usize>,
    pub starts_row: bool,
    /// The column of the first pixel. None is for padding, and for a pixel that the extent cuts.
    pub column: Option<usize>,
}

/// Where several pixels share a byte, the models take that byte for one pixel.
#[derive(Clone, Copy, PartialEq)]
pub struct Raster {
    pub width: usize,
    pub channels: usize,
    /// 8 or 16.
    pub depth: u32,
    /// Whether values that are close say nothing of one another.
    pub is_indexed: bool,
    pub is_bilevel: bool,
    pub row_bytes: usize,
    pub pixel_bytes: usize,
    big_endian: bool,
}

impl Raster {
    /// No span has more pixels.
    pub const MAX_SPAN: usize = 1024;

    pub fn of(layout: &Layout) -> Result<Self> {
        let Layout::Pixels(picture) = layout else {
            return Err(Error::new(
                ErrorKind::Corrupt,
                "a coder of pixels was given something else",
            ));
        };
        let depth = picture.depth.max(8);
        let pixel_bytes = usize::from(picture.channels * depth / 8);
        Ok(Self {
            width: (picture.row_bytes() as usize - usize::from(picture.padding)) / pixel_bytes,
            channels: picture.channels.into(),
            depth: depth.into(),
            is_indexed: picture.palette || picture.depth < 8,
            is_bilevel: picture.depth == 1,
            row_bytes: picture.row_bytes() as usize,
            pixel_bytes,
            big_endian: picture.big_endian,
        })
    }

    pub fn pixels_in(&self, bytes: usize) -> usize {
        bytes / self.pixel_bytes
    }

    /// Reads as many pixels as both slices hold.
    pub fn load(&self, bytes: &[u8], pixels: &mut [Pixel]) {
        match (self.depth, self.channels) {
            (8, 1) => load_bytes::<1>(bytes, pixels),
            (8, 2) => load_bytes::<2>(bytes, pixels),
            (8, 3) => load_bytes::<3>(bytes, pixels),
            (8, _) => load_bytes::<4>(bytes, pixels),
            (_, channels) => {
                for (pixel, group) in pixels.iter_mut().zip(bytes.chunks_exact(self.pixel_bytes)) {
                    *pixel = 0;
                    for (stored, &pair) in group.as_chunks().0.iter().enumerate() {
                        let value = self.ordered(u16::from_le_bytes(pair));
                        *pixel |= Pixel::from(value) << (16 * coding_order(stored, channels));
                    }
                }
            }
        }
    }

    /// The inverse of [`load`](Self::load).
    pub fn store(&self, pixels: &[Pixel], bytes: &mut [u8]) {
        match (self.depth, self.channels) {
            (8, 1) => store_bytes::<1>(pixels, bytes),
            (8, 2) => store_bytes::<2>(pixels, bytes),
            (8, 3) => store_bytes::<3>(pixels, bytes),
            (8, _) => store_bytes::<4>(pixels, bytes),
            (_, channels) => {
                for (&pixel, group) in pixels.iter().zip(bytes.chunks_exact_mut(self.pixel_bytes)) {
                    for (stored, pair) in group.as_chunks_mut().0.iter_mut().enumerate() {
                        let value = channel_of(pixel, coding_order(stored, channels));
                        *pair = self.ordered(value).to_le_bytes();
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn ordered(&self, value: u16) -> u16 {
        if self.big_endian { value.swap_bytes() } else { value }
    }
}

/// The bytes of an extent or of a part of one, and where they lie.
pub struct Excerpt<'a> {
    pub raster: Raster,
    /// How far into its row the first byte is.
    pub phase: usize,
    pub continues: bool,
    pub bytes: &'a mut [u8],
}

impl<'a> Excerpt<'a> {
    pub fn new(task: &Task<'_>, bytes: &'a mut [u8]) -> Result<Self> {
        let phase = (task.phase % task.layout.period()) as usize;
        Ok(Self { raster: Raster::of(&task.layout)?, phase, continues: task.continues, bytes })
    }

    /// Cuts it into parts of `len` bytes.
    pub fn parts(self, len: usize) -> impl Iterator<Item = Self> {
        let Self { raster, phase, continues, bytes } = self;
        let part = move |(index, bytes)| Self {
            raster,
            phase: (phase + index * len) % raster.row_bytes,
            continues: continues || index > 0,
            bytes,
        };
        bytes.chunks_mut(len).enumerate().map(part)
    }

    pub fn spans(&self) -> impl Iterator<Item = RowSpan> + use<> {
        let (raster, len, mut start, mut offset) = (self.raster, self.bytes.len(), 0, self.phase);
        let filled = raster.width * raster.pixel_bytes;
        core::iter::from_fn(move || {
            let left = Some(len - start).filter(|&left| left > 0)?;
            let pixels =
                raster.pixels_in(filled.saturating_sub(offset).min(left)).min(Raster::MAX_SPAN);
            let column =
                (pixels > 0 && offset % raster.pixel_bytes == 0).then(|| raster.pixels_in(offset));
            let bytes = column.map_or(1, |_| pixels * raster.pixel_bytes);
            let span = RowSpan { bytes: start..start + bytes, starts_row: offset == 0, column };
            (start, offset) = (start + bytes, (offset + bytes) % raster.row_bytes);
            Some(span)
        })
    }
}

/// Green is the best guide to the other colours, in RGB and in BGR.
#[inline(always)]
fn coding_order(stored: usize, channels: usize) -> usize {
    if channels >= 3 && stored < 2 { 1 - stored } else { stored }
}

fn load_bytes<const CHANNELS: usize>(bytes: &[u8], pixels: &mut [Pixel]) {
    for (pixel, group) in pixels.iter_mut().zip(bytes.as_chunks::<CHANNELS>().0) {
        let lane = |stored| Pixel::from(group[stored]) << (16 * coding_order(stored, CHANNELS));
        *pixel = (0..CHANNELS).map(lane).sum();
    }
}

fn store_bytes<const CHANNELS: usize>(pixels: &[Pixel], bytes: &mut [u8]) {
    for (&pixel, group) in pixels.iter().zip(bytes.as_chunks_mut::<CHANNELS>().0) {
        for (stored, byte) in group.iter_mut().enumerate() {
            *byte = channel_of(pixel, coding_order(stored, CHANNELS)) as u8;
        }
    }
}
