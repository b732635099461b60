//! Pictures whose pixels follow a short header: BMP, and Netpbm's binary forms.

use super::file::{File, Miss, Parsed, Region, expect, narrow, product};
use super::words::{find, number_after, take_number};
use ctxcomp_base::layout::{Layout, Picture};

/// Rows without padding, in which a value of 16 bits has its high byte first.
pub fn picture(width: u64, channels: u64, depth: u64) -> Picture {
    let small = |count| u8::try_from(count).unwrap_or(u8::MAX);
    let (width, channels, depth) = (narrow(width), small(channels), small(depth));
    Picture { width, channels, depth, big_endian: depth > 8, palette: false, padding: 0 }
}

pub fn rows(start: u64, picture: Picture, height: u64) -> Region {
    Region::new(start, product(&[picture.row_bytes(), height]), Layout::Pixels(picture))
}

pub fn bmp(file: &mut File<'_>) -> Parsed {
    const PLAIN: u64 = 0;
    const BIT_FIELDS: u64 = 3;
    let (start, header) = (file.u32(10)?, file.u32(14)?);
    expect(matches!(header, 40 | 52 | 56 | 64 | 108 | 124) && file.u16(26)? == 1)?;
    let (width, height) = (file.u32(18)?, (file.u32(22)? as i32).unsigned_abs());
    let mut picture = match (file.u16(28)?, file.u32(30)?) {
        (depth @ (1 | 2 | 4 | 8), PLAIN) => {
            let colours = file.bytes(14 + header, start.saturating_sub(14 + header).min(1024))?;
            let is_grey = |(colour, level): (&[u8], u8)| colour.starts_with(&[level; 3]);
            let palette = !colours.chunks(4).zip(0..=u8::MAX).all(is_grey);
            Picture { palette, ..picture(width, 1, depth) }
        }
        (24, PLAIN) => picture(width, 3, 8),
        (32, PLAIN | BIT_FIELDS) => picture(width, 4, 8),
        _ => return Err(Miss::Invalid),
    };
    picture.padding = (picture.row_bytes().wrapping_neg() % 4) as u8;
    file.add(rows(start, picture, height.into()))
}

/// The longest Netpbm header that is read, with its comments.
const MAX_HEADER: u64 = 1024;

fn depth_of(greatest: u64) -> Parsed<u64> {
    expect((1..=u16::MAX.into()).contains(&greatest))?;
    Ok(if greatest > u8::MAX.into() { 16 } else { 8 })
}

/// Why a header ended too soon.
fn unfinished(header: &[u8]) -> Miss {
    let len = header.len() as u64;
    if len < MAX_HEADER { Miss::Short(len + 1) } else { Miss::Invalid }
}

pub fn pnm(file: &mut File<'_>) -> Parsed {
    /// So many bytes tell pixels from text that happens to start like a header.
    const TRIED: u64 = 64;
    expect(file.bytes(2, 1)?[0].is_ascii_whitespace())?;
    let header = file.up_to(0, MAX_HEADER);
    let mut rest = &header[2..];
    let mut field = || {
        while let [b'#', comment @ ..] = rest.trim_ascii_start() {
            rest = &comment[find(comment, b"\n").ok_or(unfinished(header))?..];
        }
        let number = take_number(&mut rest, 10);
        let next = rest.first().ok_or(unfinished(header))?;
        number.filter(|_| next.is_ascii_whitespace()).ok_or(Miss::Invalid)
    };
    let (width, height) = (field()?, field()?);
    let greatest = if header[1] == b'4' { 1 } else { field()? };
    let picture = match header[1] {
        b'4' => picture(width, 1, 1),
        b'5' => picture(width, 1, depth_of(greatest)?),
        _ => picture(width, 3, depth_of(greatest)?),
    };
    let start = (header.len() - rest.len() + 1) as u64;
    let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    expect(matches!(greatest, 0xFF | 0xFFFF) || !file.bytes(start, TRIED)?.iter().all(is_text))?;
    file.add(rows(start, picture, height))
}

pub fn pam(file: &mut File<'_>) -> Parsed {
    const END: &[u8] = b"\nENDHDR\n";
    expect(file.bytes(2, 1)? == b"\n")?;
    let header = file.up_to(0, MAX_HEADER);
    let header = &header[..find(header, END).ok_or(unfinished(header))? + END.len()];
    let field = |key: &[u8]| number_after(header, key).ok_or(Miss::Invalid);
    let picture = picture(field(b"WIDTH")?, field(b"DEPTH")?, depth_of(field(b"MAXVAL")?)?);
    file.add(rows(header.len() as u64, picture, field(b"HEIGHT")?))
}
