//! Numbers that are drawn from few distinct values.
//!
//! A sorted list of the values is carried through an item. Each piece adds those that are new, and
//! then names each number by its index in the list. Where neighbours are unrelated, the piece also
//! states roughly how common each value is, and the indexes count from the commonest. New values,
//! frequencies and indexes are all arrays for the [`LinearCoder`].

use super::census::Census;
use super::linear::{LinearCoder, PIECE};
use super::mapping::ordered;
use super::pieces::{ArrayShape, PieceCoder};
use super::words::{
    DAMAGED, Whole, load, read_field, read_part, room, store, write_field, write_part,
};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::extent_coder::{BoxedCoder, ExtentCoder, Task};
use ctxcomp_base::layout::{Element, Layout, Number};
use ctxcomp_base::memory::{append, try_box};

const MAX_VALUES: usize = 1 << 16;
/// A list is dropped if it has more values than this for each number of a piece, which bounds the
/// time that a short piece takes.
const MAX_VALUES_PER_NUMBER: usize = 64;
/// Frequencies are tried if a piece has at least so many numbers for each value.
const LEAST_NUMBERS_PER_VALUE: usize = 8;
const INDEX: Number = Number::little(Element::U16);
const FREQUENCY: Number = Number::little(Element::U8);
/// The numbers that are converted at a time.
const BATCH: usize = 256;

/// A piece is an array like any other, or else its first field is the sum of these.
const LISTED: u64 = 1;
const LIST_RESTARTS: u64 = 2;
const BY_FREQUENCY: u64 = 4;

#[derive(Default)]
pub struct DistinctCoder {
    linear: LinearCoder,
    census: Census,
    /// In the order of their type.
    values: Vec<i64>,
    new_values: Vec<i64>,
    /// Half octaves of each value's count.
    frequencies: Vec<u8>,
    /// The values' indexes, the commonest first.
    ranking: Vec<u16>,
    indexes: Vec<[u8; 2]>,
}

/// Appends an array as a part, which is empty if the array follows as it is.
fn write_array(
    linear: &mut LinearCoder,
    shape: ArrayShape,
    bytes: &[u8],
    code: &mut Vec<u8>,
) -> Result<()> {
    let mut part = Vec::new();
    if !bytes.is_empty() && linear.encode(shape, 0, bytes, &mut part)? && part.len() < bytes.len() {
        return write_part(&part, code);
    }
    write_part(&[], code)?;
    append(code, bytes, usize::MAX)
}

fn read_array(
    linear: &mut LinearCoder,
    shape: ArrayShape,
    code: &mut &[u8],
    bytes: &mut [u8],
) -> Result<()> {
    match read_part(code)? {
        [] => bytes.copy_from_slice(code.split_off(..bytes.len()).ok_or(DAMAGED)?),
        _ if bytes.is_empty() => return Err(DAMAGED),
        part => linear.decode(shape, 0, part, bytes)?,
    }
    Ok(())
}

impl DistinctCoder {
    pub fn build() -> Result<BoxedCoder> {
        Ok(try_box(Self::default())?)
    }

    pub fn memory(layout: &Layout, len: usize) -> u64 {
        /// A list that is carried along, with its frequencies and ranking.
        const LIST_BYTES: usize = 13 * MAX_VALUES;
        let shape = ArrayShape::of(layout);
        let count = (len / shape.number.element.bytes()).min(PIECE);
        // The new values are there three times, and the indexes with two codes of them.
        let own = (Census::BYTES_PER_VALUE + 24) * count.min(MAX_VALUES) + 6 * count;
        (LIST_BYTES + own + LinearCoder::memory(shape, count)) as u64
    }

    fn merge_new_values(&mut self) -> Result<()> {
        let (mut old, new) = (self.values.len(), &self.new_values);
        room(&mut self.values, old + new.len())?;
        for (before, &value) in new.iter().enumerate().rev() {
            let stay = self.values[..old].partition_point(|&other| other < value);
            self.values.copy_within(stay..old, stay + before + 1);
            (self.values[stay + before], old) = (value, stay);
        }
        Ok(())
    }

