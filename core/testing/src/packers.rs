//! Writers of packed formats, for unit and API tests alike. They share no code with `unpack`.

use super::inputs::Random;
use alloc::vec::Vec;
use alloc::{format, vec};
use miniz_oxide::deflate::{compress_to_vec, compress_to_vec_zlib};

pub fn zlib(content: &[u8]) -> Vec<u8> {
    compress_to_vec_zlib(content, 6)
}

pub fn gzip(content: &[u8]) -> Vec<u8> {
    gzip_of(&compress_to_vec(content, 6), content)
}

pub fn gzip_of(deflate: &[u8], content: &[u8]) -> Vec<u8> {
    let trailer = [crc32fast::hash(content), content.len() as u32].map(u32::to_le_bytes).concat();
    [b"\x1F\x8B\x08\x08\0\0\0\0\0\x03name\0", deflate, &trailer].concat()
}

/// The members of a zip file. With `descriptors` their sizes come after them, as Java has it.
pub fn zip(members: &[&[u8]], descriptors: bool) -> Vec<u8> {
    let mut archive = Vec::new();
    for (index, content) in members.iter().enumerate() {
        let (name, packed) = (format!("member{index:04}"), compress_to_vec(content, 6));
        let fields = [crc32fast::hash(content), packed.len() as u32, content.len() as u32];
        let fields = fields.map(u32::to_le_bytes).concat();
        archive.extend(b"PK\x03\x04\x14\0");
        archive.extend([8 * u8::from(descriptors), 0, 8, 0, 1, 2, 3, 4]);
        archive.extend(if descriptors { &[0; 12] } else { &fields[..] });
        archive.extend([&[name.len() as u8, 0, 0, 0], name.as_bytes(), &packed].concat());
        if descriptors {
            archive.extend([b"PK\x07\x08", &fields[..]].concat());
        }
    }
    archive
}

/// An RGB image of 100 pixels a row, with each filter in turn, in chunks of `chunk` bytes.
pub fn png(pixels: &[u8], chunk: usize) -> Vec<u8> {
    const ROW: usize = 300;
    let mut rows = Vec::new();
    for (index, &byte) in pixels.iter().enumerate() {
        let (y, x) = (index / ROW, index % ROW);
        let at = |up: usize, back: usize| match y >= up && x >= back {
            true => i32::from(pixels[index - up * ROW - back]),
            false => 0,
        };
        let (left, above, corner) = (at(0, 3), at(1, 0), at(1, 3));
        let nearest = [left, above, corner].into_iter();
        let paeth = nearest.min_by_key(|value| (left + above - corner - value).abs()).unwrap();
        rows.extend((x == 0).then_some((y % 5) as u8));
        rows.push(byte.wrapping_sub([0, left, above, (left + above) / 2, paeth][y % 5] as u8));
    }
    let mut file = b"\x89PNG\r\n\x1A\n".to_vec();
    let mut put = |name, data: &[u8]| file.extend(png_chunk(name, data));
    let size = [100, (pixels.len() / ROW) as u32].map(u32::to_be_bytes).concat();
    put(b"IHDR", &[&size[..], &[8, 2, 0, 0, 0]].concat());
    zlib(&rows).chunks(chunk).for_each(|data| put(b"IDAT", data));
    put(b"IEND", &[]);
    file
}

pub fn png_chunk(name: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let named = [name, data].concat();
    [&(data.len() as u32).to_be_bytes(), &named[..], &crc32fast::hash(&named).to_be_bytes()]
        .concat()
}

/// The last group is filled up with zeros.
pub fn ascii85(content: &[u8]) -> Vec<u8> {
    let group = |bytes: &[u8]| match bytes
        .iter()
        .zip([24, 16, 8, 0])
        .map(|(&byte, shift)| u32::from(byte) << shift)
        .sum()
    {
        0u32 => vec![b'z'],
        word => (0..5).rev().map(|place| b'!' + (word / 85u32.pow(place) % 85) as u8).collect(),
    };
    content.chunks(4).flat_map(group).collect()
}

/// `last` are the digits for 62 and 63.
pub fn base64(content: &[u8], last: &[u8; 2]) -> Vec<u8> {
    let digits: Vec<u8> =
        (b'A'..=b'Z').chain(b'a'..=b'z').chain(b'0'..=b'9').chain(*last).collect();
    let group = |bytes: &[u8]| {
        let word = bytes.iter().zip([16, 8, 0]).map(|(&byte, shift)| usize::from(byte) << shift);
        let word: usize = word.sum();
        [0, 1, 2, 3]
            .map(|nth| if nth > bytes.len() { b'=' } else { digits[word >> (18 - 6 * nth) & 63] })
    };
    content.chunks(3).flat_map(group).collect()
}

pub fn hex(content: &[u8]) -> Vec<u8> {
    content.iter().flat_map(|byte| format!("{byte:02x}").into_bytes()).collect()
}

