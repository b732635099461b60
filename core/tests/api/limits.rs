//! Streams that ask for too much are refused before the memory or the time is spent.

use crate::format::{block_header, header};
use crate::inputs::text;
use crate::memory::metered;
use crate::streams::encode;
use crate::{drain, frame, names, options};
use ctxcomp::{Decoder, ErrorKind, Options, decompress};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A header does not say whether the models of arrays and of sequences will be needed.
fn for_specialists(name: &str) -> u64 {
    match name {
        "max-2" => 56 << 20,
        "balanced-2" | "fast-2" | "turbo-2" => 7 << 20,
        _ => 1 << 20,
    }
}

/// The error, which must come within 100 KB of memory.
fn refusal(stream: &[u8], options: &Options) -> ctxcomp::Error {
    let (result, usage) = metered(None, || decompress(stream, options));
    assert!(usage.peak < 100_000, "{}", usage.peak);
    result.unwrap_err()
}

#[test]
fn a_header_over_the_memory_limit_says_what_it_needs() {
    let (content, small) = (text(200), Options::new().memory_limit(100 << 20));
    let error = refusal(&frame("max-1:block=64", &content), &small);
    assert_eq!(error.kind(), ErrorKind::MemoryLimit);
    assert!(["needs 7", "100M"].iter().all(|part| error.message().contains(part)), "{error}");
    let greedy = frame("ppmc:block=64,segment=1G,memory=2G", &content);
    assert_eq!(refusal(&greedy, &Options::new()).kind(), ErrorKind::MemoryLimit);
    assert_eq!(decompress(&greedy, &Options::new().memory_limit(4 << 30)), Ok(content));
}

#[test]
fn a_small_frame_is_held_to_the_memory_that_it_needs() {
    let content = text(5000);
    for name in names() {
        let frame = frame(name, &content);
        let needs = |limit| decompress(&frame, &Options::new().memory_limit(limit));
        let (found, usage) = metered(None, || needs(u64::MAX));
        assert!(found.is_ok() && needs(3 * usage.peak + for_specialists(name)) == found, "{name}");
        // The result is part of the peak, and no part of the limit.
        assert!(needs(usage.peak.saturating_sub(20_000)).is_err(), "{name}");
    }
    assert!(
        decompress(&frame("balanced", &content), &Options::new().memory_limit(16 << 20)).is_ok()
    );
}

#[test]
fn a_flushed_frame_is_held_to_what_its_model_has_grown_to() {
    let content = text(300_000);
    for name in ["fast", "balanced", "max"] {
        let short = encode(&options(name), &[&content[..80], &content[80..5000]], 999, 999);
        let needs = |frame: &[u8], limit| decompress(frame, &Options::new().memory_limit(limit));
        let limit = options(name).spec().memory() / 2;
        assert!(needs(&short, limit).is_ok(), "{name}");
        let (_, usage) = metered(None, || needs(&short, u64::MAX));
        assert!(needs(&short, usage.peak - 20_000).is_err(), "{name}");
    }
    let long = encode(&options("balanced"), &[&content[..80], &content[80..]], 9999, 9999);
    let (found, result) =
        drain(Decoder::new(&Options::new().memory_limit(32 << 20)), &long, 99, 99);
    assert_eq!((found.len(), result.unwrap_err().kind()), (80, ErrorKind::MemoryLimit));
}

#[test]
fn a_block_that_lies_about_its_size_is_refused() {
    for (content_len, code_len, kind) in [
        (u64::MAX, 5, ErrorKind::Corrupt),
        ((1 << 20) + 1, 0, ErrorKind::Corrupt),
        (100, 100, ErrorKind::Corrupt),
        (100, 1 << 62, ErrorKind::Corrupt),
        (1 << 20, 1 << 19, ErrorKind::Truncated),
    ] {
        let stream =
            [header(&[1, 2, 0]), block_header(content_len, code_len, true, 0), vec![0; 99]]
                .concat();
        assert_eq!(refusal(&stream, &Options::new()).kind(), kind);
    }
}

#[test]
fn a_short_code_is_not_decoded_far_past_its_end() {
    for name in ["fast-1", "ppmc", "order-2-0"] {
        let head = frame(name, b"")[..9].to_vec();
        let stream = [head, block_header(60_000, 3, true, 0), vec![0x5A; 3]].concat();
        // The decoder asks once in 4096 bytes.
        let asked = AtomicUsize::new(0);
        let options = Options::new().interrupt(move || asked.fetch_add(1, Relaxed) > 3);
        assert_eq!(decompress(&stream, &options).unwrap_err().kind(), ErrorKind::Corrupt, "{name}");
    }
}

#[test]
fn the_output_limit_is_held_against_a_blocks_header() {
    let zeros = vec![0; 3 << 20];
    let bomb = frame("fast:block=512K", &zeros);
    assert_eq!(refusal(&bomb, &Options::new().max_output(1000)).kind(), ErrorKind::OutputLimit);
    let limited = |limit| {
        drain(
            Decoder::concatenated(&Options::new().max_output(limit)),
            &bomb.repeat(2),
            99,
            1 << 16,
        )
    };
    let (content, result) = limited((4 << 20) + 5);
    assert_eq!((content.len(), result.unwrap_err().kind()), (4 << 20, ErrorKind::OutputLimit));
    assert_eq!(limited(6 << 20).1, Ok(()));
}

#[test]
fn empty_blocks_are_corrupt_and_empty_frames_need_no_model() {
    let blocks = [header(&[1, 2, 0]), block_header(0, 0, false, 0).repeat(1_000_000)].concat();
    assert_eq!(refusal(&blocks, &Options::new()).kind(), ErrorKind::Corrupt);
    let frames = [frame("max", b""), b"\x89CXP\0\0\0\0".to_vec()].concat().repeat(1_000_000);
    let (content, usage) = metered(None, || decompress(&frames, &Options::new()));
    assert!(content == Ok(Vec::new()) && usage.peak < 10_000);
}
