//! A block's table of extents, which says how each part of its text was coded.

use crate::error::{Error, ErrorKind, Result};
use crate::layout::{Element, Layout, Number, Picture};
use crate::model::machine::Isa;
use crate::wire::{Cursor, Parse, put_varint};
use alloc::vec::Vec;
use core::ops::Range;

/// No extent is shorter, so that a few bytes cannot make a decoder start a coder.
pub(crate) const MIN_EXTENT: usize = 64;
/// A table that lists no extent, and says that the rest is stored or modelled.
pub(crate) const EMPTY_TABLE_LEN: usize = 2;
/// No entry takes more.
pub(crate) const MAX_ENTRY_LEN: usize = 40;

// The bits under a coder's id.
const CONTINUES: u64 = 1;
const FRESH: u64 = 2;
const ALONE: u64 = 4;
const SAME_LAYOUT: u64 = 8;
const ID_SHIFT: u32 = 4;

// What stands for a rest that has no coder.
const MODELLED: u64 = 0;
const STORED: u64 = 1;

const ISAS: [Isa; 3] = [Isa::X86, Isa::X86_64, Isa::Arm64];
const INVALID: Error = Error::constant(ErrorKind::Corrupt, "its table of extents is invalid");

/// A coder, and the state that it starts in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CoderUse {
    pub id: u16,
    /// Whether the bytes carry on the item of the coder's latest extent.
    pub continues: bool,
    /// Whether it forgets what it has learned in the segment.
    pub is_fresh: bool,
    /// Whether all other coders do.
    pub is_alone: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TableEntry {
    pub range: Range<usize>,
    pub layout: Layout,
    /// Where the first byte lies in the layout's period.
    pub phase: u64,
    pub coder: CoderUse,
    pub code_len: usize,
}

/// What becomes of the bytes that no extent has, joined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rest {
    /// The frame's own model codes them, after all coders have been dropped if it `is_alone`.
    Modelled {
        is_alone: bool,
    },
    Stored,
    Coded(CoderUse),
}

/// The codes follow one another in the order of the entries, and that of the rest comes last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ExtentTable {
    pub entries: Vec<TableEntry>,
    pub rest: Rest,
}

impl CoderUse {
    fn word(self, same_layout: bool) -> u64 {
        let flags = [
            (CONTINUES, self.continues),
            (FRESH, self.is_fresh),
            (ALONE, self.is_alone),
            (SAME_LAYOUT, same_layout),
        ];
        let set = flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0);
        u64::from(self.id) << ID_SHIFT | set.sum::<u64>()
    }

    fn from_word(word: u64) -> Self {
        Self {
            // No coder has the greatest id.
            id: u16::try_from(word >> ID_SHIFT).unwrap_or(u16::MAX),
            continues: word & CONTINUES != 0,
            is_fresh: word & FRESH != 0,
            is_alone: word & ALONE != 0,
        }
    }
}

impl ExtentTable {
    pub fn write(&self, out: &mut Vec<u8>) -> Result<()> {
        out.try_reserve_exact((self.entries.len() + 1) * MAX_ENTRY_LEN)?;
        put_varint(out, self.entries.len() as u64);
        let (mut end, mut latest) = (0, None);
        for TableEntry { range, layout, phase, coder, code_len } in &self.entries {
            let is_same = latest.replace(layout) == Some(layout);
            for number in [range.start - end, range.len(), *code_len] {
                put_varint(out, number as u64);
            }
            put_varint(out, coder.word(is_same));
            if !is_same {
                write_layout(*layout, out);
            }
            if layout.period() > 1 {
                put_varint(out, *phase);
            }
            end = range.end;
        }
        let rest = match self.rest {
            Rest::Modelled { is_alone: false } => MODELLED,
            Rest::Modelled { is_alone: true } => ALONE,
            Rest::Stored => STORED,
            Rest::Coded(coder) => coder.word(false),
        };
        put_varint(out, rest);
        Ok(())
    }

    /// Reads the table of a text and a code of these lengths.
    pub fn parse(bytes: &[u8], text_len: usize, code_len: usize) -> Result<Self> {
        Self::read(&mut Cursor::new(bytes), text_len, code_len).map_err(|stop| match stop {
            Parse::Failed(cause) => cause,
            Parse::Needs(_) => INVALID,
        })
    }

