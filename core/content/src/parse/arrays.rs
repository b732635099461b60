//! Arrays of numbers: NumPy's npy, which npz files hold too, and NIfTI.

use super::file::{File, Miss, Parsed, Region, expect, narrow, product};
use super::words::{MAX_LIST, after, list};
use ctxcomp_base::layout::{Element, Layout, Number};

/// A last dimension up to this is taken for the channels of a cell.
const MAX_CHANNELS: u64 = 4;

/// An array in row-major order, each of whose values has `parts` numbers.
pub fn array(start: u64, number: Number, shape: &[u64], parts: u64) -> Region {
    let mut inner = shape.iter().rev().copied().chain([1]).filter(|&len| len != 1).peekable();
    let has_channels = parts == 1 && inner.clone().count() > 1;
    let channels = inner.next_if(|&len| has_channels && len <= MAX_CHANNELS).unwrap_or(parts);
    let width =
        inner.next().filter(|&len| inner.peek().is_some() && len <= Layout::MAX_WIDTH.into());
    let layout =
        Layout::Numbers { number, width: narrow(width.unwrap_or(0)), channels: narrow(channels) };
    Region::new(start, product(&[product(shape), parts, number.element.bytes() as u64]), layout)
}

pub fn npy(file: &mut File<'_>) -> Parsed {
    let (start, len) = if file.u8(6)? == 1 { (10, file.u16(8)?) } else { (12, file.u32(8)?) };
    expect(len <= u16::MAX.into())?;
    let region = npy_region(file.bytes(start, len)?, start + len);
    file.add(region.ok_or(Miss::Invalid)?)
}

fn npy_region(header: &[u8], start: u64) -> Option<Region> {
    let [b'\'', order, code @ ..] = after(header, b"'descr'")? else { return None };
    let (element, parts) = match code.split(|byte| b"'[".contains(byte)).next()? {
        b"u1" | b"b1" => (Element::U8, 1),
        b"i1" => (Element::I8, 1),
        b"u2" => (Element::U16, 1),
        b"i2" => (Element::I16, 1),
        b"u4" => (Element::U32, 1),
        b"i4" => (Element::I32, 1),
        b"u8" => (Element::U64, 1),
        b"i8" | b"M8" | b"m8" => (Element::I64, 1),
        b"f2" => (Element::F16, 1),
        b"f4" => (Element::F32, 1),
        b"f8" => (Element::F64, 1),
        b"c8" => (Element::F32, 2),
        b"c16" => (Element::F64, 2),
        _ => return None,
    };
    let mut buffer = [0; MAX_LIST];
    let shape = list(after(header, b"'shape'")?, &mut buffer)?;
    if after(header, b"'fortran_order'")?.starts_with(b"True") {
        shape.reverse();
    }
    Some(array(start, Number { element, big_endian: *order == b'>' }, shape, parts))
}

/// Versions 1 and 2, with the header and the voxels in one file.
pub fn nifti(file: &mut File<'_>) -> Parsed {
    const DIMENSIONS: u64 = 7;
    file.big_endian = file.u8(0)? == 0;
    let (datatype, dimensions, field, start) = match file.u32(0)? {
        348 => (file.u16(70)?, 40, 2, f32::from_bits(file.u32(108)? as u32) as u64),
        540 => (file.u16(12)?, 16, 8, file.size(168, 8)?),
        _ => return Err(Miss::Invalid),
    };
    let (element, parts) = match datatype {
        2 => (Element::U8, 1),
        4 => (Element::I16, 1),
        8 => (Element::I32, 1),
        16 => (Element::F32, 1),
        32 => (Element::F32, 2),
        64 => (Element::F64, 1),
        128 => (Element::U8, 3),
        256 => (Element::I8, 1),
        512 => (Element::U16, 1),
        768 => (Element::U32, 1),
        1024 => (Element::I64, 1),
        1280 => (Element::U64, 1),
        1792 => (Element::F64, 2),
        2304 => (Element::U8, 4),
        _ => return Err(Miss::Invalid),
    };
    let (rank, mut shape) = (file.number(dimensions, field)?, [1; DIMENSIONS as usize]);
    expect((1..=DIMENSIONS).contains(&rank))?;
    for (nth, len) in (1..=rank).zip(shape.iter_mut().rev()) {
        *len = file.number(dimensions + nth * field, field)?;
    }
    let number = Number { element, big_endian: file.big_endian && element.bytes() > 1 };
    // Some writers leave the offset at 0. Four bytes follow the header in any case.
    file.add(array(start.max(file.u32(0)? + 4), number, &shape, parts))
}
