//! Follows the lines of FASTA and FASTQ, and hands each byte to the model of its sort of line.
//!
//! Every byte can be coded in every state, so a file that breaks the rules only costs more.

use super::bases::Bases;
use super::letters::Letters;
use super::qualities::Qualities;
use super::titles::Titles;
use crate::coder::Coder;
use crate::detect::bases::base_of;
use crate::error::{Error, Result};
use crate::memory::{Ring, Table};
use crate::model::bitwise::{Counter, Need, Strength, share_memory};
use crate::vector::{Kernel, Path, Simd};

/// Qualities know the bases of so long a read.
const MAX_READ: usize = 1 << 14;
/// The padding of the tables.
const BOOKKEEPING: usize = 1024;

/// The sort of line that the next byte is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Line {
    /// Bases, or the start of a line that may turn out to be a title.
    Sequence,
    Title,
    /// The third line of a read, which starts with a plus sign.
    Separator,
    Qualities,
}

pub struct Sequences {
    line: Line,
    /// The letters of the present sequence, and how many lines of them have ended.
    read: Ring<u8>,
    len: u32,
    lines: u32,
    scores: u32,
    letters: Table<Letters>,
    bases: Bases,
    qualities: Qualities,
    titles: Titles,
}

/// The lengths of the strand, of its two indexes and of the counters of qualities and titles, if any fit.
fn sizes(strength: Strength, memory: usize) -> Option<[usize; 5]> {
    let parts = Bases::fixed_memory(strength) + Qualities::FIXED_MEMORY + Titles::FIXED_MEMORY;
    let fixed = parts + MAX_READ + size_of::<Letters>() + size_of::<Sequences>() + BOOKKEEPING;
    let needs = [
        Need { item_bytes: size_of::<u64>(), least: 1 << 13, most: 1 << 22 },
        Need { item_bytes: size_of::<u32>(), least: 1 << 12, most: 1 << 21 },
        Need { item_bytes: size_of::<u32>(), least: 1 << 13, most: 1 << 24 },
        Need { item_bytes: size_of::<Counter>(), least: 1 << 12, most: 1 << 21 },
        Need { item_bytes: size_of::<Counter>(), least: 1 << 12, most: 1 << 21 },
    ];
    share_memory(memory.checked_sub(fixed)?, needs)
}

impl Sequences {
    /// Whether so many bytes are enough for a model.
    pub fn fits(memory: usize) -> bool {
        sizes(Strength::Fast, memory).is_some()
    }

    /// A model that allocates at most `memory` bytes. With little memory it has a lesser strength.
    pub fn new(strength: Strength, memory: usize) -> Result<Self> {
        let affordable =
            |&lesser: &Strength| lesser <= strength && 3 * Bases::fixed_memory(lesser) <= memory;
        let strength = [Strength::Max, Strength::Balanced]
            .into_iter()
            .find(affordable)
            .unwrap_or(Strength::Fast);
        let [words, short, long, qualities, titles] =
            sizes(strength, memory).ok_or(Error::OUT_OF_MEMORY)?;
        Ok(Self {
            line: Line::Sequence,
            read: Ring::new(MAX_READ)?,
            len: 0,
            lines: 0,
            scores: 0,
            letters: Table::new(1)?,
            bases: Bases::new(strength, [words, short, long])?,
            qualities: Qualities::new(strength, qualities)?,
            titles: Titles::new(strength, titles)?,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            read: self.read.try_clone()?,
            letters: self.letters.try_clone()?,
            bases: self.bases.try_clone()?,
            qualities: self.qualities.try_clone()?,
            titles: self.titles.try_clone()?,
            ..*self
        })
    }

