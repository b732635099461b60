//! TIFF and BigTIFF: the strips or tiles of each page, where they are bare or deflated.

use super::bitmap::picture;
use super::file::{File, Miss, Parsed, Region, expect, narrow, product};
use ctxcomp_base::layout::{Element, Layout, Number, Picture};

const WIDTH: u64 = 256;
const BITS_PER_SAMPLE: u64 = 258;
const COMPRESSION: u64 = 259;
const PHOTOMETRIC: u64 = 262;
const STRIP_OFFSETS: u64 = 273;
const SAMPLES_PER_PIXEL: u64 = 277;
const ROWS_PER_STRIP: u64 = 278;
const STRIP_LENGTHS: u64 = 279;
const PLANAR: u64 = 284;
const PREDICTOR: u64 = 317;
const TILE_WIDTH: u64 = 322;
const TILE_HEIGHT: u64 = 323;
const TILE_OFFSETS: u64 = 324;
const TILE_LENGTHS: u64 = 325;
const SAMPLE_FORMAT: u64 = 339;

const MAX_PAGES: usize = 4096;
const MAX_ENTRIES: u64 = 512;

/// The tags of one page.
#[derive(Clone, Copy)]
struct Directory {
    entries: u64,
    count: u64,
    /// The bytes of an offset.
    word: u64,
}

/// Where the values of a tag are, their number, and the bytes of each.
#[derive(Clone, Copy)]
struct TagValues {
    at: u64,
    count: u64,
    bytes: u64,
}

impl TagValues {
    fn get(self, file: &File<'_>, index: u64) -> Parsed<u64> {
        file.size(self.at + index * self.bytes, self.bytes)
    }
}

impl Directory {
    fn read(file: &File<'_>, at: u64, word: u64) -> Parsed<Self> {
        let count_len = if word == 8 { 8 } else { 2 };
        let count = file.number(at, count_len)?;
        expect((1..=MAX_ENTRIES).contains(&count))?;
        Ok(Self { entries: at + count_len, count, word })
    }

    fn entry(self, index: u64) -> u64 {
        self.entries + index * (4 + 2 * self.word)
    }

    fn values(self, file: &File<'_>, tag: u64) -> Parsed<Option<TagValues>> {
        for entry in (0..self.count).map(|index| self.entry(index)) {
            if file.u16(entry)? == tag {
                let bytes = match file.u16(entry + 2)? {
                    1 => 1,
                    3 => 2,
                    4 => 4,
                    16 => 8,
                    _ => return Err(Miss::Invalid),
                };
                let (count, field) = (file.size(entry + 4, self.word)?, entry + 4 + self.word);
                let is_inline = count * bytes <= self.word;
                let at = if is_inline { field } else { file.size(field, self.word)? };
                return Ok(Some(TagValues { at, count, bytes }));
            }
        }
        Ok(None)
    }

    fn first(self, file: &File<'_>, tag: u64, default: u64) -> Parsed<u64> {
        self.values(file, tag)?.map_or(Ok(default), |values| values.get(file, 0))
    }
}

/// A directory often follows its pixels, so the file wants to be in view up to its last one.
pub fn tiff(file: &mut File<'_>) -> Parsed {
    file.big_endian = file.bytes(0, 1)? == b"M";
    let word = match file.u16(2)? {
        42 => 4,
        43 if file.u16(4)? == 8 => 8,
        _ => return Err(Miss::Invalid),
    };
    match pages(file, word) {
        Err(Miss::Short(needed)) => {
            file.wants_more = true;
            if file.regions.is_empty() { Err(Miss::Short(needed)) } else { Ok(()) }
        }
        Err(Miss::OutOfMemory) => Err(Miss::OutOfMemory),
        Ok(()) | Err(Miss::Invalid) => Ok(()),
    }
}

fn pages(file: &mut File<'_>, word: u64) -> Parsed {
    let (mut at, mut before) = (file.size(word, word)?, 0);
    for _ in 0..MAX_PAGES {
        // Directories that lead backwards might go round in a circle.
        expect(at > before)?;
        let directory = Directory::read(file, at, word)?;
        page(file, directory)?;
        (before, at) = (at, file.size(directory.entry(directory.count), word)?);
    }
    Ok(())
}

fn page(file: &mut File<'_>, directory: Directory) -> Parsed {
    const BARE: u64 = 1;
    const NO_PREDICTOR: u64 = 1;
    const DIFFERENCES: u64 = 2;
    const DEFLATED: [u64; 2] = [8, 32946];
    let is_tiled = directory.values(file, TILE_OFFSETS)?.is_some();
    let [width, height, offsets, lengths] = match is_tiled {
        true => [TILE_WIDTH, TILE_HEIGHT, TILE_OFFSETS, TILE_LENGTHS],
        false => [WIDTH, ROWS_PER_STRIP, STRIP_OFFSETS, STRIP_LENGTHS],
    };
    let compression = directory.first(file, COMPRESSION, BARE)?;
    let predictor = directory.first(file, PREDICTOR, NO_PREDICTOR)?;
    let is_deflated =
        DEFLATED.contains(&compression) && matches!(predictor, NO_PREDICTOR | DIFFERENCES);
    let (Some(offsets), Some(lengths), Some(layout), true) = (
        directory.values(file, offsets)?,
        directory.values(file, lengths)?,
        layout(file, directory, directory.first(file, width, 0)?)?.filter(Layout::is_valid),
        compression == BARE || is_deflated,
    ) else {
        return Ok(());
    };
    let strip = product(&[layout.period(), directory.first(file, height, 0)?]);
    for index in 0..offsets.count.min(lengths.count) {
        let region = Region::new(offsets.get(file, index)?, lengths.get(file, index)?, layout);
        let region = Region { offset: product(&[index, strip]) % Region::MAX_END, ..region };
        match is_deflated {
            true => file
                .add(Region { packings: if predictor == DIFFERENCES { 2 } else { 1 }, ..region })?,
            false => file.add_or_join(region, 0)?,
        }
    }
    Ok(())
}

fn layout(file: &File<'_>, directory: Directory, width: u64) -> Parsed<Option<Layout>> {
    const PALETTE: u64 = 3;
    const SEPARATE_PLANES: u64 = 2;
    const UNSIGNED: u64 = 1;
    const SIGNED: u64 = 2;
    const FLOAT: u64 = 3;
    let tag = |tag| directory.first(file, tag, 1);
    let channels = if tag(PLANAR)? == SEPARATE_PLANES { 1 } else { tag(SAMPLES_PER_PIXEL)? };
    let (depth, format) = (tag(BITS_PER_SAMPLE)?, tag(SAMPLE_FORMAT)?);
    let (palette, big_endian) = (tag(PHOTOMETRIC)? == PALETTE, file.big_endian && depth > 8);
    let pixels = Layout::Pixels(Picture { palette, big_endian, ..picture(width, channels, depth) });
    let element = match (format, depth) {
        (UNSIGNED, _) if pixels.is_valid() => return Ok(Some(pixels)),
        (UNSIGNED, 8) => Element::U8,
        (UNSIGNED, 16) => Element::U16,
        (UNSIGNED, 32) => Element::U32,
        (SIGNED, 8) => Element::I8,
        (SIGNED, 16) => Element::I16,
        (SIGNED, 32) => Element::I32,
        (FLOAT, 16) => Element::F16,
        (FLOAT, 32) => Element::F32,
        (FLOAT, 64) => Element::F64,
        _ => return Ok(None),
    };
    let number = Number { element, big_endian };
    Ok(Some(Layout::Numbers { number, width: narrow(width), channels: narrow(channels) }))
}
