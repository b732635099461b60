//! Turns the place in a line or row into features, and into an expectation of a number's next digit.

use super::clock::DigitChances;
use super::digits;
use super::links::{COLUMNS, REACH};
use super::numbers::{MAX_DIGITS, Numeral, POWERS};
use super::tracker::Fields;
use crate::detect::FieldFormat;
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::contexts::feature::{Values, fold};
use crate::mixing::history::window::Window;
use crate::vector::Lanes;
use core::hint::select_unpredictable as select;

/// What the estimate of a number expects next.
#[derive(Clone, Copy)]
pub struct Expectation {
    pub byte: u8,
    /// Below 32, and 0 if it expects nothing.
    pub class: usize,
    /// `2p - 1` for each decision of the first nibble.
    pub chances: Lanes,
}

impl Fields {
    /// Whether the next byte is likely to be a letter.
    #[inline(always)]
    pub fn in_word(&self) -> bool {
        let at = &self.cursor;
        at.token_len > u32::from(at.negative) && !at.has_digit
    }

    #[inline(always)]
    pub fn in_binary(&self) -> bool {
        matches!(self.cursor.layout, FieldFormat::Pages { .. }) && !self.cursor.page.is_text()
    }

    /// Sets the features of the next byte. Bytes that take only a flag are spared this.
    #[inline(always)]
    pub fn describe(&mut self, window: &Window, values: &mut Values) -> Expectation {
        let at = &mut self.cursor;
        let (above, next) = (window.at(at.above), window.at(at.above.wrapping_add(1)));
        let place = fold(at.label, at.token_len.min(31));
        values[Label] = at.label;
        values[Place] = place;
        values[Token] = at.token;
        values[Word] = at.word;
        values[LastWord] = at.last_word;
        values[Template] = fold(at.template, at.token);
        values[FieldAbove] = u32::from(at.above_order) << 8 | u32::from(above);
        values[FieldAhead] = values[FieldAbove] << 8 | u32::from(next);
        values[Order] = at.above_order.into();
        if let FieldFormat::Lines = at.layout {
            values[Cell] = fold(at.label, at.token);
            values[Link] = at.last_values[0];
            values[Links] = fold(at.last_values[0], at.last_values[1]);
            values[OtherLink] = fold(at.last_templates[0], at.last_templates[1]);
            values[CellAbove] = at.last_templates[0];
        } else {
            let back = |lag: u8| {
                fold(at.cells[at.cell_count.wrapping_sub(lag.into()) % REACH], lag.into())
            };
            let column = at.column as usize % COLUMNS;
            let [best, beside, other] = self.links.lags[column].map(back);
            values[Cell] = fold(fold(at.column, 0) ^ at.cell, 0);
            (values[Link], values[Links], values[OtherLink]) = (best, fold(best, beside), other);
            values[CellAbove] = at.column_cells[column];
            values[LastCell] = back(1);
            values[Label] = at.column;
            if let FieldFormat::Pages { size, phase } = at.layout {
                let left = at.page.left(window.cursor.position.wrapping_sub(phase) & (size - 1));
                values[Place] = fold(place, left.min(9));
                if left > 0 {
                    values[Cell] = fold(values[Cell], at.page.known());
                } else {
                    (values[Link], values[Links]) = (at.page.known(), window.cursor.recent as u32);
                    (values[OtherLink], values[CellAbove]) =
                        (window.cursor.recent as u32 & 0xFFFF, above.into());
                }
            }
        }
        match self.cursor.clock.expect(self.cursor.number, self.cursor.digits) {
            Some(digit) => describe_clock(digit, values),
            None => self.describe_number(values),
        }
    }

    #[inline(always)]
    fn describe_number(&mut self, values: &mut Values) -> Expectation {
        let at = &mut self.cursor;
        let label = at.label.wrapping_add(at.token_numbers);
        if at.numeral.1 != Some(label) {
            at.numeral = (at.recent.numeral(&self.numbers, label), Some(label));
        }
        let Numeral { digits, len, negative, size, error } = at.numeral.0;
        let spread = select(len == 0, 0, 1 + error / 256);
        let read = at.digits.min(MAX_DIGITS - 1);
        let digit =
            |index: u32| select(index < len, digits.unbounded_shr(4 * index) as u32 & 15, 10);
        // How far the digits so far are from the estimate's, in units of the latest.
        let expected = (0..read.min(len)).fold(0, |sum, index| 10 * sum + i64::from(digit(index)));
        let distance = (at.number as i64).wrapping_sub(expected).clamp(-3, 3);
        let signs = 2 * u32::from(negative) + u32::from(at.negative);
        let left = (len + 1).saturating_sub(read).min(7);
        let state = ((distance + 3) as u32 * 4 + signs) * 8 + left;
        let is_far = distance.abs() == 3 || spread == 0;
        let near = select(is_far, state << 4, state << 4 | digit(read));
        values[Estimate] = (near << 4) | u32::from(at.carry.div_ceil(3));
        values[FineEstimate] = values[Estimate] << 4 | select(is_far, 0, digit(read + 1));
        values[Spread] = spread.min(15) | u32::from(read == 0) << 4;
        // How many bits of the error fall in the digits after this one.
        let margin = (10 * left.saturating_sub(2) / 3 + 5).saturating_sub(spread).min(7) as usize;
        let on_course = spread > 0 && distance == 0 && read < len;
        let class = select(
            on_course,
            1 + margin + 8 * usize::from(at.carry != 0) + 16 * usize::from(read > 0),
            0,
        )
        .min(31);
        let byte = select(negative && at.token_len == 0, b'-', b'0' + digit(read) as u8);
        let chances = match len.checked_sub(read + 1) {
            Some(later) if negative == at.negative && !self.in_word() => {
                let (unit, number) = (POWERS[later as usize] as i64, self.cursor.number as i64);
                let above_prefix = (size as i64)
                    .wrapping_sub(number.wrapping_mul(10 * unit))
                    .clamp(-1 << 58, 1 << 58);
                /// A digit is so many 256ths of a bit.
                const DIGIT: i32 = 850;
                /// From the length of twice the error to the width of the bell, which errs on the wide side.
                const WIDER: i32 = 860;
                digits::chances(
                    (4 * above_prefix + 2) / unit,
                    (error as i32 + WIDER - DIGIT * later as i32) >> 8,
                )
            }
            _ => &Lanes::ZERO,
        };
        Expectation { byte, class, chances: *chances }
    }
}

#[inline(always)]
fn describe_clock(digit: DigitChances, values: &mut Values) -> Expectation {
    /// No estimate of another number has this bit, or this spread.
    const CLOCK: u32 = 1 << 24;
    const SPREAD: u32 = 16;
    /// The classes of a number's later digits start here.
    const FIRST_CLASS: usize = 17;
    let DigitChances { chances, likeliest, eighths, place } = digit;
    values[Estimate] = CLOCK | place << 8 | eighths << 4 | likeliest;
    (values[FineEstimate], values[Spread]) = (values[Estimate], SPREAD);
    Expectation { byte: b'0' + likeliest as u8, class: FIRST_CLASS + eighths as usize, chances }
}
