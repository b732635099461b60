//! Generated logs, tables, databases, arrays and genomes. Golden files are made from them, so they
//! never change.

use crate::inputs::{Random, noise, text};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

fn lines(len: usize, mut line: impl FnMut(&mut Random) -> String) -> Vec<u8> {
    let mut random = Random(7);
    core::iter::repeat_with(|| line(&mut random).into_bytes()).flatten().take(len).collect()
}

/// A clock, and two sorts of line with a counter each.
pub fn log(len: usize) -> Vec<u8> {
    let (mut now, mut sent, mut jobs) = (0, 90_000, 0);
    lines(len, |random| {
        now += random.below(16);
        let time = format!("{:02}:{:02}.{:02}", now / 6000, now / 100 % 60, now % 100);
        if random.below(2) == 0 {
            sent += 100 + random.below(16);
            return format!("{time} net: sent offset={sent} ok\n");
        }
        jobs += 1;
        format!("{time} the queue has finished job {jobs}\n")
    })
}

/// Each row holds 12 bits: a route, a start and a delay. The rest follows from those.
fn trip(random: &mut Random) -> [u32; 6] {
    let (route, planned, delay) = (random.below(32), 100 + 25 * random.below(32), random.below(4));
    [route * 37 % 101, planned, delay, planned + delay, 1000 + route * route * 7 % 997, route % 5]
}

pub fn trips(len: usize) -> Vec<u8> {
    lines(len, |random| {
        let [route, planned, delay, left, miles, firm] = trip(random);
        format!("R{route},{planned},{delay},{left},{miles},firm{firm}\n")
    })
}

pub fn json_trips(len: usize) -> Vec<u8> {
    lines(len, |random| {
        let [route, planned, delay, left, miles, _] = trip(random);
        format!(
            "{{\"route\": {route}, \"planned\": {planned}, \"delay\": {delay}, \"left\": {left}, \"miles\": {miles}}}\n"
        )
    })
}

/// The same trips in SQLite's leaf pages of 1024 bytes.
pub fn database(len: usize) -> Vec<u8> {
    const ROWS: u16 = 40;
    const ROW: u16 = 22;
    let (mut random, mut pages) = (Random(7), Vec::new());
    while pages.len() < len {
        let (start, end) = (1024 - ROWS * ROW, pages.len() + 1024);
        pages.extend([13, 0, 0, 0, ROWS as u8, (start >> 8) as u8, start as u8, 0]);
        pages.extend((1..=ROWS).flat_map(|row| (1024 - row * ROW).to_be_bytes()));
        pages.resize(end - usize::from(ROWS * ROW), 0);
        for row in (0..ROWS).rev() {
            let [route, planned, delay, left, miles, firm] = trip(&mut random);
            let key = (end / 1024) as u16 * ROWS + row;
            pages.extend([
                ROW as u8 - 3,
                0x80 | (key >> 7) as u8,
                key as u8 & 0x7F,
                7,
                1,
                2,
                1,
                2,
                2,
                21,
            ]);
            pages.extend([route as u8, (planned >> 8) as u8, planned as u8, delay as u8]);
            pages.extend([left as u16, miles as u16].map(u16::to_be_bytes).as_flattened());
            pages.extend([b'f', b'i', b'r', b'0' + firm as u8]);
        }
    }
    pages.truncate(len);
    pages
}

/// One input for each kind that only the second generation tells apart.
pub fn structured_kinds(len: usize) -> Vec<(&'static str, Vec<u8>)> {
    let coins = noise(len, 2).iter().map(|&bit| b"HT"[usize::from(bit) % 2]).collect();
    let words = text(len).to_ascii_lowercase();
    [
        ("prose", words),
        ("log", log(len)),
        ("csv", trips(len)),
        ("json-lines", json_trips(len)),
        ("sqlite", database(len)),
        ("coins", coins),
        ("skewed", noise(len, 220)),
    ]
    .into()
}

/// Inputs for the models of arrays and of sequences.
pub fn specialists_kinds() -> [(&'static str, Vec<u8>); 4] {
    let (mut random, mut now) = (Random(5), 1_700_000_000_000i64);
    let stamps = (0..1500).flat_map(|_| {
        now += 1000 * i64::from(random.below(8));
        now.to_le_bytes()
    });
    let stamps = stamps.collect();
    let height = |index: u32| (index % 60 * (index / 60 + 40) + random.below(9)) as f32 / 8.0;
    let grid = (0..3000).map(height).flat_map(f32::to_be_bytes).collect();
    let genome: Vec<u8> = (0..6000).map(|_| b"ACGT"[random.below(4) as usize]).collect();
    let lines = genome.chunks(60).chain(genome[7..].chunks(60)).flat_map(|line| [line, b"\n"]);
    let fasta = [&b">one\n"[..]].into_iter().chain(lines).flatten().copied().collect();
    let read = |index: usize| {
        let bases = &genome[random.below(5900) as usize..][..70];
        let qualities: Vec<u8> = (0..70).map(|_| b'F' - random.below(4) as u8).collect();
        [format!("@read.{index}\n").as_bytes(), bases, b"\n+\n", &qualities, b"\n"].concat()
    };
    [
        ("stamps", stamps),
        ("float-grid", grid),
        ("fasta", fasta),
        ("fastq", (0..80).flat_map(read).collect()),
    ]
}
