use super::{Phrases, scratch_len};
use crate::inputs::{self, Random};
use alloc::vec::Vec;
use alloc::{format, vec};

/// The length with codes.
fn round_trip(text: &[u8]) -> usize {
    let (mut coded, mut back) = (vec![0; 2 * text.len()], vec![0; text.len()]);
    let mut scratch = vec![u32::MAX; scratch_len(text.len())];
    let (phrases, len) = Phrases::replace(text, &mut coded, &mut scratch).unwrap();
    phrases.restore(&coded[..len], &mut back, &mut scratch).unwrap();
    assert!(back == text);
    assert!(phrases.restore(&coded[..len - 1], &mut back, &mut scratch).is_none());
    len
}

fn joined(count: usize, mut item: impl FnMut(&mut Random) -> alloc::string::String) -> Vec<u8> {
    let mut random = Random(4);
    (0..count).flat_map(|_| item(&mut random).into_bytes()).collect()
}

#[test]
fn prose_shrinks_and_keeps_rare_bytes_long_words_and_wide_gaps() {
    let long = b" incomprehensibilities abcdefghijklmnop".repeat(9);
    let text = [inputs::text(200_000), (0..=255).collect(), b"a ".repeat(40_000), long].concat();
    assert!(round_trip(&text) < 80_000 + 200_000 * 2 / 3);
}

#[test]
fn a_field_takes_one_symbol_with_its_signs() {
    let text = joined(4000, |random| {
        let [low, high] = [100 + random.below(40), 200 + random.below(40)];
        format!("{{\n        \"lowest_reading\": {low},\n        \"highest_reading\": {high}}}\n")
    });
    let len = round_trip(&text);
    assert!(len < 4000 * 10, "{len} for {}", text.len());
}

#[test]
fn a_capital_needs_no_entry_of_its_own() {
    let filler = joined(60_000, |random| format!("{} ", 1000 + random.below(400)));
    let [lower, upper] = [b"with ", b"With "]
        .map(|once| round_trip(&[&once[..], &b"with , ".repeat(999), &filler].concat()));
    assert_eq!(upper, lower + 1);
}

#[test]
fn more_words_than_codes_come_back() {
    round_trip(&joined(300_000, |random| format!("{} ", 10_000 + random.below(30_000))));
}