pub fn lines(digits: &[u8], width: usize, separator: &str) -> Vec<u8> {
    digits.chunks(width).collect::<Vec<_>>().join(separator.as_bytes())
}

pub fn mail(attachment: &[u8]) -> Vec<u8> {
    let body = lines(&base64(attachment, b"+/"), 76, "\r\n");
    [b"Content-Transfer-Encoding: base64\r\n\r\n", &body[..], b"\r\n--end--\r\n"].concat()
}

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn number(&mut self, count: usize, value: usize) {
        self.0.extend((0..count).map(|bit| value >> bit & 1 == 1));
    }

    /// A symbol of the canonical code with these lengths.
    fn symbol(&mut self, lengths: &[usize], symbol: usize) {
        let length = lengths[symbol];
        let before = (0..lengths.len()).filter(|&other| (1..=length).contains(&lengths[other]));
        let before = before.filter(|&other| lengths[other] < length || other < symbol);
        let code: usize = before.map(|other| 1 << (length - lengths[other])).sum();
        self.0.extend((0..length).rev().map(|bit| code >> bit & 1 == 1));
    }

    fn pad(&mut self, random: &mut Random) {
        self.number(self.0.len().wrapping_neg() % 8, random.below(256) as usize);
    }
}

/// A complete code for `count` symbols, of a random shape.
fn random_code(random: &mut Random, count: usize, limit: usize) -> Vec<usize> {
    let mut lengths = vec![1, 1];
    while lengths.len() < count {
        let leaf = random.below(lengths.len() as u32) as usize;
        if lengths[leaf] < limit {
            lengths[leaf] += 1;
            lengths.insert(random.below(lengths.len() as u32) as usize, lengths[leaf]);
        }
    }
    lengths
}

/// A valid deflate stream and its content, from an encoder that makes every choice by chance:
/// blocks, padding, codes, their spelling, and tokens.
pub fn erratic_deflate(seed: u64, blocks: usize) -> (Vec<u8>, Vec<u8>) {
    let (random, mut bits, mut content) = (&mut Random(seed), Bits::default(), Vec::new());
    for block in 1..=blocks {
        let kind = random.below(3) as usize;
        bits.number(3, kind << 1 | usize::from(block == blocks));
        let count =
            if block > 1 && random.below(5) == 0 { 0 } else { 30 + random.below(200) as usize };
        if kind == 0 {
            bits.pad(random);
            bits.number(32, (!count & 0xFFFF) << 16 | count);
            content.extend(random.bytes(count));
            content[content.len() - count..].iter().for_each(|&byte| bits.number(8, byte.into()));
            continue;
        }
        let mut literals =
            [[8].repeat(144), [9].repeat(112), [7].repeat(24), [8].repeat(8)].concat();
        let mut distances = vec![5; 32];
        if kind == 2 {
            (literals, distances) = (random_code(random, 286, 15), random_code(random, 30, 15));
            spell(&mut bits, random, &[&literals[..], &distances].concat());
        }
        for _ in 0..count {
            let (length, distance) = (random.below(29) as usize, random.below(30) as usize);
            let extras = [(length / 4).max(1) - 1, (distance / 2).max(1) - 1];
            let more =
                extras.map(|extra| random.below((1 << extra) - u32::from(extra > 0)) as usize);
            let back = 1 + ((distance - 2 * extras[1]) << extras[1]) + more[1];
            if back > content.len() || random.below(3) > 0 {
                content.push(b'a' + random.below(3) as u8);
                bits.symbol(&literals, content[content.len() - 1].into());
                continue;
            }
            bits.symbol(&literals, 257 + length);
            bits.number(if length == 28 { 0 } else { extras[0] }, more[0]);
            bits.symbol(&distances, distance);
            bits.number(extras[1], more[1]);
            let len = (3 + ((length - 4 * extras[0]) << extras[0]) + more[0]).min(258);
            (0..len).for_each(|_| content.push(content[content.len() - back]));
        }
        bits.symbol(&literals, 256);
    }
    bits.pad(random);
    let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
    (bits.0.chunks(8).map(byte).collect(), content)
}

/// The header of a dynamic block that has a code for all 286 and 30 symbols.
fn spell(bits: &mut Bits, random: &mut Random, lengths: &[usize]) {
    let precode = random_code(random, 19, 7);
    bits.number(14, 15 << 10 | 29 << 5 | 29);
    for symbol in [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15] {
        bits.number(3, precode[symbol]);
    }
    let mut index = 0;
    while index < lengths.len() {
        let count = 3 + random.below(4) as usize;
        let run = lengths.get(index.max(1) - 1..index + count).filter(|_| index > 0);
        if run.is_some_and(|run| run.iter().all(|&length| length == run[0])) {
            bits.symbol(&precode, 16);
            bits.number(2, count - 3);
            index += count;
        } else {
            bits.symbol(&precode, lengths[index]);
            index += 1;
        }
    }
}
