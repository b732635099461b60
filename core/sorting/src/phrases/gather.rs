//! Finds the phrases of a text. Only an encoder does this.
//!
//! The text is cut into **tokens**: rows of letters, of digits, or of other signs. These are counted.
//! What follows a frequent token is judged from a few samples. Last, the text is parsed greedily.

use super::{MAX_PHRASE, Spelling, spelled, spelling};
use crate::stages::letters::{each_token, is_letter};
use crate::stages::lzp::common_len;
use bytemuck::{Pod, Zeroable};
use core::hint::select_unpredictable as select;

const MAX_TOKEN: usize = 16;
/// Longer numbers seldom come again, and would fill the slots.
const MAX_NUMBER: usize = 6;
/// Fewer signs, such as a comma and a space, sort better as they are.
const MIN_SIGNS: usize = 4;
/// A rarer phrase costs more in the list than its code saves.
pub const MIN_COUNT: u32 = 6;
const SLOT_BITS: u32 = 17;
/// A token that finds no slot in so many tries is not counted.
const MAX_PROBES: usize = 6;
/// A token is extended by what follows all its samples, if that is at least so long.
const SAMPLES: usize = 8;
const MIN_EXTENSION: usize = 6;
/// A rarer token is not extended.
const MIN_SAMPLED: u32 = 32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    /// Padded with zeros, which no token holds.
    token: [u8; MAX_TOKEN],
    /// The count, and later the index of the entry.
    number: u32,
}

/// A candidate for the list. The first stands for none.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub spelling: Spelling,
    pub count: u32,
    /// The index of the entry that extends this one.
    extension: u32,
    pub code: [u8; 2],
    pub code_len: u16,
}

/// Where a token stands in the text.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Samples {
    starts: [u32; SAMPLES],
    taken: u32,
    /// The occurrences to pass before the next is taken.
    wait: u32,
}

/// An occurrence: the distance from the start of the one before, above the index of its slot, or
/// later of its entry.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Place(u32);

impl Place {
    const MAX_DISTANCE: usize = (u32::MAX >> SLOT_BITS) as usize;

    #[inline(always)]
    fn new(distance: usize, index: usize) -> Self {
        Self((distance << SLOT_BITS | index) as u32)
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0 >> SLOT_BITS) as usize
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize % (1 << SLOT_BITS)
    }
}

/// The most slots, entries, sampled tokens and places for a text.
const fn limits(len: usize) -> [usize; 4] {
    let wanted = (len / 32 + 512).next_power_of_two();
    let slots = if wanted < 1 << SLOT_BITS { wanted } else { 1 << SLOT_BITS };
    [slots, slots / 4, slots / 32, len / 2 + 1]
}

pub const fn scratch_len(len: usize) -> usize {
    let [slots, entries, sampled, places] = limits(len);
    (slots * size_of::<Slot>() + entries * size_of::<Entry>() + sampled * size_of::<Samples>()) / 4
        + places
}

fn carve<'a, T: Pod>(scratch: &mut &'a mut [u32], len: usize) -> &'a mut [T] {
    let words = scratch.split_off_mut(..len * size_of::<T>() / 4).expect("the scratch has room");
    bytemuck::cast_slice_mut(words)
}

#[inline(always)]
fn is_sign(byte: u8) -> bool {
    !is_letter(byte) & !byte.is_ascii_digit() & (byte != 0)
}

#[inline(always)]
fn are_joined(byte: u8, next: u8) -> bool {
    is_letter(byte) & is_letter(next)
        | byte.is_ascii_digit() & next.is_ascii_digit()
        | is_sign(byte) & is_sign(next)
}

/// The entries with their counts, the places of those in the text, and the rest of the scratch.
pub struct Gathered<'a> {
    pub entries: &'a mut [Entry],
    pub places: &'a [Place],
    pub spare: &'a mut [u32],
}

pub fn gather<'a>(text: &[u8], mut scratch: &'a mut [u32]) -> Gathered<'a> {
    let [slots, entries, sampled, places] = limits(text.len());
    let (slots, entries) = (carve(&mut scratch, slots), carve(&mut scratch, entries));
    let (samples, places) = (carve(&mut scratch, sampled), carve(&mut scratch, places));
    let counted = count(text, slots, places);
    let places = &mut places[..counted];
    let tokens = entries.len() - samples.len();
    let (tokens, sampled) = enter(slots, &mut entries[..tokens], samples.len(), counted);
    let samples = &mut samples[..sampled];
    sample(slots, &entries[1..=sampled], samples, places);
    let mut len = tokens;
    for (index, samples) in (1..).zip(&*samples) {
        if let Some(phrase) = extend(text, spelled(&entries[index].spelling).len(), samples.starts)
        {
            entries[len] = Entry { spelling: spelling(phrase), ..Entry::zeroed() };
            (entries[index].extension, len) = (len as u32, len + 1);
        }
    }
    let entries = &mut entries[..len];
    parse(text, entries, places);
    Gathered { entries, places, spare: bytemuck::cast_slice_mut(slots) }
}

