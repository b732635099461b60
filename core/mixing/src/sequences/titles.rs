//! Codes the lines that name sequences, and any other text among them.
//!
//! A title is cut into fields at punctuation. Each field is expected to be as in the title before,
//! or, if it ends in a number, to go on counting. Bits are mixed from those two expectations and
//! from contexts of the bytes before.

use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Ring, Table};
use crate::model::bitwise::{Counter, MAX_COUNT, Mixer, Strength, Weights, hash};
use bytemuck::Zeroable;

const MAX_LEN: usize = 255;
const MAX_FIELDS: usize = 32;
/// Numbers are followed over so many titles: enough to see the step between pairs of reads.
const KEPT: usize = 4;
const MAX_DIGITS: usize = 18;
const MAX_CONTEXTS: usize = 9;
const INPUTS: usize = MAX_CONTEXTS + 3;
/// The chance from which one decision says whether a byte is as expected.
const SURE: u32 = 63_000;
const MIXER: Mixer<INPUTS> = Mixer {
    initial: [0.3, 0.3, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.4, 0.3, 0.0],
    learning_rate: 0.006,
    boost: 0.03,
};

#[derive(Clone, Copy, Zeroable)]
struct Title {
    bytes: [u8; MAX_LEN],
    len: u8,
    /// Where each field ends, after its punctuation.
    ends: [u8; MAX_FIELDS],
}

impl Title {
    fn field(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.bytes.get(start.into()..self.ends[index].into()).unwrap_or_default()
    }

    /// The number at the end of a field, and where its digits are in the field.
    fn number(&self, index: usize) -> Option<(u64, core::ops::Range<usize>)> {
        let (_, text) = self.field(index).split_last()?;
        let digits =
            text.iter().rev().take(MAX_DIGITS).take_while(|byte| byte.is_ascii_digit()).count();
        let range = text.len() - digits..text.len();
        let number = text[range.clone()]
            .iter()
            .fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
        (digits > 0).then_some((number, range))
    }
}

#[derive(Clone, Copy, Zeroable)]
struct Tables {
    /// The latest first.
    titles: [Title; KEPT],
    present: Title,
    /// The two expectations of the present field.
    expected: [Title; 2],
    sure: [Counter; 1 << 13],
    hits: [[Counter; 1 << 12]; 2],
    by_expectation: [Weights<INPUTS>; 8 * 9],
    by_field: [Weights<INPUTS>; MAX_FIELDS * 4],
}

pub(super) struct Titles {
    contexts: usize,
    counters: Ring<Counter>,
    tables: Table<Tables>,
    /// Whether this line is expected to repeat the last title, as the third line of a read may.
    echoes: bool,
    field: usize,
    /// How many bytes of the field have gone by.
    place: usize,
    /// Whether each expectation has held so far in this field, and in the one before.
    held: [bool; 2],
    held_before: bool,
    recent: u64,
    /// Hashes of the present field so far, and of the one before.
    words: [u64; 2],
}

impl Titles {
    /// What the tables of a fixed size take.
    pub const FIXED_MEMORY: usize = size_of::<Tables>();

