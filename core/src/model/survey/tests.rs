use crate::coder::{RangeDecoder, Recorder};
use crate::inputs::noise;
use crate::interrupt::Interrupt;
use crate::model::testing::{assert_steps, record, round_trip};
use crate::model::{BoxedModel, Spec};
use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

const SMALLEST: [&str; 6] =
    ["adsm", "dafc:z=0", "dhpc:memory=16K", "word:memory=32K", "loema:memory=16K", "dmc:memory=2M"];

/// Compares the probabilities of the steps that code `text`, to within `1 / precision` of each.
fn assert_near(spec: &str, past: &[u8], text: &[u8], expected: &[f64], precision: f64) {
    let steps = record(spec, past, text).steps;
    assert_eq!(steps.len(), expected.len());
    for ((size, total), expected) in steps.into_iter().zip(expected) {
        let found = f64::from(size) / f64::from(total);
        assert!((found / expected - 1.0).abs() < 1.0 / precision, "{found} is not {expected}");
    }
}

fn primed(spec: &str, past: &[u8], horizon: u64) -> BoxedModel {
    let mut model = Spec::parse(spec).unwrap().build(horizon).unwrap();
    model.code(&mut Recorder::default(), &mut past.to_vec());
    model
}

/// The steps of a message that is handed to a copy of a model in pieces.
fn message(model: &BoxedModel, text: &[u8], piece: usize) -> Vec<(u32, u32)> {
    let (mut model, mut recorder) = (model.try_clone().unwrap(), Recorder::default());
    model.begin_message().unwrap();
    text.to_vec().chunks_mut(piece).for_each(|piece| model.code(&mut recorder, piece));
    recorder.steps
}

/// Words of a few letters, binary data, and runs longer than any token.
fn mixture() -> Vec<u8> {
    let words = noise(30_000, 6).into_iter().map(|index| b"etaon "[usize::from(index)]).collect();
    [words, noise(20_000, 256), vec![0; 70_000], vec![b'z'; 100], noise(20_000, 3)].concat()
}

#[test]
fn adsm_shares_the_counts_of_ranks_between_contexts() {
    assert_steps(
        "adsm",
        &[
            // Lists start in byte order, so both times a is at rank 97.
            ("aba", &[(1, 256), (1, 257), (2, 258)]),
            // Rank 0 after a, and then after b.
            ("ba", &[(1, 259), (2, 260)]),
            // One c does not pass two b's: rank 99, then 1. The second catches up.
            ("cacac", &[(1, 261), (3, 262), (1, 263), (3, 264), (4, 265)]),
        ],
    );
}

#[test]
fn dafc_gives_models_to_the_first_bytes_that_earn_them() {
    let spec = "dafc:z=1,n=2,runs=off";
    assert_near(spec, b"a", b"a", &[3.0 / 4.0; 8], 1e3);
    assert_near(spec, b"aa", b"a", &[1.0 / 2.0; 8], 1e3);
    // The only model went to a, so b is followed at order 0, which has seen a, a and b.
    let order0 = [7.0 / 8.0; 6].into_iter().chain([3.0 / 8.0, 3.0 / 4.0]).collect::<Vec<_>>();
    assert_near(spec, b"aabb", b"b", &order0, 1e3);
    assert_near("dafc:z=2,n=2,runs=off", b"aabb", b"b", &[1.0 / 2.0; 8], 1e3);
}

#[test]
fn dafc_codes_a_run_with_one_decision_a_byte() {
    let run = [1.0 / 2.0, 1.0 / 2.0, 3.0 / 4.0, 1.0 / 6.0];
    assert_near("dafc:n=2", b"aa", b"aaab", &[&run[..], &[1.0 / 2.0; 8]].concat(), 1e3);
}

#[test]
fn dhpc_grows_a_branch_only_past_the_threshold() {
    assert_steps(
        "dhpc:order=1,threshold=2",
        &[
            ("ab", &[(1, 256), (1, 2), (1, 256)]),
            // The root had occurred once when the first a came, so "a" does not know b.
            ("ab", &[(1, 4), (1, 5)]),
            ("a", &[(1, 2)]),
            // The root has counted every byte, and nothing is excluded.
            ("c", &[(1, 2), (2, 7), (1, 256)]),
        ],
    );
}

#[test]
fn when_full_dhpc_freezes_and_the_others_start_again() {
    let (filler, novel) = (noise(100_000, 64), b"the_quick_brown_fox".repeat(100));
    let late_bits = |spec| record(spec, &[&filler[..], &novel].concat(), &novel).bits() / 1900.0;
    assert!(late_bits("dhpc:memory=16K") > 8.0);
    for spec in ["dhpc", "word:memory=32K", "loema:memory=16K", "dmc:memory=2M"] {
        assert!(late_bits(spec) < 0.5, "{spec}");
    }
    // Starting again forgets what came before the filler.
    let past = [&novel[..], &noise(200_000, 64)].concat();
    for (name, memory) in [("word", "32K"), ("loema", "16K"), ("dmc", "2M")] {
        let bits = |spec: &str| record(spec, &past, &novel[..19]).bits();
        assert!(bits(&format!("{name}:memory={memory}")) > 2.0 * bits(name), "{name}");
    }
}

