use super::*;
use crate::inputs::{Random, noise, text};
use alloc::vec;
use alloc::vec::Vec;
use bytemuck::Zeroable;

/// Each byte's table is chosen by its position's parity, and so is its state.
fn counts(bytes: &[u8]) -> [[u32; SYMBOLS]; 2] {
    let mut counts = [[0; SYMBOLS]; 2];
    bytes.iter().enumerate().for_each(|(at, &byte)| counts[at % 2][usize::from(byte)] += 1);
    counts
}

fn encoded<const STATES: usize>(bytes: &[u8]) -> Vec<u8> {
    let mut distributions = counts(bytes).map(|counts| Distribution::of(&counts));
    let (mut code, mut room) = (Vec::new(), vec![0; 2 * bytes.len() + 16]);
    write_distributions(&mut distributions, SYMBOLS, &mut code).unwrap();
    let mut tables = [EncodingTable::<STATES>::zeroed(); 2];
    tables.iter_mut().zip(&distributions).for_each(|(table, given)| table.fill(given));
    let (mut writer, mut states) = (BitWriter::new(&mut room), [State::default(); 2]);
    for (at, &byte) in bytes.iter().enumerate().rev() {
        tables[at % 2].encode(&mut states[at % 2], &mut writer, byte);
        writer.flush();
    }
    states.iter().rev().for_each(|state| state.write(&mut writer));
    let len = writer.finish().unwrap();
    [&code, &room[..len]].concat()
}

fn decoded<const STATES: usize>(mut code: &[u8], len: usize) -> crate::Result<Vec<u8>> {
    let mut distributions = [Distribution::EMPTY; 2];
    read_distributions(&mut distributions, SYMBOLS, &mut code)?;
    let mut tables = [DecodingTable::<STATES>::zeroed(); 2];
    tables.iter_mut().zip(&distributions).for_each(|(table, given)| table.fill(given));
    let mut reader = BitReader::new(code)?;
    let mut states = [(); 2].map(|()| State::read(&mut reader));
    let mut bytes = Vec::new();
    for at in 0..len {
        if at % 4 == 0 {
            reader.refill();
        }
        bytes.push(tables[at % 2].decode(&mut states[at % 2], &mut reader));
    }
    reader.finish().map(|()| bytes)
}

#[test]
fn the_code_is_within_a_hundredth_of_the_entropy() {
    let mut random = Random(3);
    let skewed = (0..200_000).map(|_| random.below(1 << 16).trailing_zeros() as u8 / 2).collect();
    for bytes in [text(200_000), noise(200_000, 256), noise(200_000, 3), skewed] {
        let bits = |&count: &u32| f64::from(count) * libm::log2(1e5 / f64::from(count.max(1)));
        let entropy = counts(&bytes).as_flattened().iter().map(bits).sum::<f64>() / 8.0;
        let code = encoded::<2048>(&bytes);
        assert!((code.len() as f64) < 1.01 * entropy, "{} against {entropy}", code.len());
        assert!(decoded::<2048>(&code, bytes.len()).unwrap() == bytes);
    }
}

#[test]
fn extreme_distributions_come_back_from_the_smallest_and_the_largest_tables() {
    let every: Vec<u8> = (0..=255).flat_map(|byte| [byte; 2]).collect();
    let lopsided = [every.clone(), vec![7; 90_000]].concat();
    for bytes in [vec![], vec![9], vec![255; 5000], every, lopsided, text(77)] {
        assert!(decoded::<256>(&encoded::<256>(&bytes), bytes.len()).unwrap() == bytes);
        assert!(decoded::<4096>(&encoded::<4096>(&bytes), bytes.len()).unwrap() == bytes);
    }
    assert!(encoded::<256>(&[255; 5000]).len() < 16);
}

#[test]
fn damage_gives_other_bytes_or_an_error() {
    let bytes = text(300);
    let code = encoded::<512>(&bytes);
    for at in 0..code.len() {
        let mut damaged = code.clone();
        damaged[at] ^= 0x81;
        let _ = decoded::<512>(&damaged, bytes.len());
        assert!(decoded::<512>(&code[..at], bytes.len()).ok().is_none_or(|found| found != bytes));
    }
    assert!(decoded::<512>(&code, 2 * bytes.len()).is_err());
}

#[test]
fn a_code_that_does_not_fit_is_reported() {
    for (room, expected) in [(11, None), (12, Some(5))] {
        let mut room = vec![0; room];
        let mut writer = BitWriter::new(&mut room);
        writer.write(u32::MAX, 32);
        assert_eq!(writer.finish(), expected);
    }
}
