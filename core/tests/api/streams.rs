//! Push and pull, flushes, frames in a row, threads and `std::io`.

use crate::inputs::{mixture, noise, text};
use crate::{drain, frame, options, seeded};
use ctxcomp::{Decoder, Encoder, ErrorKind, Options, Reader, Status, Writer, compress, decompress};
use proptest::prelude::*;
use std::io::{Read, Write};

/// Encodes in pushes and pulls of the given sizes, with a flush after each part but the last.
pub fn encode(options: &Options, parts: &[&[u8]], push: usize, pull: usize) -> Vec<u8> {
    let (mut encoder, mut frame, mut buffer) = (Encoder::new(options), Vec::new(), vec![0; pull]);
    let mut pull_all = |encoder: &mut Encoder| loop {
        let (written, status) = encoder.pull(&mut buffer).unwrap();
        frame.extend_from_slice(&buffer[..written]);
        if status != Status::More {
            return status;
        }
    };
    for (index, mut part) in parts.iter().copied().enumerate() {
        if index > 0 {
            encoder.flush().unwrap();
        }
        while !part.is_empty() {
            part = &part[encoder.push(&part[..push.min(part.len())]).unwrap()..];
            assert_eq!(pull_all(&mut encoder), Status::NeedInput);
        }
    }
    encoder.finish().unwrap();
    assert_eq!(pull_all(&mut encoder), Status::End);
    frame
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn bytes_depend_on_neither_chunks_nor_threads(
        spec in prop::sample::select(&["fast", "balanced:block=3000,segment=7000", "ppmc:segment=2K", "tiny:block=64,segment=1K"][..]),
        len in prop_oneof![0usize..30_000, Just(14_000), Just(4096)],
        flushes in prop::collection::vec(any::<prop::sample::Index>(), 0..3),
        [push, pull] in [prop_oneof![Just(1usize), 1usize..9000], prop_oneof![Just(1usize), 1usize..9000]],
        threads in 1usize..5,
    ) {
        let content = mixture(len);
        let mut cuts: Vec<_> = flushes.iter().map(|at| at.index(len + 1)).chain([0, len]).collect();
        cuts.sort();
        let parts: Vec<_> = cuts.windows(2).map(|cut| &content[cut[0]..cut[1]]).collect();
        let plain = match parts.len() {
            1 => frame(spec, &content),
            _ => encode(&options(spec), &parts, usize::MAX, 1 << 16),
        };
        let threaded = options(spec).threads(threads);
        prop_assert!(encode(&threaded, &parts, push, pull) == plain);
        prop_assert!(drain(Decoder::new(&threaded), &plain, push, pull) == (content, Ok(())));
    }
}

#[test]
fn after_a_flush_the_decoder_has_all_input_so_far() {
    for threads in [1, 3] {
        let options = options("balanced:segment=1K").threads(threads);
        let (mut encoder, mut decoder) = (Encoder::new(&options), Decoder::new(&options));
        let content = text(5000);
        for part in [&[][..], &content[..1], &[], &content[1..1024], &content[1024..]] {
            let (mut sent, mut received) = (Vec::new(), Vec::new());
            encoder.push_all(part, &mut sent).unwrap();
            encoder.flush().unwrap();
            encoder.flush().unwrap();
            assert_eq!(encoder.pull_all(&mut sent), Ok(Status::NeedInput));
            let mut rest = &sent[..];
            while !rest.is_empty() {
                rest = &rest[decoder.push(rest).unwrap()..];
                assert_eq!(decoder.pull_all(&mut received), Ok(Status::NeedInput));
            }
            assert_eq!(received, part);
        }
    }
}

#[test]
fn joined_frames_decode_wherever_they_are_split() {
    let content = text(600);
    let (first, second) = (frame("ppmc", &content[..200]), frame("fast", &content[200..]));
    let joined = [&first[..], b"\x89CXP\x02\0\0\0hi", &second].concat();
    for split in 1..joined.len() {
        let decoder = Decoder::concatenated(&Options::new());
        assert_eq!(drain(decoder, &joined, split, 1000), (content.clone(), Ok(())));
        let (mut read, source) = (Vec::new(), joined[..split].chain(&joined[split..]));
        Reader::new(source, &Options::new()).read_to_end(&mut read).unwrap();
        assert_eq!(read, content);
    }
    let mut decoder = Decoder::new(&Options::new());
    assert_eq!(decoder.push(&joined), Ok(first.len()));
    assert_eq!(decoder.pull_all(&mut Vec::new()), Ok(Status::End));
    assert_eq!(decoder.push(&second), Ok(0));
}

