//! Features of text: words, lines, fields and brackets.

use super::feature::Feature::*;
use super::feature::{Needs, Values, fold};
use crate::mixing::history::window::Window;
use core::hint::select_unpredictable as select;

const FIELDS: usize = 32;
const NESTING: usize = 16;

#[derive(Clone, Copy)]
pub struct Text {
    /// Whether the last character was a letter, and whether it was white space.
    in_word: bool,
    in_space: bool,
    /// The last three letters.
    letters: u32,
    /// Where this line and the one before it start.
    line: u32,
    last_line: u32,
    indent: u32,
    last_indent: u32,
    /// Where each field started on the latest line that had it.
    fields: [u32; FIELDS],
    field_above: u32,
    /// Open brackets, each under the word before it.
    open: [u32; NESTING],
    depth: usize,
    number: u32,
    last_number: u32,
    /// The high byte of the latest UTF-16 unit.
    page: u8,
}

impl Text {
    pub fn new() -> Self {
        Self {
            in_word: false,
            in_space: false,
            letters: 0,
            line: 0,
            last_line: 0,
            indent: 0,
            last_indent: 0,
            fields: [0; _],
            field_above: 0,
            open: [0; _],
            depth: 0,
            number: 0,
            last_number: 0,
            page: 0,
        }
    }
}

const LOWER: u8 = 1;
const UPPER: u8 = 2;
const BEYOND_ASCII: u8 = 3;
const DIGIT: u8 = 4;
const SPACE: u8 = 5;
const NEWLINE: u8 = 6;
const STOP: u8 = 7;
const SEPARATOR: u8 = 8;
const OPEN: u8 = 9;
const CLOSE: u8 = 10;
const QUOTE: u8 = 11;

static CLASSES: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = match byte as u8 {
            b'a'..=b'z' => LOWER,
            b'A'..=b'Z' => UPPER,
            0x80.. => BEYOND_ASCII,
            b'0'..=b'9' => DIGIT,
            b' ' => SPACE,
            b'\n' | b'\r' => NEWLINE,
            b'.' | b'!' | b'?' => STOP,
            b',' | b';' | b'\t' | b'|' => SEPARATOR,
            b'(' | b'[' | b'{' | b'<' => OPEN,
            b')' | b']' | b'}' | b'>' => CLOSE,
            b'"' => QUOTE,
            b':' | b'=' => 12,
            b'-' | b'_' => 13,
            b'\'' | b'`' => 14,
            b'/' | b'\\' | b'*' => 15,
            _ => 0,
        };
        byte += 1;
    }
    table
};

#[inline(always)]
fn is_letter(class: u8) -> bool {
    (LOWER..=BEYOND_ASCII).contains(&class)
}

#[inline(always)]
fn lower(byte: u8, class: u8) -> u32 {
    u32::from(byte | u8::from(class == UPPER) << 5)
}

/// What following a text reads and changes.
pub struct Tracker<'a> {
    pub values: &'a mut Values,
    pub history: &'a mut u64,
    pub text: &'a mut Text,
}

