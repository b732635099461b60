use super::interval::{ESCAPE, MessageDecoder, MessageEncoder, Stop};
use crate::coder::{Coder, Recorder};
use crate::dictionary::pool::{CHUNK, SPAN};
use crate::dictionary::tests::{byte_models, noise, records, train};
use crate::{Dictionary, ErrorKind, Options, Spec};
use alloc::vec;
use alloc::vec::Vec;
use proptest::prelude::*;

/// Checks the round trip and the length, and returns the message.
fn check(dictionary: &Dictionary, data: &[u8]) -> Vec<u8> {
    let message = dictionary.compress_message(data).unwrap();
    let (spec, ideal) = (dictionary.spec(), dictionary.score(data).unwrap() / 8.0);
    assert!(dictionary.decompress_message(&message, data.len()).unwrap() == data, "{spec}");
    assert!(message.len() <= data.len() + 1, "{spec}");
    assert!(message.len() as f64 <= ideal + 2.0, "{spec}: {} for {ideal}", message.len());
    message
}

#[test]
fn every_model_codes_messages_in_any_order_near_their_score() {
    let mut samples = records(100..103);
    samples.extend([vec![], vec![0], noise(1, 40), records(200..230).concat()]);
    for spec in byte_models() {
        let dictionary = train(&spec);
        let messages: Vec<_> = samples.iter().map(|data| check(&dictionary, data)).collect();
        assert!(messages[0].len() < samples[0].len() * 2 / 3, "{spec}");
        let other = Dictionary::from_bytes(&dictionary.to_bytes().unwrap()).unwrap();
        for (message, data) in messages.iter().zip(&samples).rev() {
            assert_eq!(&other.decompress_message(message, 10_000).unwrap(), data, "{spec}");
        }
        for seed in 1..5 {
            let result = other.decompress_message(&noise(seed, 3 * seed as usize), 300);
            assert!(result.map_or(0, |content| content.len()) <= 300);
        }
    }
}

#[test]
fn every_prefix_has_a_code_of_its_own() {
    let (dictionary, text) = (train(&Spec::default()), records(100..125).concat());
    for len in (0..150).chain(CHUNK - 2..CHUNK + 3) {
        check(&dictionary, &text[..len]);
    }
}

#[test]
fn noise_grows_by_one_byte() {
    let dictionary = train(&Spec::default());
    for len in [8, 100, 5000] {
        let data = noise(7, len);
        assert_eq!(check(&dictionary, &data), [&[ESCAPE], &data[..]].concat());
    }
}

#[test]
fn a_long_message_returns_to_the_primed_model_after_each_span() {
    let dictionary = train(&"fast".parse().unwrap());
    let span = &records(0..SPAN as u64 / 40).concat()[..SPAN];
    let text = [span, &span[..500]].concat();
    check(&dictionary, &text);
    let costs = dictionary.score_bytes(&text).unwrap();
    assert_eq!(costs[SPAN..], costs[..500]);
}

#[test]
fn scores_add_up_and_leave_the_dictionary_unchanged() {
    let (dictionary, text) = (train(&Spec::default()), records(100..150).concat());
    let bits = dictionary.score(&text).unwrap();
    let sum: f64 = dictionary.score_bytes(&text).unwrap().into_iter().map(f64::from).sum();
    assert!((sum - bits).abs() < 0.01);
    assert!(check(&dictionary, &text).len() as f64 > bits / 8.0 - 2.0);
    assert_eq!(dictionary.score(&text), Ok(bits));
}

#[test]
fn the_output_limit_is_exact() {
    let dictionary = train(&Spec::default());
    for data in [records(100..101).concat(), noise(1, 50), vec![b'{']] {
        let refusal = dictionary.decompress_message(&check(&dictionary, &data), data.len() - 1);
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::OutputLimit);
    }
}

