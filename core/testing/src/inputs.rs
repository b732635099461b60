//! Generated content of every kind that the models tell apart, for unit and API tests alike.
//!
//! The golden streams are made from these, so no generator may change what it gives.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

/// Seeded pseudo-random numbers.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(0x1405_7B7E_F767_814F);
        (((self.0 >> 32) * u64::from(limit)) >> 32) as u32
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.below(256) as u8).collect()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len() as u32) as usize]
    }
}

/// Bytes below `alphabet` with no pattern.
pub fn noise(len: usize, alphabet: u32) -> Vec<u8> {
    let mut random = Random(7);
    (0..len).map(|_| random.below(alphabet) as u8).collect()
}

/// Lines of sentences whose words are made of `syllables`. A few words are common and most are rare.
pub fn prose(syllables: &[&str], len: usize) -> String {
    let (mut random, mut text, mut line) = (Random(2), String::new(), 0);
    let mut word = || (0..=random.below(3)).map(|_| random.pick(syllables)).collect::<String>();
    let words: Vec<_> = (0..2048).map(|_| word()).collect();
    while text.len() < len {
        let commonest = 2 << random.below(11);
        text += &words[random.below(commonest) as usize];
        text += random.pick(&["", "", "", "", "", "", "", ",", ".", " (1)"]);
        line += 1;
        text += if line % 11 == 0 { "\n" } else { " " };
    }
    text
}

pub const LATIN: &[&str] = &["the", "an", "re", "in", "o", "st", "qu", "ly", "Ma", "ed", "if", "w"];
pub const CYRILLIC: &[&str] = &["на", "по", "ст", "о", "ре", "жи", "ть", "Мо", "вы", "да", "ю"];

fn cut(mut bytes: Vec<u8>, len: usize) -> Vec<u8> {
    bytes.truncate(len);
    bytes
}

fn joined<T: AsRef<[u8]>>(len: usize, mut piece: impl FnMut(&mut Random, u32) -> T) -> Vec<u8> {
    let (mut random, mut bytes, mut count) = (Random(1), Vec::new(), 0);
    while bytes.len() < len {
        bytes.extend(piece(&mut random, count).as_ref());
        count += 1;
    }
    cut(bytes, len)
}