#[test]
fn the_writer_gives_the_one_shot_bytes() {
    let (content, options) = (mixture(20_000), options("fast:block=4K"));
    let mut writer = Writer::new(Vec::new(), &options);
    content.chunks(777).for_each(|chunk| writer.write_all(chunk).unwrap());
    assert!(writer.finish().unwrap() == compress(&content, &options).unwrap());
}

#[test]
fn skipping_starts_at_any_place() {
    let content = text(5000);
    let frame = frame("tiny:block=300,segment=1K", &content);
    for skipped in [0, 1, 1023, 1024, 2500, 5000, 9000] {
        let mut decoder = Decoder::new(&Options::new());
        decoder.skip(skipped as u64);
        assert_eq!(
            drain(decoder, &frame, 100, 100),
            (content[skipped.min(5000)..].to_vec(), Ok(()))
        );
    }
}

#[test]
fn a_failed_handle_keeps_its_error_until_it_is_reset() {
    let mut encoder = Encoder::new(&Options::new());
    encoder.finish().unwrap();
    assert_eq!(encoder.push(b"late").unwrap_err().kind(), ErrorKind::Misuse);
    assert_eq!(encoder.flush().unwrap_err().kind(), ErrorKind::Misuse);
    encoder.reset();
    assert_eq!(encoder.push(b"late"), Ok(4));

    let mut decoder = Decoder::new(&Options::new());
    decoder.push(b"junk").unwrap();
    for _ in 0..2 {
        assert_eq!(decoder.pull(&mut [0]).unwrap_err().kind(), ErrorKind::NotCtxcomp);
    }
    decoder.reset();
    assert_eq!(drain(decoder, &frame("tiny", b"fine"), 9, 9), (b"fine".to_vec(), Ok(())));
}

#[test]
fn an_interrupt_stops_both_directions() {
    let (content, stopping) = (text(20_000), Options::new().interrupt(|| true));
    let short_blocks = stopping.clone().model("tiny:block=64".parse().unwrap());
    assert_eq!(compress(&content, &short_blocks).unwrap_err().kind(), ErrorKind::Interrupted);
    let asked = std::sync::atomic::AtomicBool::new(false);
    let in_mid_block =
        Options::new().interrupt(move || asked.swap(true, std::sync::atomic::Ordering::Relaxed));
    assert_eq!(compress(&content, &in_mid_block).unwrap_err().kind(), ErrorKind::Interrupted);
    assert_eq!(
        decompress(&frame("fast", &content), &stopping).unwrap_err().kind(),
        ErrorKind::Interrupted
    );
}

#[test]
fn framing_is_small() {
    assert!(frame("balanced", &noise(1 << 20, 256)).len() <= (1 << 20) + 64);
    // `fast` sorts this block, and says so in a few more bytes.
    for (level, most) in [("balanced", 29), ("fast", 33)] {
        let one_block = frame(level, &text(1 << 20));
        let framing = one_block.len() - crate::format::parse(&one_block)[0].blocks[0].payload.len();
        assert!(framing <= most, "{level}: {framing}");
    }
}

#[test]
fn zeros_after_a_frame_are_padding_only_on_request() {
    let padded = [frame("tiny", b"fine"), vec![0; 999]].concat().repeat(2);
    let tolerant = Options::new().zero_padding(true);
    assert_eq!(decompress(&padded, &tolerant), Ok(b"finefine".to_vec()));
    for (stream, options) in [(&padded[..], &Options::new()), (&[0; 9], &tolerant)] {
        assert_eq!(decompress(stream, options).unwrap_err().kind(), ErrorKind::NotCtxcomp);
    }
}

#[test]
fn finished_blocks_come_out_while_the_input_is_idle() {
    let content = text(3500);
    let mut encoder = Encoder::new(&options("ppmc:block=1K").threads(2));
    let mut sent = Vec::new();
    encoder.push_all(&content, &mut sent).unwrap();
    while encoder.is_busy() {
        encoder.pull_all(&mut sent).unwrap();
    }
    let (received, _) = drain(Decoder::new(&Options::new()), &sent, 999, 999);
    assert!(received == content[..3072]);
}

#[test]
fn progress_moves_within_a_block_and_adds_up() {
    let steps = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let seen = steps.clone();
    let options = options("ppmc").progress(move |bytes| seen.lock().unwrap().push(bytes));
    compress(&text(100_000), &options).unwrap();
    let steps = steps.lock().unwrap();
    assert!(steps.iter().sum::<u64>() == 100_000 && steps.iter().all(|&step| step < 10_000));
}
