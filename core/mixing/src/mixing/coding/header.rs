//! How a run is announced: its kind and its length. A run without a kind is not for the usual loops.

use crate::coder::Coder;
use crate::detect::{FieldFormat, Kind, MAX_ORDER, MAX_STRIDE, Sampling};
use crate::model::machine::Isa;
use core::mem::discriminant;

const EVEN: u32 = 1 << 15;
/// Short blocks come from flushes, which seldom change the kind.
const LIKELY: u32 = 63 << 10;

/// Codes the kind and length of a run that follows one of `before`, with `room` bytes left in its block.
pub fn code(
    coder: &mut impl Coder,
    (kind, len): (Option<Kind>, usize),
    before: Kind,
    room: usize,
    seldom_changes: bool,
) -> (Option<Kind>, usize) {
    let same = coder.bit(if seldom_changes { LIKELY } else { EVEN }, kind == Some(before));
    let kind = if same { Some(before) } else { code_kind(coder, kind) };
    if room == 1 || coder.bit(if seldom_changes { LIKELY } else { EVEN }, len == room) {
        return (kind, room);
    }
    (kind, 1 + coder.uniform(room as u32 - 1, len as u32 - 1) as usize)
}

/// Whatever a damaged stream gives is a valid kind.
fn code_kind(coder: &mut impl Coder, kind: Option<Kind>) -> Option<Kind> {
    const SOUND: Sampling =
        Sampling { width: 1, big_endian: false, phase: 0, channels: 1, stride: 0 };
    /// Every kind, with any values for its parameters.
    const KINDS: &[Option<Kind>] = &[
        Some(Kind::Text),
        Some(Kind::Script),
        Some(Kind::Wide { high: 0 }),
        Some(Kind::Code(Isa::X86)),
        Some(Kind::Records { stride: 1 }),
        Some(Kind::Bitmap { stride: 1 }),
        Some(Kind::Samples(SOUND)),
        Some(Kind::Binary),
        Some(Kind::Noise),
        None,
        Some(Kind::Skewed),
        Some(Kind::Prose),
        Some(Kind::Symbols { order: 1 }),
        Some(Kind::Fields(FieldFormat::Lines)),
        Some(Kind::Fields(FieldFormat::Table { delimiter: 0 })),
        Some(Kind::Fields(FieldFormat::Pages { size: 512, phase: 0 })),
    ];
    const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];
    let is_like = |other: &Option<Kind>| match (other, &kind) {
        (Some(Kind::Fields(a)), Some(Kind::Fields(b))) => discriminant(a) == discriminant(b),
        (a, b) => a.as_ref().map(discriminant) == b.as_ref().map(discriminant),
    };
    let tag = KINDS.iter().position(is_like).unwrap_or(0);
    let announced = KINDS[coder.uniform(KINDS.len() as u32, tag as u32) as usize];
    Some(match if coder.decodes() { announced? } else { kind? } {
        Kind::Wide { high } => Kind::Wide { high: coder.uniform(2, high) },
        Kind::Code(isa) => Kind::Code(ISAS[coder.uniform(3, isa as u32) as usize]),
        Kind::Records { stride } => {
            Kind::Records { stride: 1 + coder.uniform(MAX_STRIDE, stride - 1) }
        }
        Kind::Bitmap { stride } => {
            Kind::Bitmap { stride: 1 + coder.uniform(MAX_STRIDE, stride - 1) }
        }
        Kind::Samples(sampling) => Kind::Samples(sampling.code(coder)),
        Kind::Symbols { order } => Kind::Symbols { order: 1 + coder.uniform(MAX_ORDER, order - 1) },
        Kind::Fields(FieldFormat::Table { delimiter }) => Kind::Fields(FieldFormat::Table {
            delimiter: coder.uniform(128, delimiter.into()) as u8,
        }),
        Kind::Fields(FieldFormat::Pages { size, phase }) => {
            let size = 512 << coder.uniform(8, size.ilog2() - 9);
            Kind::Fields(FieldFormat::Pages { size, phase: coder.uniform(size, phase) })
        }
        plain => plain,
    })
}
