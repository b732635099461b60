//! The table of the anchor index. It lies in memory, or in a temporary file where it would pass the
//! memory limit. Its entries are the same in both places, so the limit never changes the output.

use crate::error::Result;
use crate::memory::{Table, prefetch};
use crate::storage::Spill;
use alloc::boxed::Box;
use bytemuck::{Pod, Zeroable};

pub(super) const WAYS: usize = 5;
/// While the table doubles, so many buckets are moved at a time.
const BATCH: usize = 64;

/// A cache line. Its first entries are in use, and the others have a tag of 0.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Bucket {
    pub entries: [u64; WAYS],
    pub tags: [u32; WAYS],
    padding: u32,
}

pub(super) enum Buckets {
    Memory(Table<Bucket>),
    File { file: Box<dyn Spill>, len: usize },
}

impl Buckets {
    pub fn len(&self) -> usize {
        match self {
            Self::Memory(table) => table.len(),
            Self::File { len, .. } => *len,
        }
    }

    pub fn bytes(&self) -> u64 {
        offset(self.len())
    }

    /// The bucket of a tag. Buckets are in the order of their tags.
    pub fn index(&self, tag: u32) -> usize {
        ((u64::from(tag) * self.len() as u64) >> 32) as usize
    }

    pub fn prefetch(&self, tag: u32) {
        if let Self::Memory(table) = self {
            prefetch(table, self.index(tag));
        }
    }

    /// Lets `change` work on the bucket of a tag.
    #[inline(always)]
    pub fn update<T>(&mut self, tag: u32, change: impl FnOnce(&mut Bucket) -> T) -> Result<T> {
        let index = self.index(tag);
        if let Self::Memory(table) = self {
            return Ok(change(&mut table[index]));
        }
        let mut bucket = [Bucket::zeroed()];
        self.read(index, &mut bucket)?;
        let result = change(&mut bucket[0]);
        self.write(index, &bucket).map(|()| result)
    }

    pub fn read(&self, first: usize, buckets: &mut [Bucket]) -> Result<()> {
        match self {
            Self::Memory(table) => buckets.copy_from_slice(&table[first..][..buckets.len()]),
            Self::File { file, .. } => {
                file.read_at(offset(first), bytemuck::cast_slice_mut(buckets))?
            }
        }
        Ok(())
    }

    fn write(&mut self, first: usize, buckets: &[Bucket]) -> Result<()> {
        match self {
            Self::Memory(table) => table[first..][..buckets.len()].copy_from_slice(buckets),
            Self::File { file, .. } => {
                file.write_at(offset(first), bytemuck::cast_slice(buckets))?
            }
        }
        Ok(())
    }

    /// Moves the entries to a table of twice the length, in `file` if there is one.
    pub fn double(&mut self, file: Option<Box<dyn Spill>>) -> Result<()> {
        let len = 2 * self.len();
        let mut larger = match file {
            Some(file) => Self::File { file, len },
            None => Self::Memory(Table::scattered(len)?),
        };
        for first in (0..self.len()).step_by(BATCH) {
            let (mut old, mut new) = ([Bucket::zeroed(); BATCH], [Bucket::zeroed(); 2 * BATCH]);
            self.read(first, &mut old)?;
            let entries = old.iter().flat_map(|bucket| bucket.tags.into_iter().zip(bucket.entries));
            for (tag, entry) in entries.filter(|&(tag, _)| tag != 0) {
                let bucket = &mut new[larger.index(tag) % (2 * BATCH)];
                if let Some(way) = bucket.tags.iter().position(|&tag| tag == 0) {
                    (bucket.tags[way], bucket.entries[way]) = (tag, entry);
                }
            }
            larger.write(2 * first, &new)?;
        }
        *self = larger;
        Ok(())
    }

    pub fn smallest() -> Result<Self> {
        Table::new(BATCH).map(Self::Memory)
    }
}

fn offset(index: usize) -> u64 {
    index as u64 * size_of::<Bucket>() as u64
}
