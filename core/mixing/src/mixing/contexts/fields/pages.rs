//! Where a byte stands in a page of an SQLite database, after <https://sqlite.org/fileformat2.html>.
//!
//! A leaf page has a header, the offsets of its rows, a gap, and then the rows. A row is its length,
//! its key, a header with each column's type, and the values. Any bytes at all lead to some state.

use super::links::COLUMNS;

const TABLE_LEAF: u8 = 13;
const INDEX_LEAF: u8 = 10;
const HEADER: u32 = 8;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Part {
    /// Anything that is not understood, up to the end of the page.
    #[default]
    Other,
    Header,
    Offsets,
    Gap,
    Length,
    Key,
    HeaderLength,
    Types,
    Values,
}

#[derive(Clone, Copy)]
pub struct Page {
    part: Part,
    has_keys: bool,
    /// Where the offsets end and the rows start.
    offsets_end: u32,
    rows_start: u32,
    /// The variable-length integer being read.
    number: u32,
    /// Where the row's payload starts and ends, and where the row's header or the value ends.
    payload_start: u32,
    payload_len: u32,
    end: u32,
    types: [u16; COLUMNS],
    columns: usize,
    column: usize,
}

impl Page {
    pub const UNKNOWN: Self = Self {
        part: Part::Other,
        has_keys: false,
        offsets_end: 0,
        rows_start: 0,
        number: 0,
        payload_start: 0,
        payload_len: 0,
        end: 0,
        types: [0; _],
        columns: 0,
        column: 0,
    };

    /// Takes in a byte. `next` is the offset after it, which is 0 at the start of a page. True if a cell has ended.
    #[inline(always)]
    pub fn follow(&mut self, byte: u8, next: u32) -> bool {
        if next == 0 {
            (self.part, self.column) = (Part::Header, 0);
            return true;
        }
        match self.part {
            Part::Other => return false,
            Part::Header => self.follow_header(byte, next),
            Part::Offsets | Part::Gap if next == self.rows_start => self.start_row(),
            Part::Offsets if next == self.offsets_end => self.part = Part::Gap,
            Part::Offsets => return next.is_multiple_of(2),
            Part::Gap => return false,
            Part::Values if next < self.end => return false,
            Part::Values => self.start_value(self.column + 1, next),
            _ => {
                self.number = self.number << 7 | u32::from(byte & 0x7F);
                if byte >= 0x80 {
                    return false;
                }
                let number = core::mem::take(&mut self.number);
                self.follow_row(number, next);
            }
        }
        true
    }

    fn follow_header(&mut self, byte: u8, next: u32) {
        self.number = (self.number << 8 | u32::from(byte)) & 0xFFFF;
        self.column = next as usize;
        match next {
            1 if byte != TABLE_LEAF && byte != INDEX_LEAF => self.part = Part::Other,
            1 => self.has_keys = byte == TABLE_LEAF,
            5 => self.offsets_end = HEADER + 2 * self.number,
            7 => self.rows_start = self.number,
            HEADER => self.part = Part::Offsets,
            _ => {}
        }
    }

    fn start_row(&mut self) {
        (self.part, self.number) = (Part::Length, 0);
    }

    fn follow_row(&mut self, number: u32, next: u32) {
        match self.part {
            Part::Length => {
                (self.payload_len, self.payload_start) = (number, next);
                self.part = if self.has_keys { Part::Key } else { Part::HeaderLength };
            }
            Part::Key => (self.payload_start, self.part) = (next, Part::HeaderLength),
            Part::HeaderLength => {
                (self.end, self.columns) = (self.payload_start.wrapping_add(number), 0);
                self.part = if self.end > next { Part::Types } else { Part::Other };
                self.payload_len = self.payload_len.wrapping_sub(number);
            }
            _ if self.columns == COLUMNS => self.part = Part::Other,
            _ => {
                self.types[self.columns] = number.min(0xFFFF) as u16;
                self.payload_len = self.payload_len.wrapping_sub(value_len(number));
                self.columns += 1;
                if next >= self.end {
                    self.start_value(0, next);
                }
            }
        }
    }

    /// Goes to the first value from `column` on that has any bytes.
    fn start_value(&mut self, column: usize, next: u32) {
        match (column..self.columns).find(|&column| value_len(self.types[column].into()) > 0) {
            Some(column) => {
                (self.part, self.column) = (Part::Values, column);
                self.end = next + value_len(self.types[column].into());
            }
            None => self.start_row(),
        }
    }

    /// Tells the fields apart. Those of values are their columns, below [`COLUMNS`].
    #[inline(always)]
    pub fn field(&self) -> u32 {
        match self.part {
            Part::Values => self.column as u32,
            Part::Types => 256 + self.columns as u32,
            Part::Header => 512 + self.column as u32,
            part => 768 + part as u32,
        }
    }

    /// What the page has already said about the field: a value's type, or how many bytes are left for
    /// the values whose types are still to come.
    #[inline(always)]
    pub fn known(&self) -> u32 {
        match self.part {
            Part::Values => self.types[self.column % COLUMNS].into(),
            Part::Types => self.payload_len,
            _ => 0,
        }
    }

    /// How many bytes of a value are left after offset `next`, or 0 outside values.
    #[inline(always)]
    pub fn left(&self, next: u32) -> u32 {
        if self.part == Part::Values { self.end.wrapping_sub(next) } else { 0 }
    }

    #[inline(always)]
    pub fn is_text(&self) -> bool {
        self.part == Part::Other
            || self.part == Part::Values && self.known() >= 13 && self.known() % 2 == 1
    }
}

fn value_len(serial_type: u32) -> u32 {
    match serial_type {
        0..=4 => serial_type,
        5 => 6,
        6 | 7 => 8,
        _ => serial_type.saturating_sub(12) / 2,
    }
}
