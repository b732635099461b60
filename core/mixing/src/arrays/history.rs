//! The numbers that went before, and where the neighbours of the next one are among them.

use super::predictor::MAX_TAPS;
use crate::error::Result;
use crate::memory::Ring;
use bytemuck::Zeroable;

/// What is kept of a number.
#[derive(Clone, Copy, Default, Zeroable)]
pub struct Entry {
    /// For a fill value, that of a neighbour that is not one.
    pub value: f64,
    /// How far the number was above its prediction.
    pub error: f32,
    /// A bit for each guess that was right.
    pub hits: u8,
    pub is_fill: bool,
}

/// The records in a row of a grid and in a plane of rows, or 0 where there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    pub row: usize,
    pub plane: usize,
}

/// Neighbours by the columns, rows and planes that they lie back, the most telling first.
#[rustfmt::skip]
const NEIGHBOURS: [(isize, isize, isize); 44] = [
    (0, 1, 0), (1, 1, 0), (-1, 1, 0), (2, 0, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1), (0, 2, 0),
    (1, 1, 1), (-1, 0, 1), (0, -1, 1), (-1, 2, 0), (1, 2, 0), (2, 1, 0), (-1, 1, 1), (2, 0, 1),
    (3, 0, 0), (-2, 1, 0), (2, 2, 0), (-2, 2, 0), (0, 3, 0), (0, 0, 2), (1, 0, 2), (0, 1, 2),
    (1, 1, 2), (0, 2, 1), (1, -1, 1), (-1, -1, 1), (3, 1, 0), (4, 0, 0), (-3, 1, 0), (1, 3, 0),
    (-1, 3, 0), (-2, 0, 1), (2, 1, 1), (3, 2, 0), (-3, 2, 0), (2, 3, 0), (-2, 3, 0), (0, 4, 0),
    (5, 0, 0), (4, 1, 0), (-4, 1, 0), (6, 0, 0),
];

/// How many numbers back the neighbours lie, named as on a map that is read from the north-west.
#[derive(Clone, Copy, Default)]
pub struct Neighbours {
    pub west: usize,
    pub north: usize,
    pub north_east: usize,
    pub north_west: usize,
    /// The same place in the plane before.
    pub behind: usize,
    /// Those that the predictor reads, beside `west`.
    pub taps: [usize; MAX_TAPS],
}

impl Neighbours {
    #[inline(always)]
    pub fn has_rows(&self) -> bool {
        self.north != 2 * self.west
    }

    /// Without rows or planes, numbers further back in the line take their places.
    pub fn new(grid: Grid, fields: usize) -> Self {
        let in_grid = NEIGHBOURS
            .iter()
            .filter(|&&(_, rows, planes)| {
                (rows == 0 || grid.row > 0) && (planes == 0 || grid.plane > 0)
            })
            .map(|&(columns, rows, planes)| {
                columns + rows * grid.row as isize + planes * grid.plane as isize
            });
        let (mut taps, mut count) = ([0; MAX_TAPS], 0);
        for lag in in_grid.chain(2..).filter(|&lag| lag > 1).map(|lag| lag as usize * fields) {
            if !taps[..count].contains(&lag) {
                taps[count] = lag;
                count += 1;
            }
            if count == MAX_TAPS {
                break;
            }
        }
        let (north, north_east, north_west) = match grid.row {
            0 | 1 => (2, 3, 4),
            row => (row, row - 1, row + 1),
        };
        let behind = if grid.plane > 0 { grid.plane } else { north_west + north - 1 };
        Self {
            west: fields,
            north: north * fields,
            north_east: north_east * fields,
            north_west: north_west * fields,
            behind: behind * fields,
            taps,
        }
    }
}

pub struct PastValues {
    entries: Ring<Entry>,
    /// How many numbers there have been.
    pub position: usize,
}

impl PastValues {
    /// `len` is a power of two.
    pub fn new(len: usize) -> Result<Self> {
        Ok(Self { entries: Ring::new(len)?, position: 0 })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { entries: self.entries.try_clone()?, ..*self })
    }

    /// How many numbers it holds.
    pub fn reach(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub fn back(&self, lag: usize) -> Entry {
        self.entries.at(self.position.wrapping_sub(lag))
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry) {
        *self.entries.at_mut(self.position) = entry;
        self.position = self.position.wrapping_add(1);
    }
}
