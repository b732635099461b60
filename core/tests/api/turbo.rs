//! `turbo` and `fast` as a whole: when they sort, when they use the mixer, and what they allocate.

use crate::inputs::{kinds, mixture, noise, text};
use crate::memory::{metered, round_trip};
use crate::structured::log;
use crate::{frame, options, size};
use ctxcomp::{
    Decoder, Dictionary, ErrorKind, Options, Spec, Status, compress, decompress, score_bytes,
};

const SORTED: usize = 64 << 10;

#[test]
fn it_is_level_0_and_fits_128_mb() {
    let spec = Spec::of_level(0).unwrap();
    assert!(spec.to_string() == "turbo" && spec.memory() <= 128_000_000, "{}", spec.memory());
}

#[test]
fn no_kind_of_data_is_much_larger_than_with_ppmc() {
    for (name, content) in kinds(SORTED + 999) {
        let (turbo, ppmc) = (size("turbo", &content), frame("ppmc", &content).len());
        assert!(turbo < ppmc + ppmc / 8, "{name}: {turbo} against {ppmc}");
    }
    // Noise is stored, after a table of extents that says so.
    assert!(size("turbo", &noise(SORTED, 256)) <= frame("fast", &noise(SORTED, 256)).len() + 8);
}

#[test]
fn short_blocks_dictionaries_messages_and_scores_are_those_of_fast() {
    let content = text(SORTED);
    assert_eq!(size("turbo", &content[1..]), frame("fast", &content[1..]).len());
    assert_eq!(coders(&frame("turbo", &content)), [("sort-tables", SORTED)]);
    let outcomes = ["turbo", "fast"].map(|name| {
        let dictionary = Dictionary::train(&[&content[..9000]], 9000, &options(name)).unwrap();
        let primed = Options::new().dictionary(dictionary.clone());
        let frame = compress(&content, &primed).unwrap();
        assert!(decompress(&frame, &primed).unwrap() == content);
        let message = dictionary.compress_message(&content[9000..9900]).unwrap();
        (frame.len(), message, score_bytes(&content, &options(name)).unwrap())
    });
    assert!(outcomes[0] == outcomes[1]);
}

#[test]
fn sorted_stored_and_short_blocks_follow_each_other() {
    let content = [text(SORTED), noise(SORTED, 256), text(3000)].concat();
    assert!(size("turbo:block=64K", &content) < SORTED + SORTED / 2);
}

#[test]
fn sorting_stays_inside_its_memory() {
    // Every other byte of UTF-16 starts a name, which is the most that the suffix sorter can meet.
    let wide = noise(SORTED, 6).iter().flat_map(|&byte| [0, 1 + byte]).collect();
    for content in [wide, [floats(), mixture(80_000)].concat()] {
        for spec in
            ["turbo:segment=128K", "turbo-2:segment=128K"].map(|it| Spec::parse(it).unwrap())
        {
            assert!(round_trip(&spec, &content).iter().all(|usage| usage.peak <= spec.memory()));
        }
    }
}

/// How many bytes of a frame each coder has.
fn coders(frame: &[u8]) -> Vec<(&'static str, usize)> {
    let (mut decoder, mut input) = (Decoder::new(&Options::new()), frame);
    decoder.skip(u64::MAX);
    while decoder.pull(&mut [0; 1]).unwrap().1 != Status::End {
        match input.len() {
            0 => decoder.finish().unwrap(),
            _ => input = &input[decoder.push(input).unwrap()..],
        }
    }
    decoder.layouts().iter().map(|used| (used.coder, used.len as usize)).collect()
}

#[test]
fn fast_sorts_long_prose_within_its_memory_and_leaves_a_log_to_the_mixer() {
    let (prose, log) = (text(2 << 20), log(300 << 10));
    let (spec, content) = (Spec::parse("fast").unwrap(), [&prose[..], &log].concat());
    assert!(round_trip(&spec, &content).iter().all(|usage| usage.peak <= spec.memory()));
    assert_eq!(
        coders(&frame("fast", &content)),
        [("sort-mixer", prose.len()), ("model", log.len())]
    );
}

fn floats() -> Vec<u8> {
    (0..10_000).flat_map(|index| (index as f32).sqrt().to_le_bytes()).collect()
}

/// The text is short once its repeats are out, since the suffix sorter's own allocation cannot be refused.
#[test]
fn a_refused_allocation_is_an_error() {
    let (content, options) = ([text(1024).repeat(32), floats()].concat(), options("turbo"));
    let work = || decompress(&compress(&content, &options)?, &options);
    let (result, usage) = metered(None, work);
    assert!(result.unwrap() == content && usage.large > 12);
    for refused in 0..usage.large {
        let kind = metered(Some(refused), work).0.map_err(|error| error.kind());
        assert_eq!(kind.err(), Some(ErrorKind::OutOfMemory), "allocation {refused}");
    }
}
