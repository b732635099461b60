//! Replaces frequent words by codes of one or two bytes, from a list that is built from the text.
//! A word is two or more letters, or two or more digits.
//!
//! The text is written anew in symbols: its common bytes first, then an escape for the rare ones,
//! then the codes of one byte, and then the first bytes of the codes of two. It starts with the list.
//! Each word there is its own last letters, and then 255 less the number of letters that the next
//! word shares with it.

use crate::coder::Coder;
use crate::stages::letters::{SymbolWriter, each_token, in_order, is_letter};
use crate::stages::sort::histogram;
use bytemuck::{Pod, Zeroable};

const MAX_WORD: usize = 16;
/// Longer numbers seldom come again, and would fill the slots.
const MAX_NUMBER: usize = 6;
/// A byte is escaped if at most one in so many is that byte.
const RARE: usize = 1 << 14;
/// More common bytes would leave too few symbols for codes.
const MAX_COMMON: usize = 208;
/// A rarer word costs more in the list than its code saves.
const MIN_COUNT: u32 = 6;
/// At least so many codes of two bytes share a first byte.
const MIN_PER_FIRST: usize = 64;
const MAX_SLOTS: usize = 1 << 17;
/// A word that finds no slot in so many tries is not counted.
const MAX_PROBES: usize = 6;
const UNCOUNTED: u32 = u32::MAX;
/// The symbols' spellings, and those of the pairs that start with each symbol.
const SPELLINGS: usize = 256 + (256 << 8);
const SPELLING_WORDS: usize = SPELLINGS * size_of::<Spelling>() / size_of::<u32>();

/// The words of scratch for a text: the slots, their order, and two for each word of the text.
pub const fn scratch_len(len: usize) -> usize {
    let (encoding, decoding) = (7 * slot_count(len) + len + 4, SPELLING_WORDS);
    if encoding > decoding { encoding } else { decoding }
}

const fn slot_count(len: usize) -> usize {
    if len / 16 < MAX_SLOTS { (len / 16 + 256).next_power_of_two() / 2 } else { MAX_SLOTS }
}

/// What a decoder must know before it reads the list.
#[derive(Clone, Copy)]
pub struct Words {
    is_common: [bool; 256],
    /// How many words have a code of one byte, and how many a code of two.
    short: usize,
    long: usize,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    /// Padded with zeros.
    letters: [u8; MAX_WORD],
    count: u32,
    code: [u8; 2],
    code_len: u8,
    len: u8,
}

/// What a symbol or a pair of symbols stands for.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Spelling {
    bytes: [u8; MAX_WORD],
    len: u8,
}

/// Counts the words. Each gets its start and its slot in `places`, of which the number is returned.
fn count(text: &[u8], slots: &mut [Slot], places: &mut [[u32; 2]]) -> usize {
    slots.fill(Slot::zeroed());
    let mut counted = 0;
    let are_joined = |byte: u8, next: u8| {
        is_letter(byte) & is_letter(next) | byte.is_ascii_digit() & next.is_ascii_digit()
    };
    each_token(text, are_joined, |start, end| {
        let (Some(bytes), len @ ..=MAX_WORD) = (text[start..].first_chunk(), end - start) else {
            return;
        };
        if (len > MAX_NUMBER) & bytes[0].is_ascii_digit() {
            return;
        }
        let key = u128::from_le_bytes(*bytes) & u128::MAX >> (8 * (MAX_WORD - len));
        let hash = (key as u64 ^ ((key >> 64) as u64).rotate_left(29))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            >> 47;
        let mut found = UNCOUNTED;
        for probe in 0..MAX_PROBES {
            let index = (hash as usize + probe) & (slots.len() - 1);
            let slot = &mut slots[index];
            if u128::from_le_bytes(slot.letters) == key || slot.count == 0 {
                (slot.letters, slot.len, found) = (key.to_le_bytes(), len as u8, index as u32);
                slot.count += 1;
                break;
            }
        }
        places[counted] = [start as u32, found];
        counted += usize::from(found != UNCOUNTED);
    });
    counted
}

impl Words {
    pub const NONE: Self = Self { is_common: [false; 256], short: 0, long: 0 };

    pub fn code(&mut self, coder: &mut impl Coder) {
        let mut before = false;
        for is_common in &mut self.is_common {
            *is_common = before ^ coder.bit(1 << 13, *is_common != before);
            before = *is_common;
        }
        self.short = coder.uniform(256, self.short as u32) as usize;
        self.long = coder.uniform(1 << 16, self.long as u32) as usize;
    }

    /// The common bytes, in the order of their symbols.
    fn common(&self) -> impl Iterator<Item = u8> {
        in_order().filter(|&byte| self.is_common[usize::from(byte)])
    }

    /// The code of a word by its place in the list, and the code's length. Codes of two bytes are
    /// spread over all first bytes, so that each first byte stands for few neighbours in the list.
    fn code_of(&self, escape: usize, index: usize) -> ([u8; 2], u8) {
        let first_long = escape + 1 + self.short;
        let Some(index) = index.checked_sub(self.short) else {
            return ([(escape + 1 + index) as u8, 0], 1);
        };
        let per_first = self.long.div_ceil(256 - first_long).max(MIN_PER_FIRST);
        ([(first_long + index / per_first) as u8, (255 - index % per_first) as u8], 2)
    }