    fn rank(&mut self) -> Result<()> {
        self.ranking.clear();
        let ranking = room(&mut self.ranking, self.values.len())?;
        ranking.iter_mut().zip(0..=u16::MAX).for_each(|(entry, index)| *entry = index);
        ranking.sort_unstable_by_key(|&index| (!self.frequencies[usize::from(index)], index));
        Ok(())
    }

    /// Sets the indexes to the ids of the census. False if there are too many values.
    fn take_census(&mut self, number: Number, bytes: &[u8]) -> Result<bool> {
        let count = bytes.len() / number.element.bytes();
        let most = (self.values.len() + count / 2).min(count).min(MAX_VALUES);
        self.census.start(most)?;
        self.indexes.clear();
        let (indexes, mut batch) = (room(&mut self.indexes, count)?, [0; BATCH]);
        for (indexes, bytes) in
            indexes.chunks_mut(BATCH).zip(bytes.chunks(BATCH * number.element.bytes()))
        {
            load(number, bytes, &mut batch, |word| ordered(number.element, word as i64));
            for (index, &value) in indexes.iter_mut().zip(&batch) {
                match self.census.count(value)? {
                    Some(id) if (id as usize) < most => *index = (id as u16).to_le_bytes(),
                    _ => return Ok(false),
                }
            }
        }
        self.census.tallies.sort_unstable_by_key(|tally| tally.value);
        Ok(true)
    }

    fn find_new_values(&mut self) -> Result<()> {
        self.new_values.clear();
        self.new_values.try_reserve_exact(self.census.tallies.len())?;
        let values = self.census.tallies.iter().map(|tally| tally.value);
        self.new_values.extend(values.filter(|value| self.values.binary_search(value).is_err()));
        Ok(())
    }

    /// Replaces the indexes by their entries in `table`, and appends them.
    fn write_indexes(
        &mut self,
        shape: ArrayShape,
        table: &[u16],
        code: &mut Vec<u8>,
    ) -> Result<()> {
        for index in &mut self.indexes {
            *index = table[usize::from(u16::from_le_bytes(*index))].to_le_bytes();
        }
        write_array(
            &mut self.linear,
            ArrayShape { number: INDEX, ..shape },
            self.indexes.as_flattened(),
            code,
        )
    }

    /// Appends the piece of the latest census.
    fn write_listed(&mut self, shape: ArrayShape, code: &mut Vec<u8>) -> Result<()> {
        let mut flags = LISTED;
        self.find_new_values()?;
        let (known, new) =
            (self.census.tallies.len() - self.new_values.len(), self.new_values.len());
        // Values that have gone out of use would make every index dearer.
        if self.values.len() + new > MAX_VALUES || known < self.values.len() / 16 {
            flags += LIST_RESTARTS;
            self.values.clear();
            self.find_new_values()?;
        }
        self.merge_new_values()?;

        let (mut table, mut index) = (Vec::new(), 0);
        room(&mut table, self.values.len())?;
        self.frequencies.clear();
        room(&mut self.frequencies, self.values.len())?;
        for tally in &self.census.tallies {
            index += self.values[index..].iter().take_while(|&&value| value < tally.value).count();
            table[tally.id as usize] = index as u16;
            self.frequencies[index] = u64::from(tally.count).pow(2).ilog2() as u8 + 1;
        }
        let mut best = Vec::new();
        self.write_indexes(shape, &table, &mut best)?;
        if self.indexes.len() >= LEAST_NUMBERS_PER_VALUE * self.values.len() {
            let mut other = Vec::new();
            self.rank()?;
            self.ranking
                .iter()
                .zip(0..=u16::MAX)
                .for_each(|(&index, rank)| table[usize::from(index)] = rank);
            write_array(
                &mut self.linear,
                ArrayShape::list(FREQUENCY),
                &self.frequencies,
                &mut other,
            )?;
            self.write_indexes(shape, &table, &mut other)?;
            if other.len() < best.len() {
                (best, flags) = (other, flags + BY_FREQUENCY);
            }
        }

        let (number, mut bytes) = (shape.number, Vec::new());
        room(&mut bytes, self.new_values.len() * number.element.bytes())?;
        store(number, &self.new_values, &mut bytes, |value| ordered(number.element, value) as u64);
        write_field(flags, code)?;
        write_field(self.new_values.len() as u64, code)?;
        write_array(&mut self.linear, ArrayShape::list(number), &bytes, code)?;
        append(code, &best, usize::MAX)
    }

