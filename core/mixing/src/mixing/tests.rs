use super::coding::header;
use super::frozen::second;
use super::levels::level::Level;
use super::levels::{BALANCED, FAST, MAX, common_slots};
use super::mixer::prior::DEPTHS;
use super::mixer::weights::WEIGHT_SETS;
use super::model::MixingModel;
use crate::coder::{RangeDecoder, RangeEncoder, Recorder};
use crate::detect::Kind;
use crate::inputs::{Random, mixture, text};
use crate::interrupt::Interrupt;
use crate::model::AnyModel;
use crate::model::machine::Isa;
use crate::structured::{self, structured_kinds};
use crate::vector::Path;
use alloc::vec::Vec;
use ctxcomp_base::layout::{Extent, Layout};

const LEVELS: [&Level; 3] = [&BALANCED, &FAST, &MAX];

fn engine(level: &'static Level, path: Path) -> MixingModel {
    let mut model =
        MixingModel::new(level, level.sizes.for_input(level, 1 << 18), 0, path).unwrap();
    model.reserve(1 << 18).unwrap();
    model
}

/// The least and the default `memory` of each of the levels.
const MEMORY: [[u64; 2]; 3] = [[4 << 20, 80 << 20], [4 << 20, 32 << 20], [32 << 20, 768 << 20]];

/// What a fresh model codes for `text`, after it has learned `past`.
fn record(name: &str, past: &[u8], text: &[u8]) -> Recorder {
    let index = ["balanced", "fast", "max"].iter().position(|&known| known == name).unwrap();
    let mut model =
        LEVELS[index].build(MEMORY[index][1], (past.len() + text.len()) as u64).unwrap();
    model.reserve(past.len() + text.len()).unwrap();
    model.code(&mut Recorder::default(), &mut past.to_vec());
    let mut recorder = Recorder::default();
    model.code(&mut recorder, &mut text.to_vec());
    recorder
}

#[test]
fn every_path_and_shape_gives_the_same_probabilities() {
    let structured = structured_kinds(8192).into_iter().flat_map(|(_, content)| content);
    let content: Vec<u8> = structured.chain(mixture(70_000)).collect();
    for level in LEVELS {
        let [mut fixed, mut portable] = [(); 2].map(|()| Recorder::default());
        engine(level, Path::best()).code(&mut fixed, &mut content.clone());
        engine(level, Path::Portable).code(&mut portable, &mut content.clone());
        assert!(fixed.steps == portable.steps);
    }
}

#[test]
fn no_level_needs_more_memory_than_its_second_generation() {
    let earlier = [&second::BALANCED, &second::FAST, &second::MAX];
    for ((level, earlier), [_, default]) in LEVELS.into_iter().zip(earlier).zip(MEMORY) {
        assert!(level.memory_with_coders(default) <= earlier.memory(default, u64::MAX));
    }
}

#[test]
fn a_clock_costs_little_more_than_its_steps() {
    // A step is one of 512, which is 9 bits.
    let (mut random, mut now) = (Random(1), 0);
    let mut line = || {
        now += random.below(512);
        let (minutes, seconds, milliseconds) = (now / 60_000, now / 1000 % 60, now % 1000);
        alloc::format!(
            "2024-03-01 07:{minutes:02}:{seconds:02}.{milliseconds:03} INFO request served\n"
        )
    };
    let [seen, new] =
        [(); 2].map(|()| (0..2000).flat_map(|_| line().into_bytes()).collect::<Vec<_>>());
    let bits = record("balanced", &seen, &new).bits() / 2000.0;
    assert!((8.9..9.6).contains(&bits), "{bits}");
}

/// Codes blocks with two models, and returns the length of each code once it has been decoded. The block at
/// `stored` is only learned by the decoder.
fn round_trip(blocks: &[&[u8]], parts: &[Extent], stored: Option<usize>) -> Vec<usize> {
    let [mut encoding, mut decoding] = [(); 2].map(|()| BALANCED.build(24 << 20, 4 << 20).unwrap());
    let never = Interrupt::default();
    let code_block = |(index, &block): (usize, &&[u8])| {
        let (mut bytes, mut code) = (block.to_vec(), alloc::vec![0; 2 * block.len() + 64]);
        let mut encoder = RangeEncoder::new(&mut code, &never);
        encoding.reserve(block.len()).unwrap();
        encoding.encode_parts(&mut encoder, &mut bytes, parts);
        let len = encoder.finish().unwrap().unwrap();
        if stored == Some(index) {
            decoding.learn(&mut bytes, &never).unwrap();
        } else {
            bytes.fill(0);
            decoding.reserve(block.len()).unwrap();
            decoding.decode(&mut RangeDecoder::new(&code[..len], &never), &mut bytes);
        }
        assert!(bytes == block, "block {index}");
        len
    };
    blocks.iter().enumerate().map(code_block).collect()
}

/// Wrapped lines of words that are each one of 256, and how many words there are.
fn even_prose(len: usize) -> (Vec<u8>, usize) {
    let mut random = Random(1);
    let word = |_| (0..3 + random.below(6)).map(|_| b'a' + random.below(26) as u8).collect();
    let words: Vec<Vec<u8>> = (0..256).map(word).collect();
    let (mut prose, mut column, mut count) = (Vec::new(), 0, 0);
    while prose.len() < len {
        let word = &words[random.below(256) as usize];
        let is_full = column + word.len() > 70;
        prose.extend([if is_full { &b"\r\n"[..] } else { b" " }, word].concat());
        (column, count) = (if is_full { 0 } else { column + 1 } + word.len(), count + 1);
    }
    (prose, count)
}

