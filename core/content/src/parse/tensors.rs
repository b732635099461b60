//! The tensors of trained models: safetensors, and those in GGUF that are not quantised.

use super::arrays::array;
use super::file::{Bookmark, File, Miss, Parsed, Region, expect, narrow, product};
use super::words::{MAX_LIST, after, list};
use ctxcomp_base::layout::{Element, Layout, Number};

/// A shorter last dimension is that of a convolution's kernel, and a row is then a whole filter.
const LEAST_ROW: u64 = 32;

fn tensor(start: u64, element: Element, shape: &[u64]) -> Region {
    let (number, mut region) =
        (Number::little(element), array(start, Number::little(element), shape, 1));
    if element.is_float() && element != Element::F64 {
        let width = match &shape[shape.iter().take_while(|&&len| len == 1).count()..] {
            [] | [_] => 0,
            [.., last] if *last >= LEAST_ROW => *last,
            [_, filter @ ..] => product(filter),
        };
        let width = if width <= Layout::MAX_WIDTH.into() { narrow(width) } else { 0 };
        region.layout = Layout::Weights { number, width };
    }
    region
}

/// The header is JSON, in which each tensor is an object without another inside it.
pub fn safetensors(file: &mut File<'_>) -> Parsed {
    const START: u64 = 8;
    const MAX_HEADER: u64 = 100_000_000;
    let len = file.u32(0)?;
    expect(len <= MAX_HEADER && file.bytes(START + 1, 8)?.trim_ascii_start().starts_with(b"\""))?;
    for object in file.bytes(START, len)?.split(|&byte| byte == b'}') {
        if let Some(region) = safetensor(object, START + len) {
            file.add(region)?;
        }
    }
    Ok(())
}

fn safetensor(object: &[u8], data: u64) -> Option<Region> {
    let element = match after(object, b"\"dtype\"")?.split(|&byte| byte == b'"').nth(1)? {
        b"BF16" => Element::Bf16,
        b"F16" => Element::F16,
        b"F32" => Element::F32,
        b"F64" => Element::F64,
        b"F8_E4M3" => Element::F8E4M3,
        b"F8_E5M2" => Element::F8E5M2,
        b"U8" | b"BOOL" => Element::U8,
        b"I8" => Element::I8,
        b"U16" => Element::U16,
        b"I16" => Element::I16,
        b"U32" => Element::U32,
        b"I32" => Element::I32,
        b"U64" => Element::U64,
        b"I64" => Element::I64,
        _ => return None,
    };
    let mut buffer = [0; MAX_LIST];
    let start = *list(after(object, b"\"data_offsets\"")?, &mut buffer)?.first()?;
    let shape = list(after(object, b"\"shape\"")?, &mut buffer)?;
    Some(tensor(data.saturating_add(start), element, shape))
}

/// The metadata hold a whole vocabulary, so the parser leaves a bookmark after each string.
pub fn gguf(file: &mut File<'_>) -> Parsed {
    const DEFAULT_ALIGNMENT: u64 = 32;
    if file.bookmark.at == 0 {
        expect(matches!(file.u32(4)?, 2 | 3))?;
        let counts = [file.size(8, 8)?, file.size(16, 8)?, 0, DEFAULT_ALIGNMENT];
        file.bookmark = Bookmark { at: 24, counts };
    }
    loop {
        let Bookmark { at, counts: [tensors, keys, strings, alignment] } = file.bookmark;
        file.bookmark = if strings > 0 {
            Bookmark { at: string_end(file, at)?, counts: [tensors, keys, strings - 1, alignment] }
        } else if keys > 0 {
            let (at, strings, stated) = gguf_key(file, at)?;
            Bookmark { at, counts: [tensors, keys - 1, strings, stated.unwrap_or(alignment)] }
        } else {
            return gguf_tensors(file, at, tensors, alignment);
        };
    }
}

fn string_end(file: &File<'_>, at: u64) -> Parsed<u64> {
    Ok(at + 8 + file.size(at, 8)?)
}

/// Passes a key and its value, but for the strings of an array. Returns the place after it, the
/// number of those strings, and the alignment if the key states that.
fn gguf_key(file: &File<'_>, at: u64) -> Parsed<(u64, u64, Option<u64>)> {
    const STRING: u64 = 8;
    const ARRAY: u64 = 9;
    let bytes_of = |kind| match kind {
        0 | 1 | 7 => Ok(1),
        2 | 3 => Ok(2),
        4..=6 => Ok(4),
        10..=12 => Ok(8),
        _ => Err(Miss::Invalid),
    };
    let (name, value) = (file.bytes(at + 8, file.size(at, 8)?)?, string_end(file, at)? + 4);
    Ok(match file.u32(value - 4)? {
        STRING => (string_end(file, value)?, 0, None),
        ARRAY => match (file.u32(value)?, file.size(value + 4, 8)?) {
            (STRING, count) => (value + 12, count, None),
            (kind, count) => (value + 12 + count * bytes_of(kind)?, 0, None),
        },
        kind => {
            let alignment = (name == b"general.alignment").then(|| file.u32(value)).transpose()?;
            (value + bytes_of(kind)?, 0, alignment)
        }
    })
}

fn gguf_tensors(file: &mut File<'_>, mut at: u64, count: u64, alignment: u64) -> Parsed {
    const MAX_RANK: usize = 4;
    expect(alignment > 0)?;
    for _ in 0..count {
        at = string_end(file, at)?;
        let (rank, mut shape) = (file.u32(at)?, [1; MAX_RANK]);
        expect(rank <= MAX_RANK as u64)?;
        for (nth, len) in (0..rank).zip(shape.iter_mut().rev()) {
            *len = file.size(at + 4 + 8 * nth, 8)?;
        }
        at += 4 + 8 * rank + 12;
        let (kind, offset) = (file.u32(at - 12)?, file.size(at - 8, 8)?);
        let element = match kind {
            0 => Element::F32,
            1 => Element::F16,
            30 => Element::Bf16,
            _ => continue,
        };
        file.add(tensor(offset, element, &shape))?;
    }
    let data = at.next_multiple_of(alignment);
    for region in &mut file.regions {
        let len = region.range.end - region.range.start;
        *region = Region::new(data + region.range.start, len, region.layout);
    }
    Ok(())
}