#[test]
fn loema_blends_every_order_in_one_step() {
    let flat = 1.0 / 256.0;
    let expected = [
        flat,
        1.0 / 2.0 + flat / 2.0,
        // Order 1 takes a half of the weight, and order 0 two thirds of the rest.
        flat / 6.0,
        2.0 / 5.0 + flat * 2.0 / 5.0,
        1.0 / 4.0 + (3.0 / 6.0 + flat * 2.0 / 6.0) / 2.0,
    ];
    assert_near("loema:order=1,doubt=1", b"", b"aabaa", &expected, 1e4);
    assert_near("loema:order=0,doubt=3", b"a", b"a", &[1.0 / 4.0 + flat * 3.0 / 4.0], 1e4);
}

#[test]
fn dmc_starts_as_an_order_1_model() {
    assert_near("dmc", b"ab", b"a", &[1.0 / 2.0; 8], 1e3);
    assert_near("dmc", b"aba", b"b", &[1.2 / 1.4; 8], 100.0);
}

#[test]
fn dmc_gives_a_clone_its_share_of_the_counts() {
    // The first state after x has counts of 3.2 for 0 and 2.2 for 1, and 2.2 of its uses came by
    // way of a. The clone gets 2.2 / 5.4 of each count, and then its own 1.
    let (past, spec) = (b"bx\0cx\0dx\0ax\x80ax\x80ax\x80ax", "dmc:others=3");
    let (size, total) = record(spec, past, b"\x80").steps[0];
    assert!((f64::from(size) / f64::from(total) - (2.2 * 2.2 / 5.4 + 1.0) / 3.2).abs() < 0.005);
    let (size, total) = record("dmc:others=4", past, b"\x80").steps[0];
    assert_eq!(2 * size, total, "with too few other uses there is no clone");
}

#[test]
fn word_codes_tokens_and_spells_new_ones() {
    assert_steps(
        "word",
        &[
            // A length, and one of the 52 letters or the 204 other bytes.
            ("a ", &[(1, 21), (1, 52), (1, 21), (1, 204)]),
            // Order 0, and then order 1.
            ("a ", &[(1, 2), (1, 2)]),
            ("a ", &[(1, 2), (1, 2)]),
            // Two escapes, the length, a as a first letter, an escape from order 0, and b.
            ("ab", &[(1, 3), (1, 3), (1, 22), (1, 2), (1, 2), (1, 52)]),
            (" ", &[(2, 3)]),
            // Order 0 has a twice and ab once.
            ("a", &[(2, 5)]),
        ],
    );
}

#[test]
fn word_votes_on_each_byte_of_a_message() {
    let model = primed("word", b"ab ac ab ac ", 100);
    // After ac came ab. So a, b and the word's end each have one vote, and the space has three.
    assert_eq!(message(&model, b"ab ", 3), [(1, 2), (1, 2), (1, 2), (3, 4)]);
    // The c escapes to order 0, where ab has two votes and ac one.
    assert_eq!(message(&model, b"ac", 2), [(1, 2), (1, 2), (1, 5)]);
}

#[test]
fn word_takes_a_word_of_10_mb() {
    assert!(round_trip("word:memory=32K", &vec![b'x'; 10 << 20]) < 200);
    let letters: Vec<u8> = noise(100_000, 4).iter().map(|index| b'a' + index).collect();
    assert!(round_trip("word:memory=32K", &letters) < 100_000 / 3);
}

#[test]
fn a_message_does_not_depend_on_how_it_is_cut() {
    let content = mixture();
    let text = [&content[500..700], &[b'z'; 50], &[0; 50], &content[40_000..40_100]].concat();
    for spec in SMALLEST {
        let model = primed(spec, &content[..600], 1000);
        assert_eq!(message(&model, &text, 1), message(&model, &text, text.len()), "{spec}");
    }
}

#[test]
fn the_horizon_changes_no_probability() {
    let text = noise(3000, 256);
    for spec in ["dhpc:threshold=1,order=16", "word", "loema:order=16", "dmc:threshold=1,others=1"]
    {
        let mut unbounded = Recorder::default();
        primed(spec, b"", u64::MAX).code(&mut unbounded, &mut text.clone());
        assert!(record(spec, b"", &text).steps == unbounded.steps, "{spec}");
    }
}

#[test]
fn round_trips_while_memory_fills() {
    let content = mixture();
    for spec in SMALLEST {
        let cut = format!("{spec}{}block=1000", if spec.contains(':') { ',' } else { ':' });
        // A frozen tree learns nothing of the later parts.
        let quarters = if spec.starts_with("dhpc") { 4 } else { 3 };
        assert!(round_trip(&cut, &content) < content.len() * quarters / 4, "{spec}");
    }
}

#[test]
fn any_code_decodes_to_a_whole_block() {
    let never = Interrupt::default();
    for spec in SMALLEST {
        for code in [vec![0; 4000], vec![0xFF; 4000], noise(4000, 256)] {
            // Had it not written every byte, the two blocks would differ.
            let decode = |fill, in_message| {
                let (mut model, mut block) = (primed(spec, b"ab, ab", 2000), [fill; 1000]);
                if in_message {
                    model.begin_message().unwrap();
                }
                model.decode(&mut RangeDecoder::new(&code, &never), &mut block);
                block
            };
            assert!(
                decode(0, false) == decode(1, false) && decode(0, true) == decode(1, true),
                "{spec}"
            );
        }
    }
}