    /// Codes `bytes`, which start at `offset` in their block. False if the coder stopped it.
    /// Unless the run `resumes` the last one, it starts at the start of a line, or among bases.
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        offset: usize,
        resumes: bool,
    ) -> bool {
        if !coder.bit(1 << 15, resumes) {
            self.start_sequence();
        }
        self.code_lines(coder, bytes, offset, false)
    }

    /// Codes bytes that carry on from the last. With `expects_wraps`, a line of scores is expected to end
    /// where the line of its bases did.
    pub fn code_lines<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        offset: usize,
        expects_wraps: bool,
    ) -> bool {
        Path::best().run_scalar(Text { model: self, coder, bytes, offset, expects_wraps })
    }

    pub fn start_sequence(&mut self) {
        (self.line, self.len, self.lines) = (Line::Sequence, 0, 0);
        self.letters[0].start_sequence();
        self.bases.start_sequence();
    }

    #[inline(always)]
    fn code_letter<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let letters = &mut self.letters[0];
        let starts_line = letters.column == 0;
        let letter = match letters.code(coder, self.lines == 0, byte) {
            None => letters.letter(self.bases.code(coder, self.len, base_of(byte).unwrap_or(0))),
            Some(marker @ (b'>' | b'@' | b';' | b'+')) if starts_line => {
                self.line = if marker == b'+' { Line::Separator } else { Line::Title };
                self.titles.start_line(marker == b'+');
                return marker;
            }
            Some(end @ (b'\n' | b'\r')) => {
                self.lines = self.lines.saturating_add(u32::from(end == b'\n'));
                return end;
            }
            Some(other) => {
                match base_of(other) {
                    Some(base) => self.bases.push(base),
                    // A long gap would only crowd the index.
                    None if self.read.at((self.len as usize).wrapping_sub(8)) != other => {
                        self.bases.skip()
                    }
                    None => {}
                }
                other
            }
        };
        if starts_line && self.lines > 0 {
            letters.continue_sequence();
        }
        *self.read.at_mut(self.len as usize) = letter;
        self.len = self.len.saturating_add(1);
        letter
    }

    #[inline(always)]
    fn code_score<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let place = self.scores;
        let letters = [-2, -1, 0, 1, 2].map(|step| {
            let place = place.wrapping_add_signed(step);
            if place < self.len { self.read.at(place as usize) } else { 0 }
        });
        let score = self.qualities.code(coder, place, self.len - place, letters, byte);
        self.scores += 1;
        // A line may end early where the scores are wrapped as the bases were.
        if score == b'\n' {
            self.scores -= 1;
            self.lines = self.lines.saturating_sub(1);
            if self.lines == 0 {
                self.start_sequence();
            }
        }
        score
    }

    /// Whether the scores have filled a line, and another is to come.
    #[inline(always)]
    fn is_at_wrap(&self) -> bool {
        let width = self.letters[0].full_width.max(1);
        self.lines > 1
            && self.scores < self.len
            && self
                .len
                .div_ceil(width)
                .checked_sub(self.lines - 1)
                .and_then(|lines| lines.checked_mul(width))
                == Some(self.scores)
    }

    fn code_wrap<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let byte = self.letters[0].code_after_scores(coder, byte);
        match byte {
            b'\n' => self.lines -= 1,
            b'\r' => {}
            _ => self.scores += 1,
        }
        byte
    }

    fn code_text<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let byte = match self.line {
            Line::Qualities => self.letters[0].code_after_scores(coder, byte),
            _ => self.titles.code(coder, byte),
        };
        match (byte, self.line) {
            (b'\n', Line::Separator) => (self.line, self.scores) = (Line::Qualities, 0),
            (b'\n', _) => self.start_sequence(),
            _ => {}
        }
        byte
    }
}

/// Bytes to code. They use no [`Simd`] operation, but gain from being compiled for AVX2.
struct Text<'a, C: ?Sized> {
    model: &'a mut Sequences,
    coder: &'a mut C,
    bytes: &'a mut [u8],
    offset: usize,
    expects_wraps: bool,
}

impl<C: Coder + ?Sized> Kernel for Text<'_, C> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> bool {
        let Self { model, coder, bytes, offset, expects_wraps } = self;
        for (index, byte) in bytes.iter_mut().enumerate() {
            *byte = match model.line {
                Line::Sequence => model.code_letter(coder, *byte),
                Line::Qualities if expects_wraps && model.is_at_wrap() => {
                    model.code_wrap(coder, *byte)
                }
                Line::Qualities if model.scores < model.len => model.code_score(coder, *byte),
                _ => model.code_text(coder, *byte),
            };
            if !coder.mark(offset + index..offset + index + 1) {
                return false;
            }
        }
        true
    }
}
