//! The values that each channel of an extent takes, which the code states ahead of its pixels.
//!
//! Models see a value's *rank* among these levels. So a constant channel costs nothing, and neither
//! do the gaps that stretching a picture's contrast or widening its samples leaves.

use super::raster::{MAX_CHANNELS, Pixel, Raster, channel_of};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::push;
use ctxcomp_base::model::bitwise::{Counter, code_raw};

/// The levels of one channel.
#[derive(Default, PartialEq)]
pub struct ChannelLevels {
    /// Whether the channel equals the first, as when grey is stored as RGB.
    pub copies_first: bool,
    /// The value of rank 0. Values wrap, so that signed ones are in order too.
    pub low: u16,
    /// The highest rank. A channel for which it is 0 is not coded.
    pub top: u16,
    /// Where the levels have gaps: the rank of each value from `low` on, and the inverse.
    ranks: Vec<u16>,
    offsets: Vec<u16>,
}

impl ChannelLevels {
    pub fn dense(low: u16, top: u16) -> Self {
        Self { low, top, ..Self::default() }
    }

    pub fn copy_of_first() -> Self {
        Self { copies_first: true, ..Self::default() }
    }

    /// `offsets` are the levels' distances from `low`, and rise from 0.
    pub fn sparse(low: u16, offsets: Vec<u16>) -> Result<Self> {
        let mut ranks = Vec::new();
        ranks.try_reserve_exact(offsets.last().map_or(0, |&last| usize::from(last) + 1))?;
        for (rank, &offset) in offsets.iter().enumerate() {
            ranks.resize(usize::from(offset) + 1, rank as u16);
        }
        Ok(Self { copies_first: false, low, top: (offsets.len() - 1) as u16, ranks, offsets })
    }

    /// A value that is no level gets a rank nearby.
    #[inline(always)]
    pub fn rank(&self, value: u16) -> u16 {
        let offset = value.wrapping_sub(self.low);
        self.ranks.get(usize::from(offset)).copied().unwrap_or(offset.min(self.top))
    }

    #[inline(always)]
    pub fn value(&self, rank: u16) -> u16 {
        self.low.wrapping_add(self.offsets.get(usize::from(rank)).copied().unwrap_or(rank))
    }

    /// `most` bounds the number of levels with gaps, and so the work that damaged code can ask for.
    fn code(&self, coder: &mut impl Coder, depth: u32, most: usize) -> Result<Self> {
        let (whole, is_sparse) = (u16::MAX >> (16 - depth), !self.offsets.is_empty());
        if code_flag(coder, self.top == whole && self.low == 0 && !is_sparse) {
            return Ok(Self::dense(0, whole));
        }
        if code_flag(coder, self.copies_first) {
            return Ok(Self::copy_of_first());
        }
        let low = code_raw(coder, depth, self.low.into()) as u16;
        if code_flag(coder, self.top == 0) {
            return Ok(Self::dense(low, 0));
        }
        let top = code_raw(coder, depth, self.top.into()) as u16;
        if !code_flag(coder, is_sparse) {
            return Ok(Self::dense(low, top));
        }
        let (mut offsets, mut gaps, mut offset) = (Vec::new(), Gaps::default(), 0u16);
        push(&mut offsets, offset)?;
        for rank in 1..=usize::from(top).min(most) {
            let gap = self.offsets.get(rank).map_or(1, |next| next - offset);
            offset = offset.saturating_add(gaps.code(coder, gap)).min(whole);
            push(&mut offsets, offset)?;
        }
        Self::sparse(low, offsets)
    }
}

fn code_flag(coder: &mut impl Coder, flag: bool) -> bool {
    coder.uniform(2, flag.into()) == 1
}

/// Codes the steps between levels as Elias gamma codes, whose bits adapt.
#[derive(Default)]
struct Gaps {
    last_length: usize,
    is_longer: [[Counter; 16]; 16],
    digits: [[Counter; 16]; 16],
}

impl Gaps {
    const COUNT_LIMIT: u32 = 60;

    fn code(&mut self, coder: &mut impl Coder, gap: u16) -> u16 {
        let length = (0..15).find(|&length| {
            let counter = &mut self.is_longer[self.last_length][length];
            !counter.code(coder, gap >> length > 1, Self::COUNT_LIMIT)
        });
        self.last_length = length.unwrap_or(15);
        (0..self.last_length).rev().fold(1, |coded, place| {
            let counter = &mut self.digits[self.last_length][place];
            coded << 1 | u16::from(counter.code(coder, gap >> place & 1 == 1, Self::COUNT_LIMIT))
        })
    }
}

/// The levels of all channels. Those that the picture lacks are constant.
#[derive(Default, PartialEq)]
pub struct Gamut(pub [ChannelLevels; MAX_CHANNELS]);

impl Gamut {
    pub const MAX_MEMORY: u64 = (4 * MAX_CHANNELS as u64) << 16;

    pub fn memory(raster: &Raster) -> u64 {
        (4 * raster.channels as u64) << raster.depth
    }

    /// For an extent of `len` bytes.
    pub fn code(&self, coder: &mut impl Coder, raster: &Raster, len: usize) -> Result<Self> {
        let mut coded = Self::default();
        for (coded, levels) in coded.0.iter_mut().zip(&self.0).take(raster.channels) {
            *coded = levels.code(coder, raster.depth, raster.pixels_in(len))?;
        }
        Ok(coded)
    }

    #[inline(always)]
    pub fn ranks(&self, pixel: Pixel) -> [u16; MAX_CHANNELS] {
        core::array::from_fn(|channel| self.0[channel].rank(channel_of(pixel, channel)))
    }

    #[inline(always)]
    pub fn pixel(&self, ranks: [u16; MAX_CHANNELS]) -> Pixel {
        let first = self.0[0].value(ranks[0]);
        let mut pixel = first.into();
        for (channel, levels) in self.0.iter().enumerate().skip(1) {
            let value = if levels.copies_first { first } else { levels.value(ranks[channel]) };
            pixel |= Pixel::from(value) << (16 * channel);
        }
        pixel
    }

    /// Whether the second and third channels have nothing to code.
    pub fn is_grey(&self) -> bool {
        self.0[1].top == 0 && self.0[2].top == 0
    }
}