    /// Chooses the words that get codes, and leaves their slots' indices at the start of `list`.
    fn choose(&mut self, escape: usize, slots: &[Slot], list: &mut [u32]) {
        let mut len = 0;
        for (index, slot) in slots.iter().enumerate() {
            let is_spelled = || {
                slot.letters[..slot.len.into()]
                    .iter()
                    .all(|&byte| self.is_common[usize::from(byte)])
            };
            if slot.count >= MIN_COUNT && is_spelled() {
                list[len] = index as u32;
                len += 1;
            }
        }
        let list = &mut list[..len];
        list.sort_unstable_by_key(|&index| (!slots[index as usize].count, index));
        let free = 255 - escape;
        self.short = if len <= free { len } else { free * 3 / 4 };
        self.long = (len - self.short).min((free - self.short) * 256);
        let (short, long) = list[..self.short + self.long].split_at_mut(self.short);
        for words in [short, long] {
            words.sort_unstable_by_key(|&index| u128::from_be_bytes(slots[index as usize].letters));
        }
    }

    /// Writes `text` with codes, and gives the length, unless it does not fit.
    pub fn replace(text: &[u8], output: &mut [u8], scratch: &mut [u32]) -> Option<(Self, usize)> {
        let counts = histogram(text);
        let mut words = Self {
            is_common: counts.map(|count| count as usize > text.len() / RARE),
            ..Self::NONE
        };
        let escape = Some(words.common().count()).filter(|&common| common <= MAX_COMMON)?;

        let (slots, rest) = scratch.split_at_mut(6 * slot_count(text.len()));
        let slots: &mut [Slot] = bytemuck::cast_slice_mut(slots);
        let (list, places) = rest.split_at_mut(slots.len());
        let places = places.as_chunks_mut().0;
        let counted = count(text, slots, places);
        words.choose(escape, slots, list);

        let mut writer = SymbolWriter::new(output, words.common(), escape as u8);
        let (list, mut shared) = (&list[..words.short + words.long], 0);
        for (index, &slot) in list.iter().enumerate() {
            let next =
                list.get(index + 1).map_or([0; MAX_WORD], |&next| slots[next as usize].letters);
            let slot = &mut slots[slot as usize];
            writer.bytes(&slot.letters[shared..slot.len.into()])?;
            shared = slot.letters[..slot.len.into()]
                .iter()
                .zip(next)
                .take_while(|&(&a, b)| a == b)
                .count();
            writer.pair([255 - shared as u8, 0], 1)?;
            (slot.code, slot.code_len) = words.code_of(escape, index);
        }
        let mut position = 0;
        for &[start, slot] in &places[..counted] {
            let slot = &slots[slot as usize];
            if slot.code_len > 0 {
                writer.bytes(&text[position..start as usize])?;
                writer.pair(slot.code, slot.code_len)?;
                position = start as usize + usize::from(slot.len);
            }
        }
        writer.bytes(&text[position..])?;
        Some((words, writer.written()))
    }

    /// Undoes [`replace`](Self::replace). `None` if the input does not fill `text` exactly.
    pub fn restore(&self, input: &[u8], text: &mut [u8], scratch: &mut [u32]) -> Option<()> {
        let escape = Some(self.common().count()).filter(|&common| common <= MAX_COMMON)?;
        let first_long = escape + 1 + self.short;
        if self.long > 256usize.checked_sub(first_long)? * 256 {
            return None;
        }
        let spellings: &mut [Spelling] = bytemuck::cast_slice_mut(&mut scratch[..SPELLING_WORDS]);
        let of_byte = |byte: u8| {
            let bytes = u128::from(byte).to_le_bytes();
            Spelling { bytes, len: 1 }
        };
        let place = |[first, second]: [u8; 2], is_pair: bool| {
            let (first, second) = (usize::from(first), usize::from(second));
            core::hint::select_unpredictable(is_pair, 256 + (first << 8 | second), first)
        };
        spellings.fill(of_byte(0));
        self.common().zip(&mut *spellings).for_each(|(byte, spelling)| *spelling = of_byte(byte));
        (0..=255).for_each(|byte| spellings[place([escape as u8, byte], true)] = of_byte(byte));

        let (mut symbols, mut word) = (input.iter(), Spelling { len: 0, ..of_byte(0) });
        for index in 0..self.short + self.long {
            let shared = loop {
                match *symbols.next()? {
                    symbol if usize::from(symbol) >= escape => break 255 - symbol,
                    symbol => {
                        *word.bytes.get_mut(usize::from(word.len))? =
                            spellings[usize::from(symbol)].bytes[0]
                    }
                }
                word.len += 1;
            };
            let (code, len) = self.code_of(escape, index);
            spellings[place(code, len == 2)] = word;
            word.len = shared.min(word.len);
        }

        let (input, mut read, mut position) = (symbols.as_slice(), 0, 0);
        while let Some(&first) = input.get(read) {
            let is_pair = (usize::from(first) >= first_long) | (usize::from(first) == escape);
            let spelling =
                &spellings[place([first, input.get(read + 1).copied().unwrap_or(0)], is_pair)];
            read += 1 + usize::from(is_pair);
            let (rest, len) = (&mut text[position..], usize::from(spelling.len));
            match rest.first_chunk_mut() {
                Some(room) => *room = spelling.bytes,
                None => rest.get_mut(..len)?.copy_from_slice(&spelling.bytes[..len]),
            }
            position += len;
        }
        (position == text.len()).then_some(())
    }
}
