//! The most recent content, for matches and for the neighbours of a byte.

use super::journal::Journaled;
use crate::error::Result;
use crate::memory::{Ring, prefetch};

/// A ring whose size is a power of two. Positions count modulo 2^32, and what was never written is zero.
pub struct Window {
    pub bytes: Journaled<u8>,
    pub cursor: Cursor,
}

/// In any other order of `older` and `recent`, the compiler reads across both, and stalls.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Cursor {
    /// The eight bytes before `recent`.
    pub older: u64,
    /// The last eight bytes, the latest lowest.
    pub recent: u64,
    /// Where the next byte goes.
    pub position: u32,
}

impl Cursor {
    #[inline(always)]
    pub fn pass(&mut self, byte: u8) {
        self.position = self.position.wrapping_add(1);
        self.older = self.older << 8 | self.recent >> 56;
        self.recent = self.recent << 8 | u64::from(byte);
    }

    #[inline(always)]
    pub fn sixteen(&self) -> u128 {
        u128::from(self.older) << 64 | u128::from(self.recent)
    }
}

impl Window {
    pub fn new(len: usize) -> Result<Self> {
        Ok(Self { bytes: Journaled::new(Ring::new(len)?), cursor: Cursor::default() })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { bytes: self.bytes.try_clone()?, cursor: self.cursor })
    }

    /// Lengthens a window that has not wrapped yet.
    pub fn grow(&mut self, len: usize) -> Result<()> {
        if len > self.bytes.len() {
            let mut longer = Ring::new(len)?;
            longer.as_mut_slice()[..self.bytes.len()].copy_from_slice(&self.bytes);
            self.bytes = Journaled::new(longer);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn mask(&self) -> u32 {
        self.bytes.len() as u32 - 1
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        self.cursor = self.pushed(self.cursor, byte);
    }

    /// [`push`](Self::push) for a tight loop, which keeps the cursor in registers and stores it at its end.
    #[inline(always)]
    #[must_use]
    pub fn pushed(&mut self, mut cursor: Cursor, byte: u8) -> Cursor {
        *self.bytes.change(cursor.position as usize) = byte;
        cursor.pass(byte);
        cursor
    }

    #[inline(always)]
    pub fn at(&self, position: u32) -> u8 {
        self.bytes.at(position as usize)
    }

    /// Two bytes, the first highest.
    #[inline(always)]
    pub fn pair_at(&self, position: u32) -> u16 {
        u16::from_be_bytes([self.at(position), self.at(position.wrapping_add(1))])
    }

    /// The byte `distance` before the next one.
    #[inline(always)]
    pub fn back(&self, distance: u32) -> u8 {
        self.at(self.cursor.position.wrapping_sub(distance))
    }

    #[inline(always)]
    pub fn prefetch(&self, position: u32) {
        prefetch(&self.bytes, (position & self.mask()) as usize);
    }

    /// A hash of the sixteen bytes before the last sixteen.
    #[inline(never)]
    pub fn hash_of_earlier(&self) -> u64 {
        let before = self.bytes[..(self.cursor.position.wrapping_sub(16) & self.mask()) as usize]
            .last_chunk();
        let bytes = before.map_or(0, |&before| u128::from_le_bytes(before));
        let half = (bytes as u64).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        (half ^ half >> 29 ^ (bytes >> 64) as u64).wrapping_mul(0x94D0_49BB_1331_11EB)
    }

    /// How many bytes before `position` equal the latest ones, up to 16. None across the ring's seam.
    #[inline(always)]
    pub fn agreement(&self, position: u32) -> u32 {
        let before = self.bytes[..(position & self.mask()) as usize].last_chunk();
        before.map_or(0, |&before| {
            (u128::from_be_bytes(before) ^ self.cursor.sixteen()).trailing_zeros() / 8
        })
    }
}
