//! What a stretch of content is. Parsers and detectors find layouts, and coders are told them.

use crate::model::machine::Isa;
use core::fmt;
use core::ops::Range;

/// The type of a number. The order is part of the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    U8,
    I8,
    U16,
    I16,
    U24,
    I24,
    U32,
    I32,
    U64,
    I64,
    F8E4M3,
    F8E5M2,
    F16,
    Bf16,
    F32,
    F64,
}

impl Element {
    /// Each type in order, with its name and its bytes.
    pub const ALL: [(Self, &'static str, usize); 16] = [
        (Self::U8, "u8", 1),
        (Self::I8, "i8", 1),
        (Self::U16, "u16", 2),
        (Self::I16, "i16", 2),
        (Self::U24, "u24", 3),
        (Self::I24, "i24", 3),
        (Self::U32, "u32", 4),
        (Self::I32, "i32", 4),
        (Self::U64, "u64", 8),
        (Self::I64, "i64", 8),
        (Self::F8E4M3, "f8e4m3", 1),
        (Self::F8E5M2, "f8e5m2", 1),
        (Self::F16, "f16", 2),
        (Self::Bf16, "bf16", 2),
        (Self::F32, "f32", 4),
        (Self::F64, "f64", 8),
    ];

    #[inline]
    pub const fn bytes(self) -> usize {
        Self::ALL[self as usize].2
    }

    #[inline]
    pub const fn is_float(self) -> bool {
        self as u8 >= Self::F8E4M3 as u8
    }

    #[inline]
    pub const fn is_signed_integer(self) -> bool {
        !self.is_float() && self as u8 % 2 == 1
    }
}

/// How one number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub element: Element,
    pub big_endian: bool,
}

impl Number {
    pub const fn little(element: Element) -> Self {
        Self { element, big_endian: false }
    }
}

/// Rows of pixels, whose channels are interleaved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Picture {
    pub width: u32,
    /// 1 to 4.
    pub channels: u8,
    /// The bits of one channel: 1, 2, 4, 8 or 16. Under 8, the first pixel of a byte is its highest.
    pub depth: u8,
    pub big_endian: bool,
    /// Whether the values are indexes into a palette.
    pub palette: bool,
    /// The bytes that follow the pixels of each row.
    pub padding: u8,
}

impl Picture {
    /// From the start of one row to the start of the next.
    pub fn row_bytes(&self) -> u64 {
        let bits = u64::from(self.width) * u64::from(self.channels) * u64::from(self.depth);
        bits.div_ceil(8) + u64::from(self.padding)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Nothing is known.
    #[default]
    Bytes,
    Text,
    Code(Isa),
    /// DNA or protein, as in FASTA, FASTQ and GenBank.
    Bases,
    /// An array whose rows have `width` cells of `channels` numbers each. A `width` of 0 says that
    /// the rows are not known.
    Numbers {
        number: Number,
        width: u32,
        channels: u32,
    },
    /// A tensor of a trained model, in rows of `width` numbers, or of unknown rows if that is 0.
    Weights {
        number: Number,
        width: u32,
    },
    Pixels(Picture),
    /// Samples whose channels are interleaved.
    Sound {
        number: Number,
        channels: u32,
    },
    /// A JPEG picture from its first table or frame header, which follows the tags, to its end marker.
    /// It may be cut short.
    Jpeg,
}

impl Layout {
    /// No row has more cells.
    pub const MAX_WIDTH: u32 = 1 << 24;
    /// No cell of an array has more numbers.
    pub const MAX_CHANNELS: u32 = 1 << 16;
    pub const MAX_SOUND_CHANNELS: u32 = 8;

    /// Whether it is within the limits above and those of [`Picture`]. A coder is given no other.
    pub fn is_valid(&self) -> bool {
        match *self {
            Self::Bytes | Self::Text | Self::Code(_) | Self::Bases | Self::Jpeg => true,
            Self::Numbers { width, channels, .. } => {
                width <= Self::MAX_WIDTH && (1..=Self::MAX_CHANNELS).contains(&channels)
            }
            Self::Weights { width, .. } => width <= Self::MAX_WIDTH,
            Self::Pixels(Picture { width, channels, depth, .. }) => {
                (1..=Self::MAX_WIDTH).contains(&width)
                    && (1..=4).contains(&channels)
                    && matches!((depth, channels), (1 | 2 | 4, 1) | (8 | 16, _))
            }
            Self::Sound { channels, .. } => (1..=Self::MAX_SOUND_CHANNELS).contains(&channels),
        }
    }

    /// The bytes after which the layout repeats itself: those of a row, or else of a cell.
    pub fn period(&self) -> u64 {
        let cells = |number: Number, count: u64| number.element.bytes() as u64 * count;
        match *self {
            Self::Bytes | Self::Text | Self::Code(_) | Self::Bases | Self::Jpeg => 1,
            Self::Numbers { number, width, channels } => {
                cells(number, u64::from(width.max(1)) * u64::from(channels))
            }
            Self::Weights { number, width } => cells(number, width.max(1).into()),
            Self::Pixels(picture) => picture.row_bytes(),
            Self::Sound { number, channels } => cells(number, channels.into()),
        }
    }
}

/// A stretch of a block's text with one layout. An **item**, such as a picture or a tensor, has an
/// extent in each block that it lies in, and more where copies interrupt it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub range: Range<usize>,
    pub layout: Layout,
    /// The item's bytes before this extent, which may thus start inside a row or a number. For
    /// machine code it is the address of the first byte.
    pub offset: u64,
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let order = if self.big_endian && self.element.bytes() > 1 { "be" } else { "" };
        write!(f, "{}{order}", Element::ALL[self.element as usize].1)
    }
}

/// A word for the kind, and then the type and shape as the key `layout` spells them.
impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Bytes => f.write_str("bytes"),
            Self::Text => f.write_str("text"),
            Self::Code(Isa::X86) => f.write_str("x86 code"),
            Self::Code(Isa::X86_64) => f.write_str("x86-64 code"),
            Self::Code(Isa::Arm64) => f.write_str("ARM64 code"),
            Self::Bases => f.write_str("bases"),
            Self::Numbers { number, width: 0, channels: 1 } => write!(f, "numbers {number}"),
            Self::Numbers { number, width: 0, channels } => {
                write!(f, "numbers {number}x{channels}")
            }
            Self::Numbers { number, width, channels: 1 } => write!(f, "numbers {number}x{width}"),
            Self::Numbers { number, width, channels } => {
                write!(f, "numbers {number}x{width}x{channels}")
            }
            Self::Weights { number, width: 0 } => write!(f, "weights {number}"),
            Self::Weights { number, width } => write!(f, "weights {number}x{width}"),
            Self::Pixels(Picture { width, channels, depth, palette, .. }) => {
                let kind = if palette { "palette pixels" } else { "pixels" };
                write!(f, "{kind} u{depth}x{width}x{channels}")
            }
            Self::Sound { number, channels } => write!(f, "sound {number}x{channels}"),
            Self::Jpeg => f.write_str("JPEG"),
        }
    }
}
