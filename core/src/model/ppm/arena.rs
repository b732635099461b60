//! The one allocation that a trie lives in, handed out from the front. Memory that is not handed
//! out is never touched.

use crate::error::Result;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

pub(super) struct Arena<T> {
    cells: Vec<T>,
    /// The cells that the memory bound allows.
    allowed: usize,
    /// The cells allocated: fewer, if no more can be needed.
    reserved: usize,
}

impl<T: Copy + Default> Arena<T> {
    /// An arena of at most `bytes`, of which no more than `needed` bytes will be asked.
    pub fn new(bytes: u64, needed: u64) -> Result<Self> {
        let allowed = bytes / size_of::<T>() as u64;
        Self::reserve(allowed as usize, allowed.min(needed / size_of::<T>() as u64) as usize)
    }

    fn reserve(allowed: usize, reserved: usize) -> Result<Self> {
        let mut cells = Vec::new();
        cells.try_reserve_exact(reserved)?;
        Ok(Self { cells, allowed, reserved })
    }

    /// The first of `count` new adjacent cells.
    pub fn take(&mut self, count: usize) -> Option<u32> {
        let first = self.cells.len();
        (first + count <= self.reserved).then(|| {
            self.cells.resize(first + count, T::default());
            first as u32
        })
    }

    /// Starts again with `count` new cells.
    pub fn reset(&mut self, count: usize) {
        self.cells.clear();
        self.take(count);
    }

    /// Whether at least three quarters are in use.
    pub fn is_crowded(&self) -> bool {
        self.cells.len() >= self.allowed - self.allowed / 4
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::reserve(self.allowed, self.reserved)?;
        copy.cells.extend_from_slice(&self.cells);
        Ok(copy)
    }
}

impl<T> Deref for Arena<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.cells
    }
}

impl<T> DerefMut for Arena<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.cells
    }
}
