//! How the first generation announces a run: one of twelve kinds, and a number of whole pieces.

use crate::coder::Coder;
use crate::detect::PIECE;
use crate::detect::{Kind, MAX_STRIDE, Sampling};
use crate::model::machine::Isa;

const EVEN: u32 = 1 << 15;
const LIKELY: u32 = 15 << 12;

/// Codes the kind and length of a run that follows one of `before`, with `room` bytes left in its block.
pub fn code(
    coder: &mut impl Coder,
    (kind, len): (Kind, usize),
    before: Kind,
    room: usize,
    seldom_changes: bool,
) -> (Kind, usize) {
    let same = coder.bit(if seldom_changes { LIKELY } else { EVEN }, kind == before);
    let kind = if same { before } else { code_kind(coder, kind) };
    let inner_ends = (room - 1) / PIECE;
    if inner_ends == 0 || coder.bit(EVEN, len == room) {
        return (kind, room);
    }
    let pieces = 1 + coder.uniform(inner_ends as u32, (len / PIECE).saturating_sub(1) as u32);
    (kind, pieces as usize * PIECE)
}

/// Codes a kind. Whatever a damaged stream gives is a valid one.
fn code_kind(coder: &mut impl Coder, kind: Kind) -> Kind {
    const NO_SAMPLING: Sampling =
        Sampling { width: 1, big_endian: false, phase: 0, channels: 1, stride: 0 };
    let (tag, stride, sampling) = match kind {
        Kind::Text => (0, 1, NO_SAMPLING),
        Kind::Script => (1, 1, NO_SAMPLING),
        Kind::Wide { high } => (2 + high, 1, NO_SAMPLING),
        Kind::Code(Isa::X86) => (4, 1, NO_SAMPLING),
        Kind::Code(Isa::X86_64) => (5, 1, NO_SAMPLING),
        Kind::Code(Isa::Arm64) => (6, 1, NO_SAMPLING),
        Kind::Records { stride } => (7, stride, NO_SAMPLING),
        Kind::Bitmap { stride } => (8, stride, NO_SAMPLING),
        Kind::Samples(sampling) => (9, 1, sampling),
        Kind::Binary => (10, 1, NO_SAMPLING),
        _ => (11, 1, NO_SAMPLING),
    };
    match coder.uniform(12, tag) {
        0 => Kind::Text,
        1 => Kind::Script,
        tag @ (2 | 3) => Kind::Wide { high: tag - 2 },
        4 => Kind::Code(Isa::X86),
        5 => Kind::Code(Isa::X86_64),
        6 => Kind::Code(Isa::Arm64),
        7 => Kind::Records { stride: 1 + coder.uniform(MAX_STRIDE, stride - 1) },
        8 => Kind::Bitmap { stride: 1 + coder.uniform(MAX_STRIDE, stride - 1) },
        9 => Kind::Samples(sampling.code(coder)),
        10 => Kind::Binary,
        _ => Kind::Noise,
    }
}
