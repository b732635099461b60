//! `turbo` as a whole: when it sorts, when it codes as `fast`, and what it allocates.

use crate::inputs::{kinds, mixture, noise, text};
use crate::memory::{metered, round_trip};
use crate::{frame, options, size};
use ctxcomp::{Dictionary, ErrorKind, Options, Spec, compress, decompress, score_bytes};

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
    assert_eq!(size("turbo", &noise(SORTED, 256)), frame("fast", &noise(SORTED, 256)).len());
}

#[test]
fn short_blocks_dictionaries_messages_and_scores_are_those_of_fast() {
    let content = text(SORTED);
    assert_eq!(size("turbo", &content[1..]), frame("fast", &content[1..]).len());
    assert_ne!(size("turbo", &content), frame("fast", &content).len());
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
    let spec = Spec::parse("turbo:segment=128K").unwrap();
    for content in [wide, [floats(), mixture(80_000)].concat()] {
        assert!(round_trip(&spec, &content).iter().all(|usage| usage.peak <= spec.memory()));
    }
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
