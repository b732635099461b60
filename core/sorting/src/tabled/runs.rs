//! Codes each run's rank among the latest bytes, the class of its length, and the rest of that.
//!
//! Each of the three has a stream of its own, so that none waits to learn where its bits start.

use super::lengths::{CLASS, CLASS_COUNT, MAX_RUN, class_of};
use super::recency::{ByByte, FOLLOWER, LENGTH_CONTEXTS, LITERAL, RANK_CONTEXTS, RANKS, Recency};
use crate::coder::ans::{self, BitReader, BitWriter, Distribution, State};
use crate::coder::ans::{DecodingTable, EncodingTable};
use crate::error::Result;
use crate::memory::zeroed_box;
use crate::section::{self, DAMAGED};
use crate::stages::lzp::common_len;
use crate::stages::sort::Links;
use crate::vector::{Kernel, Path, Simd};
use alloc::vec::Vec;
use bytemuck::Zeroable;

const RANK_STATES: usize = 256;
const LENGTH_STATES: usize = 2048;
/// So many ranks or classes are read between refills.
const BURST: usize = 4;
/// So many runs are decoded before their links are made. Two short loops keep more in registers.
const BATCH: usize = 512;

/// A run as the encoder notes it, in one word.
#[derive(Clone, Copy)]
struct Note(u32);

impl Note {
    #[inline(always)]
    fn new(rank_context: usize, rank: u8, length_context: usize, len: u32) -> Self {
        Self(len << 14 | (length_context << 10 | rank_context << 2) as u32 | u32::from(rank))
    }

    #[inline(always)]
    fn rank(self) -> (usize, u8) {
        (self.0 as usize >> 2 & (RANK_CONTEXTS - 1), self.0 as u8 & 3)
    }

    #[inline(always)]
    fn length(self) -> (usize, u32) {
        (self.0 as usize >> 10 & (LENGTH_CONTEXTS - 1), self.0 >> 14)
    }
}

/// Whether followers are right often enough to pay, as in tables whose columns repeat themselves.
/// Where they are right by chance, the literals' tables know better.
fn has_followers(sorted: &[u8]) -> bool {
    const SAMPLES: usize = 32;
    const SAMPLE: usize = 4096;
    const LEAST_SHARE: u32 = 14;
    let (mut by_byte, mut counts) = (ByByte::zeroed(), [0; RANKS]);
    let mut recency = Recency::new(&mut by_byte);
    for sample in sorted.chunks(SAMPLE).step_by(1 + sorted.len() / (SAMPLES * SAMPLE)) {
        for run in sample.chunk_by(u8::eq) {
            let rank = recency.rank_of(run[0], true);
            counts[usize::from(rank)] += 1;
            recency.learn(rank, recency.entry_of(rank, run[0]), 0);
        }
    }
    LEAST_SHARE * counts[usize::from(FOLLOWER)] > counts[usize::from(LITERAL)]
}

/// Notes each run, and moves the literals to the start of `sorted`. Gives the numbers of both.
pub fn split(sorted: &mut [u8], notes: &mut [u32]) -> (usize, usize) {
    let (mut by_byte, uses_followers) = (ByByte::zeroed(), has_followers(sorted));
    let (mut recency, mut position, mut runs, mut literals) = (Recency::new(&mut by_byte), 0, 0, 0);
    while let Some(&byte) = sorted.get(position) {
        let reach = &sorted[..sorted.len().min(position + MAX_RUN)];
        let (len, rank) =
            (1 + common_len(reach, position, position + 1), recency.rank_of(byte, uses_followers));
        let entry = recency.entry_of(rank, byte);
        notes[runs] =
            Note::new(recency.rank_context(), rank, entry.length_context(rank), len as u32).0;
        recency.learn(rank, entry, class_of(len as u32));
        sorted[literals] = byte;
        (position, runs) = (position + len, runs + 1);
        literals += usize::from(rank == LITERAL);
    }
    (runs, literals)
}

#[derive(Clone, Copy, Zeroable)]
struct Tables<R, L> {
    ranks: [R; RANK_CONTEXTS],
    lengths: [L; LENGTH_CONTEXTS],
}

/// The tables that are worth filling. One that is left as zeros decodes as zeros.
fn occurring<'a, T>(
    tables: &'a mut [T],
    given: &'a [Distribution],
) -> impl Iterator<Item = (&'a mut T, &'a Distribution)> {
    tables.iter_mut().zip(given).filter(|(_, given)| **given != Distribution::EMPTY)
}

