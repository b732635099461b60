//! The value of the key `layout`: how it is spelled, and the number that a header holds for it.

use crate::layout::{Element, Layout, Number};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

// The fields of the number, from the lowest bit up: 2 bits for the variant, then the type, the byte
// order, and the two lengths of the shape.
const ELEMENT_SHIFT: u32 = 2;
const BIG_ENDIAN: u64 = 1 << 7;
const WIDTH_SHIFT: u32 = 8;
const CHANNELS_SHIFT: u32 = 33;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum StatedLayout {
    #[default]
    Auto,
    Bytes,
    /// A length of 0 is not given.
    Numbers(Number, [u32; 2]),
}

impl StatedLayout {
    pub fn range_text() -> String {
        let types: Vec<_> = Element::ALL.iter().map(|element| element.1).collect();
        format!(
            "auto, bytes, or a type ({}; add be for big-endian) with an optional width of up to {} \
             and channels of up to {}, as in bf16x576 or u8x1500x3",
            types.join(", "),
            Layout::MAX_WIDTH,
            Layout::MAX_CHANNELS
        )
    }

    pub fn parse(text: &str) -> Option<Self> {
        match text {
            "auto" => return Some(Self::Auto),
            "bytes" => return Some(Self::Bytes),
            _ => {}
        }
        let mut parts = text.split('x');
        let name = parts.next()?;
        let (name, big_endian) = match name.strip_suffix("be") {
            Some(name) => (name, true),
            None => (name.strip_suffix("le").unwrap_or(name), false),
        };
        let &(element, ..) = Element::ALL.iter().find(|element| element.1 == name)?;
        let mut shape = [0; 2];
        for (nth, part) in parts.enumerate() {
            *shape.get_mut(nth)? = part.parse().ok().filter(|&len| len > 0)?;
        }
        let number = Number { element, big_endian: big_endian && element.bytes() > 1 };
        Self::Numbers(number, shape).checked()
    }

    fn checked(self) -> Option<Self> {
        self.layout().is_none_or(|layout| layout.is_valid()).then_some(self)
    }

    pub fn value(self) -> u64 {
        match self {
            Self::Auto => 0,
            Self::Bytes => 1,
            Self::Numbers(Number { element, big_endian }, [width, channels]) => {
                2 | (element as u64) << ELEMENT_SHIFT
                    | if big_endian { BIG_ENDIAN } else { 0 }
                    | u64::from(width) << WIDTH_SHIFT
                    | u64::from(channels) << CHANNELS_SHIFT
            }
        }
    }

    pub fn from_value(value: u64) -> Option<Self> {
        let stated = match value {
            0 => Self::Auto,
            1 => Self::Bytes,
            _ => {
                let &(element, ..) =
                    Element::ALL.get((value % BIG_ENDIAN) as usize >> ELEMENT_SHIFT)?;
                let width = ((value % (1 << CHANNELS_SHIFT)) >> WIDTH_SHIFT) as u32;
                let number = Number { element, big_endian: value & BIG_ENDIAN != 0 };
                Self::Numbers(number, [width, (value >> CHANNELS_SHIFT) as u32])
            }
        };
        stated.checked().filter(|stated| stated.value() == value)
    }

    /// A single short length counts channels, as in `i16x2`, and a longer one is a row's width.
    pub fn layout(self) -> Option<Layout> {
        let (number, width, channels) = match self {
            Self::Auto => return None,
            Self::Bytes => return Some(Layout::Bytes),
            Self::Numbers(number, [len @ ..=Layout::MAX_SOUND_CHANNELS, 0]) => (number, 0, len),
            Self::Numbers(number, [width, channels]) => (number, width, channels),
        };
        Some(Layout::Numbers { number, width, channels: channels.max(1) })
    }
}

impl fmt::Display for StatedLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Bytes => f.write_str("bytes"),
            Self::Numbers(number, shape) => {
                write!(f, "{number}")?;
                shape.iter().filter(|&&len| len > 0).try_for_each(|len| write!(f, "x{len}"))
            }
        }
    }
}
