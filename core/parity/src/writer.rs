//! Making the parity of bytes as they go by.

use crate::code::Accumulator;
use crate::geometry::{CHECK_LEN, Geometry, MAX_ORDER, MAX_SHARD_LEN, MAX_SHARDS};
use crate::packet::{self, Description, Packet};
use alloc::vec::Vec;
use core::mem;
use ctxcomp_base::Result;
use ctxcomp_base::memory::{append, push, resize};
use twox_hash::XxHash3_64;

/// The longest span: 960 MiB, or less where its parity would pass 64 MiB.
pub fn max_span_len(percent: u8) -> usize {
    (MAX_ORDER * 100 / usize::from(percent)).min(MAX_SHARDS) * MAX_SHARD_LEN
}

/// The most that a [`Writer`] adds to `len` bytes, if it is asked for its packets no sooner than
/// half a span.
pub fn bound(len: u64, percent: u8) -> u64 {
    /// More than the packets of the shortest span.
    const LEAST: u64 = 512;
    /// More than short shards and rounding cost in any span.
    const SPAN_EXTRA: u64 = 48 << 10;
    let spans = 2 * (len / (max_span_len(percent) as u64 / 2)) + 1;
    let (hundredth, percent) = (len / 100 + 1, u64::from(percent));
    // With shards of one line, a packet is nearly three lines long, and the table is a fifth of the span.
    let if_short = hundredth.saturating_mul(3 * percent + 20).saturating_add(spans * LEAST);
    let if_long = hundredth.saturating_mul(percent + percent / 16 + 2);
    if_short.min(if_long.saturating_add(spans * SPAN_EXTRA))
}

/// The hash of each shard, of which the last is filled up with zeros.
#[derive(Default)]
pub(crate) struct Hashes(Vec<[u8; 8]>);

impl Hashes {
    pub fn push(&mut self, shard: &[u8]) -> Result<()> {
        push(&mut self.0, XxHash3_64::oneshot(shard).to_le_bytes())
    }

    pub fn of_span(&self) -> u64 {
        XxHash3_64::oneshot(self.0.as_flattened())
    }

    /// The entries of the table.
    pub fn checks(&self) -> impl Iterator<Item = &[u8]> {
        self.0.iter().map(|hash| &hash[..CHECK_LEN])
    }
}

/// Codes one span, whose shards' length and order are known.
pub struct SpanCoder {
    accumulator: Accumulator,
    hashes: Hashes,
    /// The shard that is not complete yet.
    shard: Vec<u8>,
    geometry: Geometry,
}

impl SpanCoder {
    /// For a span of `len` bytes, from 1 to [`max_span_len`].
    pub fn new(len: usize, percent: u8) -> Self {
        Self::with(Geometry::choose(len, percent))
    }

    pub(crate) fn with(geometry: Geometry) -> Self {
        let accumulator = Accumulator::new(geometry.shard_len, geometry.order);
        Self { accumulator, hashes: Hashes::default(), shard: Vec::new(), geometry }
    }

    /// Takes the span's next bytes.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.accumulator.push(bytes)?;
        let full = self.geometry.shard_len;
        while !bytes.is_empty() {
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(full - self.shard.len()));
            append(&mut self.shard, piece, full)?;
            if self.shard.len() == full {
                self.hashes.push(&self.shard)?;
                self.shard.clear();
            }
        }
        Ok(())
    }

    /// Ends the span, all of which has been pushed.
    pub fn finish(mut self) -> Result<SpanParity> {
        let geometry = self.geometry;
        if !self.shard.is_empty() {
            resize(&mut self.shard, geometry.shard_len)?;
            self.hashes.push(&self.shard)?;
        }
        let mut table = Accumulator::new(geometry.table_shard_len(), geometry.order);
        self.hashes.checks().try_for_each(|check| table.push(check))?;
        Ok(SpanParity {
            shards: self.accumulator.finish(geometry.packets)?,
            table_shards: table.finish(geometry.packets)?,
            hash: self.hashes.of_span(),
            geometry,
        })
    }
}