    fn read_listed(
        &mut self,
        shape: ArrayShape,
        flags: u64,
        code: &mut &[u8],
        bytes: &mut [u8],
    ) -> Result<()> {
        let (number, size) = (shape.number, shape.number.element.bytes());
        let count = bytes.len() / size;
        if flags & LIST_RESTARTS != 0 {
            self.values.clear();
        }
        let new = read_field(count.min(MAX_VALUES - self.values.len()) as u64, code)? as usize;
        read_array(&mut self.linear, ArrayShape::list(number), code, &mut bytes[..new * size])?;
        self.new_values.clear();
        load(number, bytes, room(&mut self.new_values, new)?, |word| {
            ordered(number.element, word as i64)
        });
        self.merge_new_values()?;
        let by_frequency = flags & BY_FREQUENCY != 0;
        if self.values.is_empty() || by_frequency && count < self.values.len() {
            return Err(DAMAGED);
        }
        if by_frequency {
            let frequencies = room(&mut self.frequencies, self.values.len())?;
            read_array(&mut self.linear, ArrayShape::list(FREQUENCY), code, frequencies)?;
            self.rank()?;
        }
        let indexes = room(&mut self.indexes, count)?;
        read_array(
            &mut self.linear,
            ArrayShape { number: INDEX, ..shape },
            code,
            indexes.as_flattened_mut(),
        )?;
        store(number, indexes, bytes, |index| {
            let index = usize::from(u16::from_le_bytes(index)).min(self.values.len() - 1);
            let index = if by_frequency { self.ranking[index].into() } else { index };
            ordered(number.element, self.values[index]) as u64
        });
        Ok(())
    }

    fn start_piece(&mut self, continues: bool, count: usize) {
        if !continues || self.values.len() > MAX_VALUES_PER_NUMBER * count {
            self.values.clear();
        }
    }
}

impl ExtentCoder for DistinctCoder {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let (shape, start) = (ArrayShape::of(&task.layout), code.len());
        let (whole, size) =
            (Whole::new(shape.number, task.phase, bytes.len()), shape.number.element.bytes());
        whole.write_ends(bytes, code)?;
        for (index, piece) in bytes[whole.range].chunks(PIECE * size).enumerate() {
            task.interrupt.check()?;
            let continues = task.continues || index > 0;
            self.start_piece(continues, piece.len() / size);
            if self.take_census(shape.number, piece)? {
                self.write_listed(shape, code)?;
            } else if continues {
                write_field(0, code)?;
                write_array(&mut self.linear, shape, piece, code)?;
            } else {
                return Ok(false);
            }
        }
        Ok(code.len() - start <= bytes.len())
    }

    fn decode(&mut self, task: &Task<'_>, mut code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let shape = ArrayShape::of(&task.layout);
        let (whole, size) =
            (Whole::new(shape.number, task.phase, bytes.len()), shape.number.element.bytes());
        whole.read_ends(&mut code, bytes)?;
        for (index, piece) in bytes[whole.range].chunks_mut(PIECE * size).enumerate() {
            task.interrupt.check()?;
            self.start_piece(task.continues || index > 0, piece.len() / size);
            match read_field(LISTED + LIST_RESTARTS + BY_FREQUENCY, &mut code)? {
                0 => read_array(&mut self.linear, shape, &mut code, piece)?,
                flags => self.read_listed(shape, flags, &mut code, piece)?,
            }
        }
        if code.is_empty() { Ok(()) } else { Err(DAMAGED) }
    }
}
