//! Telling which bytes of a set are damaged, and computing what they were.
//!
//! The code is linear. So the parity of the span as it is now, added to the parity that was written,
//! is the parity of the damage alone. That is solved in memory, and the file is only read in order.

use crate::code::{Accumulator, Erasures, xor};
use crate::geometry::{CHECK_LEN, Geometry};
use crate::packet::{self, Packet};
use crate::search::{Set, Source};
use crate::writer::{Hashes, SpanCoder};
use alloc::vec::Vec;
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{append, resize};
use ctxcomp_base::{Error, ErrorKind, Result};

/// How much of a span is read at a time: a whole number of shards of any length.
const STEP: usize = 256 << 10;

/// The bytes that belong at an offset of the file.
pub struct Patch {
    /// Where they start.
    pub offset: u64,
    /// A shard or a packet.
    pub bytes: Vec<u8>,
}

/// What makes a set whole again.
pub struct Mending {
    /// In order. A sound set has none.
    pub patches: Vec<Patch>,
    /// The bytes of sound parity that were not needed.
    pub margin: u64,
}

/// Mends `set` within `memory_limit`, or returns `None` if it has too much damage.
pub fn mend(
    set: &Set,
    source: &mut dyn Source,
    memory_limit: u64,
    interrupt: &Interrupt,
) -> Result<Option<Mending>> {
    let geometry = set.description.geometry;
    let mut mender = Mender { set, geometry, source, interrupt };
    let mut hashes = Hashes::default();
    mender.read_span(|_, shard| hashes.push(shard))?;
    let is_span_sound = hashes.of_span() == set.description.hash;
    let margin = |used: usize| ((set.sound.len() - used) * geometry.shard_len) as u64;
    if is_span_sound && set.sound.len() == set.places {
        return Ok(Some(Mending { patches: Vec::new(), margin: margin(0) }));
    }
    let needed = Accumulator::memory(geometry.shard_len, geometry.order)
        + (geometry.packets * packet::len(&geometry)) as u64;
    if needed > memory_limit {
        return Err(Error::memory_limit("mending", needed, memory_limit));
    }
    let damaged = if is_span_sound { Some(Vec::new()) } else { mender.damaged_shards(&hashes)? };
    let Some(damaged) = damaged.filter(|damaged| damaged.len() <= set.sound.len()) else {
        return Ok(None);
    };
    let restored = mender.restore(&damaged)?;
    let patches = mender.patches(&damaged, &restored)?;
    Ok(patches.map(|patches| Mending { patches, margin: margin(damaged.len()) }))
}

struct Mender<'a> {
    set: &'a Set,
    geometry: Geometry,
    source: &'a mut dyn Source,
    interrupt: &'a Interrupt,
}

