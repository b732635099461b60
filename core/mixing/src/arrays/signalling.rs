//! How the encoder's choices are written. Whatever a damaged stream gives is a valid choice.

use super::history::Grid;
use super::plan::ColumnPlan;
use super::rows::{MAX_ROW, MAX_ROWS_IN_PLANE};
use super::scale::Scale;
use crate::coder::Coder;
use crate::detect::arrays::record::{MAX_FIELDS, Record, Type};
use crate::model::bitwise::code_raw;

/// Codes a decision that is true fifteen times in sixteen.
pub(super) fn usually<C: Coder + ?Sized>(coder: &mut C, bit: bool) -> bool {
    coder.bit(15 << 12, bit)
}

pub(super) fn flag<C: Coder + ?Sized>(coder: &mut C, bit: bool) -> bool {
    coder.bit(1 << 15, bit)
}

/// Codes one of `0..count`.
pub(super) fn below<C: Coder + ?Sized>(coder: &mut C, count: usize, value: usize) -> usize {
    coder.uniform(count as u32, value as u32) as usize
}

/// Codes a word without the zeros at either end.
fn word<C: Coder + ?Sized>(coder: &mut C, word: u64) -> u64 {
    let bits = coder.uniform(65, 64 - word.leading_zeros());
    if bits == 0 {
        return 0;
    }
    let zeros = coder.uniform(bits, word.trailing_zeros());
    code_raw(coder, bits - zeros, word >> zeros) << zeros
}

pub(super) fn layout<C: Coder + ?Sized>(coder: &mut C, layout: &Record) -> Record {
    let fields = layout.fields();
    let count = match flag(coder, fields.len() == 1) {
        true => 1,
        false => 2 + below(coder, MAX_FIELDS - 1, fields.len().saturating_sub(2)),
    };
    let mut types = [Type::default(); MAX_FIELDS];
    for (index, kind) in types[..count].iter_mut().enumerate() {
        *kind = Type::ALL
            [below(coder, Type::ALL.len(), fields.get(index).map_or(0, |&kind| kind as usize))];
    }
    Record::new(&types[..count], flag(coder, layout.big_endian))
}

pub(super) fn grid<C: Coder + ?Sized>(coder: &mut C, grid: Grid) -> Grid {
    let row = below(coder, MAX_ROW, grid.row);
    Grid { row, plane: row * below(coder, MAX_ROWS_IN_PLANE, grid.plane / grid.row.max(1)) }
}

pub(super) fn plan<C: Coder + ?Sized>(coder: &mut C, kind: Type, plan: ColumnPlan) -> ColumnPlan {
    let (shift, first, second) = match plan.scale {
        Scale::Shift(bits) => (Some(bits), 0, 0),
        Scale::Multiple { step, offset } => (None, step as u64, offset as u64),
        Scale::Fraction { factor, divisor, .. } => (None, factor.to_bits(), divisor.to_bits()),
    };
    let scale = if flag(coder, shift.is_some()) {
        Scale::Shift(if kind.is_float() {
            coder.uniform(kind.mantissa_bits() + 1, shift.unwrap_or(0))
        } else {
            0
        })
    } else {
        let (first, second) = (word(coder, first), word(coder, second));
        let positive =
            |bits: u64| f64::from_bits(bits.clamp(1e-60f64.to_bits(), 1e60f64.to_bits()));
        match kind.is_float() {
            true => {
                let offset =
                    if let Scale::Fraction { offset, .. } = plan.scale { offset } else { 0.0 };
                let offset = f64::from_bits(word(coder, offset.to_bits()));
                let offset = if (1e-60..1e60).contains(&offset.abs()) { offset } else { 0.0 };
                Scale::Fraction { factor: positive(first), divisor: positive(second), offset }
            }
            false => Scale::Multiple { step: (first as i64).max(1), offset: second as i64 },
        }
    };
    let fill =
        flag(coder, plan.fill.is_some()).then(|| word(coder, plan.fill.unwrap_or(0) as u64) as i64);
    ColumnPlan { scale, fill, differences: flag(coder, plan.differences) }
}
