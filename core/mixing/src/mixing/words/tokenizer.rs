//! The encoder's cutting of text into tokens.
//!
//! It depends on the text and the vocabulary alone, so a decoder that learns a stored block gets the same.

use super::classes::{self, Neighbourhood};
use super::token::{MAX_COLUMN, MAX_LEN, Token, line_end};
use super::vocabulary::{IDS, TIERS, TokenId, Vocabulary};
use crate::error::Result;
use crate::memory::Table;
use alloc::vec::Vec;

/// A run ends when it has so many tokens, or so many new ones.
const MAX_OCCURRENCES: usize = 256 << 10;
const MAX_NEWCOMERS: usize = 12 << 10;
const INDEX_BITS: u32 = 17;
/// A token that is not found in so many tries counts as new, so that no text makes the search slow.
const MAX_PROBES: usize = 32;
/// The first byte of the dashes and quotes of UTF-8, which take three.
const PUNCTUATION_LEAD: u8 = 0xE2;

/// A token in the text: its id, or [`IDS`] more than its index among the newcomers.
#[derive(Clone, Copy)]
pub struct Occurrence(u32);

impl Occurrence {
    const AFTER_BREAK: u32 = 1 << 31;

    /// Whether the gap before it is a line break.
    #[inline(always)]
    pub fn follows_break(self) -> bool {
        self.0 & Self::AFTER_BREAK != 0
    }

    /// The token's id, or else its index among the newcomers.
    #[inline(always)]
    pub fn token(self) -> core::result::Result<TokenId, usize> {
        let number = self.0 & !Self::AFTER_BREAK;
        u16::try_from(number).map(TokenId).map_err(|_| number as usize - IDS)
    }
}

/// A token that the vocabulary does not have yet.
#[derive(Clone, Copy)]
pub struct Newcomer {
    pub token: Token,
    pub count: u32,
    /// The escape of its class until it has been spelled.
    pub id: TokenId,
    pub tier: u8,
}

pub struct Tokenizer {
    pub occurrences: Vec<Occurrence>,
    pub newcomers: Vec<Newcomer>,
    /// For each hash of a token, one more than its number in an [`Occurrence`].
    index: Table<u32>,
    neighbourhoods: Table<Neighbourhood>,
}

impl Tokenizer {
    pub const MEMORY: usize = 4 * MAX_OCCURRENCES
        + (4 << INDEX_BITS)
        + MAX_NEWCOMERS * (size_of::<Newcomer>() + size_of::<Neighbourhood>());

    pub fn new() -> Result<Self> {
        let (mut occurrences, mut newcomers) = (Vec::new(), Vec::new());
        occurrences.try_reserve_exact(MAX_OCCURRENCES)?;
        newcomers.try_reserve_exact(MAX_NEWCOMERS)?;
        let (index, neighbourhoods) = (Table::new(1 << INDEX_BITS)?, Table::new(MAX_NEWCOMERS)?);
        Ok(Self { occurrences, newcomers, index, neighbourhoods })
    }

    /// Cuts the start of `text`, which is in `column`, into tokens. Returns how many bytes they cover.
    pub fn cut(
        &mut self,
        vocabulary: &Vocabulary,
        text: &[u8],
        has_returns: bool,
        column: usize,
    ) -> usize {
        self.occurrences.clear();
        self.newcomers.clear();
        self.index.fill(0);
        for id in vocabulary.occupancy.ids() {
            if let Err(slot) = self.find(vocabulary, vocabulary.token(id)) {
                self.index[slot] = u32::from(id.0) + 1;
            }
        }
        let len = self.scan(vocabulary, text, line_end(has_returns), column);
        classes::choose(&self.occurrences, &mut self.newcomers, &mut self.neighbourhoods);
        self.choose_tiers(vocabulary);
        len
    }

