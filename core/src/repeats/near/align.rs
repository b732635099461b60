//! Aligns a text with the excerpts that hold its older version. Only the encoder does this.
//!
//! Weights are aligned first, by their signs. In the rest the aligner stays on a diagonal through
//! changed bytes, and leaves it for another that matches more of what follows by a margin. The
//! margin is the cost of the move, so it is small for a slip and large for a jump.

use super::bytes::MAX_SKIP;
use super::guesses::word_at;
use super::signs::{FLOAT_WINDOW, FloatGrid, SignIndex};
use super::{Diagonal, common_prefix};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::{Ring, push};
use crate::repeats::predictor::hash;
use alloc::vec::Vec;
use core::ops::Range;

/// The lengths of seeds, and the steps between those of the old text that are recorded.
const SEEDS: [(usize, usize); 2] = [(8, 4), (32, 16)];
/// Diagonals are compared over their exact match, within these bounds.
const COMPARED: (usize, usize) = (24, 256);
/// By so many bytes a slip, a recent diagonal or any other must match more than the present one.
/// Fields of text change their length, while those of binary records stay in place.
const TEXT_MARGINS: [usize; 3] = [1, 9, 16];
const BINARY_MARGINS: [usize; 3] = [7, 8, 10];
/// So many of the bytes that are compared match by chance.
const CHANCE: usize = 5;
/// A diagonal's score rises for an equal byte, and falls for another. It ends where that was highest.
const EQUAL: isize = 3;
const UNEQUAL: isize = 2;
const DROP: isize = 96;
const RECENT: usize = 4;
/// A run of weights ends after so many windows that are unchanged or do not agree.
const MAX_DOUBTFUL: usize = 4;
const POLL_INTERVAL: usize = 64 << 10;

/// The diagonals of `text` in order. `hints` are offsets from the text to the old one, best first.
pub(super) fn align(
    text: &[u8],
    old: &[u8],
    hints: &[isize],
    interrupt: &Interrupt,
) -> Result<Vec<Diagonal>> {
    let mut offsets = [0; RECENT];
    offsets.iter_mut().zip(hints).for_each(|(offset, &hint)| *offset = hint);
    let mut aligner = Aligner { text, old, seeds: None, offsets, found: Vec::new(), interrupt };
    let mut at = 0;
    for weights in align_weights(text, old, hints)? {
        aligner.align(at..weights.start)?;
        at = weights.end;
        aligner.remember(weights.offset());
        push(&mut aligner.found, weights)?;
    }
    aligner.align(at..text.len())?;
    Ok(aligner.found)
}

fn tail(old: &[u8], at: usize, offset: isize) -> &[u8] {
    old.get(at.wrapping_add_signed(offset)..).unwrap_or_default()
}

