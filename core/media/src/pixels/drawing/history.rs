//! The pixels so far as 16-bit ids of their colours, and the match model that searches them.

use super::super::raster::Pixel;
use alloc::boxed::Box;
use ctxcomp_base::Result;
use ctxcomp_base::memory::{Ring, zeroed_box};
use ctxcomp_base::model::bitwise::hash;

/// Stands for the latest colour that had this hash. Grey levels and palette indexes are their own ids.
pub type Id = u16;
const IDS: usize = 1 << Id::BITS;

#[inline(always)]
pub fn id_of(pixel: Pixel) -> Id {
    pixel as Id ^ ((pixel >> 16).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48) as Id
}

/// Where a hash belongs in a table of any size.
#[inline(always)]
pub fn place_of(hash: u64) -> usize {
    (hash >> 40) as usize
}

/// The eight pixels before one, and the eight around its column in each of three rows above.
#[derive(Clone, Copy)]
pub struct Patch([[Id; 8]; 4]);

impl Patch {
    /// How much each pixel counts when patches are compared.
    const WEIGHTS: [[u16; 8]; 4] = [
        [1, 1, 1, 1, 2, 3, 5, 12],
        [1, 2, 3, 6, 12, 7, 4, 2],
        [1, 1, 2, 3, 5, 3, 2, 1],
        [1, 1, 1, 2, 2, 2, 1, 1],
    ];
    const FULL_LIKENESS: u16 = 92;

    /// The pixel so many columns to the right and rows up.
    #[inline(always)]
    pub fn at(&self, (right, up): (i8, u8)) -> Id {
        self.0[usize::from(up)][(if up == 0 { 8 } else { 4 } + right) as usize]
    }

    /// Up to four pixels of a row, side by side in one word.
    #[inline(always)]
    pub fn word(&self, (right, up): (i8, u8), len: i8) -> u64 {
        (0..len)
            .fold(0, |word, index| word | u64::from(self.at((right + index, up))) << (16 * index))
    }

    #[inline(always)]
    pub fn near_hash(&self) -> u64 {
        let rows = hash(self.word((-3, 0), 3) << 16 | self.word((2, 1), 1), self.word((-2, 1), 4));
        hash(rows, self.word((-1, 2), 3))
    }

    #[inline(always)]
    pub fn whole_hash(&self) -> u64 {
        let row = |up, first| hash(self.word((first, up), 4), self.word((first + 4, up), 4));
        hash(hash(row(0, -8), row(1, -4)), hash(row(2, -4), row(3, -4)))
    }

    #[inline(always)]
    fn likeness(&self, other: &Self) -> u16 {
        let (ours, theirs) = (self.0.as_flattened(), other.0.as_flattened());
        let pairs = ours.iter().zip(theirs).zip(Self::WEIGHTS.as_flattened());
        pairs.fold(0, |sum: u16, ((a, b), &weight)| {
            sum.wrapping_add(if a == b { weight } else { 0 })
        })
    }
}

/// Rows follow one another without margins, so a position says all about a pixel's place.
pub struct ColourHistory {
    ids: Ring<Id>,
    colours: Box<[Pixel; IDS]>,
    pub width: usize,
    pub row_start: usize,
}

impl ColourHistory {
    pub const fn memory(bits: u32) -> u64 {
        ((size_of::<Id>() << bits) + size_of::<[Pixel; IDS]>()) as u64
    }

    pub fn new(bits: u32) -> Result<Self> {
        Ok(Self { ids: Ring::new(1 << bits)?, colours: zeroed_box()?, width: 0, row_start: 0 })
    }

    pub fn start_row(&mut self) {
        self.row_start = (self.row_start + self.width) & (self.ids.len() - 1);
    }

    #[inline(always)]
    pub fn colour(&self, id: Id) -> Pixel {
        self.colours[usize::from(id)]
    }

    #[inline(always)]
    pub fn back(&self, position: usize, distance: usize) -> Id {
        self.ids.at(position.wrapping_sub(distance))
    }

