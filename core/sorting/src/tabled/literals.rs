//! Codes literals in groups. A group's **selector** says which table it uses, as in bzip2, and is
//! coded with a table that the selector before it chooses.

use super::clusters::{self, GROUP, MAX_CLUSTERS};
use crate::coder::ans::{self, BitReader, BitWriter, Distribution, SYMBOLS, State};
use crate::coder::ans::{DecodingTable, EncodingTable};
use crate::error::Result;
use crate::memory::{Table, try_collect};
use crate::section::{self, DAMAGED};
use crate::vector::{Kernel, Path, Simd};
use alloc::vec::Vec;
use bytemuck::Zeroable;

/// A cluster has many rare bytes, each of which takes a whole state.
const STATES: usize = 4096;
const SELECTOR_STATES: usize = 512;
/// So many states take turns.
const LANES: usize = 4;

#[derive(Clone, Copy, Zeroable)]
struct Cluster<L, S> {
    literals: L,
    /// For the selector after this cluster's.
    selectors: S,
}

struct Encode<'a> {
    tables: &'a [Cluster<EncodingTable<STATES>, EncodingTable<SELECTOR_STATES>>],
    literals: &'a [u8],
    selectors: &'a [u8],
    room: &'a mut [u8],
}

impl Kernel for Encode<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Option<usize> {
        let Self { tables, literals, selectors, room } = self;
        let (mut states, mut selecting) = ([State::default(); LANES], State::default());
        let mut writer = BitWriter::new(room);
        for (index, (group, &selector)) in literals.chunks(GROUP).zip(selectors).enumerate().rev() {
            let table = &tables[usize::from(selector)].literals;
            let (turns, rest) = group.as_chunks::<LANES>();
            for &literal in rest.iter().rev() {
                table.encode(&mut states[0], &mut writer, literal);
            }
            for turn in turns.iter().rev() {
                writer.flush();
                for (state, &literal) in states.iter_mut().zip(turn).rev() {
                    table.encode(state, &mut writer, literal);
                }
            }
            writer.flush();
            let before = selectors[..index].last().map_or(0, |&before| usize::from(before));
            tables[before].selectors.encode(&mut selecting, &mut writer, selector);
        }
        selecting.write(&mut writer);
        for state in states.into_iter().rev() {
            state.write(&mut writer);
        }
        writer.finish()
    }
}

/// `room` is for the code, and for a byte for each group.
pub fn encode(literals: &[u8], room: &mut [u8], code: &mut Vec<u8>) -> Result<()> {
    let (selectors, room) = room.split_at_mut(literals.len().div_ceil(GROUP));
    let counts = clusters::find(literals, selectors)?;
    let (mut followers, mut before) = (Table::<[u32; MAX_CLUSTERS]>::new(counts.len())?, 0);
    for selector in selectors.iter().map(|&selector| usize::from(selector)) {
        followers[before][selector] += 1;
        before = selector;
    }
    let mut of_literals = try_collect(counts.iter().map(|counts| Ok(Distribution::of(counts))))?;
    let mut of_selectors =
        try_collect(followers.iter().map(|counts| Ok(Distribution::of(counts))))?;
    section::put_number(code, counts.len())?;
    ans::write_distributions(&mut of_literals, SYMBOLS, code)?;
    ans::write_distributions(&mut of_selectors, counts.len(), code)?;
    let tables = &mut *Table::<Cluster<EncodingTable<_>, EncodingTable<_>>>::new(counts.len())?;
    for (index, table) in tables.iter_mut().enumerate() {
        table.literals.fill(&of_literals[index]);
        table.selectors.fill(&of_selectors[index]);
    }
    let len = Path::best().run_scalar(Encode { tables, literals, selectors, room });
    section::put(code, &room[..len.expect("there is room for two bytes a byte")])
}

struct Decode<'a> {
    tables: &'a [Cluster<DecodingTable<STATES>, DecodingTable<SELECTOR_STATES>>],
    reader: BitReader<'a>,
    literals: &'a mut [u8],
}

impl Kernel for Decode<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Result<()> {
        let Self { tables, mut reader, literals } = self;
        let mut states = [State::default(); LANES];
        for state in &mut states {
            *state = State::read(&mut reader);
        }
        let (mut selecting, mut cluster) = (State::read(&mut reader), &tables[0]);
        for group in literals.chunks_mut(GROUP) {
            cluster = &tables[usize::from(cluster.selectors.decode(&mut selecting, &mut reader))];
            let (turns, rest) = group.as_chunks_mut::<LANES>();
            for turn in turns {
                reader.refill();
                for (state, literal) in states.iter_mut().zip(turn) {
                    *literal = cluster.literals.decode(state, &mut reader);
                }
            }
            reader.refill();
            for literal in rest {
                *literal = cluster.literals.decode(&mut states[0], &mut reader);
            }
        }
        reader.finish()
    }
}

/// Fills `literals` from the start of `code`.
pub fn decode(code: &mut &[u8], literals: &mut [u8]) -> Result<()> {
    // Filling a table takes as long as decoding thousands of literals, so few have few tables.
    let count = section::take_number(code, MAX_CLUSTERS.min(1 + literals.len() / GROUP))?;
    if count == 0 {
        return Err(DAMAGED);
    }
    let mut given = Table::<Distribution>::new(2 * count)?;
    let (of_literals, of_selectors) = given.split_at_mut(count);
    ans::read_distributions(of_literals, SYMBOLS, code)?;
    ans::read_distributions(of_selectors, count, code)?;
    let tables = &mut *Table::<Cluster<DecodingTable<_>, DecodingTable<_>>>::new(count)?;
    for (index, table) in tables.iter_mut().enumerate() {
        table.literals.fill(&of_literals[index]);
        table.selectors.fill(&of_selectors[index]);
    }
    let reader = BitReader::new(section::take(code)?)?;
    Path::best().run_scalar(Decode { tables, reader, literals })
}