    fn read(
        cursor: &mut Cursor<'_>,
        text_len: usize,
        mut code_left: usize,
    ) -> core::result::Result<Self, Parse> {
        let mut entries: Vec<TableEntry> = Vec::new();
        for _ in 0..cursor.varint()? {
            let end = entries.last().map_or(0, |entry| entry.range.end);
            let start = end + at_most(cursor, text_len - end)?;
            let range = start..start + at_most(cursor, text_len - start)?;
            let code_len = at_most(cursor, code_left)?;
            let word = cursor.varint()?;
            let layout = match entries.last() {
                Some(latest) if word & SAME_LAYOUT != 0 => latest.layout,
                _ => read_layout(cursor)?,
            };
            let phase = if layout.period() > 1 { cursor.varint()? } else { 0 };
            if range.len() < MIN_EXTENT || phase >= layout.period() {
                return Err(INVALID.into());
            }
            code_left -= code_len;
            let entry =
                TableEntry { range, layout, phase, coder: CoderUse::from_word(word), code_len };
            crate::memory::push(&mut entries, entry)?;
        }
        let rest = match cursor.varint()? {
            word @ (MODELLED | ALONE) => Rest::Modelled { is_alone: word == ALONE },
            STORED => Rest::Stored,
            word => Rest::Coded(CoderUse::from_word(word)),
        };
        if cursor.is_at_end() { Ok(Self { entries, rest }) } else { Err(INVALID.into()) }
    }

    /// The bytes of a text that are in no extent, and those of its code that are theirs.
    pub fn rest_lens(&self, text_len: usize, code_len: usize) -> (usize, usize) {
        let less =
            |(text, code), entry: &TableEntry| (text - entry.range.len(), code - entry.code_len);
        self.entries.iter().fold((text_len, code_len), less)
    }
}

fn at_most(cursor: &mut Cursor<'_>, limit: usize) -> core::result::Result<usize, Parse> {
    let number = cursor.varint()?;
    if number <= limit as u64 { Ok(number as usize) } else { Err(INVALID.into()) }
}

/// A layout is its kind and then its parameters, all varints.
fn write_layout(layout: Layout, out: &mut Vec<u8>) {
    let type_of = |number: Number| (number.element as u32) << 1 | u32::from(number.big_endian);
    let fields: &[u32] = match layout {
        Layout::Bytes => &[0],
        Layout::Text => &[1],
        Layout::Code(isa) => &[2, isa as u32],
        Layout::Bases => &[3],
        Layout::Numbers { number, width, channels } => &[4, type_of(number), width, channels],
        Layout::Weights { number, width } => &[5, type_of(number), width],
        Layout::Pixels(Picture { width, channels, depth, big_endian, palette, padding }) => {
            let flags = u32::from(padding) << 2 | u32::from(palette) << 1 | u32::from(big_endian);
            &[6, width, channels.into(), depth.into(), flags]
        }
        Layout::Sound { number, channels } => &[7, type_of(number), channels],
        Layout::Jpeg => &[8],
    };
    fields.iter().for_each(|&field| put_varint(out, field.into()));
}

fn read_layout(cursor: &mut Cursor<'_>) -> core::result::Result<Layout, Parse> {
    const UNKNOWN: Error =
        Error::constant(ErrorKind::Unsupported, "unsupported block: it has an unknown layout");
    let mut field = || Ok::<_, Parse>(u32::try_from(cursor.varint()?).map_err(|_| UNKNOWN)?);
    let small = |field: u32| u8::try_from(field).map_err(|_| UNKNOWN);
    let number = |field: u32| {
        let &(element, ..) = Element::ALL.get(field as usize >> 1).ok_or(UNKNOWN)?;
        Result::Ok(Number { element, big_endian: field & 1 == 1 })
    };
    let layout = match field()? {
        0 => Layout::Bytes,
        1 => Layout::Text,
        2 => Layout::Code(*ISAS.get(field()? as usize).ok_or(UNKNOWN)?),
        3 => Layout::Bases,
        4 => Layout::Numbers { number: number(field()?)?, width: field()?, channels: field()? },
        5 => Layout::Weights { number: number(field()?)?, width: field()? },
        6 => {
            let (width, channels, depth) = (field()?, small(field()?)?, small(field()?)?);
            let flags = field()?;
            let (big_endian, palette, padding) =
                (flags & 1 != 0, flags & 2 != 0, small(flags >> 2)?);
            Layout::Pixels(Picture { width, channels, depth, big_endian, palette, padding })
        }
        7 => Layout::Sound { number: number(field()?)?, channels: field()? },
        8 => Layout::Jpeg,
        _ => return Err(UNKNOWN.into()),
    };
    if layout.is_valid() { Ok(layout) } else { Err(UNKNOWN.into()) }
}