/// The parity of one span, before it has a place in the file.
pub struct SpanParity {
    pub(crate) shards: Vec<u8>,
    table_shards: Vec<u8>,
    pub(crate) hash: u64,
    geometry: Geometry,
}

impl SpanParity {
    /// Appends all packets, the first of which lies `distance` bytes after the span's start.
    pub fn write(&self, distance: u64, out: &mut Vec<u8>) -> Result<()> {
        out.try_reserve_exact(self.geometry.packets * packet::len(&self.geometry))?;
        (0..self.geometry.packets).try_for_each(|index| self.write_packet(index, distance, out))
    }

    pub(crate) fn write_packet(
        &self,
        index: usize,
        distance: u64,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let Self { hash, geometry, .. } = *self;
        let nth = |len: usize| index * len..(index + 1) * len;
        let packet = Packet {
            description: Description { distance, hash, geometry },
            index,
            shard: &self.shards[nth(geometry.shard_len)],
            table_shard: &self.table_shards[nth(geometry.table_shard_len())],
        };
        packet.write(out)
    }
}

/// Makes the parity of a stream whose length is not known, and that has only some places where
/// packets may stand.
pub struct Writer {
    percent: u8,
    /// The open span: its length, and its bytes until they settle its geometry, or else its coder.
    len: usize,
    held: Vec<u8>,
    coder: Option<SpanCoder>,
    /// The spans before it whose packets have found no place yet.
    closed: Vec<SpanParity>,
}

impl Writer {
    /// The most that it and its packets take, if those places are no further apart than a span.
    pub const MEMORY: u64 = 144 << 20;

    /// `percent` is from 1 to [`MAX_PERCENT`](crate::MAX_PERCENT).
    pub fn new(percent: u8) -> Self {
        Self { percent, len: 0, held: Vec::new(), coder: None, closed: Vec::new() }
    }

    /// Whether `len` more bytes fit in the open span. If not, this is the place for its packets.
    pub fn has_room(&self, len: usize) -> bool {
        self.closed.is_empty() && len <= max_span_len(self.percent) - self.len
    }

    /// Takes the stream's next bytes, packets apart.
    pub fn push(&mut self, mut bytes: &[u8]) -> Result<()> {
        let full = max_span_len(self.percent);
        while !bytes.is_empty() {
            if self.len == full {
                self.close_span()?;
            }
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(full - self.len));
            self.len += piece.len();
            if self.len <= Geometry::SETTLED_LEN {
                append(&mut self.held, piece, Geometry::SETTLED_LEN)?;
            } else {
                let mut coder = self.take_coder()?;
                coder.push(piece)?;
                self.coder = Some(coder);
            }
        }
        Ok(())
    }

    /// Appends the packets of all that was pushed since the last call. They must directly follow it.
    pub fn write(&mut self, out: &mut Vec<u8>) -> Result<()> {
        if self.len > 0 {
            self.close_span()?;
        }
        let mut distance: u64 = self.closed.iter().map(|span| span.geometry.span_len as u64).sum();
        for span in self.closed.drain(..) {
            let before = out.len();
            span.write(distance, out)?;
            distance += (out.len() - before) as u64;
            distance -= span.geometry.span_len as u64;
        }
        Ok(())
    }

    /// The open span's coder, which has been given all that was held.
    fn take_coder(&mut self) -> Result<SpanCoder> {
        let mut coder = self.coder.take().unwrap_or_else(|| SpanCoder::new(self.len, self.percent));
        coder.push(&mem::take(&mut self.held))?;
        coder.geometry = Geometry::choose(self.len, self.percent);
        Ok(coder)
    }

    fn close_span(&mut self) -> Result<()> {
        let span = self.take_coder()?.finish()?;
        push(&mut self.closed, span)?;
        self.len = 0;
        Ok(())
    }
}