pub fn text(len: usize) -> Vec<u8> {
    cut(prose(LATIN, len).into(), len)
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// One line of a log, in JSON.
pub fn record(id: u32) -> String {
    let mut random = Random(u64::from(id) << 20);
    let (user, ms) = (random.pick(&["red", "green", "blue", "cyan", "amber"]), random.below(256));
    format!("{{\"id\":{id},\"user\":\"{user}\",\"action\":\"login\",\"ms\":{ms}}}\n")
}

const X86: &[&[u8]] = &[
    b"\x8B\x45\x08",
    b"\x89\x4D\xFC",
    b"\x8D\x44\x24\x10",
    b"\x83\xC4\x0C",
    b"\x85\xC0\x74\x05",
    b"\x33\xC0",
    b"\xFF\x75\x0C",
    b"\x0F\xB6\x06",
    b"\x5D\xC3",
];
const X86_64: &[&[u8]] = &[
    b"\x48\x8B\x45\xF8",
    b"\x48\x89\xDF",
    b"\x4C\x8D\x44\x24\x10",
    b"\x48\x83\xC4\x18",
    b"\x85\xC0\x74\x05",
    b"\x31\xC0",
    b"\x0F\xB6\x06",
    b"\x5D\xC3",
];
const ARM64: &[u32] = &[
    0xF940_0260,
    0xF900_0BF3,
    0xAA13_03E0,
    0x9100_43E1,
    0x5280_0022,
    0x7100_041F,
    0x5400_0081,
    0xA941_53F3,
    0xD65F_03C0,
];

/// Common instructions in random order. One in four calls one of eight functions.
fn program(
    len: usize,
    call: fn(u32) -> Vec<u8>,
    other: impl Fn(&mut Random) -> Vec<u8>,
) -> Vec<u8> {
    let mut position = 0;
    joined(len, |random, _| {
        let distance = (0x1234 * (1 + random.below(8))).wrapping_sub(position);
        let instruction = if random.below(4) == 0 { call(distance) } else { other(random) };
        position += instruction.len() as u32;
        instruction
    })
}

fn x86_call(distance: u32) -> Vec<u8> {
    [&[0xE8], &distance.wrapping_sub(5).to_le_bytes()[..]].concat()
}

pub fn x86(len: usize) -> Vec<u8> {
    program(len, x86_call, |random| random.pick(X86).into())
}

pub fn x86_64(len: usize) -> Vec<u8> {
    program(len, x86_call, |random| random.pick(X86_64).into())
}

pub fn arm64(len: usize) -> Vec<u8> {
    let call = |distance: u32| (0x9400_0000 | distance << 4 >> 6).to_le_bytes().into();
    program(len, call, |random| random.pick(ARM64).to_le_bytes().into())
}

/// Records of twelve bytes.
pub fn table(len: usize) -> Vec<u8> {
    joined(len, |random, row| {
        [0x0102_0000 + row, 0x5A00_7700 + random.below(5), 0xC3A5_9D00 + random.below(200)]
            .map(u32::to_le_bytes)
            .concat()
    })
}

/// Rows of 40 bytes, with black bars that drift.
pub fn bitmap(len: usize) -> Vec<u8> {
    let mut edges: Vec<u32> = (0..20).map(|edge| 16 * edge + edge * edge % 7).collect();
    joined(len, |random, _| {
        edges
            .iter_mut()
            .for_each(|edge| *edge = (*edge + 320 + random.below(9).div_ceil(7) - 1) % 320);
        let black = |x: u32| edges.iter().filter(|&&edge| edge <= x).count() as u8 & 1;
        (0..40)
            .map(|at| (0..8).fold(0, |byte, bit| byte << 1 | black(8 * at + bit)))
            .collect::<Vec<u8>>()
    })
}

fn triangle(time: u32, period: u32) -> u32 {
    (time % period).abs_diff(period / 2)
}

/// Rows of 100 pixels.
pub fn image(len: usize, channels: u32) -> Vec<u8> {
    joined(len, |random, at| {
        let (channel, x, y) = (at % channels, at / channels % 100, at / channels / 100);
        [(3 * triangle(x * x / 16, 61) + triangle(x + 3 * y, 150) + 40 * channel + random.below(5))
            as u8]
    })
}

/// 16-bit stereo.
pub fn sound(len: usize, sample: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let mut speeds = [0i32; 2];
    let mut levels = [0i32; 2];
    joined(len, |random, at| {
        let (speed, level) = (&mut speeds[at as usize % 2], &mut levels[at as usize % 2]);
        *speed += random.below(41) as i32 - 20 - *level / 64 - *speed / 32;
        *level += *speed;
        sample(*level as u16)
    })
}

/// Tagged fields of many lengths.
pub fn tagged(len: usize) -> Vec<u8> {
    joined(len, |random, _| {
        let tag = random.below(24);
        [
            vec![tag as u8, 1],
            Random(tag.into()).bytes(tag as usize % 9),
            vec![random.below(4) as u8],
        ]
        .concat()
    })
}

/// One input of each kind, by name.
pub fn kinds(len: usize) -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("text", text(len)),
        ("script", cut(prose(CYRILLIC, len).into(), len)),
        ("utf-16le", cut(utf16(&prose(LATIN, len), u16::to_le_bytes), len)),
        ("utf-16be", cut(utf16(&prose(CYRILLIC, len), u16::to_be_bytes), len)),
        ("json", joined(len, |_, id| record(id))),
        ("x86", x86(len)),
        ("x86-64", x86_64(len)),
        ("arm64", arm64(len)),
        ("records", table(len)),
        ("bitmap", bitmap(len)),
        ("grey", image(len, 1)),
        ("colour", image(len, 3)),
        ("sound-le", sound(len, u16::to_le_bytes)),
        ("sound-be", sound(len, u16::to_be_bytes)),
        ("binary", tagged(len)),
        ("noise", cut(noise(len * 2 / 3, 256).repeat(2), len)),
        ("runs", joined(len, |random, _| vec![random.below(256) as u8; 700])),
    ]
}

/// All kinds in turn, each after a program's magic number, and then the first quarter again.
pub fn mixture(len: usize) -> Vec<u8> {
    let parts = kinds((len / 20 + 4) & !3);
    let mut bytes: Vec<u8> =
        parts.iter().flat_map(|(_, part)| b"\x7FELF".iter().chain(part)).copied().collect();
    bytes.extend_from_within(..len / 4);
    cut(bytes, len)
}

/// The reference of the golden patches: text, a program and noise.
pub fn earlier_version() -> Vec<u8> {
    [text(2500), x86_64(1500), noise(1000, 256)].concat()
}
