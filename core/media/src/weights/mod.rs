//! The weights of trained models, and other floats without order.
//!
//! A weight is noise but for its scale, which it shares with its row and its column. So the encoder
//! states those scales, and codes each float's sign, exponent and top two bits of mantissa relative
//! to them, by tables. The other bits are copied, except those that widening has left zero.

mod floats;
mod matrix;
mod row;
mod scales;
#[cfg(test)]
mod tests;

use crate::numbers::pieces::{ArrayShape, InPieces};
use ctxcomp_base::extent_coder::CoderInfo;
use floats::FloatType;
use matrix::MatrixCoder;

pub const WEIGHTS: CoderInfo = CoderInfo {
    name: "weights",
    id: 16,
    takes: |layout| FloatType::of(ArrayShape::of(layout).number.element).is_some(),
    memory: InPieces::<MatrixCoder>::memory,
    build: InPieces::<MatrixCoder>::build,
};

pub const CODERS: &[CoderInfo] = &[WEIGHTS];