#[test]
fn garbage_and_interrupts_leave_the_dictionary_unchanged() {
    let (dictionary, text) = (train(&Spec::default()), records(100..200).concat());
    let stop = Options::new().interrupt(|| true);
    let interrupted = || dictionary.compress_message_with(&text, &stop).unwrap_err().kind();
    assert_eq!(interrupted(), ErrorKind::Interrupted, "while priming");
    let message = check(&dictionary, &text);
    assert_eq!(interrupted(), ErrorKind::Interrupted, "while coding");
    for garbage in (1..20).flat_map(|len| [noise(len as u64, len), vec![0; len], vec![0xFE; len]]) {
        match dictionary.decompress_message(&garbage, 2000) {
            Ok(content) => assert!(content.len() <= 2000),
            Err(cause) => {
                assert!(matches!(cause.kind(), ErrorKind::Corrupt | ErrorKind::OutputLimit));
            }
        }
    }
    assert_eq!(check(&dictionary, &text), message);
}

#[test]
fn threads_share_a_dictionary_within_its_memory_limit() {
    let (alone, samples) = (train(&Spec::default()), records(100..104));
    let expected: Vec<_> = samples.iter().map(|data| check(&alone, data)).collect();
    for models in [1, 2, 5] {
        let limit = models * alone.spec().memory() + alone.content().len() as u64;
        let options = Options::new().memory_limit(limit);
        let shared = Dictionary::from_bytes_with(&alone.to_bytes().unwrap(), &options).unwrap();
        let work = || {
            for (data, message) in samples.iter().zip(&expected) {
                assert_eq!(&shared.compress_message(data).unwrap(), message);
                assert!(shared.pool().census().1 <= models);
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(work))));
    }
}

/// Each step is a byte of content: a decision and its probability, then one of `count` values.
type Step = (u32, bool, u32, u32);

fn play(coder: &mut impl Coder, steps: &[Step]) -> Vec<(bool, u32)> {
    let (known, mut outcomes) = (!coder.decodes(), Vec::new());
    for &(p_true, bit, count, value) in steps {
        let bit = coder.bit(p_true, bit && known);
        outcomes.push((bit, coder.uniform(count, if known { value % count } else { 0 })));
        if !coder.mark(0..1) {
            break;
        }
    }
    outcomes
}

/// Codes `steps`, decodes with more steps to spare, and returns the bits spent beyond the ideal.
fn overhead(steps: &[Step]) -> f64 {
    let (mut code, mut ideal) = (vec![0; 2000], Recorder::default());
    let mut encoder = MessageEncoder::new(&mut code, steps.len());
    let outcomes = play(&mut encoder, steps);
    let len = encoder.finish().unwrap();
    let mut decoder = MessageDecoder::new(&code[..len], usize::MAX);
    assert!(play(&mut decoder, &steps.repeat(2)) == outcomes);
    assert_eq!(decoder.stop, Some(Stop::End));
    assert_ne!(code[0], ESCAPE);
    play(&mut ideal, steps);
    8.0 * len as f64 - ideal.bits()
}

#[test]
fn content_that_costs_next_to_nothing_pays_for_its_length() {
    for step in [(65535, true, 1, 0), (1, false, 1, 0)] {
        for len in [1, 255, 256, 70_000, 200_000] {
            assert!(overhead(&vec![step; len]) <= 8.01 + libm::log2(len as f64));
        }
    }
}

proptest! {
    #[test]
    fn the_code_ends_itself_within_two_bytes_of_the_ideal(steps in prop::collection::vec(
        prop_oneof![
            1 => (1u32..65536, any::<bool>(), 1..=u32::MAX, any::<u32>()),
            3 => (1u32..65536, any::<bool>(), Just(1), Just(0)),
            9 => Just((65535, true, 1, 0)),
            9 => Just((1, false, 1, 0)),
        ],
        1..255,
    )) {
        prop_assert!(overhead(&steps) <= 16.0);
    }
}
