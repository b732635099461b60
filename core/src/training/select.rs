//! Choosing a dictionary's content from more samples than fit.
//!
//! Samples are cut into pieces, and a piece is worth what its strings of a few bytes are worth: as
//! much as the number of other pieces that hold them. The piece worth most per byte is taken, its
//! strings lose most of their worth, and so on. That favours what is common, passes over noise and
//! repeats, and reaches rarer kinds of record once the common ones are covered.

use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::Table;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

/// The length of the strings that are counted.
const STRING_LEN: usize = 6;
/// A longer sample is cut, at the end of a line if there is one in the second half.
const MAX_PIECE: usize = 1 << 10;
/// Worth is divided by this power of one more than the times that the string has been taken.
const DECAY: u32 = 3;
/// Beyond this much, or four times the limit, an even spread of pieces stands in for all.
const MAX_CANDIDATE_BYTES: u64 = 8 << 20;
const MAX_TABLE_LEN: u64 = 4 << 20;
/// A string that finds no slot in so many tries is not counted. Common ones come early and find one.
const PROBES: usize = 4;
/// Worth is in fixed point, with this many bits after the point.
const WORTH_BITS: u32 = 24;
/// The interrupt is asked once for so many pieces.
const POLL_INTERVAL: usize = 64;

/// At most `max_size` bytes of the samples, in their order.
pub(super) fn content<'a>(
    samples: impl Iterator<Item = &'a [u8]> + Clone,
    max_size: usize,
    interrupt: &Interrupt,
) -> Result<Vec<u8>> {
    let total: u64 = samples.clone().map(|sample| sample.len() as u64).sum();
    let mut content = Vec::new();
    content.try_reserve_exact(total.min(max_size as u64) as usize)?;
    if total <= max_size as u64 {
        samples.for_each(|sample| content.extend_from_slice(sample));
        return Ok(content);
    }
    let budget = MAX_CANDIDATE_BYTES.max(4 * max_size as u64).min(total);
    let pieces = samples.flat_map(|sample| cut(sample, MAX_PIECE.min(max_size)));
    let pieces = spread(pieces, budget, total)?;
    for index in choose(&pieces, budget, max_size, interrupt)? {
        content.extend_from_slice(pieces[index]);
    }
    Ok(content)
}

fn cut(mut sample: &[u8], max_len: usize) -> impl Iterator<Item = &[u8]> {
    core::iter::from_fn(move || {
        let len = if sample.len() <= max_len {
            sample.len()
        } else {
            let line_end = sample[..max_len].iter().rposition(|&byte| byte == b'\n');
            line_end.filter(|&end| end >= max_len / 2).map_or(max_len, |end| end + 1)
        };
        sample.split_off(..len).filter(|piece| !piece.is_empty())
    })
}

/// About `budget` of the `total` bytes of the pieces, from all over.
fn spread<'a>(
    pieces: impl Iterator<Item = &'a [u8]>,
    budget: u64,
    total: u64,
) -> Result<Vec<&'a [u8]>> {
    let mut kept = Vec::new();
    for (index, piece) in (0..).zip(pieces) {
        // A fixed stride could fall in step with kinds of record that take turns.
        if (u128::from(scramble(index)) * u128::from(total)) >> u64::BITS < u128::from(budget) {
            kept.try_reserve(1)?;
            kept.push(piece);
        }
    }
    Ok(kept)
}

/// Multiplies by the golden ratio, which spreads numbers evenly in the high bits.
fn scramble(number: u64) -> u64 {
    number.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The indices of the pieces to keep, in rising order.
fn choose(pieces: &[&[u8]], bytes: u64, size: usize, interrupt: &Interrupt) -> Result<Vec<usize>> {
    let mut steps = 0usize;
    let mut poll = || {
        steps += 1;
        if steps.is_multiple_of(POLL_INTERVAL) { interrupt.check() } else { Ok(()) }
    };
    let mut strings = Strings::new(bytes)?;
    for piece in pieces {
        poll()?;
        strings.count(piece, SEEN);
    }

    // Worth only falls, so a piece that still leads once its figure is fresh is the best of all.
    let (mut queue, mut chosen, mut room) = (BinaryHeap::new(), Vec::new(), size);
    queue.try_reserve_exact(pieces.len())?;
    queue.extend((0..pieces.len()).map(|index| (u64::MAX, index)));
    while let Some((_, index)) = queue.pop() {
        poll()?;
        let piece = pieces[index];
        if piece.len() > room {
            continue;
        }
        let fresh = (strings.density(piece), index);
        if queue.peek().is_some_and(|&next| next > fresh) {
            queue.push(fresh);
            continue;
        }
        strings.count(piece, TAKEN);
        chosen.try_reserve(1)?;
        chosen.push(index);
        room -= piece.len();
    }
    chosen.sort_unstable();
    Ok(chosen)
}

/// In how many pieces a string is [`SEEN`], and how many of them are [`TAKEN`].
type Tally = [u16; 2];
const SEEN: usize = 0;
const TAKEN: usize = 1;

/// It never falls to nothing, because a model learns more from seeing a string again.
fn worth([seen, taken]: Tally) -> u64 {
    (u64::from(seen - 1) << WORTH_BITS) / (u64::from(taken) + 1).pow(DECAY)
}

/// A hash table of tallies.
struct Strings {
    /// A part of the hash of each slot's string, or 0 for a free slot.
    checks: Table<u32>,
    tallies: Table<Tally>,
    /// The slots of the piece at hand, each once.
    slots: Vec<usize>,
}

impl Strings {
    fn new(bytes: u64) -> Result<Self> {
        let len = (2 * bytes).next_power_of_two().min(MAX_TABLE_LEN) as usize;
        let mut slots = Vec::new();
        slots.try_reserve_exact(MAX_PIECE)?;
        Ok(Self { checks: Table::new(len)?, tallies: Table::new(len)?, slots })
    }

    fn look_at(&mut self, piece: &[u8]) {
        let len = self.checks.len();
        self.slots.clear();
        for string in piece.windows(STRING_LEN.min(piece.len())) {
            let hash = scramble(string.iter().fold(1, |all, &byte| all << 8 | u64::from(byte)));
            let home = (hash >> (u64::BITS - len.ilog2())) as usize;
            let check = ((hash >> 16) as u32).max(1);
            let mut tries = (home..home + PROBES).map(|slot| slot & (len - 1));
            if let Some(slot) = tries.find(|&slot| [0, check].contains(&self.checks[slot])) {
                self.checks[slot] = check;
                self.slots.push(slot);
            }
        }
        self.slots.sort_unstable();
        self.slots.dedup();
    }

    fn count(&mut self, piece: &[u8], tally: usize) {
        self.look_at(piece);
        for &slot in &self.slots {
            self.tallies[slot][tally] = self.tallies[slot][tally].saturating_add(1);
        }
    }

    fn density(&mut self, piece: &[u8]) -> u64 {
        self.look_at(piece);
        self.slots.iter().map(|&slot| worth(self.tallies[slot])).sum::<u64>() / piece.len() as u64
    }
}
