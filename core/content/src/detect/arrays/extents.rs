//! Arrays as extents, and the way back from an extent's layout to the fields of its records.
//!
//! A layout has one type of number, so a record of several types is stated as so many bytes.

use super::fields::{self, MIN_PIECE};
use super::find::{Framing, find, rotated};
use super::record::{MAX_FIELDS, Record, Type};
use ctxcomp_base::layout::{Element, Extent, Layout, Number};

/// The fields are read from at most so many bytes.
const SAMPLE: usize = 256 << 10;

pub fn first_extent(bytes: &[u8]) -> Option<Extent> {
    let (range, Framing { layout: record, phase }) = find(bytes, None)?;
    let fields = record.fields();
    let (element, channels) = match fields[0] {
        _ if fields.iter().any(|&other| other != fields[0]) => (Element::U8, record.stride()),
        Type::I8 => (Element::I8, fields.len()),
        Type::I16 => (Element::I16, fields.len()),
        Type::I32 => (Element::I32, fields.len()),
        Type::I64 => (Element::I64, fields.len()),
        Type::F32 => (Element::F32, fields.len()),
        Type::F64 => (Element::F64, fields.len()),
    };
    let number = Number { element, big_endian: record.big_endian };
    let layout = Layout::Numbers { number, width: 0, channels: channels as u32 };
    Some(Extent { range, layout, offset: phase as u64 })
}

/// How many bytes carry on an array of which `offset` have gone by.
pub fn sequel_len(bytes: &[u8], layout: Layout, offset: u64) -> usize {
    let found = framing(bytes, layout, offset).and_then(|framing| find(bytes, Some(framing)));
    found.filter(|(range, _)| range.start == 0).map_or(0, |(range, _)| range.end)
}

/// The type of a field that holds this element, if there is one.
pub fn field_type(element: Element) -> Option<Type> {
    Some(match element {
        Element::U8 | Element::I8 => Type::I8,
        Element::U16 | Element::I16 => Type::I16,
        Element::U32 | Element::I32 => Type::I32,
        Element::U64 | Element::I64 => Type::I64,
        Element::F32 => Type::F32,
        Element::F64 => Type::F64,
        _ => return None,
    })
}

/// How to read `bytes`, which lie `offset` bytes into an array of this layout. The columns of a narrow
/// table may be its fields, and a record of bytes may hold wider numbers.
pub fn framing(bytes: &[u8], layout: Layout, offset: u64) -> Option<Framing> {
    let Layout::Numbers { number, width, channels } = layout else { return None };
    let (kind, channels) = (field_type(number.element)?, channels as usize);
    let count = if channels <= MAX_FIELDS { channels } else { 1 };
    let stated = Record::new(&[kind; MAX_FIELDS][..count], number.big_endian);
    let phase_in = |stride: usize| (offset % stride as u64) as usize;
    let may_differ =
        if kind == Type::I8 { channels > 1 } else { channels == 1 && width as usize <= MAX_FIELDS };
    let reading = (may_differ && bytes.len() >= MIN_PIECE)
        .then(|| fields::read(&bytes[..bytes.len().min(SAMPLE)]));
    let agreeing = reading.flatten().filter(|reading| match kind {
        Type::I8 => reading.layout.stride() == channels,
        _ => {
            reading.layout.fields().iter().all(|&field| field == kind)
                && reading.layout.big_endian == number.big_endian
                && (phase_in(kind.width()) + reading.start).is_multiple_of(kind.width())
        }
    });
    Some(agreeing.map_or(Framing { layout: stated, phase: phase_in(stated.stride()) }, |reading| {
        let stride = reading.layout.stride();
        let (record, first) = rotated(&reading.layout, reading.start, stride - phase_in(stride));
        Framing { layout: record, phase: (stride - first % stride) % stride }
    }))
}
