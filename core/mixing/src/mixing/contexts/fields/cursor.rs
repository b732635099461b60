//! The place in a line or row.

use super::clock::Clock;
use super::links::{COLUMNS, REACH};
use super::numbers::{Numeral, Recent};
use super::pages::Page;
use crate::detect::FieldFormat;
use core::hint::select_unpredictable as select;

/// All that is small enough to copy for each message.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub layout: FieldFormat,
    pub label: u32,
    pub template: u32,
    pub last_templates: [u32; 2],
    pub token: u32,
    pub token_len: u32,
    pub has_digit: bool,
    /// The letters so far, as prose would have them.
    pub word: u32,
    /// The latest word, and the latest two tokens that were not words.
    pub last_word: u32,
    pub last_values: [u32; 2],
    /// Where the byte above is, and one bit for each recent byte that differed from it.
    pub above: u32,
    pub above_misses: u16,
    /// How the token compares with the text above, and with the estimate: see [`compare`].
    pub above_order: u8,
    /// The number being read, and how many the token has had.
    pub number: u64,
    pub digits: u32,
    pub negative: bool,
    pub token_numbers: u32,
    pub recent: Recent,
    /// The estimate, and the label and count of numbers for which it was made.
    pub numeral: (Numeral, Option<u32>),
    /// The order in which the number before ended, if this one carries it on, as seconds do minutes.
    pub carry: u8,
    pub column: u32,
    pub quoted: bool,
    pub cell: u32,
    /// The latest cells, and the latest of each column.
    pub cells: [u32; REACH],
    pub cell_count: usize,
    pub column_cells: [u32; COLUMNS],
    pub page: Page,
    /// Set if the recipe follows the time of day.
    pub has_clock: bool,
    pub clock: Clock,
}

impl Cursor {
    pub fn new(layout: FieldFormat) -> Self {
        Self {
            layout,
            label: 0,
            template: 0,
            last_templates: [0; _],
            token: 0,
            token_len: 0,
            has_digit: false,
            word: 0,
            last_word: 0,
            last_values: [0; _],
            above: 0,
            above_misses: u16::MAX,
            above_order: 0,
            number: 0,
            digits: 0,
            negative: false,
            token_numbers: 0,
            recent: Recent::default(),
            numeral: Default::default(),
            carry: 0,
            column: 0,
            quoted: false,
            cell: 0,
            cells: [0; _],
            cell_count: 0,
            column_cells: [0; _],
            page: Page::UNKNOWN,
            has_clock: false,
            clock: Clock::NONE,
        }
    }
}

/// The order of two texts after one more byte of each. It is 0 while they are equal. Then it tells
/// whether the first difference was +1, more, -1 or less, and whether it is 1, 2 or more bytes back.
#[inline(always)]
pub fn compare(order: u8, byte: u8, above: u8) -> u8 {
    static LATER: [u8; 16] = [0, 2, 3, 3, 5, 6, 6, 8, 9, 9, 11, 12, 12, 0, 0, 0];
    let first = [10, 7, 0, 1, 4][((i32::from(byte) - i32::from(above)).clamp(-2, 2) + 2) as usize];
    select(order == 0, first, LATER[usize::from(order) % 16])
}