    fn scan(
        &mut self,
        vocabulary: &Vocabulary,
        text: &[u8],
        line_end: &[u8],
        mut column: usize,
    ) -> usize {
        let (mut done, mut after_word) = (0, false);
        while done < text.len()
            && self.occurrences.len() + 2 <= MAX_OCCURRENCES
            && self.newcomers.len() + 2 <= MAX_NEWCOMERS
        {
            let rest = &text[done..];
            let marks = marks_len(rest);
            let letters =
                rest[marks..].iter().take(MAX_LEN).take_while(|&&byte| is_letter(byte)).count();
            done += marks + letters;
            if letters == 0 || marks == 0 && after_word {
                // The rest of a long word is a separator too, since no gap comes before it.
                let token = Token::separator(rest, marks + letters, false, false);
                self.push(vocabulary, token, false);
                (column, after_word) = (token.column_after(column), false);
                continue;
            }
            let (body, is_break) = match rest[..marks].strip_suffix(b" ") {
                Some(body) => (body, false),
                None => rest[..marks]
                    .strip_suffix(line_end)
                    .filter(|_| column < MAX_COLUMN)
                    .map_or((&rest[..marks], false), |body| (body, true)),
            };
            let has_gap = body.len() < marks
                && body.last().map_or(after_word, |last| !last.is_ascii_whitespace());
            let (body, is_break) = if has_gap { (body, is_break) } else { (&rest[..marks], false) };
            let mut word = Token::word(&rest[marks..], letters);
            if !body.is_empty() {
                let small = word.with_small_initial();
                let starts_sentence = small != word
                    && body != b","
                    && word.bytes() != b"I"
                    && self.find(vocabulary, &small).is_ok();
                word = if starts_sentence { small } else { word };
                let separator = Token::separator(rest, body.len(), has_gap, starts_sentence);
                self.push(vocabulary, separator, false);
                column = separator.column_after(column);
            }
            self.push(vocabulary, word, is_break);
            column = if is_break { 0 } else { column + usize::from(has_gap) } + letters;
            after_word = true;
        }
        done
    }

    /// A token's number, or else the slot of the index that it would take.
    #[inline(always)]
    fn find(&self, vocabulary: &Vocabulary, token: &Token) -> core::result::Result<u32, usize> {
        let first = (token.hash() >> (64 - INDEX_BITS)) as usize;
        for slot in (first..first + MAX_PROBES).map(|slot| slot % (1 << INDEX_BITS)) {
            let number = self.index[slot].checked_sub(1).ok_or(slot)?;
            let found = match Occurrence(number).token() {
                Ok(id) => vocabulary.token(id),
                Err(newcomer) => &self.newcomers[newcomer].token,
            };
            if found == token {
                return Ok(number);
            }
        }
        Err(first)
    }

    #[inline(always)]
    fn push(&mut self, vocabulary: &Vocabulary, token: Token, follows_break: bool) {
        let number = self.find(vocabulary, &token).unwrap_or_else(|slot| {
            self.newcomers.push(Newcomer { token, count: 0, id: TokenId::default(), tier: 0 });
            self.index[slot] = (IDS + self.newcomers.len()) as u32;
            self.index[slot] - 1
        });
        if let Err(newcomer) = Occurrence(number).token() {
            self.newcomers[newcomer].count += 1;
        }
        self.occurrences
            .push(Occurrence(number | (u32::from(follows_break) * Occurrence::AFTER_BREAK)));
    }

    /// Gives the commonest newcomers the shortest codes that are free.
    fn choose_tiers(&mut self, vocabulary: &Vocabulary) {
        let (order, mut occupancy) =
            (&mut self.index[..self.newcomers.len()], vocabulary.occupancy);
        order.iter_mut().zip(0..).for_each(|(place, index)| *place = index);
        order.sort_unstable_by_key(|&index| (!self.newcomers[index as usize].count, index));
        for &index in &*order {
            let newcomer = &mut self.newcomers[index as usize];
            let tier = (0..TIERS).find(|&tier| occupancy.take(newcomer.id.class(), tier).is_some());
            newcomer.tier = tier.unwrap_or(TIERS) as u8;
        }
    }
}

#[inline(always)]
fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() | (byte >= 0x80) & (byte != PUNCTUATION_LEAD)
}

/// How many bytes come before the first letter, up to the most that a token holds.
#[inline(always)]
fn marks_len(text: &[u8]) -> usize {
    let (most, mut len) = (text.len().min(MAX_LEN), 0);
    while len < most && !is_letter(text[len]) {
        len += if text[len] == PUNCTUATION_LEAD { 3 } else { 1 };
    }
    len.min(most)
}
