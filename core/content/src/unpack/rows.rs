//! The filters on the rows of a PNG image, which PDF has too.

use super::recipe::{Field, RecipeCoder, require};
use super::span::{Packed, Span, Stop, Unpacked};
use crate::error::Result;
use crate::memory::resize;
use alloc::vec::Vec;
use ctxcomp_base::layout::{Layout, Picture};

/// Longer rows keep their filters.
const MAX_ROW: usize = 32768;
const FILTERS: u8 = 5;

/// A place in the filtered rows of an image. Their content is the bare pixels.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Rows {
    /// The bytes in a row, and in a pixel but at least one.
    row: usize,
    pixel: usize,
    /// The bytes of the current row that are done. It equals `row` before a filter byte.
    column: usize,
    filter: u8,
    /// Only the encoder knows these.
    pub layout: Option<Layout>,
    pass: Option<Pass>,
}

/// One of the seven smaller pictures that an interlaced one is stored as.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Pass {
    whole: Picture,
    height: u32,
    index: usize,
    rows_left: u32,
}

/// For each pass, its first column and row, and the steps to the next ones.
const PASSES: [[u32; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

impl Rows {
    pub fn new(picture: Picture) -> Option<Self> {
        let (bits, row) =
            (usize::from(picture.channels) * usize::from(picture.depth), picture.row_bytes());
        if bits > 64 || !(1..=MAX_ROW as u64).contains(&row) {
            return None;
        }
        let (row, layout) = (row as usize, Some(Layout::Pixels(picture)).filter(Layout::is_valid));
        Some(Self { row, pixel: bits.div_ceil(8), column: row, filter: 0, layout, pass: None })
    }

    /// The first pass from `first` on that has pixels.
    pub fn interlaced(whole: Picture, height: u32, first: usize) -> Option<Self> {
        let (index, width, rows_left) =
            PASSES.iter().enumerate().skip(first).find_map(|(index, &[x, y, across, down])| {
                let (width, rows) = (
                    whole.width.checked_sub(x)?.div_ceil(across),
                    height.checked_sub(y)?.div_ceil(down),
                );
                (width > 0 && rows > 0).then_some((index, width, rows))
            })?;
        let pass = Some(Pass { whole, height, index, rows_left });
        Self::new(Picture { width, ..whole }).map(|rows| Self { pass, ..rows })
    }

    /// The pass after one that is complete.
    pub fn next_pass(&self) -> Option<Self> {
        let pass = self.pass.filter(|pass| pass.rows_left == 0)?;
        Self::interlaced(pass.whole, pass.height, pass.index + 1)
    }

    pub fn is_interlaced(&self) -> bool {
        self.pass.is_some()
    }

    /// How far back a filter looks.
    pub fn reach(&self) -> usize {
        self.row + self.pixel
    }

    /// Calls `step` for each of the next `len` bytes of the row, which start at `start` in `pixels`,
    /// with its index among them and what the filter predicts for it.
    #[inline(always)]
    fn predict<P: AsRef<[u8]> + ?Sized>(
        &mut self,
        pixels: &mut P,
        start: usize,
        len: usize,
        mut step: impl FnMut(&mut P, usize, u8),
    ) {
        let Self { row, pixel, column, filter, .. } = *self;
        self.column += len;
        // Beyond the left and the top edge lie zeros.
        let edge = if start < row + pixel { len } else { len.min(pixel.saturating_sub(column)) };
        for index in 0..edge {
            let back = |distance| {
                (start + index).checked_sub(distance).map_or(0, |at| pixels.as_ref()[at])
            };
            let beside = |distance| if column + index < pixel { 0 } else { back(distance) };
            let prediction = prediction(filter, beside(pixel), back(row), beside(row + pixel));
            step(pixels, index, prediction);
        }
        // A loop for each filter.
        macro_rules! inside {
            ($filter:literal) => {
                for index in edge..len {
                    let back = |distance| pixels.as_ref()[start + index - distance];
                    let prediction = prediction($filter, back(pixel), back(row), back(row + pixel));
                    step(pixels, index, prediction);
                }
            };
        }
        match filter {
            0 => inside!(0),
            1 => inside!(1),
            2 => inside!(2),
            3 => inside!(3),
            _ => inside!(4),
        }
    }

    /// The notes are the filter bytes.
    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> Result<(usize, Stop)> {
        let mut used = 0;
        while let Some(&byte) = input.get(used) {
            if self.column == self.row {
                if byte >= FILTERS || self.pass.is_some_and(|pass| pass.rows_left == 0) {
                    return Ok((used, Stop::End));
                }
                self.pass.iter_mut().for_each(|pass| pass.rows_left -= 1);
                (self.column, self.filter, used) = (0, byte, used + 1);
                output.note(&[byte])?;
            } else if output.room() == 0 {
                return Ok((used, Stop::Full));
            }
            let len = (self.row - self.column).min(input.len() - used).min(output.room());
            let start = output.content.len();
            output.content.extend_from_slice(&input[used..used + len]);
            self.predict(&mut output.content[..], start, len, |pixels, index, prediction| {
                pixels[start + index] = pixels[start + index].wrapping_add(prediction);
            });
            used += len;
        }
        Ok((used, Stop::Starved))
    }

    /// Codes this place and the pixels that filters can still reach.
    pub fn describe(&mut self, recipe: &mut RecipeCoder<'_>, history: &mut Vec<u8>) -> Result<()> {
        self.pixel =
            1 + recipe.symbol(Field::State, 3, 3, (self.pixel as u32).wrapping_sub(1)) as usize;
        self.row = recipe.number(Field::State, 4, self.row as u32) as usize;
        self.column =
            recipe.expected(Field::State, 5, self.row as u32, self.column as u32) as usize;
        let known = recipe.expected(Field::State, 6, 0, history.len() as u32) as usize;
        require(
            (1..=MAX_ROW).contains(&self.row) && self.column <= self.row && known <= self.reach(),
        )?;
        self.filter =
            if self.column < self.row { recipe.bits(3, self.filter.into()) as u8 } else { 0 };
        resize(history, known)?;
        for index in 0..known {
            let left = index.checked_sub(self.pixel).map_or(0, |left| history[left]);
            let step = recipe.symbol(Field::State, 11, 8, history[index].wrapping_sub(left).into());
            history[index] = left.wrapping_add(step as u8);
        }
        Ok(())
    }

    pub fn write(
        &mut self,
        recipe: &mut RecipeCoder<'_>,
        span: Span<'_>,
        output: &mut Packed<'_>,
    ) -> Result<()> {
        let (mut index, mut filters, mut filtered) = (span.start, span.notes.iter(), [0; 256]);
        // Encoders choose a filter by the row's content, which is mostly like that of the last rows.
        let mut recent = u32::from(self.filter);
        loop {
            let left = span.content.len() - index;
            if self.column == self.row {
                let filter = filters.next().copied();
                if left == 0 && !recipe.flag(Field::More, 18, filter.is_some()) {
                    return Ok(());
                }
                let filter =
                    recipe.symbol(Field::Filter, recent % 64, 3, filter.unwrap_or(0).into());
                (self.column, self.filter, recent) = (0, filter as u8, recent << 3 | filter);
                output.put(&[self.filter])?;
            }
            if left == 0 {
                return Ok(());
            }
            let filtered = &mut filtered[..left.min(self.row - self.column).min(256)];
            self.predict(&mut { span.content }, index, filtered.len(), |pixels, at, prediction| {
                filtered[at] = pixels[index + at].wrapping_sub(prediction);
            });
            index += filtered.len();
            output.put(filtered)?;
        }
    }
}

#[inline(always)]
fn prediction(filter: u8, left: u8, above: u8, corner: u8) -> u8 {
    match filter {
        0 => 0,
        1 => left,
        2 => above,
        3 => left.midpoint(above),
        _ => paeth(left, above, corner),
    }
}

/// Whichever neighbour is nearest to `left + above - corner`, the first among equals.
#[inline(always)]
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(above) - i16::from(corner);
    let error = |neighbour: u8| (estimate - i16::from(neighbour)).abs();
    let nearer = if error(above) <= error(corner) { above } else { corner };
    if error(left) <= error(nearer) { left } else { nearer }
}
