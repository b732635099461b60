//! TIFF's predictor, which PDF has too: each sample is stored as its difference from that to its left.

use super::recipe::{Field, RecipeCoder, require};
use super::span::{Packed, Span, Stop, Unpacked};
use crate::error::Result;
use crate::memory::resize;
use alloc::vec::Vec;
use ctxcomp_base::layout::Layout;

const MAX_PIXEL: usize = 256;
const MAX_ROW: u64 = 1 << 30;

/// A place in the rows of an image. Their content is the bare samples.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Differences {
    /// The bytes in a sample, in a pixel and in a row, and those of the current row that are done.
    sample: usize,
    pixel: usize,
    row: usize,
    column: usize,
    big_endian: bool,
    /// Only the encoder knows these: what the content is, and the image's bytes before this strip.
    pub layout: Layout,
    pub offset: u64,
}

impl Differences {
    pub fn new(layout: Layout) -> Option<Self> {
        let (sample, channels, big_endian) = match layout {
            Layout::Pixels(picture) => {
                (usize::from(picture.depth) / 8, picture.channels.into(), picture.big_endian)
            }
            Layout::Numbers { number, channels, .. } => {
                (number.element.bytes(), channels as usize, number.big_endian)
            }
            _ => return None,
        };
        let row = Some(layout).filter(Layout::is_valid)?.period();
        let (pixel, row) = (sample * channels, row.min(MAX_ROW) as usize);
        Some(Self { sample, pixel, row, column: 0, big_endian, layout, offset: 0 })
            .filter(Self::is_valid)
    }

    fn is_valid(&self) -> bool {
        let Self { sample, pixel, row, column, .. } = *self;
        matches!(sample, 1 | 2 | 4)
            && (1..=MAX_PIXEL).contains(&pixel)
            && (column + 1..MAX_ROW as usize).contains(&row)
            && [pixel, row, column].iter().all(|len| len.is_multiple_of(sample))
    }

    /// How far back a difference looks.
    pub fn reach(&self) -> usize {
        self.pixel
    }

    /// Moves on by a sample, and returns the value of that to the left of the one after `before`.
    #[inline(always)]
    fn advance(&mut self, before: &[u8]) -> u32 {
        let left = before.len().checked_sub(self.pixel).filter(|_| self.column >= self.pixel);
        self.column =
            if self.column + self.sample == self.row { 0 } else { self.column + self.sample };
        left.map_or(0, |at| self.value(&before[at..at + self.sample]))
    }

    #[inline(always)]
    fn value(&self, bytes: &[u8]) -> u32 {
        let shift_in = |value, &byte| value << 8 | u32::from(byte);
        if self.big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rfold(0, shift_in)
        }
    }

    #[inline(always)]
    fn bytes(self, value: u32) -> impl Iterator<Item = u8> {
        let place = move |nth| if self.big_endian { self.sample - 1 - nth } else { nth };
        (0..self.sample).map(move |nth| (value >> (8 * place(nth))) as u8)
    }

    pub fn read(&mut self, input: &[u8], output: &mut Unpacked<'_>) -> (usize, Stop) {
        let len = input.len().min(output.room()) / self.sample * self.sample;
        for difference in input[..len].chunks_exact(self.sample) {
            let value = self.advance(output.content).wrapping_add(self.value(difference));
            output.content.extend(self.bytes(value));
        }
        (len, if input.len() - len < self.sample { Stop::Starved } else { Stop::Full })
    }

    /// Codes this place and the pixel before it.
    pub fn describe(&mut self, recipe: &mut RecipeCoder<'_>, history: &mut Vec<u8>) -> Result<()> {
        let mut known = history.len();
        let lengths =
            [&mut self.sample, &mut self.pixel, &mut self.row, &mut self.column, &mut known];
        for (context, len) in (0..).zip(lengths) {
            *len = recipe.long_number(Field::Differences, context, *len as u32) as usize;
        }
        self.big_endian = recipe.flag(Field::Differences, 0, self.big_endian);
        require(self.is_valid() && known <= self.pixel)?;
        resize(history, known)?;
        history.iter_mut().for_each(|byte| *byte = recipe.bits(8, (*byte).into()) as u8);
        Ok(())
    }

    pub fn write(&mut self, span: Span<'_>, output: &mut Packed<'_>) -> Result<()> {
        require((span.content.len() - span.start).is_multiple_of(self.sample))?;
        let (mut buffer, mut len) = ([0; 1024], 0);
        for at in (span.start..span.content.len()).step_by(self.sample) {
            let (before, rest) = span.content.split_at(at);
            let difference = self.value(&rest[..self.sample]).wrapping_sub(self.advance(before));
            buffer[len..]
                .iter_mut()
                .zip(self.bytes(difference))
                .for_each(|(slot, byte)| *slot = byte);
            len += self.sample;
            if len == buffer.len() {
                output.put(&buffer[..core::mem::take(&mut len)])?;
            }
        }
        output.put(&buffer[..len])
    }
}
