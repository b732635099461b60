//! Arrays of numbers and nucleotide text, through everything that takes a model.

use crate::inputs::{noise, text};
use crate::memory::{metered, round_trip};
use crate::{options, size};
use ctxcomp::{Dictionary, ErrorKind, Spec, compress, decompress, score_bytes};

const LEVELS: [&str; 3] = ["fast", "balanced", "max"];

/// Nanoseconds, in whole seconds, with steps of three bits each.
fn stamps(count: usize) -> Vec<u8> {
    let seconds = noise(count, 8).into_iter().scan(1_700_000_000, |now, step| {
        *now += i64::from(step);
        Some(*now)
    });
    seconds.flat_map(|now| (now * 1_000_000_000).to_le_bytes()).collect()
}

fn bases(count: usize) -> Vec<u8> {
    noise(count, 4).into_iter().map(|base| b"ACGT"[usize::from(base)]).collect()
}

#[test]
fn time_stamps_cost_their_steps_and_repeated_bases_are_paid_for_once() {
    for level in LEVELS {
        // Blocks of this length end inside a number.
        assert!(size(&format!("{level}:block=100001"), &stamps(30_000)) < 11_700, "{level}");
        assert!(size(level, &bases(60_000).repeat(5)) < 15_500, "{level}");
    }
}

#[test]
fn arrays_sequences_and_text_may_follow_each_other() {
    let parts = [stamps(25_000), bases(40_000), text(20_000)];
    let apart: usize = parts.iter().map(|part| size("balanced", part)).sum();
    // Each change of kind leaves up to a few thousand bytes with the wrong model.
    assert!(size("balanced", &parts.concat()) < apart * 11 / 10);
}

#[test]
fn scores_agree_with_sizes() {
    // A score is the cost under the frame's own model, which has had these inside it only in format 2.
    let both = |content: Vec<u8>| {
        ["balanced-2", "balanced:layout=bytes"].map(|spec| (spec, content.clone()))
    };
    for (spec, content) in [stamps(8000), bases(20_000)].into_iter().flat_map(both) {
        let costs = score_bytes(&content, &options(spec)).unwrap();
        let bytes = costs.iter().map(|&bits| f64::from(bits)).sum::<f64>() / 8.0;
        assert_eq!(costs.len(), content.len());
        assert!((0.0..48.0).contains(&(size(spec, &content) as f64 - bytes)), "{bytes}");
    }
}

#[test]
fn dictionaries_help_messages_and_streams() {
    for content in [stamps(2000), bases(16_000)] {
        let dictionary = Dictionary::train(&[&content], 16_000, &options("balanced")).unwrap();
        let part = &content[4000..6000];
        let message = dictionary.compress_message(part).unwrap();
        assert_eq!(dictionary.decompress_message(&message, part.len()).unwrap(), part);
        // Two bits for each byte is what the bases would take without it.
        assert!(message.len() < part.len() / 4, "{}", message.len());
        let primed = options("balanced").dictionary(dictionary);
        let frame = compress(&content, &primed).unwrap();
        assert!(decompress(&frame, &primed).unwrap() == content);
        assert!(frame.len() < size("balanced", &content), "{}", frame.len());
    }
}

#[test]
fn they_stay_inside_the_reported_memory() {
    let content = [stamps(4096), bases(32_768), stamps(4096)].concat();
    for spec in ["fast:block=32K,segment=1G", "balanced:block=32K,memory=4M"] {
        let spec: Spec = spec.parse().unwrap();
        assert!(round_trip(&spec, &content).iter().all(|usage| usage.peak <= spec.memory()));
    }
}

#[test]
fn each_failed_allocation_is_an_error() {
    for content in [stamps(500), bases(2000)] {
        let options = options("fast");
        let work = || decompress(&compress(&content, &options)?, &options);
        let (result, usage) = metered(None, work);
        assert!(result.is_ok());
        for refused in 0..usage.large {
            let kind = metered(Some(refused), work).0.map_err(|error| error.kind());
            assert_eq!(kind, Err(ErrorKind::OutOfMemory), "allocation {refused}");
        }
    }
}