impl Mender<'_> {
    /// The shards that differ from the table, unless too few packets are left to restore that.
    fn damaged_shards(&mut self, hashes: &Hashes) -> Result<Option<Vec<usize>>> {
        let (shards, shard_len) = (self.geometry.table_shards(), self.geometry.table_shard_len());
        if self.set.sound.len() < shards {
            return Ok(None);
        }
        let mut joined = Vec::new();
        self.read_packets(shards, |packet| append(&mut joined, packet.table_shard, usize::MAX))?;
        let parity: Vec<_> = self.set.sound.iter().copied().zip(joined.chunks(shard_len)).collect();
        let unknown: Vec<_> = (0..shards).collect();
        let erasures =
            Erasures { shard_len, order: self.geometry.order, shards, unknown: &unknown };
        let table = erasures.restore(&parity, self.interrupt)?;
        let pairs = hashes.checks().zip(table.chunks(CHECK_LEN)).enumerate();
        Ok(Some(pairs.filter(|(_, (now, then))| now != then).map(|(index, _)| index).collect()))
    }

    /// What the `damaged` shards were, joined.
    fn restore(&mut self, damaged: &[usize]) -> Result<Vec<u8>> {
        let Geometry { shard_len, order, packets, .. } = self.geometry;
        if damaged.is_empty() {
            return Ok(Vec::new());
        }
        let mut accumulator = Accumulator::new(shard_len, order);
        self.read_span(|index, shard| {
            if damaged.binary_search(&index).is_ok() {
                shard.fill(0);
            }
            accumulator.push(shard)
        })?;
        let mut difference = accumulator.finish(packets)?;
        self.read_packets(damaged.len(), |packet| {
            xor(&mut difference[packet.index * shard_len..], packet.shard);
            Ok(())
        })?;
        let nth = |&index: &usize| (index, &difference[index * shard_len..][..shard_len]);
        let parity: Vec<_> = self.set.sound[..damaged.len()].iter().map(nth).collect();
        let erasures =
            Erasures { shard_len, order, shards: self.geometry.shards(), unknown: damaged };
        erasures.restore(&parity, self.interrupt)
    }

    /// The restored shards and the lost packets, if the span then has the right hash.
    fn patches(&mut self, damaged: &[usize], restored: &[u8]) -> Result<Option<Vec<Patch>>> {
        let (set, Geometry { span_len, shard_len, .. }) = (self.set, self.geometry);
        let (mut coder, mut patches) = (SpanCoder::with(self.geometry), Vec::new());
        patches.try_reserve_exact(damaged.len() + set.places - set.sound.len())?;
        self.read_span(|index, shard| {
            let start = index * shard_len;
            let len = shard_len.min(span_len - start);
            let Ok(nth) = damaged.binary_search(&index) else { return coder.push(&shard[..len]) };
            let mut patch = Patch { offset: set.start + start as u64, bytes: Vec::new() };
            append(&mut patch.bytes, &restored[nth * shard_len..][..len], len)?;
            coder.push(&patch.bytes)?;
            patches.push(patch);
            Ok(())
        })?;
        let parity = coder.finish()?;
        for index in (0..set.places).filter(|index| set.sound.binary_search(index).is_err()) {
            let mut patch = Patch { offset: set.place(index).start, bytes: Vec::new() };
            parity.write_packet(index, set.description.distance, &mut patch.bytes)?;
            patches.push(patch);
        }
        Ok((parity.hash == set.description.hash).then_some(patches))
    }

    /// Visits each shard with its index. Zeros fill the last one.
    fn read_span(&mut self, mut visit: impl FnMut(usize, &mut [u8]) -> Result<()>) -> Result<()> {
        let (Geometry { span_len, shard_len, .. }, mut piece) = (self.geometry, Vec::new());
        for start in (0..span_len).step_by(STEP) {
            self.interrupt.check()?;
            let len = STEP.min(span_len - start);
            resize(&mut piece, len)?;
            self.source.read_at(self.set.start + start as u64, &mut piece)?;
            resize(&mut piece, len.next_multiple_of(shard_len))?;
            let mut shards = (start / shard_len..).zip(piece.chunks_mut(shard_len));
            shards.try_for_each(|(index, shard)| visit(index, shard))?;
        }
        Ok(())
    }

    /// Visits the first `count` sound packets.
    fn read_packets(
        &mut self,
        count: usize,
        mut visit: impl FnMut(Packet<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut bytes, mut body) = (Vec::new(), Vec::new());
        resize(&mut bytes, packet::len(&self.geometry))?;
        body.try_reserve_exact(bytes.len())?;
        for &index in &self.set.sound[..count] {
            self.source.read_at(self.set.place(index).start, &mut bytes)?;
            let packet = Packet::parse(&bytes, &mut body).filter(|packet| {
                (packet.description, packet.index) == (self.set.description, index)
            });
            visit(
                packet
                    .ok_or(Error::new(ErrorKind::Io, "the file has changed while it was read"))?,
            )?;
        }
        Ok(())
    }
}
