//! PNG's two packings: the IDAT chunks that carry a zlib stream, and the filters on its rows.

use super::recipe::{Field, Recipe, require};
use super::span::{Packed, Span, Stop, Unpacked, Verdict};
use crate::error::Result;
use crate::memory::resize;
use alloc::vec::Vec;
use ctxcomp_base::layout::{Layout, Picture};

pub(super) fn crc32(checksum: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
    hasher.update(bytes);
    hasher.finalize()
}

const IDAT: &[u8; 4] = b"IDAT";
const MAX_CHUNK: u32 = (1 << 31) - 1;

/// A place in a run of IDAT chunks. Their content is their data, joined.
#[derive(Clone, Copy, Default)]
pub(super) struct Chunks {
    /// The data that is left in the current chunk, before its checksum. `None` between chunks.
    left: Option<u32>,
    checksum: u32,
    /// That of the chunk before.
    length: u32,
}

impl Chunks {
    fn open(&mut self, length: u32) {
        *self = Self { left: Some(length), checksum: crc32(0, IDAT), length };
    }

    fn pass(&mut self, left: u32, data: &[u8]) {
        self.left = Some(left - data.len() as u32);
        self.checksum = crc32(self.checksum, data);
    }

    /// The notes have four bytes for each header, its length, and for each checksum.
    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> Result<(usize, Stop)> {
        let mut rest = input;
        let stop = loop {
            match (self.left, rest.as_chunks::<4>().0) {
                (None, [length, kind, ..]) => {
                    if kind != IDAT || u32::from_be_bytes(*length) > MAX_CHUNK {
                        break Stop::End;
                    }
                    self.open(u32::from_be_bytes(*length));
                    output.note(length)?;
                    rest = &rest[8..];
                }
                (Some(0), [checksum, ..]) => {
                    if *checksum != self.checksum.to_be_bytes() {
                        break Stop::End;
                    }
                    self.left = None;
                    output.note(checksum)?;
                    rest = &rest[4..];
                }
                (Some(left @ 1..), _) if !rest.is_empty() => {
                    let data;
                    (data, rest) = rest.split_at(rest.len().min(left as usize).min(output.room()));
                    if data.is_empty() {
                        break Stop::Full;
                    }
                    output.content.extend_from_slice(data);
                    self.pass(left, data);
                }
                _ => break Stop::Starved,
            }
        };
        Ok((input.len() - rest.len(), stop))
    }

    pub fn describe(&mut self, recipe: &mut Recipe<'_>) {
        *self = match recipe.flag(Field::State, 2, self.left.is_some()) {
            true => Self {
                left: Some(recipe.number(Field::State, 2, self.left.unwrap_or(0))),
                checksum: recipe.bits(32, self.checksum),
                length: 0,
            },
            false => Self::default(),
        };
    }

    pub fn write(
        &mut self,
        recipe: &mut Recipe<'_>,
        span: Span<'_>,
        output: &mut Packed<'_>,
    ) -> Result<()> {
        let (mut content, mut notes) = (span.content, span.notes.as_chunks::<4>().0.iter());
        loop {
            if let Some(left @ 1..) = self.left {
                let data;
                (data, content) = content.split_at(content.len().min(left as usize));
                if data.is_empty() {
                    return Ok(());
                }
                self.pass(left, data);
                output.put(data)?;
                continue;
            }
            let note = notes.next().copied().map(u32::from_be_bytes);
            let context = 16 + u32::from(self.left.is_some());
            if content.is_empty() && !recipe.flag(Field::More, context, note.is_some()) {
                return Ok(());
            }
            if self.left.take().is_some() {
                output.put(&self.checksum.to_be_bytes())?;
                continue;
            }
            let (length, rest) = (note.unwrap_or(0), content.len() as u32);
            let context = 1 + u32::from(self.length > 0) + u32::from(self.length > rest);
            let length = match recipe.flag(Field::ChunkLength, context, length == rest) {
                true => rest,
                false => recipe.expected(Field::ChunkLength, 0, self.length, length),
            };
            self.open(length);
            output.put(&length.to_be_bytes())?;
            output.put(IDAT)?;
        }
    }
}

/// Longer rows keep their filters.
const MAX_ROW: usize = 32768;
const FILTERS: u8 = 5;

/// A place in the filtered rows of an image. Their content is the bare pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct Rows {
    /// The bytes in a row, and in a pixel but at least one.
    row: usize,
    pixel: usize,
    /// The bytes of the current row that are done. It equals `row` before a filter byte.
    column: usize,
    filter: u8,
    /// Only the encoder knows it.
    pub layout: Option<Layout>,
}

impl Rows {
    /// The rows that an IHDR chunk announces, unless they are interlaced. `header` follows its name.
    pub fn of_header(header: &[u8]) -> Verdict<Self> {
        let Some(&[a, b, c, d, _, _, _, _, depth, colour, _, _, interlace]) = header.first_chunk()
        else {
            return Verdict::Undecided;
        };
        let channels = match colour {
            0 | 3 => 1,
            4 => 2,
            2 => 3,
            _ => 4,
        };
        let bits = channels * u64::from(depth);
        let row = (u64::from(u32::from_be_bytes([a, b, c, d])) * bits).div_ceil(8);
        if interlace != 0 || bits > 64 || !(1..=MAX_ROW as u64).contains(&row) {
            return Verdict::No;
        }
        let (row, pixel) = (row as usize, bits.div_ceil(8) as usize);
        let layout = Layout::Pixels(Picture {
            width: u32::from_be_bytes([a, b, c, d]),
            channels: channels as u8,
            depth,
            big_endian: depth > 8,
            palette: colour == 3,
            padding: 0,
        });
        let layout = layout.is_valid().then_some(layout);
        Verdict::Yes(Self { row, pixel, column: row, filter: 0, layout })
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
                if byte >= FILTERS {
                    return Ok((used, Stop::End));
                }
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
    pub fn describe(&mut self, recipe: &mut Recipe<'_>, history: &mut Vec<u8>) -> Result<()> {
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
        recipe: &mut Recipe<'_>,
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
