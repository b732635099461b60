//! A table whose changes can be taken back, so that a message does not cost a copy of the model.

use crate::error::Result;
use crate::memory::Ring;
use alloc::vec::Vec;
use bytemuck::Zeroable;
use core::ops::Deref;

pub struct Journaled<T> {
    items: Ring<T>,
    /// It never grows past the capacity that `begin` gave it.
    journal: Vec<Change<T>>,
    recording: bool,
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Change<T> {
    index: u32,
    old: T,
}

impl<T: Zeroable + Copy> Journaled<T> {
    /// The bytes of a table of `len` items with room for `changes`.
    pub fn memory(len: usize, changes: usize) -> u64 {
        len as u64 * size_of::<T>() as u64 + changes as u64 * size_of::<Change<T>>() as u64
    }

    pub fn new(items: Ring<T>) -> Self {
        Self { items, journal: Vec::new(), recording: false }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self::new(self.items.try_clone()?))
    }

    /// See [`Ring::grow`].
    pub fn grow(&mut self, len: usize) -> Result<()> {
        self.items.grow(len)
    }

    /// The items, for changes that are not recorded.
    pub fn unrecorded(&mut self) -> &mut [T] {
        self.items.as_mut_slice()
    }

    /// Starts recording, with room for `changes`.
    pub fn begin(&mut self, changes: usize) -> Result<()> {
        self.journal.clear();
        self.journal.try_reserve_exact(changes)?;
        self.recording = true;
        Ok(())
    }

    /// Takes back all changes since `begin`. False if there were too many to record.
    pub fn undo(&mut self) -> bool {
        for &Change { index, old } in self.journal.iter().rev() {
            *self.items.at_mut(index as usize) = old;
        }
        self.journal.clear();
        core::mem::take(&mut self.recording)
    }

    /// The item at `index` modulo the length, which is about to change.
    #[inline(always)]
    pub fn change(&mut self, index: usize) -> &mut T {
        if self.recording {
            self.record(index);
        }
        self.items.at_mut(index)
    }

    #[inline(always)]
    pub fn is_recording(&self) -> bool {
        self.recording
    }

    /// [`change`](Self::change) for a caller that has called [`record`](Self::record) if it had to.
    #[inline(always)]
    pub fn recorded(&mut self, index: usize) -> &mut T {
        self.items.at_mut(index)
    }

    /// Notes the item at `index` as it is.
    #[inline(never)]
    #[cold]
    pub fn record(&mut self, index: usize) {
        self.recording = self.journal.len() < self.journal.capacity();
        if self.recording {
            self.journal.push(Change { index: index as u32, old: self.items.at(index) });
        }
    }
}

impl<T> Deref for Journaled<T> {
    type Target = Ring<T>;

    #[inline(always)]
    fn deref(&self) -> &Ring<T> {
        &self.items
    }
}
