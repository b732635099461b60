//! Codes each run's rank among the latest bytes, and its length.
//!
//! Contexts choose the tables. The chief one is a byte's **heat**, which grows with the length of its
//! runs and with how soon they follow each other.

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
use core::hint::select_unpredictable as select;

/// The ranks are the last byte but one, the last but two, the byte that followed the last one the
/// time before, and a literal.
const RANKS: usize = 4;
const FOLLOWER: u8 = 2;
const LITERAL: u8 = 3;
const RANK_CONTEXTS: usize = 256;
/// A single follower raises their share to the second of its four levels.
const FOLLOWER_ROUNDING: u32 = 44;
const RANK_STATES: usize = 256;

/// The shortest length of each class, and the end of the last. A longer run is cut.
const CLASSES: [u32; 21] =
    [1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 17, 25, 33, 49, 65, 129, 257, 513, 1025, 5121, 70657];
const CLASS_COUNT: usize = CLASSES.len() - 1;
const MAX_RUN: usize = CLASSES[CLASS_COUNT] as usize - 1;
const LENGTH_CONTEXTS: usize = 16;
const LENGTH_STATES: usize = 2048;

/// The least heat of each level but the first.
const LEVELS: [u8; 7] = [6, 12, 20, 32, 48, 72, 112];
/// The heat for each byte of a run after its first, up to so many, and for being one of the latest.
const LENGTH_HEAT: u32 = 10;
const MAX_HOT_LENGTH: usize = 8;
const RANK_HEAT: u32 = 6;

static LEVEL_OF: [u8; 256] = {
    let (mut table, mut heat) = ([0; 256], 1);
    while heat < table.len() {
        let level = table[heat - 1] as usize;
        table[heat] = level as u8 + (level < LEVELS.len() && LEVELS[level] == heat as u8) as u8;
        heat += 1;
    }
    table
};

#[derive(Clone, Copy)]
struct Class {
    first: u16,
    /// The raw bits that give a length within it.
    bits: u8,
    heat: u8,
}

static CLASS: [Class; 256] = {
    let (mut table, mut class) = ([Class { first: 1, bits: 0, heat: 0 }; 256], 0);
    while class < CLASS_COUNT {
        let hot = if class < MAX_HOT_LENGTH { class } else { MAX_HOT_LENGTH };
        let bits = (CLASSES[class + 1] - CLASSES[class]).ilog2() as u8;
        table[class] =
            Class { first: CLASSES[class] as u16, bits, heat: hot as u8 * LENGTH_HEAT as u8 };
        class += 1;
    }
    table
};

#[inline(always)]
fn class_of(len: u32) -> u8 {
    const SHORT: [u8; 64] = {
        let (mut table, mut index) = ([0; 64], 1);
        while index < table.len() {
            let class = table[index - 1];
            table[index] = class + (CLASSES[class as usize + 1] as usize == index + 1) as u8;
            index += 1;
        }
        table
    };
    match SHORT.get(len as usize - 1) {
        Some(&class) => class,
        None => CLASSES[1..].partition_point(|&first| first <= len) as u8,
    }
}

/// What is known of each byte.
#[derive(Zeroable)]
struct ByByte {
    heat: [u8; 256],
    follower: [u8; 256],
}

/// What both directions know before a run.
struct Recency<'a> {
    /// The bytes of the latest runs, the last first, each with its level of heat above it.
    latest: [u32; 3],
    /// How many of the recent runs were not of those bytes, and how many were followers, in 256ths.
    far_share: u32,
    follower_share: u32,
    by_byte: &'a mut ByByte,
}

impl<'a> Recency<'a> {
    #[inline(always)]
    fn new(by_byte: &'a mut ByByte) -> Self {
        Self { latest: [0, 1, 2], far_share: 0, follower_share: 0, by_byte }
    }

    #[inline(always)]
    fn rank_context(&self) -> usize {
        let is_third_warm = u32::from(self.latest[2] >= 2 << 8);
        let shares =
            (self.follower_share + FOLLOWER_ROUNDING).min(255) & 0xC0 | self.far_share >> 2 & 0x30;
        (shares | self.latest[1] >> 8 << 1 | is_third_warm) as usize % RANK_CONTEXTS
    }

    #[inline(always)]
    fn follower(&self) -> u8 {
        self.by_byte.follower[usize::from(self.latest[0] as u8)]
    }

    #[inline(always)]
    fn rank_of(&self, byte: u8, uses_followers: bool) -> u8 {
        let far = select(uses_followers & (byte == self.follower()), FOLLOWER, LITERAL);
        select(byte == self.latest[1] as u8, 0, select(byte == self.latest[2] as u8, 1, far))
    }

