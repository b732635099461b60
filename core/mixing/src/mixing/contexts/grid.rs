//! Features of data that is laid out in rows.

use super::feature::Feature::{
    Above, AboveLeft, AboveRight, Column, ThreeAbove, Trend, TwoAbove, Unchanged,
};
use super::feature::Values;
use crate::mixing::history::window::Window;

#[inline(always)]
pub fn follow_records(values: &mut Values, window: &Window, stride: u32, byte: u8) {
    values[Unchanged] =
        (values[Unchanged] << 1 | u32::from(values[Above] == u32::from(byte))) & 0xFF;
    values[Column] = if values[Column] + 1 >= stride { 0 } else { values[Column] + 1 };
    values[AboveLeft] = values[Above];
    values[Above] = window.back(stride).into();
    values[AboveRight] = window.back((stride - 1).max(1)).into();
    values[TwoAbove] = window.back(2 * stride).into();
    values[ThreeAbove] = window.back(3 * stride).into();
    values[Trend] = (2 * values[Above]).wrapping_sub(values[TwoAbove]) & 0xFF;
}

/// The pixels around the next four: the sixteen to their left lowest, then
/// twelve from each of four rows above, centred on them. `high` is the nibble before them in their byte.
#[inline(always)]
pub fn pixels(window: &Window, stride: u32, high: Option<usize>) -> u64 {
    let left = window.cursor.recent as u16;
    let mut around: u64 = high.map_or(left, |high| left << 4 | high as u16).into();
    for row in 1..=4 {
        let distance = (row * stride).max(2);
        let pixels = u32::from_be_bytes([
            0,
            window.back(distance + 1),
            window.back(distance),
            window.back(distance - 1),
        ]);
        around |= u64::from(pixels >> if high.is_some() { 4 } else { 8 } & 0xFFF) << (4 + 12 * row);
    }
    around
}