    pub fn new(strength: Strength, counters: usize) -> Result<Self> {
        Ok(Self {
            contexts: strength.pick([4, 6, MAX_CONTEXTS]),
            counters: Ring::new(counters)?,
            tables: Table::new(1)?,
            echoes: false,
            field: 0,
            place: 0,
            held: [true; 2],
            held_before: true,
            recent: 0,
            words: [0; 2],
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { counters: self.counters.try_clone()?, tables: self.tables.try_clone()?, ..*self })
    }

    pub fn start_line(&mut self, echoes: bool) {
        (self.echoes, self.field, self.recent, self.words) = (echoes, 0, u64::from(echoes), [0; 2]);
        (self.tables[0].present.len, self.tables[0].present.ends) = (0, [0; MAX_FIELDS]);
        self.start_field();
    }

    fn start_field(&mut self) {
        let Tables { titles, expected, .. } = &mut self.tables[0];
        let field = self.field;
        (self.held_before, self.held, self.place) = (self.held[0] || self.held[1], [true; 2], 0);
        expected.iter_mut().for_each(|title| title.len = 0);
        let append = |title: &mut Title, bytes: &[u8]| {
            let room = &mut title.bytes[title.len.into()..];
            let len = bytes.len().min(room.len());
            room[..len].copy_from_slice(&bytes[..len]);
            title.len += len as u8;
        };
        append(&mut expected[0], titles[0].field(field));
        let numbers = [1, 3].map(|age| titles[age].number(field));
        let (text, [Some((number, digits)), Some((earlier, _))], false) =
            (titles[1].field(field), numbers, self.echoes)
        else {
            return append(&mut expected[1], titles[usize::from(!self.echoes)].field(field));
        };
        // The step over two titles serves a plain counter as well as pairs that share a number.
        let (mut rest, mut written) =
            ((2 * number).saturating_sub(earlier), [b'0'; MAX_DIGITS + 1]);
        let mut start = written.len();
        while rest > 0
            || start == written.len()
            || (text[digits.start] == b'0' && written.len() - start < digits.len())
        {
            start -= 1;
            (written[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        for part in [&text[..digits.start], &written[start..], &text[digits.end..]] {
            append(&mut expected[1], part);
        }
    }

    pub fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let tables = &mut self.tables[0];
        let expected = tables
            .expected
            .each_ref()
            .map(|title| title.bytes[..title.len.into()].get(self.place).copied().unwrap_or(b'\n'));
        let state = usize::from(self.held[0]) << 3
            | usize::from(self.held[1]) << 2
            | usize::from(expected[0] == expected[1]) << 1
            | usize::from(self.echoes);
        let spot = ((self.field * 8 + self.place.min(7)) << 4 | state) << 1
            | usize::from(self.held_before);
        // The counting expectation goes first where it holds, since it is the same as the other for a constant.
        let favourite = expected[usize::from(self.held[1])];
        let sure = tables.sure[spot];
        let is_asked = sure.probability() >= SURE;
        let byte = match is_asked && coder.bit(sure.probability(), byte == favourite) {
            true => favourite,
            false => self.code_mixed(coder, expected, state, is_asked, byte),
        };
        self.tables[0].sure[spot].update(byte == favourite, MAX_COUNT);
        self.held = [0, 1].map(|index| self.held[index] && expected[index] == byte);
        self.push(byte);
        byte
    }

    fn push(&mut self, byte: u8) {
        let Tables { titles, present, .. } = &mut self.tables[0];
        if let Some(slot) = present.bytes.get_mut(usize::from(present.len)) {
            (*slot, present.len) = (byte, present.len + 1);
        }
        present.ends[self.field] = present.len;
        (self.recent, self.place) =
            (self.recent << 8 | u64::from(byte), self.place.saturating_add(1));
        self.words[0] = hash(self.words[0], byte.into());
        if byte == b'\n' && !self.echoes {
            titles.rotate_right(1);
            titles[0] = *present;
        } else if !byte.is_ascii_alphanumeric() && self.field + 1 < MAX_FIELDS {
            (self.field, self.words) = (self.field + 1, [0, self.words[0]]);
            self.start_field();
        }
    }

    fn code_mixed<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        expected: [u8; 2],
        state: usize,
        refused: bool,
        byte: u8,
    ) -> u8 {
        let (field, place) =
            (self.field as u64 * 2 + u64::from(self.echoes), self.place.min(255) as u64);
        let order = |bytes: u32| self.recent & u64::MAX >> (64 - 8 * bytes);
        let above = |index: usize| u64::from(expected[index]) << 1 | u64::from(self.held[index]);
        let contexts = [
            (field << 8 | place) << 9 | if self.held[0] { above(0) } else { 0 },
            hash(field, self.words[0]),
            order(3),
            order(6),
            hash(self.words[0], self.words[1]),
            order(1) << 9 | above(1),
            order(2),
            order(4),
            hash(
                self.words[0],
                self.tables[0].expected[0]
                    .bytes
                    .iter()
                    .take(self.tables[0].expected[0].len.min(8).into())
                    .fold(0, |word, &byte| word << 8 | u64::from(byte)),
            ),
        ];
        let (tables, mut lines, mut node) = (&mut self.tables[0], [0; MAX_CONTEXTS], 1);
        for shift in (0..8).rev() {
            // The decisions of a nibble share a cache line.
            if shift % 4 == 3 {
                for (index, line) in lines[..self.contexts].iter_mut().enumerate() {
                    *line = (hash((index << 8 | node) as u64, contexts[index]) >> 38) as usize;
                }
            }
            let in_nibble =
                if shift > 3 { node } else { node & ((1 << (3 - shift)) - 1) | 1 << (3 - shift) };
            let mut inputs = [0.0; INPUTS];
            for (input, line) in inputs.iter_mut().zip(&lines[..self.contexts]) {
                *input = self.counters.at(line ^ in_nibble).trusted_logit();
            }
            let says = expected.map(|byte| {
                ((usize::from(byte) | 256) >> (shift + 1) == node).then_some(byte >> shift & 1 == 1)
            });
            let class = ((self.field * 16 + state) * 2 + usize::from(refused)) * 4 + shift.min(3);
            for (index, says) in says.iter().enumerate() {
                let logit = tables.hits[index][class].logit();
                inputs[MAX_CONTEXTS + index] =
                    says.map_or(0.0, |bit| if bit { logit } else { -logit });
            }
            inputs[INPUTS - 1] = 0.4;
            let confidence = |index: usize| self.counters.at(lines[index] ^ in_nibble).confidence();
            let voice = |index: usize| says[index].map_or(0, |_| 1 + usize::from(self.held[index]));
            let sets = [
                &mut tables.by_expectation
                    [(voice(0) * 3 + voice(1)) * 8 + confidence(3) * 2 + usize::from(refused)],
                &mut tables.by_field[self.field * 4 + confidence(1)],
            ];
            let bit = MIXER.code(coder, sets, &inputs, byte >> shift & 1 == 1);
            for line in &lines[..self.contexts] {
                self.counters.at_mut(line ^ in_nibble).update(bit, 255);
            }
            for (index, says) in says.iter().enumerate() {
                if let Some(says) = says {
                    tables.hits[index][class].update(bit == *says, MAX_COUNT);
                }
            }
            node = node * 2 + usize::from(bit);
        }
        node as u8
    }
}
