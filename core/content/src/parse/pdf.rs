//! The images of a PDF file, from the dictionary that stands before each stream.

use super::bitmap::{picture, rows};
use super::file::{File, Miss, Parsed, Region, expect};
use super::words::{after, find, number_after};
use ctxcomp_base::layout::Picture;

/// The longest dictionary that is read. It may hold a palette.
const MAX_DICTIONARY: u64 = 4096;
/// A packed stream is noticed within so many bytes of its start.
const STREAM_HEADER: u64 = 16;

/// An object, from the last digit of its number on.
pub fn object(file: &mut File<'_>) -> Parsed {
    const KEYWORD: u64 = b"0 obj".len() as u64;
    expect(file.bytes(KEYWORD, 4)?.trim_ascii_start().starts_with(b"<<"))?;
    let view = file.rest(0);
    let view = &view[..view.len().min(MAX_DICTIONARY as usize)];
    let end = view.windows(6).position(|word| word == b"stream" || word == b"endobj");
    file.count_work(end.unwrap_or(view.len()));
    let (dictionary, keyword) = match end {
        Some(end) => view.split_at(end),
        None if view.len() as u64 == MAX_DICTIONARY => return Err(Miss::Invalid),
        None => return Err(Miss::Short(view.len() as u64 + 1)),
    };
    expect(keyword.starts_with(b"stream"))?;
    let line_end = dictionary.len() as u64 + 6;
    let start = line_end + if file.bytes(line_end, 2)? == b"\r\n" { 2 } else { 1 };
    file.add(image(dictionary, start).ok_or(Miss::Invalid)?)
}

fn image(dictionary: &[u8], start: u64) -> Option<Region> {
    let has = |name: &[u8]| find(dictionary, name).is_some();
    let (width, height) =
        (number_after(dictionary, b"/Width")?, number_after(dictionary, b"/Height")?);
    let depth = number_after(dictionary, b"/BitsPerComponent").unwrap_or(1);
    let palette = has(b"/Indexed");
    let space = after(dictionary, b"/ColorSpace").unwrap_or_default();
    let channels = match space.strip_prefix(b"/Device") {
        _ if palette || depth < 8 => Some(1),
        Some([b'G', ..]) => Some(1),
        Some([b'R', ..]) => Some(3),
        Some([b'C', ..]) => Some(4),
        _ => None,
    };
    let picture = Picture { palette, ..picture(width, channels.unwrap_or(3), depth) };
    let region = Region { channels_unknown: channels.is_none(), ..rows(start, picture, height) };
    let packings = [&b"/ASCII85Decode"[..], b"/ASCIIHexDecode", b"/FlateDecode"];
    let others = [&b"/DCT"[..], b"/JPX", b"/JBIG2", b"/CCITT", b"/LZW", b"/RunLength"];
    if others.into_iter().any(has) || number_after(dictionary, b"/Predictor").unwrap_or(1) > 1 {
        return None;
    }
    Some(match packings.into_iter().filter(|name| has(name)).count() as u8 {
        0 if channels.is_none() => return None,
        0 => region,
        packings => Region { range: start..start + STREAM_HEADER, packings, ..region },
    })
}

/// What the rows of an image went through before they were deflated.
pub enum RowPredictor {
    Png,
    Tiff,
}

/// The predictor and the rows of the image whose stream follows `before` at once.
pub fn predicted_image(before: &[u8]) -> Option<(RowPredictor, Picture)> {
    let dictionary = before.trim_ascii_end().strip_suffix(b"stream")?;
    let dictionary = &dictionary[dictionary.len().saturating_sub(MAX_DICTIONARY as usize)..];
    let dictionary = &dictionary[dictionary.windows(3).rposition(|word| word == b"obj")?..];
    // Tables of cross-references have predictors too, and are better left as differences.
    find(dictionary, b"/Width")?;
    let predictor = match number_after(dictionary, b"/Predictor")? {
        2 => RowPredictor::Tiff,
        10..=15 => RowPredictor::Png,
        _ => return None,
    };
    let number = |key: &[u8], default| number_after(dictionary, key).unwrap_or(default);
    let picture =
        picture(number(b"/Columns", 1), number(b"/Colors", 1), number(b"/BitsPerComponent", 8));
    Some((predictor, Picture { palette: find(dictionary, b"/Indexed").is_some(), ..picture }))
}
