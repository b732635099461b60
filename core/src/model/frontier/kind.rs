//! The kinds of data that have a recipe of their own, and how a run of one kind is announced.

use super::alphabet::{Alphabet, LATIN, PLAIN, SCRIPT};
use crate::coder::Coder;
use crate::model::machine::Isa;

/// The longest record or row, in bytes.
pub(super) const MAX_STRIDE: u32 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Text that is mostly ASCII.
    Text,
    /// Text in another script, in UTF-8 or a code page.
    Script,
    /// UTF-16, with its high bytes at positions of this parity.
    Wide {
        high: u32,
    },
    Code(Isa),
    /// Records or rows of one length.
    Records {
        stride: u32,
    },
    /// An image of one bit a pixel.
    Bitmap {
        stride: u32,
    },
    Samples(Sampling),
    Binary,
    /// Already compressed: only repeats are worth looking for.
    Noise,
}

/// The layout of sound or of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sampling {
    /// Bytes in a sample: 1 or 2.
    pub width: u32,
    pub big_endian: bool,
    /// A sample starts where the position modulo `width` is this.
    pub phase: u32,
    /// 1 to 4, interleaved.
    pub channels: u32,
    /// Bytes in a row, or 0 for sound.
    pub stride: u32,
}

/// How many recipes a model has.
pub(super) const RECIPES: usize = 9;

impl Kind {
    /// The index of the kind's recipe and weights. Noise has none.
    pub fn recipe(self) -> Option<usize> {
        Some(match self {
            Self::Text => 0,
            Self::Script => 1,
            Self::Wide { .. } => 2,
            Self::Code(Isa::X86 | Isa::X86_64) => 3,
            Self::Code(Isa::Arm64) => 4,
            Self::Records { .. } => 5,
            Self::Bitmap { .. } => 6,
            Self::Samples(_) => 7,
            Self::Binary => 8,
            Self::Noise => return None,
        })
    }

    pub fn alphabet(self) -> &'static Alphabet {
        match self {
            Self::Text => &LATIN,
            Self::Script => &SCRIPT,
            _ => &PLAIN,
        }
    }

    /// Codes a kind. Whatever a damaged stream gives is a valid one.
    pub fn code<C: Coder + ?Sized>(self, coder: &mut C) -> Self {
        const NO_SAMPLING: Sampling =
            Sampling { width: 1, big_endian: false, phase: 0, channels: 1, stride: 0 };
        let (tag, stride, sampling) = match self {
            Self::Text => (0, 1, NO_SAMPLING),
            Self::Script => (1, 1, NO_SAMPLING),
            Self::Wide { high } => (2 + high, 1, NO_SAMPLING),
            Self::Code(Isa::X86) => (4, 1, NO_SAMPLING),
            Self::Code(Isa::X86_64) => (5, 1, NO_SAMPLING),
            Self::Code(Isa::Arm64) => (6, 1, NO_SAMPLING),
            Self::Records { stride } => (7, stride, NO_SAMPLING),
            Self::Bitmap { stride } => (8, stride, NO_SAMPLING),
            Self::Samples(sampling) => (9, 1, sampling),
            Self::Binary => (10, 1, NO_SAMPLING),
            Self::Noise => (11, 1, NO_SAMPLING),
        };
        match coder.uniform(12, tag) {
            0 => Self::Text,
            1 => Self::Script,
            tag @ (2 | 3) => Self::Wide { high: tag - 2 },
            4 => Self::Code(Isa::X86),
            5 => Self::Code(Isa::X86_64),
            6 => Self::Code(Isa::Arm64),
            7 => Self::Records { stride: 1 + coder.uniform(MAX_STRIDE, stride - 1) },
            8 => Self::Bitmap { stride: 1 + coder.uniform(MAX_STRIDE, stride - 1) },
            9 => {
                let width = 1 + coder.uniform(2, sampling.width - 1);
                Self::Samples(Sampling {
                    width,
                    big_endian: coder.uniform(width, sampling.big_endian.into()) == 1,
                    phase: coder.uniform(width, sampling.phase),
                    channels: 1 + coder.uniform(4, sampling.channels - 1),
                    stride: coder.uniform(MAX_STRIDE + 1, sampling.stride),
                })
            }
            10 => Self::Binary,
            _ => Self::Noise,
        }
    }
}
