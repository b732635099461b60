//! The latest values of a signal, side by side.

use crate::numbers::words::room;
use alloc::vec::Vec;
use ctxcomp_base::Result;

/// The window slides so far before it is moved back.
const SLACK: usize = 512;

pub struct SlidingWindow<T> {
    values: Vec<T>,
    end: usize,
}

impl<T: Copy + Default> SlidingWindow<T> {
    pub fn memory(len: usize) -> usize {
        (len + SLACK) * size_of::<T>()
    }

    /// It starts as `len` zeros.
    pub fn new(len: usize) -> Result<Self> {
        let mut values = Vec::new();
        room(&mut values, len + SLACK)?;
        Ok(Self { values, end: len })
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.values[self.end] = value;
        self.end += 1;
        if self.end == self.values.len() {
            self.values.copy_within(SLACK.., 0);
            self.end -= SLACK;
        }
    }

    /// The latest `count` groups of values, the oldest first.
    #[inline(always)]
    pub fn latest<const N: usize>(&self, count: usize) -> &[[T; N]] {
        self.values[self.end - N * count..self.end].as_chunks().0
    }

    /// Pushes a value, and gives the latest groups before and after. The window must hold one value more.
    #[inline(always)]
    pub fn slide<const N: usize>(&mut self, value: T, count: usize) -> (&[[T; N]], &[[T; N]]) {
        self.push(value);
        (self.values[self.end - 1 - N * count..self.end - 1].as_chunks().0, self.latest(count))
    }

    /// What [`latest`](Self::latest) will give after the next push, but for the last value, which is stale.
    #[inline(always)]
    pub fn upcoming<const N: usize>(&self, count: usize) -> &[[T; N]] {
        self.values[self.end + 1 - N * count..=self.end].as_chunks().0
    }
}