impl Tracker<'_> {
    #[inline(always)]
    pub fn follow(&mut self, needs: Needs, window: &Window, byte: u8) {
        self.follow_character(needs, window, byte, CLASSES[usize::from(byte)], 1);
    }

    /// UTF-16 is followed as the text of its low bytes, with a high byte only where it changes.
    #[inline(always)]
    pub fn follow_wide(&mut self, needs: Needs, window: &Window, byte: u8, high_is_next: bool) {
        self.values[Part] = high_is_next.into();
        if high_is_next {
            // Outside the first page, a low byte says nothing of its class, but a space stays likely.
            let class = if self.text.page == 0 || byte == b' ' {
                CLASSES[usize::from(byte)]
            } else {
                BEYOND_ASCII
            };
            self.follow_character(needs, window, byte, class, 2);
        } else if byte != self.text.page {
            self.text.page = byte;
            *self.history = *self.history << 8 | u64::from(byte);
        }
    }

    #[inline(always)]
    fn follow_character(&mut self, needs: Needs, window: &Window, byte: u8, class: u8, width: u32) {
        // CR LF leaves the same history as LF alone.
        let ends_crlf = byte == b'\n' && *self.history as u8 == b'\r';
        *self.history =
            if ends_crlf { *self.history & !0xFF } else { *self.history << 8 } | u64::from(byte);

        if needs.lines {
            self.follow_lines(window, byte, width);
        }
        if needs.shapes {
            let shape = self.values[LongShape];
            let shape = select(shape & 15 == class.into(), shape, shape << 4 | u32::from(class));
            (self.values[LongShape], self.values[Shape]) = (shape, shape & 0xFFFF);
        }
        let word_before = self.values[LastWord];
        let ends_word = self.follow_words(byte, class, width);
        if needs.structure {
            self.follow_letters(byte, class, ends_word.then_some(word_before));
            self.follow_structure(window, byte, class, ends_word, width);
        }
    }

    #[inline(always)]
    fn follow_lines(&mut self, window: &Window, byte: u8, width: u32) {
        let (values, text) = (&mut *self.values, &mut *self.text);
        text.last_line = select(byte == b'\n', text.line, text.last_line);
        text.line = select(byte == b'\n', window.cursor.position, text.line);
        let column = window.cursor.position.wrapping_sub(text.line);
        let has_above = column < text.line.wrapping_sub(text.last_line);
        values[Column] = column.min(255);
        values[Above] = select(
            has_above,
            window.at(text.last_line.wrapping_add(column).wrapping_add(width - 1)).into(),
            0,
        );
    }

    /// True if a word has just ended.
    #[inline(always)]
    fn follow_words(&mut self, byte: u8, class: u8, width: u32) -> bool {
        let (values, text) = (&mut *self.values, &mut *self.text);
        let ends_word =
            text.in_word & (!is_letter(class) | ((0xE2..0xF0).contains(&byte) && width == 1));
        values[LastWord] = select(ends_word, values[Word], values[LastWord]);
        values[Word] = select(
            is_letter(class),
            fold(select(ends_word, 0, values[Word]), lower(byte, class)),
            0,
        );
        text.in_word = is_letter(class);
        ends_word
    }

    /// `word_before` is given when a word has just ended, and is the one before that.
    #[inline(never)]
    fn follow_letters(&mut self, byte: u8, class: u8, word_before: Option<u32>) {
        let (values, text) = (&mut *self.values, &mut *self.text);
        if let Some(word) = word_before {
            (values[SecondLastWord], values[Ending]) = (word, text.letters);
        }
        text.letters =
            select(is_letter(class), (text.letters << 8 | lower(byte, class)) & 0xFF_FFFF, 0);
        values[Token] =
            select(is_letter(class) | (class == DIGIT), fold(values[Token], byte.into()), 0);
        let space = class == SPACE || class == NEWLINE;
        let gap =
            fold(select(word_before.is_some(), 0, values[Gap]), select(space, 0, byte.into()));
        values[Gap] = select(is_letter(class) | (space & text.in_space), values[Gap], gap);
        text.in_space = space;
    }

    #[inline(never)]
    fn follow_structure(
        &mut self,
        window: &Window,
        byte: u8,
        class: u8,
        ends_word: bool,
        width: u32,
    ) {
        let (values, text) = (&mut *self.values, &mut *self.text);
        text.field_above = text.field_above.wrapping_add(width);
        text.last_number =
            select(class != DIGIT && text.number != 0, text.number, text.last_number);
        text.number = select(class == DIGIT, fold(text.number, byte.into()), 0);
        values[Numbers] = fold(text.last_number, text.number);
        values[FirstWord] =
            select(ends_word & (values[FirstWord] == 0), values[LastWord], values[FirstWord]);
        if values[LineStart] == 0 {
            let blank = class == SPACE || byte == b'\t';
            text.indent += u32::from(blank && text.indent < 255);
            values[LineStart] = if blank || class == NEWLINE { 0 } else { byte.into() };
        }
        if class >= NEWLINE || class == 0 {
            let marks = values[Marks];
            values[Marks] =
                if byte == b'\r' { marks } else { (marks << 8 | u32::from(byte)) & 0xFF_FFFF };
            let innermost = text.open[text.depth % NESTING] as u8;
            if class == OPEN || (class == QUOTE && innermost != b'"') {
                text.depth = (text.depth + 1) % NESTING;
                text.open[text.depth] = values[LastWord] << 8 | u32::from(byte);
            } else if class == CLOSE || class == QUOTE {
                text.open[text.depth % NESTING] = 0;
                text.depth = (text.depth + NESTING - 1) % NESTING;
            }
            values[Enclosure] = text.open[text.depth % NESTING];
            values[Bracket] = values[Enclosure] & 0xFF;
            if class == SEPARATOR || byte == b'\n' {
                values[Field] =
                    if byte == b'\n' { 0 } else { (values[Field] + 1).min(FIELDS as u32 - 1) };
                let start = &mut text.fields[values[Field] as usize % FIELDS];
                text.field_above =
                    core::mem::replace(start, window.cursor.position).wrapping_add(width - 1);
            }
            if byte == b'\n' {
                text.last_indent =
                    if values[LineStart] == 0 { text.last_indent } else { text.indent };
                (text.indent, values[LineStart], values[FirstWord]) = (0, 0, 0);
            }
        }
        values[Indent] = if values[LineStart] == 0 {
            256 + text.indent.wrapping_sub(text.last_indent) % 256
        } else {
            0
        };
        values[FieldAbove] = window.at(text.field_above).into();
    }
}
