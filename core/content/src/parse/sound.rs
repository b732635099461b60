//! Uncompressed sound: WAV with its extensible, big-endian and 64-bit forms, and AIFF.

use super::file::{File, Miss, Parsed, Region, expect, narrow};
use ctxcomp_base::layout::{Element, Layout, Number};

/// The samples are sought among so many chunks.
const MAX_CHUNKS: usize = 64;
/// A writer that cannot seek, as into a pipe, states a length of 0 or one of about 2 or 4 GiB.
const UNKNOWN_LENGTHS: [core::ops::RangeInclusive<u64>; 3] =
    [0..=0, 0x7F00_0000..=0x8000_00FF, 0xFFFF_0000..=0xFFFF_FFFF];

fn samples(bytes: u64, is_float: bool, big_endian: bool, channels: u64) -> Parsed<Layout> {
    let element = match (bytes, is_float) {
        (1, false) => Element::I8,
        (2, false) => Element::I16,
        (3, false) => Element::I24,
        (4, false) => Element::I32,
        (4, true) => Element::F32,
        (8, true) => Element::F64,
        _ => return Err(Miss::Invalid),
    };
    Ok(sound(Number { element, big_endian: big_endian && bytes > 1 }, channels))
}

fn sound(number: Number, channels: u64) -> Layout {
    match narrow(channels) {
        channels @ ..=Layout::MAX_SOUND_CHANNELS => Layout::Sound { number, channels },
        channels => Layout::Numbers { number, width: 0, channels },
    }
}

/// Passes each chunk's name, the place of its data and its length to `visit`, until that has the samples.
fn find_samples(
    file: &mut File<'_>,
    mut visit: impl FnMut(&File<'_>, &[u8], u64, u64) -> Parsed<Option<Region>>,
) -> Parsed {
    let mut at = 12;
    for _ in 0..MAX_CHUNKS {
        let len = file.u32(at + 4)?;
        if let Some(region) = visit(file, file.bytes(at, 4)?, at + 8, len)? {
            return file.add(region);
        }
        at += 8 + len.next_multiple_of(2);
    }
    Err(Miss::Invalid)
}

/// The length of the samples, which have no end if neither they nor the whole file have a real length.
fn length_or_endless(file: &File<'_>, len: u64) -> Parsed<u64> {
    let is_unknown = |len| UNKNOWN_LENGTHS.iter().any(|lengths| lengths.contains(&len));
    Ok(if is_unknown(len) && is_unknown(file.u32(4)?) { u64::MAX } else { len })
}

pub fn wav(file: &mut File<'_>) -> Parsed {
    expect(matches!(file.bytes(0, 4)?, b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))?;
    file.big_endian = file.bytes(0, 4)? == b"RIFX";
    let (mut layout, mut long_len) = (None, 0);
    find_samples(file, |file, name, at, len| {
        match name {
            b"ds64" => long_len = file.number(at + 8, 8)?,
            b"fmt " => layout = Some(wav_format(file, at)?),
            b"data" => {
                let len = if long_len > 0 { long_len } else { length_or_endless(file, len)? };
                return Ok(Some(Region::new(at, len, layout.ok_or(Miss::Invalid)?)));
            }
            _ => {}
        }
        Ok(None)
    })
}

fn wav_format(file: &File<'_>, at: u64) -> Parsed<Layout> {
    const INTEGERS: u64 = 1;
    const FLOATS: u64 = 3;
    const EXTENSIBLE: u64 = 0xFFFE;
    let format = if file.u16(at)? == EXTENSIBLE { file.u32(at + 24)? } else { file.u16(at)? };
    let (channels, frame) = (file.u16(at + 2)?, file.u16(at + 12)?);
    expect(matches!(format, INTEGERS | FLOATS) && channels > 0 && frame % channels == 0)?;
    match frame / channels {
        1 => Ok(sound(Number::little(Element::U8), channels)),
        bytes => samples(bytes, format == FLOATS, file.big_endian, channels),
    }
}

pub fn aiff(file: &mut File<'_>) -> Parsed {
    expect(file.bytes(0, 4)? == b"FORM")?;
    file.big_endian = true;
    let mut layout = None;
    find_samples(file, |file, name, at, len| {
        match name {
            b"COMM" => layout = Some(aiff_format(file, at)?),
            b"SSND" => {
                let skipped = 8 + file.u32(at)?;
                let len = length_or_endless(file, len)?.saturating_sub(skipped);
                return Ok(Some(Region::new(at + skipped, len, layout.ok_or(Miss::Invalid)?)));
            }
            _ => {}
        }
        Ok(None)
    })
}

fn aiff_format(file: &File<'_>, at: u64) -> Parsed<Layout> {
    let (channels, bytes) = (file.u16(at)?, file.u16(at + 6)?.div_ceil(8));
    let compression = if file.bytes(8, 4)? == b"AIFC" { file.bytes(at + 18, 4)? } else { b"NONE" };
    match compression {
        b"NONE" | b"twos" | b"in24" | b"in32" => samples(bytes, false, true, channels),
        b"sowt" => samples(bytes, false, false, channels),
        b"fl32" | b"FL32" => samples(4, true, true, channels),
        b"fl64" | b"FL64" => samples(8, true, true, channels),
        _ => Err(Miss::Invalid),
    }
}
