use crate::dictionary::tests::{noise, records};
use crate::{Dictionary, ErrorKind, Options};
use alloc::format;
use alloc::vec::Vec;

fn train(samples: &[impl AsRef<[u8]>], max_size: usize) -> Dictionary {
    Dictionary::train(samples, max_size, &Options::new()).unwrap()
}

fn count(content: &[u8], string: &[u8]) -> usize {
    content.windows(string.len()).filter(|&window| window == string).count()
}

#[test]
fn samples_that_fit_are_all_kept_in_order() {
    assert_eq!(train(&["one ", "two ", "one "], 12).content(), b"one two one ");
}

#[test]
fn noise_is_passed_over_wherever_it_stands() {
    let junk = |seeds: core::ops::Range<u64>| seeds.map(|seed| noise(seed, 60)).collect::<Vec<_>>();
    let dictionary = train(&[junk(1..300), records(0..100), junk(300..600)].concat(), 2000);
    assert!(dictionary.content().is_ascii() && (1900..=2000).contains(&dictionary.content().len()));
}

#[test]
fn a_rare_kind_of_record_is_not_crowded_out_by_a_common_one() {
    let rare = (0..10).map(|disk| format!("kernel: disk {disk} reports a bad sector\n").into());
    let mut samples = alloc::vec![b"the same heartbeat, over and over\n".to_vec(); 1000];
    samples.splice(500..500, rare);
    let dictionary = train(&samples, 400);
    assert!(count(dictionary.content(), b"heartbeat") > 0);
    assert!(count(dictionary.content(), b"bad sector") > 0);
}

#[test]
fn a_long_sample_is_cut_at_line_ends_to_any_limit() {
    let log = [records(0..300).concat()];
    let lines = train(&log, 5000);
    assert!(lines.content().len() > 4000);
    assert_eq!(count(lines.content(), b"{\"id\""), count(lines.content(), b"}\n"));
    for max_size in [1, 2, 7, 100, 1025] {
        assert!((1..=max_size).contains(&train(&log, max_size).content().len()));
    }
}

#[test]
fn bad_arguments_and_interrupts_are_errors() {
    let refusal = |samples: &[Vec<u8>], max_size, options: Options| {
        Dictionary::train(samples, max_size, &options).unwrap_err().kind()
    };
    let samples = records(0..200);
    assert_eq!(refusal(&[], 10, Options::new()), ErrorKind::BadOption);
    assert_eq!(refusal(&[Vec::new()], 10, Options::new()), ErrorKind::BadOption);
    assert_eq!(refusal(&samples, 0, Options::new()), ErrorKind::BadOption);
    assert_eq!(refusal(&samples, Dictionary::MAX_SIZE + 1, Options::new()), ErrorKind::BadOption);
    assert_eq!(refusal(&samples, 500, Options::new().interrupt(|| true)), ErrorKind::Interrupted);
}
