//! The Reed-Solomon code over GF(2^16), by the additive FFT of Lin, Chung and Han.
//!
//! The parity is a transform of the sum of the inverse transforms of each **group** of `order` data
//! shards. So the data need not be kept: memory is one group and that sum, however long the span.

use crate::geometry::LINE_LEN;
use alloc::vec::Vec;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{append, resize};
use ctxcomp_base::{Error, Result, format_error};
use reed_solomon_simd::engine::{DefaultEngine, Engine, ShardsRefMut};
use reed_solomon_simd::rate::{HighRateDecoder, RateDecoder};

/// The library's tables, which it allocates once.
const TABLES_LEN: usize = 9 << 20;
/// Restoring works on a strip of all shards at a time, of this many bytes in all.
const STRIP_LEN: usize = 16 << 20;

/// Computes the parity of data that comes piece by piece.
pub struct Accumulator {
    shard_len: usize,
    order: usize,
    group: Vec<u8>,
    sum: Vec<u8>,
    groups: usize,
}

impl Accumulator {
    pub fn new(shard_len: usize, order: usize) -> Self {
        Self { shard_len, order, group: Vec::new(), sum: Vec::new(), groups: 0 }
    }

    /// The most that coding and restoring such shards allocate.
    pub fn memory(shard_len: usize, order: usize) -> u64 {
        (2 * shard_len * order + STRIP_LEN + TABLES_LEN) as u64
    }

    pub fn push(&mut self, mut data: &[u8]) -> Result<()> {
        let full = self.shard_len * self.order;
        while !data.is_empty() {
            let piece;
            (piece, data) = data.split_at(data.len().min(full - self.group.len()));
            append(&mut self.group, piece, full)?;
            if self.group.len() == full {
                self.add_group()?;
            }
        }
        Ok(())
    }

    /// The first `count` parity shards, joined. Zeros fill the last data shard.
    pub fn finish(mut self, count: usize) -> Result<Vec<u8>> {
        if !self.group.is_empty() {
            self.add_group()?;
        }
        engine()?.fft(&mut shards(&mut self.sum, self.shard_len), 0, self.order, count, 0);
        self.sum.truncate(count * self.shard_len);
        Ok(self.sum)
    }

    fn add_group(&mut self) -> Result<()> {
        let used = self.group.len().div_ceil(self.shard_len);
        resize(&mut self.group, self.shard_len * self.order)?;
        self.groups += 1;
        let first_point = self.groups * self.order;
        let group = &mut shards(&mut self.group, self.shard_len);
        engine()?.ifft(group, 0, self.order, used, first_point);
        if self.sum.is_empty() {
            core::mem::swap(&mut self.sum, &mut self.group);
        }
        xor(&mut self.sum, &self.group);
        self.group.clear();
        Ok(())
    }
}

/// Data shards of which some are unknown, and the others are all zero.
pub struct Erasures<'a> {
    pub shard_len: usize,
    pub order: usize,
    pub shards: usize,
    /// Rising.
    pub unknown: &'a [usize],
}

impl Erasures<'_> {
    /// The unknown shards, joined, from at least as many parity shards with their indexes.
    pub fn restore(&self, parity: &[(usize, &[u8])], interrupt: &Interrupt) -> Result<Vec<u8>> {
        let points = (self.order + self.shards).next_power_of_two();
        let width = (STRIP_LEN / points).min(self.shard_len);
        let (mut restored, mut zeros) = (Vec::new(), Vec::new());
        resize(&mut restored, self.unknown.len() * self.shard_len)?;
        resize(&mut zeros, width)?;
        let mut work = None;
        for start in (0..self.shard_len).step_by(width) {
            interrupt.check()?;
            let strip = start..self.shard_len.min(start + width);
            let engine = engine()?;
            probe(points * width)?;
            let mut decoder =
                HighRateDecoder::new(self.shards, self.order, strip.len(), engine, work)
                    .map_err(refused)?;
            for index in (0..self.shards).filter(|index| self.unknown.binary_search(index).is_err())
            {
                decoder.add_original_shard(index, &zeros[..strip.len()]).map_err(refused)?;
            }
            for (index, shard) in parity {
                decoder.add_recovery_shard(*index, &shard[strip.clone()]).map_err(refused)?;
            }
            let result = decoder.decode().map_err(refused)?;
            let shards = restored.chunks_mut(self.shard_len).zip(result.restored_original_iter());
            shards.for_each(|(shard, (_, piece))| shard[strip.clone()].copy_from_slice(piece));
            drop(result);
            work = Some(decoder.into_parts().1);
        }
        Ok(restored)
    }
}

pub fn xor(sum: &mut [u8], term: &[u8]) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum ^= term);
}

fn shards(bytes: &mut [u8], shard_len: usize) -> ShardsRefMut<'_> {
    ShardsRefMut::new(bytes.len() / shard_len, shard_len / LINE_LEN, bytes.as_chunks_mut().0)
}

fn engine() -> Result<DefaultEngine> {
    probe(TABLES_LEN).map(|()| DefaultEngine::new())
}

/// The library aborts if an allocation fails, so the same amount is asked for first.
fn probe(len: usize) -> Result<()> {
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(len)?;
    core::hint::black_box(room);
    Ok(())
}

fn refused(cause: reed_solomon_simd::Error) -> Error {
    format_error!(Corrupt, "the parity cannot be decoded: {cause}")
}
