//! The kinds of data that the mixer tells apart.

use crate::coder::Coder;
use ctxcomp_base::model::machine::Isa;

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
    /// Nearly noise, but some bytes are commoner than others.
    Skewed,
    /// Text that is nearly all words.
    Prose,
    Fields(FieldFormat),
    /// A few different bytes, of which a match needs `order` to mean anything.
    Symbols {
        order: u32,
    },
}

/// How fields are parted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldFormat {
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

/// The longest order of a match model.
pub const MAX_ORDER: u32 = 32;