fn align_weights(text: &[u8], old: &[u8], hints: &[isize]) -> Result<Vec<Diagonal>> {
    let (mut found, mut index, mut at) = (Vec::<Diagonal>::new(), None, 0);
    while at + FLOAT_WINDOW <= text.len() {
        let (window, done) = (&text[at..], found.last().map_or(0, |last| last.end));
        let Some(grid) = FloatGrid::of(window) else {
            at += FLOAT_WINDOW;
            continue;
        };
        let agrees = |offset: &isize| grid.agrees(window, tail(old, at, *offset));
        let mut offset =
            found.last().map(Diagonal::offset).iter().chain(hints).copied().find(agrees);
        if offset.is_none() {
            let index = match &mut index {
                Some(index) => index,
                none => none.insert(sign_index(old)?),
            };
            offset =
                index.find(window).map(|(source, _)| source as isize - at as isize).filter(agrees);
        }
        // Unchanged weights are cheaper as bytes.
        let is_changed =
            |at: usize, offset| !tail(old, at, offset).starts_with(&text[at..][..FLOAT_WINDOW]);
        let Some(offset) = offset.filter(|&offset| is_changed(at, offset)) else {
            at += FLOAT_WINDOW;
            continue;
        };
        let (first, size) = (at + (grid.top + 1) % grid.size(), grid.size());
        let inner = FloatGrid { top: size - 1, ..grid };
        let holds = |at: usize| {
            FloatGrid::of(&text[at..])
                .is_some_and(|grid| (grid.size(), grid.top) == (size, inner.top))
                && inner.agrees(&text[at..], tail(old, at, offset))
                && is_changed(at, offset)
        };
        let (mut start, mut end) = (first, first);
        while start >= done + FLOAT_WINDOW && holds(start - FLOAT_WINDOW) {
            start -= FLOAT_WINDOW;
        }
        let windows = |end: usize| (end..text.len()).step_by(FLOAT_WINDOW).take(MAX_DOUBTFUL);
        while let Some(next) = windows(end).find(|&at| holds(at)) {
            end = next + FLOAT_WINDOW;
        }
        // What is left of the text is too short to judge.
        if end > start && text.len() - end < FLOAT_WINDOW {
            end += (text.len() - end).min(tail(old, end, offset).len()) / size * size;
        }
        if let Some(source) = start.checked_add_signed(offset).filter(|_| end > start) {
            push(&mut found, Diagonal { start, end, source, float: Some(grid.float) })?;
        }
        at = end.max(at + FLOAT_WINDOW);
    }
    Ok(found)
}

fn sign_index(old: &[u8]) -> Result<SignIndex> {
    const SEEDS_PER_WINDOW: usize = 4;
    let windows = old.len() / FLOAT_WINDOW;
    let mut index = SignIndex::new((2 * SEEDS_PER_WINDOW * windows).next_power_of_two())?;
    for at in (0..old.len()).step_by(FLOAT_WINDOW) {
        index.insert(&old[at..], at as u64, SEEDS_PER_WINDOW);
    }
    Ok(index)
}

fn seed_slot(bytes: &[u8], len: usize) -> Option<usize> {
    let words = bytes.get(..len)?.as_chunks().0.iter();
    Some((words.fold(0, |seed, &word| hash(seed, u64::from_le_bytes(word))) >> 40) as usize)
}

struct Aligner<'a> {
    text: &'a [u8],
    old: &'a [u8],
    /// For each length of seed, places in the old text. They are made when they are first needed.
    seeds: Option<[Ring<u32>; 2]>,
    /// Of the latest diagonals, the latest first.
    offsets: [isize; RECENT],
    found: Vec<Diagonal>,
    interrupt: &'a Interrupt,
}

