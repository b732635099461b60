//! Blocks of coefficients, and the one row of MCUs that is held at a time.

use super::markers::{Frame, MAX_COMPONENTS, Scan};
use bytemuck::{Pod, Zeroable};
use core::ops::Range;
use ctxcomp_base::Result;
use ctxcomp_base::memory::Table;

/// No coefficient has a greater magnitude. That is enough for samples of 12 bits.
pub const MAX_COEFFICIENT: i32 = (1 << 14) - 1;

/// For each place in zigzag order, 8 times the vertical frequency plus the horizontal one.
pub const NATURAL: [u8; 64] = {
    let (mut order, mut place, mut diagonal) = ([0; 64], 0, 0);
    while place < 64 {
        let mut step = 0;
        while step <= diagonal {
            let v = if diagonal % 2 == 1 { step } else { diagonal - step };
            if v < 8 && diagonal - v < 8 {
                order[place] = 8 * v + diagonal - v;
                place += 1;
            }
            step += 1;
        }
        diagonal += 1;
    }
    order
};

/// The inverse of [`NATURAL`].
pub const ZIGZAG: [u8; 64] = {
    let (mut order, mut place) = ([0; 64], 0);
    while place < 64 {
        order[NATURAL[place] as usize] = place as u8;
        place += 1;
    }
    order
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Block {
    /// The quantised coefficients, in zigzag order.
    pub values: [i16; 64],
    /// A bit for each AC coefficient that is not zero.
    pub nonzero: u64,
}

impl Block {
    pub const ZERO: Self = Self { values: [0; 64], nonzero: 0 };
}

/// The places of a mask's bits, from the lowest.
#[inline(always)]
pub fn places(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let place = (mask != 0).then(|| mask.trailing_zeros() as usize % 64);
        mask &= mask.wrapping_sub(1);
        place
    })
}

/// The mask of all places from this one on.
#[inline(always)]
pub fn from_place(place: usize) -> u64 {
    u64::MAX.checked_shl(place as u32).unwrap_or(0)
}

/// The blocks of one row of MCUs: component after component, and in each line after line.
pub struct Strip {
    pub blocks: Table<Block>,
}

impl Strip {
    pub fn new(frame: &Frame) -> Result<Self> {
        Ok(Self { blocks: Table::new(frame.strip_blocks())? })
    }

    pub fn clear(&mut self) {
        bytemuck::fill_zeroes(&mut self.blocks);
    }
}

/// A block of an MCU.
#[derive(Clone, Copy, Default)]
pub struct Member {
    /// Its index in the strip for the first MCU, and from there to the next MCU's.
    pub first: usize,
    pub step: usize,
    /// The place of its component in the scan.
    pub slot: usize,
}

/// The order in which a scan visits the blocks of a strip. A scan of several components has one line
/// of MCUs in a strip. A scan of one has an MCU for each block, and skips those outside the picture.
pub struct Route {
    members: [Member; Scan::MAX_MCU_BLOCKS],
    member_count: usize,
    pub mcus_in_line: usize,
    /// From one line to the next, in blocks.
    pub stride: usize,
    lines_in_strip: usize,
    lines: usize,
}

impl Route {
    pub fn new(frame: &Frame, scan: &Scan) -> Self {
        let mut route = Self {
            members: Default::default(),
            member_count: 0,
            mcus_in_line: frame.mcus_wide,
            stride: 0,
            lines_in_strip: 1,
            lines: frame.strips,
        };
        for (slot, part) in scan.parts().iter().enumerate() {
            let component = &frame.components[part.component % MAX_COMPONENTS];
            let (start, stride) = (component.start, component.stride);
            let (mut wide, mut high) = (component.wide, component.high);
            if scan.parts().len() == 1 {
                (route.mcus_in_line, route.lines) = (component.columns, component.lines);
                (route.stride, route.lines_in_strip) = (stride, high);
                (wide, high) = (1, 1);
            }
            for index in 0..wide * high {
                let first = start + index / wide * stride + index % wide;
                route.members[route.member_count] = Member { first, step: wide, slot };
                route.member_count += 1;
            }
        }
        route
    }

    #[inline(always)]
    pub fn members(&self) -> &[Member] {
        &self.members[..self.member_count]
    }

    /// The lines of a strip that the scan visits.
    pub fn lines(&self, strip: usize) -> Range<usize> {
        0..self.lines_in_strip.min(self.lines - strip * self.lines_in_strip)
    }

    pub fn mcus_before(&self, strip: usize) -> usize {
        strip * self.lines_in_strip * self.mcus_in_line
    }

    pub fn is_last(&self, strip: usize) -> bool {
        (strip + 1) * self.lines_in_strip >= self.lines
    }
}