/// Appends a stream, to which `write` is given the notes from the last to the first.
fn encode_stream<const STATES: usize>(
    notes: &[u32],
    room: &mut [u8],
    code: &mut Vec<u8>,
    write: impl Fn(Note, &mut State<STATES>, &mut BitWriter<'_>),
) -> Result<()> {
    let (mut state, mut writer) = (State::default(), BitWriter::new(room));
    for &note in notes.iter().rev() {
        write(Note(note), &mut state, &mut writer);
        writer.flush();
    }
    state.write(&mut writer);
    let len = writer.finish().expect("there is room for two bytes a byte");
    section::put(code, &room[..len])
}

pub fn encode(notes: &[u32], room: &mut [u8], code: &mut Vec<u8>) -> Result<()> {
    let mut counts = Tables::<[u32; RANKS], [u32; CLASS_COUNT]>::zeroed();
    for note in notes.iter().map(|&note| Note(note)) {
        let ((rank_context, rank), (length_context, len)) = (note.rank(), note.length());
        counts.ranks[rank_context][usize::from(rank)] += 1;
        counts.lengths[length_context][usize::from(class_of(len))] += 1;
    }
    let mut ranks = counts.ranks.map(|counts| Distribution::of(&counts));
    let mut lengths = counts.lengths.map(|counts| Distribution::of(&counts));
    ans::write_distributions(&mut ranks, RANKS, code)?;
    ans::write_distributions(&mut lengths, CLASS_COUNT, code)?;
    let tables =
        &mut *zeroed_box::<Tables<EncodingTable<RANK_STATES>, EncodingTable<LENGTH_STATES>>>()?;
    occurring(&mut tables.ranks, &ranks).for_each(|(table, given)| table.fill(given));
    occurring(&mut tables.lengths, &lengths).for_each(|(table, given)| table.fill(given));
    encode_stream(notes, room, code, |note, state, writer| {
        let (context, rank) = note.rank();
        tables.ranks[context].encode(state, writer, rank);
    })?;
    encode_stream(notes, room, code, |note, state, writer| {
        let (context, len) = note.length();
        tables.lengths[context].encode(state, writer, class_of(len));
    })?;
    let mut writer = BitWriter::new(room);
    for (_, len) in notes.iter().rev().map(|&note| Note(note).length()) {
        let class = CLASS[usize::from(class_of(len))];
        writer.write(len - u32::from(class.first), class.bits.into());
        writer.flush();
    }
    let len = writer.finish().expect("a length has fewer bits than its run has bytes");
    section::put(code, &room[..len])
}

struct Decode<'a, 'b> {
    tables: &'a Tables<DecodingTable<RANK_STATES>, DecodingTable<LENGTH_STATES>>,
    readers: [BitReader<'a>; 3],
    runs: usize,
    literals: &'a [u8],
    links: &'a mut Links<'b>,
}

impl Kernel for Decode<'_, '_> {
    type Output = Result<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<usize> {
        let Self { tables, readers: [mut ranks, mut classes, mut raw], runs, literals, links } =
            self;
        let (mut rank_state, mut class_state) =
            (State::read(&mut ranks), State::read(&mut classes));
        let (mut by_byte, mut batch, mut used) = (ByByte::zeroed(), [[0; 2]; BATCH], 0);
        let (mut recency, mut next_literals) = (Recency::new(&mut by_byte), [0; BATCH]);
        for done in (0..runs).step_by(BATCH) {
            let batch = &mut batch[..BATCH.min(runs - done)];
            let left = literals.get(used..).ok_or(DAMAGED)?;
            let count = left.len().min(BATCH);
            next_literals[..count].copy_from_slice(&left[..count]);
            let mut taken = 0;
            for burst in batch.chunks_mut(BURST) {
                for run in burst {
                    let rank =
                        tables.ranks[recency.rank_context()].decode(&mut rank_state, &mut ranks);
                    let entry = recency.entry_of(rank, next_literals[taken % BATCH]);
                    taken += usize::from(rank == LITERAL);
                    let table = &tables.lengths[entry.length_context(rank)];
                    let class = table.decode(&mut class_state, &mut classes);
                    recency.learn(rank, entry, class);
                    *run = [entry.byte(), class];
                }
                ranks.refill();
                classes.refill();
            }
            used += taken;
            for &mut [byte, class] in batch {
                let class = CLASS[usize::from(class)];
                let mut len = u32::from(class.first);
                if class.bits > 0 {
                    len += raw.read(class.bits.into());
                    raw.refill();
                }
                if links.push(byte, len as usize).is_none() {
                    return Err(DAMAGED);
                }
            }
        }
        [ranks, classes, raw].into_iter().try_for_each(BitReader::finish).map(|()| used)
    }
}

/// Takes the code of so many runs from the start of `code`. Gives the number of literals they used.
pub fn decode(
    code: &mut &[u8],
    runs: usize,
    literals: &[u8],
    links: &mut Links<'_>,
) -> Result<usize> {
    let mut given = Tables::<Distribution, Distribution>::zeroed();
    ans::read_distributions(&mut given.ranks, RANKS, code)?;
    ans::read_distributions(&mut given.lengths, CLASS_COUNT, code)?;
    let tables = &mut *zeroed_box::<Tables<DecodingTable<_>, DecodingTable<_>>>()?;
    occurring(&mut tables.ranks, &given.ranks).for_each(|(table, given)| table.fill(given));
    occurring(&mut tables.lengths, &given.lengths).for_each(|(table, given)| table.fill(given));
    let mut reader = || BitReader::new(section::take(code)?);
    let readers = [reader()?, reader()?, reader()?];
    Path::best().run_scalar(Decode { tables, readers, runs, literals, links })
}