    #[inline(always)]
    fn byte_of(&self, rank: u8, literal: u8) -> u8 {
        let near = select(rank == 0, self.latest[1], self.latest[2]) as u8;
        select(rank < FOLLOWER, near, select(rank == LITERAL, literal, self.follower()))
    }

    #[inline(always)]
    fn length_context(&self, rank: u8, byte: u8) -> usize {
        let level = LEVEL_OF[usize::from(self.by_byte.heat[usize::from(byte)])];
        (2 * usize::from(level) + usize::from(rank / FOLLOWER)) % LENGTH_CONTEXTS
    }

    #[inline(always)]
    fn learn(&mut self, rank: u8, byte: u8, class: Class) {
        self.by_byte.follower[usize::from(self.latest[0] as u8)] = byte;
        let (is_far, heat) = (rank >= FOLLOWER, &mut self.by_byte.heat[usize::from(byte)]);
        let kept = select(is_far, u32::from(*heat) / 2, u32::from(*heat) * 3 / 4 + RANK_HEAT);
        *heat = (kept + u32::from(class.heat)).min(255) as u8;
        let [last, second, third] = self.latest;
        let entry = u32::from(byte) | u32::from(LEVEL_OF[usize::from(*heat)]) << 8;
        self.latest = [entry, last, select(rank == 0, third, second)];
        self.far_share = (7 * self.far_share + 255 * u32::from(is_far)) / 8;
        self.follower_share = (7 * self.follower_share + 255 * u32::from(rank == FOLLOWER)) / 8;
    }
}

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
            recency.learn(rank, run[0], CLASS[0]);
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
        let contexts = (recency.rank_context(), recency.length_context(rank, byte));
        notes[runs] = Note::new(contexts.0, rank, contexts.1, len as u32).0;
        recency.learn(rank, byte, CLASS[usize::from(class_of(len as u32))]);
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

struct Encode<'a> {
    tables: &'a Tables<EncodingTable<RANK_STATES>, EncodingTable<LENGTH_STATES>>,
    notes: &'a [u32],
    room: &'a mut [u8],
}

impl Kernel for Encode<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Option<usize> {
        let (mut ranks, mut lengths) = (State::default(), State::default());
        let mut writer = BitWriter::new(self.room);
        for note in self.notes.iter().rev().map(|&note| Note(note)) {
            let (context, len) = note.length();
            let symbol = class_of(len);
            let class = CLASS[usize::from(symbol)];
            writer.write(len - u32::from(class.first), class.bits.into());
            self.tables.lengths[context].encode(&mut lengths, &mut writer, symbol);
            let (context, rank) = note.rank();
            self.tables.ranks[context].encode(&mut ranks, &mut writer, rank);
            writer.flush();
        }
        lengths.write(&mut writer);
        ranks.write(&mut writer);
        writer.finish()
    }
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
    let tables = &mut *zeroed_box::<Tables<EncodingTable<_>, EncodingTable<_>>>()?;
    occurring(&mut tables.ranks, &ranks).for_each(|(table, given)| table.fill(given));
    occurring(&mut tables.lengths, &lengths).for_each(|(table, given)| table.fill(given));
    let len = Path::best().run_scalar(Encode { tables, notes, room });
    section::put(code, &room[..len.expect("there is room for two bytes a byte")])
}

struct Decode<'a, 'b> {
    tables: &'a Tables<DecodingTable<RANK_STATES>, DecodingTable<LENGTH_STATES>>,
    reader: BitReader<'a>,
    runs: usize,
    literals: &'a [u8],
    links: &'a mut Links<'b>,
}

impl Kernel for Decode<'_, '_> {
    type Output = Result<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<usize> {
        let Self { tables, mut reader, runs, literals, links } = self;
        let (mut ranks, mut lengths) = (State::read(&mut reader), State::read(&mut reader));
        let (mut by_byte, mut used) = (ByByte::zeroed(), 0);
        let mut recency = Recency::new(&mut by_byte);
        for _ in 0..runs {
            let rank = tables.ranks[recency.rank_context()].decode(&mut ranks, &mut reader);
            let byte = recency.byte_of(rank, literals.get(used).copied().unwrap_or(0));
            used += usize::from(rank == LITERAL);
            let table = &tables.lengths[recency.length_context(rank, byte)];
            let class = CLASS[usize::from(table.decode(&mut lengths, &mut reader))];
            let len = u32::from(class.first) + reader.read(class.bits.into());
            reader.refill();
            recency.learn(rank, byte, class);
            if links.push(byte, len as usize).is_none() {
                return Err(DAMAGED);
            }
        }
        reader.finish().map(|()| used)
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
    let reader = BitReader::new(section::take(code)?)?;
    Path::best().run_scalar(Decode { tables, reader, runs, literals, links })
}
