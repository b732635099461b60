//! Long inputs for the pinned hashes of format 2. They never change.

use crate::inputs::{Random, kinds, mixture, text, x86_64};
use crate::structured::structured_kinds;
use alloc::format;
use alloc::vec::Vec;

/// The length of each array, and of each kind of sequence.
const PART: usize = 48 << 10;

pub fn by_name(name: &str) -> Option<Vec<u8>> {
    let joined = |kinds: Vec<(&str, Vec<u8>)>| kinds.into_iter().flat_map(|kind| kind.1).collect();
    Some(match name {
        "arrays" => arrays(),
        "sequences" => sequences(),
        "snapshots" => snapshots(),
        "kinds" => joined([kinds(50_000), structured_kinds(50_000)].concat()),
        "lines" => [text(400_000), mixture(40_000), text(100_000)].concat(),
        _ => return None,
    })
}

/// `number` gets its index, a level that wanders, and random numbers.
fn array<T: AsRef<[u8]>>(mut number: impl FnMut(u32, i32, &mut Random) -> T) -> Vec<u8> {
    let (mut random, mut level, mut bytes) = (Random(11), 20_000, Vec::new());
    for index in 0.. {
        level += (random.below(40) + random.below(40)) as i32 - 39;
        bytes.extend(number(index, level, &mut random).as_ref());
        if bytes.len() >= PART {
            break;
        }
    }
    bytes
}

/// Arrays of integers and floats, each of which needs another way of predicting it.
fn arrays() -> Vec<u8> {
    let height = |index: u32, random: &mut Random| {
        let (x, y) = (index % 96, index / 96);
        (x * y + x.abs_diff(40) * 30 + random.below(6)) as f32
    };
    [
        array(|_, level, _| (level as i16).to_be_bytes()),
        array(|index, _, random| (7 * index + random.below(7)).to_le_bytes()),
        array(|index, _, _| (1_700_000_000_000_000_000 + i64::from(index) * 250_000).to_le_bytes()),
        array(|_, level, _| (f64::from(level) / 100.0).to_le_bytes()),
        array(|_, level, _| (f64::from(level) * 0.001_837_4 + 271.3).to_be_bytes()),
        array(|_, level, random| (level as f32 + random.below(1 << 20) as f32 / 3e5).to_le_bytes()),
        array(|index, _, random| (height(index, random) / 8.0).to_le_bytes()),
        array(|index, _, random| {
            if index % 96 < 25 { f32::NAN } else { height(index, random) }.to_be_bytes()
        }),
        array(|_, _, random| (1.0 / f64::from(3 + random.below(40))).to_le_bytes()),
        array(|index, _, _| {
            (f64::from(Random((index % 700).into()).below(9999)) / 7.0).to_le_bytes()
        }),
        array(|index, level, random| {
            let (key, price) = (index.to_le_bytes(), (f64::from(level) / 4.0).to_le_bytes());
            [&key[..], &(1 + random.below(5)).to_le_bytes(), &price].concat()
        }),
    ]
    .concat()
}

/// A genome, a relative of it with both strands, small letters and gaps, and reads of it.
fn sequences() -> Vec<u8> {
    let mut random = Random(12);
    let genome: Vec<u8> = (0..PART).map(|_| b"AACGTT"[random.below(6) as usize]).collect();
    let complement = |base: &u8| b"TGAC"[usize::from(base >> 1 & 3)];
    let (front, back) = genome.split_at(PART / 2);
    let mut relative: Vec<u8> =
        back.iter().copied().chain(front.iter().rev().map(complement)).collect();
    for _ in 0..PART / 150 {
        let place = random.below(relative.len() as u32 - 300) as usize;
        match random.below(20) {
            0 => relative[place..][..200].make_ascii_lowercase(),
            1 => relative[place..][..30].fill(b'N'),
            2..5 => _ = relative.remove(place),
            _ => relative[place] = b"ACGTR"[random.below(5) as usize],
        }
    }
    let mut file = Vec::new();
    for (title, bases, end) in [(">one", &genome, "\n"), (">two, a relative", &relative, "\r\n")] {
        for line in [title.as_bytes()].into_iter().chain(bases.chunks(70)) {
            file.extend([line, end.as_bytes()].concat());
        }
    }
    for read in 0..PART / 200 {
        let (start, len) = (random.below(PART as u32 - 99) as usize, 80 + random.below(9) as usize);
        let title =
            format!("@run7.{read} 1:{}:{} length={len}\n", 1101 + read / 90, random.below(2000));
        let quality = |cycle: usize| b'I' - random.below(2 + cycle as u32 / 9) as u8;
        let qualities: Vec<u8> = (0..len).map(quality).collect();
        file.extend(
            [title.as_bytes(), &genome[start..][..len], b"\n+\n", &qualities, b"\n"].concat(),
        );
    }
    file
}

/// Text, a program and noise, and then three versions of that, each with more changes.
fn snapshots() -> Vec<u8> {
    let mut random = Random(13);
    let mut version = [text(60_000), x86_64(30_000), random.bytes(30_000)].concat();
    let mut all = version.clone();
    for changes in [10, 60, 400] {
        for _ in 0..changes {
            let place = random.below(version.len() as u32 - 600) as usize;
            match random.below(8) {
                0 => drop(version.splice(place..place, random.bytes(place % 90))),
                1 => drop(version.drain(place..place + place % 500)),
                _ => version[place] = version[place].wrapping_add(4),
            }
        }
        all.extend([&version[..], &[0; 3000]].concat());
    }
    all
}