impl Aligner<'_> {
    fn remember(&mut self, offset: isize) {
        let same = self.offsets.iter().position(|&recent| recent == offset);
        self.offsets[..=same.unwrap_or(RECENT - 1)].rotate_right(1);
        self.offsets[0] = offset;
    }

    fn align(&mut self, range: Range<usize>) -> Result<()> {
        let (text, old) = (&self.text[..range.end], self.old);
        // The present diagonal up to its highest score, and how far the score has fallen since.
        let (mut present, mut fallen) = (range.start..range.start, DROP);
        let (mut at, mut polled) = (range.start, 0);
        while at < text.len() {
            if at >= polled {
                self.interrupt.check()?;
                polled = at + POLL_INTERVAL;
            }
            let is_alive = fallen < DROP;
            if is_alive {
                let equal = common_prefix(&text[at..], tail(old, at, self.offsets[0]));
                (at, fallen) = (at + equal, fallen - EQUAL * equal.min(DROP as usize) as isize);
                if fallen < 0 {
                    (present.end, fallen) = (at, 0);
                }
            }
            match self.better(&text[at..], at, is_alive, present.end)? {
                Some(offset) => {
                    let start = self.start(at, offset, present.end);
                    self.keep(present)?;
                    self.remember(offset);
                    (present, fallen) = (start..at, 0);
                }
                None => (at, fallen) = (at + 1, DROP.min(fallen + UNEQUAL)),
            }
        }
        self.keep(present)
    }

    fn keep(&mut self, Range { start, end }: Range<usize>) -> Result<()> {
        let source = start.wrapping_add_signed(self.offsets[0]);
        if start < end {
            push(&mut self.found, Diagonal { start, end, source, float: None })
        } else {
            Ok(())
        }
    }

    /// Where a diagonal through `at` scores highest going back, from `least` on.
    fn start(&self, at: usize, offset: isize, least: usize) -> usize {
        let pairs = self.text[least..at].iter().rev();
        let pairs = pairs.zip(self.old[..at.wrapping_add_signed(offset)].iter().rev());
        let (mut start, mut fallen) = (at, 0);
        for (back, (new, old)) in pairs.enumerate() {
            fallen += if new == old { -EQUAL } else { UNEQUAL };
            if fallen < 0 {
                (start, fallen) = (at - back - 1, 0);
            } else if fallen >= DROP {
                break;
            }
        }
        start
    }

    /// A diagonal that matches at `at` and is worth moving to. The present one last matched at `end`.
    fn better(
        &mut self,
        ahead: &[u8],
        at: usize,
        is_alive: bool,
        end: usize,
    ) -> Result<Option<isize>> {
        let (old, offset) = (self.old, self.offsets[0]);
        let is_text = |bytes: &[u8]| {
            bytes.iter().take(COMPARED.0).all(|byte| matches!(byte, b'\t'..=b'\r' | b' '..=b'~'))
        };
        let margins = if is_text(ahead) { TEXT_MARGINS } else { BINARY_MARGINS };
        let matches = |offset: isize, len: usize| {
            ahead
                .iter()
                .zip(tail(old, at, offset))
                .take(len)
                .filter(|(new, old)| new == old)
                .count()
        };
        if ahead.len() < 4 || is_alive && matches(offset, COMPARED.0) + margins[0] > COMPARED.0 {
            return Ok(None);
        }
        let (mut best, mut most_gain) = (None, 0);
        let mut consider = |other: isize, margin: usize| {
            let compared = &ahead[..ahead.len().min(COMPARED.1)];
            let exact = common_prefix(compared, tail(old, at, other));
            if exact >= 3 {
                let len = exact.max(COMPARED.0);
                let present = if is_alive { matches(offset, len) } else { 0 };
                let gain = matches(other, len).saturating_sub(present.max(CHANCE) + margin - 1);
                if gain > most_gain {
                    (best, most_gain) = (Some(other), gain);
                }
            }
        };
        self.offsets.iter().for_each(|&recent| consider(recent, margins[1]));
        if let Some(from) = end.checked_add_signed(offset).filter(|_| at - end <= MAX_SKIP) {
            let wanted = word_at(ahead, 0) << 8;
            for source in
                (from..=from + MAX_SKIP).filter(|&source| word_at(old, source) << 8 == wanted)
            {
                consider(source as isize - at as isize, margins[0]);
            }
        }
        let seeds = match &mut self.seeds {
            Some(seeds) => seeds,
            none => none.insert([seed_index(old, SEEDS[0])?, seed_index(old, SEEDS[1])?]),
        };
        for (places, (len, _)) in seeds.iter().zip(SEEDS) {
            if let Some(slot) = seed_slot(ahead, len) {
                consider(places.at(slot) as isize - at as isize, margins[2]);
            }
        }
        Ok(best)
    }
}

fn seed_index(old: &[u8], (len, step): (usize, usize)) -> Result<Ring<u32>> {
    let mut places = Ring::new((old.len() / step).next_power_of_two())?;
    for at in (0..old.len()).step_by(step) {
        if let Some(slot) = seed_slot(&old[at..], len) {
            *places.at_mut(slot) = at as u32;
        }
    }
    Ok(places)
}
