//! The last few rows of a picture, with margins, so that every pixel has the same neighbours.

use super::levels::Gamut;
use super::raster::{MAX_CHANNELS, Pixel};
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::memory::Table;

/// How far a neighbour may lie above a pixel, or to either side of it.
pub const REACH: usize = 5;
const KEPT: usize = REACH + 1;
const SIDE: usize = 2 * REACH + 1;

/// What is kept of a pixel.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct PixelCell {
    pub ranks: [f32; MAX_CHANNELS],
    /// By how much the linear predictor fell short.
    pub errors: [f32; MAX_CHANNELS],
    /// The mean size of the errors over a wide area up to here.
    pub spreads: [f32; MAX_CHANNELS],
    pub pixel: Pixel,
}

/// A neighbour: so many columns to the right, and so many rows up.
pub type Offset = (i8, u8);
pub const HERE: Offset = (0, 0);
pub const W: Offset = (-1, 0);
pub const N: Offset = (0, 1);
pub const NW: Offset = (-1, 1);
pub const NE: Offset = (1, 1);
pub const WW: Offset = (-2, 0);
pub const NN: Offset = (0, 2);
pub const NEE: Offset = (2, 1);

/// A neighbouring sample: how many channels before the coded one it is, and its pixel.
pub type Tap = (usize, Offset);

/// The cells around a pixel.
pub struct Vicinity<'a> {
    rows: [&'a [PixelCell; SIDE]; KEPT],
    /// The pixel's column and row, counted from 0.
    pub place: [usize; 2],
}

impl Vicinity<'_> {
    #[inline(always)]
    pub fn at(&self, (right, up): Offset) -> &PixelCell {
        &self.rows[usize::from(up)][REACH.wrapping_add_signed(right.into())]
    }
}

pub struct RecentRows {
    cells: Table<PixelCell>,
    width: usize,
    /// Where each row starts, from the present one upwards.
    starts: [usize; KEPT],
    /// The rows that were begun, counting the present one.
    count: u32,
}

impl RecentRows {
    pub fn memory(width: usize) -> u64 {
        (KEPT * size_of::<PixelCell>()) as u64 * (width + 2 * REACH) as u64
    }

    pub fn new() -> Result<Self> {
        Ok(Self { cells: Table::new(0)?, width: 0, starts: [0; KEPT], count: 0 })
    }

    /// What the last picture left in the cells stays, and is soon written over.
    pub fn start_picture(&mut self, width: usize) -> Result<()> {
        let stride = width + 2 * REACH;
        if self.cells.len() < KEPT * stride {
            self.cells = Table::new(0)?;
            self.cells = Table::new(KEPT * stride)?;
        }
        (self.width, self.count) = (width, 0);
        self.starts = core::array::from_fn(|row| row * stride);
        Ok(())
    }

    pub fn start_row(&mut self) {
        self.starts.rotate_right(1);
        let [row, above, ..] = self.starts;
        let (first, last) = (self.cells[above + REACH], self.cells[above + REACH + self.width - 1]);
        self.cells[row..][..REACH].fill(first);
        self.cells[above + REACH + self.width..][..REACH].fill(last);
        self.count = self.count.saturating_add(1);
    }

    #[inline(always)]
    pub fn window(&self, column: usize) -> Vicinity<'_> {
        let row = |up: usize| {
            let cells = &self.cells[self.starts[up] + column..][..SIDE];
            cells.first_chunk().expect("the slice has that length")
        };
        let place = [column, self.count.wrapping_sub(1) as usize];
        Vicinity { rows: [row(0), row(1), row(2), row(3), row(4), row(5)], place }
    }

    #[inline(always)]
    pub fn cell(&mut self, column: usize) -> &mut PixelCell {
        &mut self.cells[self.starts[0] + REACH + column]
    }

    /// Until a channel is known it lies midway between its neighbours, which tells a predictor nothing.
    #[inline(always)]
    pub fn start_pixel(&mut self, column: usize) {
        let [left, above] = [self.starts[0] + REACH - 1, self.starts[1] + REACH];
        let [left, above] = [left, above].map(|start| self.cells[start + column].ranks);
        let ranks = core::array::from_fn(|channel| 0.5 * (left[channel] + above[channel]));
        *self.cell(column) = PixelCell { ranks, ..PixelCell::zeroed() };
    }

    /// The first row has none above it, so its latest pixel stands in for those.
    #[inline(always)]
    pub fn finish_pixel(&mut self, column: usize, pixel: Pixel) {
        self.cell(column).pixel = pixel;
        if self.count <= 1 {
            let cell = *self.cell(column);
            for start in &self.starts[1..] {
                self.cells[start + REACH + column..][..=REACH].fill(cell);
            }
        }
    }

    /// Enters a run of pixels that were foreseen as a whole, and so without error.
    #[inline(always)]
    pub fn enter(&mut self, column: usize, len: usize, pixel: Pixel, gamut: &Gamut) {
        let cell =
            PixelCell { ranks: gamut.ranks(pixel).map(f32::from), pixel, ..PixelCell::zeroed() };
        self.cells[self.starts[0] + REACH + column..][..len].fill(cell);
        self.finish_pixel(column + len - 1, pixel);
    }

    /// Enters a pixel that was foreseen to be like the one before it.
    #[inline(always)]
    pub fn repeat_left(&mut self, column: usize) {
        let PixelCell { ranks, pixel, .. } = self.cells[self.starts[0] + REACH + column - 1];
        *self.cell(column) = PixelCell { ranks, ..PixelCell::zeroed() };
        self.finish_pixel(column, pixel);
    }

    /// Brings the ranks into line with new levels.
    pub fn rerank(&mut self, gamut: &Gamut) {
        for cell in &mut self.cells[..KEPT * (self.width + 2 * REACH)] {
            cell.ranks = gamut.ranks(cell.pixel).map(f32::from);
        }
    }
}
