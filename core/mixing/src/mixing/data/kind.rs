//! The kinds of data that have a recipe of their own.

use super::alphabet::{Alphabet, LATIN, PLAIN, SCRIPT};
use crate::coder::Coder;
use crate::model::machine::Isa;

/// The longest record or row, in bytes.
pub const MAX_STRIDE: u32 = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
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
    /// Coded by a specialist, outside the mixer.
    Special,
    /// Nearly noise, but some bytes are commoner than others.
    Skewed,
    /// Text that is nearly all words.
    Prose,
    Fields(Layout),
    /// A few different bytes, of which a match needs `order` to mean anything.
    Symbols {
        order: u32,
    },
}

/// How fields are parted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Lines of any form, as in a log.
    Lines,
    /// Lines with the same columns, as in CSV or JSON lines.
    Table { delimiter: u8 },
    /// An SQLite database. A page starts where the position modulo `size` is `phase`.
    Pages { size: u32, phase: u32 },
}

/// The layout of sound or of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampling {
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

impl Sampling {
    pub fn code(self, coder: &mut impl Coder) -> Self {
        let width = 1 + coder.uniform(2, self.width - 1);
        Self {
            width,
            big_endian: coder.uniform(width, self.big_endian.into()) == 1,
            phase: coder.uniform(width, self.phase),
            channels: 1 + coder.uniform(4, self.channels - 1),
            stride: coder.uniform(MAX_STRIDE + 1, self.stride),
        }
    }
}

/// The most recipes that a model has. The first generation has the first nine.
pub const RECIPES: usize = 14;
/// The longest order of a match model.
pub const MAX_ORDER: u32 = 32;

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
            Self::Symbols { .. } => 9,
            Self::Fields(Layout::Lines) => 10,
            Self::Fields(Layout::Table { .. }) => 11,
            Self::Fields(Layout::Pages { .. }) => 12,
            Self::Prose => 13,
            Self::Noise | Self::Special | Self::Skewed => return None,
        })
    }

    pub fn alphabet(self) -> &'static Alphabet {
        match self {
            Self::Text | Self::Prose => &LATIN,
            Self::Script => &SCRIPT,
            _ => &PLAIN,
        }
    }
}