/// Counts the tokens, and gives the number of their places. The first slot stands for none.
fn count(text: &[u8], slots: &mut [Slot], places: &mut [Place]) -> usize {
    slots.fill(Slot::zeroed());
    slots[0] = Slot { token: [0; MAX_TOKEN], number: 1 };
    let (mut counted, mut before, mask) = (0, 0, slots.len() - 1);
    let mut note = |start: usize, len: usize| {
        let Some(bytes) = text[start..].first_chunk() else { return };
        let key = u128::from_le_bytes(*bytes) & u128::MAX >> (8 * (MAX_TOKEN - len));
        let mixed = key as u64 ^ ((key >> 64) as u64).rotate_left(29);
        let hash = (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_BITS)) as usize;
        for index in (0..MAX_PROBES).map(|probe| (hash + probe) & mask) {
            let slot = &mut slots[index];
            if u128::from_le_bytes(slot.token) == key || slot.number == 0 {
                *slot = Slot { token: key.to_le_bytes(), number: slot.number + 1 };
                while start - before > Place::MAX_DISTANCE {
                    places[counted] = Place::new(Place::MAX_DISTANCE, 0);
                    (counted, before) = (counted + 1, before + Place::MAX_DISTANCE);
                }
                places[counted] = Place::new(start - before, index);
                (counted, before) = (counted + 1, start);
                return;
            }
        }
    };
    each_token(text, are_joined, |mut start, end| {
        let first = text[start];
        let least = select(is_sign(first), MIN_SIGNS, 0);
        let most = select(is_sign(first), usize::MAX, MAX_TOKEN);
        if !(least..=select(first.is_ascii_digit(), MAX_NUMBER, most)).contains(&(end - start)) {
            return;
        }
        // Deep indentation is several tokens.
        while start + 1 < end {
            note(start, MAX_TOKEN.min(end - start));
            start += MAX_TOKEN;
        }
    });
    counted
}

/// Makes entries of the frequent tokens, of which at most `most_sampled` come first and are to be
/// sampled. Gives the number of entries, and of those.
fn enter(
    slots: &mut [Slot],
    entries: &mut [Entry],
    most_sampled: usize,
    total: usize,
) -> (usize, usize) {
    let least_sampled = MIN_SAMPLED.max((total / most_sampled + 1) as u32);
    let sampled = slots.iter().filter(|slot| slot.number >= least_sampled).count();
    let mut next = [1 + sampled, 1];
    entries[0] = Entry::zeroed();
    for slot in slots {
        let count = core::mem::take(&mut slot.number);
        let next = &mut next[usize::from(count >= least_sampled)];
        if count >= MIN_COUNT && *next < entries.len() {
            let len = slot.token.iter().take_while(|&&byte| byte != 0).count();
            entries[*next] =
                Entry { spelling: spelling(&slot.token[..len]), count, ..Entry::zeroed() };
            (slot.number, *next) = (*next as u32, *next + 1);
        }
    }
    (next[0], sampled)
}

/// Takes evenly spaced samples of the `frequent` tokens, and turns the places from slots to entries.
fn sample(slots: &[Slot], frequent: &[Entry], samples: &mut [Samples], places: &mut [Place]) {
    for (samples, entry) in samples.iter_mut().zip(frequent) {
        *samples = Samples { wait: entry.count / SAMPLES as u32 / 2, ..Samples::zeroed() };
    }
    let (mut start, mut unsampled) = (0, Samples { wait: u32::MAX, ..Samples::zeroed() });
    for place in places {
        let index = slots[place.index()].number as usize;
        (start, *place) = (start + place.distance(), Place::new(place.distance(), index));
        let samples = samples.get_mut(index.wrapping_sub(1)).unwrap_or(&mut unsampled);
        if samples.wait == 0 {
            samples.starts[samples.taken as usize % SAMPLES] = start as u32;
            // An odd spacing does not fall in step with fields that come in pairs.
            samples.wait = (frequent[index - 1].count / SAMPLES as u32 - 1) | 1;
            samples.taken += 1;
        }
        samples.wait -= 1;
    }
}

/// The longest phrase that all samples of a token of `len` bytes start with, up to a token's end.
fn extend(text: &[u8], len: usize, starts: [u32; SAMPLES]) -> Option<&[u8]> {
    let start = starts.into_iter().fold(0, u32::max) as usize;
    let reach = &text[..text.len().min(start + MAX_PHRASE)];
    let longest = starts.into_iter().map(|other| common_len(reach, other as usize, start)).min()?;
    let rest = &text[start..];
    let is_end = |&end: &usize| {
        rest.get(end).is_some_and(|&next| is_sign(next) || !are_joined(rest[end - 1], next))
    };
    Some(&rest[..(len + MIN_EXTENSION..=longest).rev().find(is_end)?])
}

/// Gives each place the longest entry that fits, or none if it lies inside another, and counts anew.
fn parse(text: &[u8], entries: &mut [Entry], places: &mut [Place]) {
    entries.iter_mut().for_each(|entry| entry.count = 0);
    let (mut start, mut covered) = (0, 0);
    for place in places {
        start += place.distance();
        let mut index = if start < covered { 0 } else { place.index() };
        let extension = entries[index].extension as usize;
        if extension > 0 {
            let phrase = spelled(&entries[extension].spelling);
            if text[start..].starts_with(phrase) {
                (index, covered) = (extension, start + phrase.len());
            }
        }
        entries[index].count += 1;
        *place = Place::new(place.distance(), index);
    }
    entries[0].count = 0;
}
