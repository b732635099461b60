//! How the second generation announces a run: its kind and its length.

use crate::coder::Coder;
use crate::mixing::data::kind::{Kind, Layout, MAX_ORDER, MAX_STRIDE, Sampling};
use crate::model::machine::Isa;
use core::mem::discriminant;

const EVEN: u32 = 1 << 15;
/// Short blocks come from flushes, which seldom change the kind.
const LIKELY: u32 = 63 << 10;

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
    if room == 1 || coder.bit(if seldom_changes { LIKELY } else { EVEN }, len == room) {
        return (kind, room);
    }
    (kind, 1 + coder.uniform(room as u32 - 1, len as u32 - 1) as usize)
}

/// Whatever a damaged stream gives is a valid kind.
fn code_kind(coder: &mut impl Coder, kind: Kind) -> Kind {
    const SOUND: Sampling =
        Sampling { width: 1, big_endian: false, phase: 0, channels: 1, stride: 0 };
    /// Every kind, with any values for its parameters.
    const KINDS: &[Kind] = &[
        Kind::Text,
        Kind::Script,
        Kind::Wide { high: 0 },
        Kind::Code(Isa::X86),
        Kind::Records { stride: 1 },
        Kind::Bitmap { stride: 1 },
        Kind::Samples(SOUND),
        Kind::Binary,
        Kind::Noise,
        Kind::Special,
        Kind::Skewed,
        Kind::Prose,
        Kind::Symbols { order: 1 },
        Kind::Fields(Layout::Lines),
        Kind::Fields(Layout::Table { delimiter: 0 }),
        Kind::Fields(Layout::Pages { size: 512, phase: 0 }),
    ];
    const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];
    let is_like = |other: &Kind| match (other, &kind) {
        (Kind::Fields(a), Kind::Fields(b)) => discriminant(a) == discriminant(b),
        (a, b) => discriminant(a) == discriminant(b),
    };
    let tag = KINDS.iter().position(is_like).unwrap_or(0);
    let announced = KINDS[coder.uniform(KINDS.len() as u32, tag as u32) as usize];
    match if coder.decodes() { announced } else { kind } {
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
        Kind::Fields(Layout::Table { delimiter }) => {
            Kind::Fields(Layout::Table { delimiter: coder.uniform(128, delimiter.into()) as u8 })
        }
        Kind::Fields(Layout::Pages { size, phase }) => {
            let size = 512 << coder.uniform(8, size.ilog2() - 9);
            Kind::Fields(Layout::Pages { size, phase: coder.uniform(size, phase) })
        }
        plain => plain,
    }
}
