use super::induced::sort_suffixes;
use super::lines::{self, Wrapping};
use super::lzp::{self, Lzp};
use super::pace::Pace;
use super::runs::Runs;
use super::sort::{self, SORTERS};
use crate::coder::{RangeDecoder, RangeEncoder, Recorder};
use crate::inputs::{self, Random};
use crate::interrupt::Interrupt;
use crate::memory::zeroed_box;
use crate::vector::Path;
use alloc::vec;
use alloc::vec::Vec;

/// Leaves two neighbours in the wrong order.
pub fn faulty_sorter(text: &[u8], scratch: &mut [u32]) {
    sort_suffixes(text, scratch);
    scratch.swap(text.len() / 2, text.len() / 2 + 1);
}

/// Prose in one line, and the same with each line filled to at most 70 bytes.
pub fn prose(len: usize, line_end: &[u8]) -> [Vec<u8>; 2] {
    let text = inputs::text(len);
    let (mut flat, mut wrapped, mut column) = (Vec::new(), Vec::new(), 0);
    for word in text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        let fits = column + 1 + word.len() <= 70;
        flat.extend([b" ", word].concat());
        wrapped.extend([if fits { b" " } else { line_end }, word].concat());
        column = word.len() + if fits { column + 1 } else { 0 };
    }
    [flat, wrapped]
}

#[test]
fn the_transform_groups_bytes_by_what_follows_them() {
    let (mut sorted, mut scratch) = (*b"banana", vec![0; sort::scratch_len(6)]);
    sort::forward(&mut sorted, &mut scratch, SORTERS).unwrap();
    assert_eq!(&sorted, b"annbaa");
}

#[test]
fn the_transform_is_that_of_a_plain_sort_also_where_bytes_zigzag() {
    let short = (1..=7).flat_map(|len| (0..3u32.pow(len)).map(move |number| (len, number)));
    let short =
        short.map(|(len, number)| (0..len).map(|at| (number / 3u32.pow(at) % 3) as u8).collect());
    let wide = inputs::utf16(&inputs::prose(inputs::LATIN, 40_000), u16::to_le_bytes);
    for text in short
        .chain([65_537, 65_539].map(|len| wide[..len].to_vec()))
        .chain([inputs::noise(9000, 2)])
    {
        let mut starts: Vec<_> = (0..=text.len()).collect();
        starts.sort_by_key(|&start| &text[start..]);
        for sorter in SORTERS {
            let (mut bytes, mut scratch) = (text.clone(), vec![0; sort::scratch_len(text.len())]);
            let rows = sort::forward(&mut bytes, &mut scratch, &[*sorter]).unwrap();
            assert!(starts.iter().filter_map(|start| text[..*start].last()).eq(&bytes));
            sort::inverse(&mut bytes, &rows, &mut scratch);
            assert!(bytes == text);
        }
    }
}

#[test]
fn the_inverse_joins_its_chains_at_any_length() {
    for len in [1, 2, 63, 65, 1 << 16, (1 << 16) + 1, (2 << 16) + 70] {
        let text = inputs::noise(len, 5);
        let (mut bytes, mut scratch) = (text.clone(), vec![0; sort::scratch_len(len)]);
        let starts = sort::forward(&mut bytes, &mut scratch, SORTERS).unwrap();
        sort::inverse(&mut bytes, &starts, &mut scratch);
        assert!(bytes == text, "{len}");
    }
}

#[test]
fn repeats_are_taken_out_even_among_markers() {
    let text = inputs::noise(9000, 256).repeat(3);
    let (mut short, mut back) = (vec![0; text.len()], vec![0; text.len()]);
    let mut scratch = vec![0; lzp::SCRATCH_LEN];
    for is_sparse in [false, true] {
        let lzp = Lzp::for_text(&text, is_sparse);
        let len = lzp.shorten(&text, &mut short, &mut scratch).unwrap();
        assert!((9000..10_500).contains(&len), "{len}");
        lzp.restore(&short[..len], &mut back, &mut scratch).unwrap();
        assert!(back == text);
    }
}

#[test]
fn unwrapping_keeps_any_mixture_of_blanks() {
    for line_end in [&b"\n"[..], b"\r\n"] {
        let ([_, mut text], mut random) = (prose(30_000, line_end), Random(5));
        let wrapping = Wrapping::of(&text).unwrap();
        for _ in 0..2000 {
            let place = random.below(text.len() as u32) as usize;
            text[place] = b"\n\r \t\0a."[random.below(7) as usize];
        }
        let (mut flat, mut back) = (vec![0; text.len()], vec![0; text.len()]);
        let mut gaps = vec![0; lines::max_gaps(text.len())];
        let (len, count) = wrapping.unwrap(&text, &mut flat, &mut gaps).unwrap();
        let (never, mut code) = (Interrupt::default(), vec![0; count]);
        let mut encoder = RangeEncoder::new(&mut code, &never);
        Wrapping::encode_gaps(&mut encoder, &gaps[..count]);
        encoder.finish().unwrap().unwrap();
        wrapping.wrap(&mut RangeDecoder::new(&code, &never), &flat[..len], &mut back).unwrap();
        assert!(back == text);
    }
}

fn steps_of_runs(path: Path, sorted: &mut [u8]) -> Recorder {
    let (mut recorder, tables) = (Recorder::default(), &mut *zeroed_box().unwrap());
    path.run(Runs { coder: &mut recorder, pace: &mut Pace::default(), tables, sorted }).unwrap();
    recorder
}

#[test]
fn runs_cost_near_the_entropy_on_every_path() {
    let mut bytes = inputs::noise(30_000, 16);
    let best = steps_of_runs(Path::best(), &mut bytes);
    assert!((4.0..4.15).contains(&(best.bits() / 30_000.0)), "{}", best.bits());
    assert!(best.steps == steps_of_runs(Path::Portable, &mut bytes).steps);
}

#[test]
fn every_wrong_order_fails_the_check() {
    let faults: [sort::SuffixSorter; 5] = [
        faulty_sorter,
        |_, _| (),
        |text, scratch| (sort_suffixes(text, scratch), scratch[7] = scratch[8]).0,
        |text, scratch| (sort_suffixes(text, scratch), scratch[7] = u32::MAX).0,
        |text, scratch| (sort_suffixes(text, scratch), scratch[7] |= 1 << 24).0,
    ];
    for text in [inputs::text(999), b"ab".repeat(50), vec![0; 30]] {
        for fault in faults {
            let (mut bytes, mut scratch) = (text.clone(), vec![0; sort::scratch_len(text.len())]);
            assert!(sort::forward(&mut bytes, &mut scratch, &[fault]).is_none() && bytes == text);
        }
    }
}