    #[inline(always)]
    pub fn set(&mut self, position: usize, id: Id) {
        *self.ids.at_mut(position) = id;
    }

    /// `LEN` pixels from `distance` before a position, or zeros where the ring ends.
    #[inline(always)]
    pub fn row_part<const LEN: usize>(&self, position: usize, distance: usize) -> [Id; LEN] {
        let start = position.wrapping_sub(distance) & (self.ids.len() - 1);
        self.ids[start..].first_chunk().copied().unwrap_or([0; LEN])
    }

    /// Gives a colour its id, which another may have had.
    #[inline(always)]
    pub fn name(&mut self, pixel: Pixel) -> Id {
        let id = id_of(pixel);
        self.colours[usize::from(id)] = pixel;
        id
    }

    #[inline(always)]
    pub fn patch(&self, position: usize) -> Patch {
        let row = |distance| self.row_part(position, distance);
        Patch([row(8), row(self.width + 4), row(2 * self.width + 4), row(3 * self.width + 4)])
    }
}

const COLUMNS: usize = 2048;

/// Follows an earlier place whose surroundings are like the present ones, such as the same letter.
pub struct PatchMatcher {
    /// The latest position of each hash of a patch.
    positions: Ring<u32>,
    /// The distance that was last followed in each column.
    columns: Box<[u32; COLUMNS]>,
    pub distance: usize,
    /// How unlike the two patches are, from 0 to 7.
    pub unlikeness: usize,
    /// The pixels that it has foreseen since its last miss, not counting those of runs.
    pub streak: u32,
    /// A bit for each of its latest predictions, which is set for a miss.
    pub misses: u32,
}

impl PatchMatcher {
    pub const fn memory(bits: u32) -> u64 {
        (size_of::<u32>() * ((1 << bits) + COLUMNS)) as u64
    }

    pub fn new() -> Result<Self> {
        let (positions, columns) = (Ring::new(0)?, zeroed_box()?);
        Ok(Self { positions, columns, distance: 1, unlikeness: 0, streak: 0, misses: 0 })
    }

    pub fn grow(&mut self, bits: u32) -> Result<()> {
        self.positions.grow(1 << bits)
    }

    /// Chooses among the present distance, those of the row above and those that the hashes lead to.
    #[inline(always)]
    pub fn search<const HASHES: usize>(
        &mut self,
        history: &ColourHistory,
        column: usize,
        patch: &Patch,
        hashes: [u64; HASHES],
    ) {
        let (position, mask) = (history.row_start + column, history.ids.len() - 1);
        let mut found = [0; HASHES];
        for (distance, hash) in found.iter_mut().zip(hashes) {
            let latest = self.positions.at_mut(place_of(hash));
            *distance =
                position.wrapping_sub(core::mem::replace(latest, position as u32) as usize) & mask;
        }
        let mut best = patch.likeness(&history.patch(position.wrapping_sub(self.distance)));
        if best < Patch::FULL_LIKENESS {
            let mut above = [0; HASHES];
            for (distance, column) in above.iter_mut().zip(column..) {
                *distance = self.columns[column % COLUMNS] as usize;
            }
            for &distance in [above, found].as_flattened() {
                if distance != 0 && distance != self.distance {
                    let likeness = patch.likeness(&history.patch(position.wrapping_sub(distance)));
                    if likeness > best {
                        (best, self.distance, self.streak) = (likeness, distance, 0);
                    }
                }
            }
        }
        self.columns[column % COLUMNS] = self.distance as u32;
        let missing = u32::from(Patch::FULL_LIKENESS - best);
        self.unlikeness = ((missing * missing + 1).ilog2().div_ceil(2) as usize).min(7);
    }

    #[inline(always)]
    pub fn has_just_missed(&self) -> bool {
        self.misses & 1 == 1
    }

    #[inline(always)]
    pub fn learn(&mut self, was_right: bool) {
        self.misses = self.misses << 1 | u32::from(!was_right);
        self.streak = if was_right { self.streak.saturating_add(1) } else { 0 };
    }
}
