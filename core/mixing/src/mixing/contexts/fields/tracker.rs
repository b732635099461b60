//! Follows the fields of a log, a table or a database, byte by byte.

use super::cursor::{Cursor, compare};
use super::links::{COLUMNS, Links, REACH};
use super::numbers::{MAX_DIGITS, NumberField, POWERS};
use super::pages::Page;
use crate::detect::FieldFormat;
use crate::error::Result;
use crate::memory::Ring;
use crate::mixing::contexts::feature::fold;
use crate::mixing::history::journal::Journaled;
use crate::mixing::history::window::Window;
use core::hint::select_unpredictable as select;

pub struct Fields {
    pub cursor: Cursor,
    /// For labels and templates: their hash, over the position that last followed them.
    starts: Journaled<u64>,
    pub(super) numbers: Journaled<NumberField>,
    pub(super) links: Links,
}

impl Fields {
    /// `len` is a power of two: the number of labels that are remembered.
    pub fn new(len: usize) -> Result<Self> {
        Ok(Self {
            cursor: Cursor::new(FieldFormat::Lines),
            starts: Journaled::new(Ring::new(len)?),
            numbers: Journaled::new(Ring::new(len / 8)?),
            links: Links::new(Self::cells(len))?,
        })
    }

    fn cells(len: usize) -> usize {
        (4 * len).min(1 << 16)
    }

    /// With room for a message of `bytes`.
    pub fn memory(len: usize, bytes: usize) -> u64 {
        Journaled::<u64>::memory(len, bytes)
            + Journaled::<NumberField>::memory(len / 8, bytes / 8)
            + Links::memory(Self::cells(len))
    }

    pub fn try_clone(&self) -> Result<Self> {
        let (starts, numbers) = (self.starts.try_clone()?, self.numbers.try_clone()?);
        Ok(Self { cursor: self.cursor, starts, numbers, links: self.links.try_clone()? })
    }

    pub fn grow(&mut self, len: usize) -> Result<()> {
        self.starts.grow(len)?;
        self.numbers.grow(len / 8)?;
        self.links.grow(Self::cells(len))
    }

    pub fn begin(&mut self, bytes: usize) -> Result<()> {
        self.starts.begin(bytes)?;
        self.numbers.begin(bytes / 8)
    }

    pub fn undo(&mut self) -> bool {
        self.starts.undo() & self.numbers.undo()
    }

    /// Gets ready for a run that starts at `position`.
    pub fn start(&mut self, layout: FieldFormat, position: u32, learns: bool) {
        let stays_in_pages = matches!(
            (layout, self.cursor.layout),
            (FieldFormat::Pages { .. }, FieldFormat::Pages { .. })
        );
        if layout != self.cursor.layout && !stays_in_pages {
            self.cursor = Cursor::new(layout);
            if learns {
                self.links.restart();
            }
        }
        self.cursor.layout = layout;
        if let FieldFormat::Pages { size, phase } = layout
            && position % size == phase
        {
            self.cursor.page.follow(0, 0);
        }
    }

    /// Forgets the place in the line or page, after bytes that were not followed.
    pub fn lose_place(&mut self) {
        let at = &mut self.cursor;
        (at.page, at.column, at.quoted, at.label, at.template) = (Page::UNKNOWN, 0, false, 0, 0);
        (at.token, at.token_len, at.has_digit, at.digits, at.number) = (0, 0, false, 0, 0);
        at.cell = 0;
    }

    /// Takes in `byte`, which `position` follows. Links change only if it `learns`.
    #[inline(always)]
    pub fn follow(&mut self, window: &Window, byte: u8, position: u32, learns: bool) {
        let at = &mut self.cursor;
        let above = window.at(at.above);
        at.above = at.above.wrapping_add(1);
        at.above_misses = at.above_misses << 1 | u16::from(byte != above);
        let order_before = at.above_order;
        at.above_order = compare(order_before, byte, above);
        // A capital after a small letter starts a word, as in the names of programs.
        at.last_word = select(at.word != 0 && !byte.is_ascii_lowercase(), at.word, at.last_word);
        let in_word =
            !(byte.is_ascii_uppercase() & ((window.cursor.recent >> 8) as u8).is_ascii_lowercase());
        at.word = select(
            byte.is_ascii_alphabetic(),
            fold(select(in_word, at.word, 0), (byte | 32).into()),
            0,
        );
        let cell_before = at.cell;
        at.cell = fold(at.cell, byte.into());
        if let FieldFormat::Pages { size, phase } = at.layout {
            let is_text = at.page.is_text();
            if at.page.follow(byte, position.wrapping_sub(phase) & (size - 1)) {
                let (cell, field) = (at.cell, at.page.field());
                self.end_number();
                self.end_cell(cell, field, learns);
                return self.start_token(position, 0);
            } else if !is_text {
                at.token_len += 1;
                return;
            }
        }
        if byte.is_ascii_digit() {
            at.number = at.number.wrapping_mul(10).wrapping_add((byte - b'0').into());
            (at.digits, at.has_digit) = (at.digits.saturating_add(1), true);
        } else {
            let after_digit = at.digits > 0;
            if at.has_clock {
                at.clock.follow(at.number, at.digits, byte);
            }
            self.end_number();
            let at = &mut self.cursor;
            at.negative = byte == b'-' && at.token_len == 0;
            if !(byte.is_ascii_alphabetic() || byte >= 0x80 || at.negative) {
                let carries = after_digit && matches!(byte, b'.' | b':' | b',' | b'-');
                let ended = self.follow_mark(byte, cell_before, learns);
                return self.start_token(position, select(carries && !ended, order_before, 0));
            }
        }
        let at = &mut self.cursor;
        (at.token, at.token_len) = (fold(at.token, byte.into()), at.token_len.wrapping_add(1));
    }

