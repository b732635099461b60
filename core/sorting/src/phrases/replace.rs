//! Chooses the phrases that get codes, and writes the text with them.

use super::gather::{Entry, Gathered, MIN_COUNT, gather};
use super::{Alphabet, CAPITAL, ESCAPE, FIRST_LONG, MAX_COMMON, MAX_LONG_LEADS, Phrases, spelled};
use crate::stages::letters::SymbolWriter;
use crate::stages::sort::histogram;

/// A byte is escaped if at most one in so many is that byte.
const RARE: usize = 1 << 14;

impl Phrases {
    /// Writes `text` with codes, and gives the length, unless it does not fit.
    pub fn replace(text: &[u8], output: &mut [u8], scratch: &mut [u32]) -> Option<(Self, usize)> {
        let is_common = histogram(text).map(|count| count as usize > text.len() / RARE);
        let mut phrases = Self { is_common, short: 0, long: 0 };
        let common = Some(phrases.common().count()).filter(|&common| common <= MAX_COMMON)?;
        let Gathered { entries, places, spare } = gather(text, scratch);
        let list = phrases.choose(common, entries, spare);
        let alphabet = phrases.alphabet()?;
        let escape = (alphabet.first_lead + ESCAPE) as u8;
        let mut writer = SymbolWriter::new(output, phrases.common(), escape);

        let mut shared = 0;
        for (index, &chosen) in list.iter().enumerate() {
            let next = list.get(index + 1).map_or(entries[0], |&next| entries[next as usize]);
            let entry = &mut entries[chosen as usize];
            let bytes = spelled(&entry.spelling);
            writer.bytes(&bytes[shared..])?;
            shared = bytes.iter().zip(spelled(&next.spelling)).take_while(|(a, b)| a == b).count();
            writer.pair([255 - shared as u8, 0], 1)?;
            let (code, len) = alphabet.code_of(index);
            (entry.code, entry.code_len) = (code, len.into());
        }
        code_capitals(alphabet, &list[..phrases.short], entries);

        let (mut start, mut position) = (0, 0);
        for place in places {
            start += place.distance();
            let entry = &entries[place.index()];
            if entry.code_len > 0 {
                writer.bytes(&text[position..start])?;
                writer.pair(entry.code, entry.code_len as u8)?;
                position = start + spelled(&entry.spelling).len();
            }
        }
        writer.bytes(&text[position..])?;
        Some((phrases, writer.written()))
    }

    /// The entries that get codes, in the order of the list.
    fn choose<'a>(&mut self, common: usize, entries: &[Entry], list: &'a mut [u32]) -> &'a [u32] {
        let mut len = 0;
        for (index, entry) in (0..).zip(entries) {
            let is_spelled =
                spelled(&entry.spelling).iter().all(|&byte| self.is_common[usize::from(byte)]);
            list[len] = index;
            len += usize::from(entry.count >= MIN_COUNT && is_spelled);
        }
        let spelling_of = |&index: &u32| (spelled(&entries[index as usize].spelling), index);
        list[..len].sort_unstable_by_key(|&index| (!entries[index as usize].count, index));
        let free = 256 - FIRST_LONG - common;
        self.short = if len <= free { len } else { free * 3 / 4 };
        let (short, others) = list[..len].split_at_mut(self.short);
        short.sort_unstable_by_key(spelling_of);
        let most = 256 * MAX_LONG_LEADS.min(free - self.short);
        for index in 0..others.len() {
            others[self.long] = others[index];
            let needs_code = lower_case(&entries[others[index] as usize], short, entries).is_none();
            self.long += usize::from(needs_code && self.long < most);
        }
        others[..self.long].sort_unstable_by_key(spelling_of);
        &list[..self.short + self.long]
    }
}

/// The place among the `short` ones of the entry that is this one without its capital.
fn lower_case(entry: &Entry, short: &[u32], entries: &[Entry]) -> Option<usize> {
    let mut wanted = Some(entry.spelling).filter(|spelling| spelling[0].is_ascii_uppercase())?;
    wanted[0].make_ascii_lowercase();
    short
        .binary_search_by_key(&spelled(&wanted), |&index| {
            spelled(&entries[index as usize].spelling)
        })
        .ok()
}

fn code_capitals(alphabet: Alphabet, short: &[u32], entries: &mut [Entry]) {
    for index in 0..entries.len() {
        if entries[index].code_len == 0
            && let Some(place) = lower_case(&entries[index], short, entries)
        {
            let code = [alphabet.first_lead + CAPITAL, alphabet.first_short + place];
            (entries[index].code, entries[index].code_len) = (code.map(|symbol| symbol as u8), 2);
        }
    }
}
