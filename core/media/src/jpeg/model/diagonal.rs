//! The model works on one **diagonal** of a block at a time: the coefficients whose two frequencies have
//! the same sum. None of them needs another's value to be predicted, so each takes a lane of a vector.
//! The lane is the horizontal frequency. Diagonal 0 is the DC.

use crate::jpeg::syntax::strip::ZIGZAG;
use bytemuck::{Pod, Zeroable};
use core::ops::{Add, AddAssign, Div, Mul, Range, Sub};

pub const DIAGONALS: usize = 15;

/// The lanes of a diagonal that hold a coefficient.
#[inline(always)]
pub const fn lanes(diagonal: usize) -> Range<usize> {
    diagonal.saturating_sub(7)..if diagonal < 8 { diagonal + 1 } else { 8 }
}

/// For each diagonal and lane, the coefficient's index row by row, or 64 where there is none.
pub const INDEXES: [[u8; 8]; DIAGONALS] = {
    let (mut indexes, mut index) = ([[64; 8]; DIAGONALS], 0);
    while index < 64 {
        indexes[index / 8 + index % 8][index % 8] = index as u8;
        index += 1;
    }
    indexes
};

/// The same as a place in zigzag order, and 0 where there is none.
pub const PLACES: [[u8; 8]; DIAGONALS] = {
    let (mut places, mut index) = ([[0; 8]; DIAGONALS], 0);
    while index < 64 {
        places[index / 8 + index % 8][index % 8] = ZIGZAG[index];
        index += 1;
    }
    places
};

/// For each diagonal, the mask of its places and all later ones.
pub const ONWARDS: [u64; DIAGONALS] = {
    let (mut masks, mut diagonal) = ([u64::MAX; DIAGONALS], 1);
    while diagonal < DIAGONALS {
        let before = lanes(diagonal - 1);
        masks[diagonal] = masks[diagonal - 1] << (before.end - before.start);
        diagonal += 1;
    }
    masks
};

/// A number for each coefficient of a block, diagonal after diagonal, with zeros around them.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(32))]
pub struct Grid<T>([[T; 8]; DIAGONALS + 3]);

impl<T: Copy> Grid<T> {
    const MARGIN: usize = 2;

    #[inline(always)]
    pub fn at(&self, diagonal: usize) -> &[T; 8] {
        &self.0[Self::MARGIN + diagonal]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, diagonal: usize) -> &mut [T; 8] {
        &mut self.0[Self::MARGIN + diagonal]
    }

    /// For each coefficient of a diagonal from 1 on, the number at the frequencies that are higher by
    /// `across` and `down`, which sum to between -2 and 1. Beyond the block it is zero or a stranger's.
    #[inline(always)]
    pub fn shifted(&self, diagonal: usize, across: isize, down: isize) -> [T; 8] {
        let start = (8 * (Self::MARGIN + diagonal)).wrapping_add_signed(9 * across + 8 * down);
        let numbers = &self.0.as_flattened()[start.min(8 * (DIAGONALS + 2))..][..8];
        core::array::from_fn(|lane| numbers[lane])
    }
}

/// A number for each lane. Compilers turn its operations into vector instructions.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Octet(pub [f32; 8]);

impl Octet {
    pub const ZERO: Self = Self::splat(0.0);

    #[inline(always)]
    pub const fn splat(value: f32) -> Self {
        Self([value; 8])
    }

    #[inline(always)]
    pub fn of<T: Copy + Into<f32>>(numbers: &[T; 8]) -> Self {
        let mut octet = Self::ZERO;
        for (lane, &number) in octet.0.iter_mut().zip(numbers) {
            *lane = number.into();
        }
        octet
    }

    #[inline(always)]
    pub fn map(mut self, operation: impl Fn(f32) -> f32) -> Self {
        for lane in 0..8 {
            self.0[lane] = operation(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, operation: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..8 {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f32::abs)
    }

    #[inline(always)]
    pub fn at_most(self, limit: f32) -> Self {
        self.map(|value| if value < limit { value } else { limit })
    }

    #[inline(always)]
    pub fn at_least(self, limit: f32) -> Self {
        self.map(|value| if value > limit { value } else { limit })
    }

    /// Has the compiler compute all lanes as one vector. Where they are then used one by one, it would
    /// otherwise split all the work that leads to them.
    #[inline(always)]
    pub fn whole(self) -> Self {
        core::hint::black_box(self)
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.whole().0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Octet {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }

        impl $operator<f32> for Octet {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(Self::splat(other))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Octet {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The sum of the products, lane by lane.
#[inline(always)]
pub fn products<const N: usize>(a: &[Octet; N], b: &[Octet; N]) -> Octet {
    // Two sums, so that an addition need not wait for the one before.
    let (mut even, mut odd) = (a[0] * b[0], a[1] * b[1]);
    for pair in 1..N / 2 {
        even += a[2 * pair] * b[2 * pair];
        odd += a[2 * pair + 1] * b[2 * pair + 1];
    }
    if N % 2 == 1 { even + odd + a[N - 1] * b[N - 1] } else { even + odd }
}

/// Adding it to a number under 2^22 rounds that to a whole one, which then stands in the sum's low bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The nearest whole number to one under 2^22. It is quicker than a cast, which saturates.
#[inline(always)]
pub fn nearest(value: f32) -> i32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i32
}