    #[inline(always)]
    fn end_number(&mut self) {
        let at = &mut self.cursor;
        if at.digits == 0 {
            return;
        }
        // A token with many numbers is a name, such as a hash.
        if at.digits <= MAX_DIGITS && at.token_numbers < 2 {
            let value = if at.negative { -(at.number as i64) } else { at.number as i64 };
            let padded = at.digits > 1 && at.number < POWERS[at.digits as usize - 1];
            let width = if padded { at.digits as u8 } else { 0 };
            at.recent.learn(
                &mut self.numbers,
                at.label.wrapping_add(at.token_numbers),
                value,
                width,
            );
        }
        (at.number, at.digits, at.token_numbers) = (0, 0, (at.token_numbers + 1).min(2));
        at.numeral.1 = None;
    }

    /// Takes in a byte that is in no token. True if it ends a line or a cell.
    #[inline(always)]
    fn follow_mark(&mut self, byte: u8, cell: u32, learns: bool) -> bool {
        let at = &mut self.cursor;
        let is_word = at.token_len > 0 && !at.has_digit;
        at.last_values = select(at.has_digit, [at.token, at.last_values[0]], at.last_values);
        // Spaces that pad a field leave no trace.
        if byte == b' ' && at.token_len == 0 && !at.quoted {
            return false;
        }
        match at.layout {
            FieldFormat::Lines if byte == b'\n' => {
                at.last_templates = [at.template, at.last_templates[0]];
                (at.label, at.template) = (0, 0);
                return true;
            }
            FieldFormat::Lines => {
                at.label = fold(select(is_word, at.token, at.label), byte.into());
                at.template = fold(at.template ^ select(is_word, at.token, 0), byte.into());
                return false;
            }
            FieldFormat::Table { delimiter }
                if byte == b'\n' || byte == delimiter && !at.quoted =>
            {
                let column = if byte == b'\n' { 0 } else { at.column.wrapping_add(1) };
                self.end_cell(cell, column, learns);
                return true;
            }
            FieldFormat::Table { .. } => at.quoted ^= byte == b'"',
            FieldFormat::Pages { .. } => {}
        }
        at.label = fold(at.label, byte.into());
        at.template = at.label;
        false
    }

    #[inline(always)]
    fn end_cell(&mut self, cell: u32, next_column: u32, learns: bool) {
        let at = &mut self.cursor;
        if !matches!(at.layout, FieldFormat::Pages { .. }) || at.column < COLUMNS as u32 {
            at.cells[at.cell_count % REACH] = cell;
            at.cell_count = at.cell_count.wrapping_add(1);
            at.column_cells[at.column as usize % COLUMNS] = cell;
            if learns {
                self.links.push(at.column as usize, cell);
            }
        }
        (at.column, at.quoted, at.cell) = (next_column, false, 0);
        at.label = fold(next_column, 0);
        at.template = fold(at.label, select(next_column < COLUMNS as u32, at.page.known(), 0));
    }

    #[inline(always)]
    fn start_token(&mut self, position: u32, order: u8) {
        let at = &mut self.cursor;
        (at.token, at.token_len, at.has_digit, at.token_numbers) = (0, 0, false, 0);
        (at.above_order, at.carry, at.negative) = (order, order, false);
        at.numeral.1 = None;
        let mut exchange = |key: u32| {
            let entry = self.starts.change((key.wrapping_mul(0x9E37_79B1) >> 12) as usize);
            let old = core::mem::replace(entry, u64::from(key) << 32 | u64::from(position));
            at.above =
                select((old >> 32) as u32 == key && old as u32 != position, old as u32, at.above);
        };
        exchange(at.label);
        exchange(at.template);
    }
}