#[test]
fn long_prose_costs_its_choice_of_words_and_takes_any_token() {
    let (prose, words) = even_prose(1000 << 10);
    let odd = [
        &prose[..20_000],
        "Pneumonoultramicroscopicsilicovolcanoconiosis -- \u{201C}Yes,\u{201D} I said.\n\n  \t1234567890123456789".as_bytes(),
        &prose[..20_000].to_ascii_lowercase(),
        b". Capital\0\xE2",
    ]
    .concat();
    let sizes =
        round_trip(&[&prose, &odd, &prose[5..3000], b"a", &mixture(20_000), &odd], &[], Some(2));
    // Letter by letter, the line breaks alone would add a twentieth.
    assert!((words..words * 103 / 100).contains(&sizes[0]), "{} for {words}", sizes[0]);
}

#[test]
fn damaged_word_codes_decode_without_a_panic() {
    let (never, mut random) = (Interrupt::default(), Random(1));
    for _ in 0..20 {
        let mut code = random.bytes(60_000);
        let mut encoder = RangeEncoder::new(&mut code[..2], &never);
        header::code(&mut encoder, (None, 5000), Kind::Noise, 5000, false);
        encoder.finish().unwrap();
        let mut model = BALANCED.build(24 << 20, 1 << 20).unwrap();
        model.reserve(1 << 20).unwrap();
        let mut decoder = RangeDecoder::new(&code, &never);
        model.decode(&mut decoder, &mut [0; 5000]);
        assert!(decoder.finish().is_err());
    }
}

#[test]
fn stated_addresses_make_calls_alike_across_a_gap() {
    let mut random = Random(1);
    let call = |address: u32| {
        let target = 0x9000 + 977 * random.below(64);
        [&[0xE8][..], &target.wrapping_sub(address + 5).to_le_bytes()].concat()
    };
    let section = |start: u32| (start..start + 2000).step_by(5);
    let code: Vec<u8> = section(0x1000).chain(section(0x5432)).flat_map(call).collect();
    let size = |second_address| {
        let part = |range, offset| Extent { range, layout: Layout::Code(Isa::X86), offset };
        round_trip(&[&code], &[part(0..2000, 0x1000), part(2000..4000, second_address)], None)[0]
    };
    assert!(size(0x5432) + 50 < size(0x1000 + 2000));
}

#[test]
fn an_undone_message_leaves_no_trace() {
    for (level, learned) in LEVELS
        .into_iter()
        .flat_map(|level| [text, structured::log, structured::trips].map(|kind| (level, kind)))
    {
        let mut model = engine(level, Path::best());
        model.code(&mut Recorder::default(), &mut learned(5000));
        let mut message = |mut content: Vec<u8>| {
            let mut recorder = Recorder::default();
            model.begin_message().unwrap();
            model.code(&mut recorder, &mut content);
            assert!(model.undo_message());
            recorder.steps
        };
        let content = [mixture(500), learned(7000).split_off(6000)].concat();
        let first = message(content.clone());
        message(learned(6000).split_off(4000));
        assert!(message(content) == first);
    }
}

#[test]
fn probabilities_near_those_of_a_known_source() {
    // A letter is one of two that depend on the letter before, at odds of three to one: 0.811 bits.
    let mut random = Random(1);
    let next = |&last: &u8| Some(b'a' + (2 * (last - b'a') + u8::from(random.below(4) == 0)) % 23);
    let letters: Vec<u8> = core::iter::successors(Some(b'a'), next).take(100_000).collect();
    for (name, most) in [("fast", 0.87), ("balanced", 0.85), ("max", 0.85)] {
        let bits = record(name, &letters[..50_000], &letters[50_000..]).bits() / 50_000.0;
        assert!((0.80..most).contains(&bits), "{name}: {bits}");
    }
}

#[test]
fn a_log_costs_little_more_than_what_varies_in_it() {
    // Three digits vary in each line: 9.97 bits.
    let mut random = Random(1);
    let mut line = || {
        let [a, b, c] = [(); 3].map(|()| random.below(10));
        alloc::format!("worker {a} took the job from queue {b}, and finished it with status {c}\n")
    };
    let [seen, new] =
        [(); 2].map(|()| (0..2000).flat_map(|_| line().into_bytes()).collect::<Vec<_>>());
    for name in ["fast", "balanced", "max"] {
        let bits = record(name, &seen, &new).bits() / 2000.0;
        assert!((9.9..11.0).contains(&bits), "{name}: {bits}");
    }
}

#[test]
fn priors_fit_their_recipes_and_their_budget() {
    let recipes = || LEVELS.iter().flat_map(|level| level.recipes);
    for recipe in recipes() {
        let input = WEIGHT_SETS * 2 * DEPTHS;
        assert!(recipe.prior.len() % input == 0 && recipe.prior.len() / input <= recipe.inputs());
    }
    let weights: usize = recipes().map(|recipe| recipe.prior.len()).sum();
    assert!(weights + common_slots::PRIOR.len() < 520_000);
}

#[test]
fn tables_stay_within_the_memory_key() {
    for (level, [least, default]) in LEVELS.into_iter().zip(MEMORY) {
        assert_eq!(level.fitted(default, u64::MAX).1, level.sizes);
        for memory in [least, least * 3, default * 4, 1536 << 20] {
            let allowed = memory.min(1 << 30) / 4..=memory;
            assert!(allowed.contains(&level.memory_with_coders(memory)), "{memory}");
        }
    }
}
