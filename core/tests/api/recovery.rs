//! Saving what is sound, and closing what a writer left open.
#![allow(clippy::single_range_in_vec_init, reason = "lists of lost ranges")]

use crate::format::parse;
use crate::inputs::text;
use crate::repeats::{random, versions};
use crate::streams::encode;
use crate::{frame, options};
use ctxcomp::{Error, ErrorKind, Options, RecoveringReader, decompress, is_whole, recover, repair};
use std::io::{Cursor, Read};
use std::ops::Range;

const FORMAT_1: &str = "order-2-0:block=1K,segment=4K";
const FORMAT_3: &str = "order-2-0:block=1K,segment=4K,window=1";

/// The lost ranges, after a check that they are zeros and that all else is the original.
fn losses(stream: &[u8], original: &[u8]) -> Vec<Range<u64>> {
    let recovery = recover(stream, &Options::new()).unwrap();
    let mut expected = original[..recovery.content.len()].to_vec();
    recovery.lost.iter().for_each(|lost| expected[lost.start as usize..lost.end as usize].fill(0));
    assert!(recovery.content == expected, "{:?}", recovery.lost);
    let ends_in_a_gap = recovery.lost.last().is_some_and(Range::is_empty);
    assert!(ends_in_a_gap || expected.len() == original.len());
    recovery.lost
}

fn offset(stream: &[u8], part: &[u8]) -> usize {
    part.as_ptr().addr() - stream.as_ptr().addr()
}

#[test]
fn a_flipped_bit_loses_at_most_the_rest_of_its_segment() {
    let content = text(15_000);
    for spec in [FORMAT_1, FORMAT_3, "order-2-0:segment=2K"] {
        let stream = frame(spec, &content);
        assert_eq!(losses(&stream, &content), []);
        let frames = parse(&stream);
        // Format 1 has nothing to go by without its frame's header.
        let first =
            if frames[0].version == 1 { offset(&stream, frames[0].blocks[0].header) } else { 0 };
        let near_a_header = |at: &usize| {
            frames[0].blocks.iter().any(|block| at.abs_diff(offset(&stream, block.header)) < 32)
        };
        for at in (first..stream.len()).filter(|at| near_a_header(at) || at % 97 == 0) {
            let mut damaged = stream.clone();
            damaged[at] ^= 1 << (at % 8);
            let lost = losses(&damaged, &content);
            let in_one_segment = |range: &Range<u64>| match range.is_empty() {
                true => range.start >= 12_288,
                false => range.start / 4096 == (range.end - 1) / 4096,
            };
            assert!(lost.len() <= 2 && lost.iter().all(in_one_segment), "{spec} at {at}: {lost:?}");
        }
    }
}

#[test]
fn the_next_segment_is_found_after_a_wiped_stretch() {
    let content = text(40_000);
    // Format 1 has to estimate the length of the loss, and says so.
    let estimated = vec![6144..7168, 7168..7168, 7168..16_384];
    for (spec, lost) in [(FORMAT_1, estimated), (FORMAT_3, vec![6144..16_384])] {
        let mut stream = frame(spec, &content);
        let [from, to] =
            [6, 13].map(|nth| offset(&stream, parse(&stream)[0].blocks[nth].payload) + 9);
        stream[from..to].fill(0);
        assert_eq!(losses(&stream, &content), lost, "{spec}");
    }
}

#[test]
fn formats_2_and_3_keep_their_offsets_when_bytes_are_missing() {
    let content = text(40_000);
    for spec in [FORMAT_3, "fast-2:block=1K,segment=4K"] {
        let stream = frame(spec, &content);
        let [from, to] =
            [6, 13].map(|nth| offset(&stream, parse(&stream)[0].blocks[nth].payload) + 9);
        assert_eq!(losses(&[&stream[..from], &stream[to..]].concat(), &content), [6144..16_384]);
        assert_eq!(
            losses(&[&stream[..from], b"junk", &stream[from..]].concat(), &content),
            [6144..8192]
        );
        assert_eq!(losses(&stream[to..], &content), [0..16_384]);
        assert_eq!(losses(&stream[..from], &content), [6144..6144]);
    }
}

#[test]
fn copies_of_lost_content_are_lost_and_other_copies_are_not() {
    let content = text(20_000).repeat(3);
    let mut stream = frame("order-2-0:block=4K,segment=8K,window=1M", &content);
    let at = offset(&stream, parse(&stream)[0].blocks[3].payload) + 9;
    stream[at] ^= 1;
    assert_eq!(losses(&stream, &content), [12_288..16_384, 32_288..36_384, 52_288..56_384]);

    let content = versions(12_000);
    let stream = frame("order-2-0:block=2K,segment=4K,window=1M", &content);
    for at in (0..stream.len()).step_by(41) {
        let mut damaged = stream.clone();
        damaged[at] ^= 4;
        losses(&damaged, &content);
    }
}

#[test]
fn stored_blocks_verify_alone_and_a_stream_inside_them_is_not_taken_for_ours() {
    let inner = frame("ppmc", &text(300));
    let content = [random(1200, 1), inner, random(9000, 2)].concat();
    for (spec, lost_until) in
        [(FORMAT_1, 2048), (FORMAT_3, 2048), ("fast-2:block=1K,segment=4K", 4096)]
    {
        let mut stream = frame(spec, &content);
        let [header, payload] = {
            let frames = parse(&stream);
            [frames[0].blocks[1].header, frames[0].blocks[5].payload]
                .map(|part| offset(&stream, part))
        };
        stream[header] ^= if spec == FORMAT_3 { 0x11 } else { 1 };
        stream[payload] ^= 1;
        assert_eq!(losses(&stream, &content), [1024..lost_until, 5120..6144], "{spec}");
    }
}

#[test]
fn frames_after_a_truncated_one_are_saved() {
    let (first, second) = (text(3000), text(500));
    for spec in [FORMAT_1, FORMAT_3] {
        let (cut, whole) = (frame(spec, &first), frame(spec, &second));
        let stream = [&cut[..offset(&cut, parse(&cut)[0].blocks[2].header)], &whole].concat();
        let mut reader = RecoveringReader::new(Cursor::new(stream), &Options::new()).unwrap();
        let mut content = Vec::new();
        reader.read_to_end(&mut content).unwrap();
        assert!(content == [&first[..2048], &second].concat() && reader.lost() == [2048..2048]);
    }
}

#[test]
fn foreign_input_and_limits_are_errors() {
    let kind = |stream: &[u8], options| recover(stream, &options).unwrap_err().kind();
    assert_eq!(kind(&text(999), Options::new()), ErrorKind::NotCtxcomp);
    let stream = frame(FORMAT_3, &text(9000));
    assert_eq!(kind(&stream, Options::new().max_output(8999)), ErrorKind::OutputLimit);
    assert_eq!(kind(&stream, Options::new().memory_limit(9000)), ErrorKind::MemoryLimit);
}

#[test]
fn a_stream_that_was_cut_anywhere_can_be_closed_and_appended_to() {
    let content = text(2300);
    let parts = [&content[..100], &content[100..1024], &content[1024..], b""];
    for spec in ["order-2-0:segment=1K", "order-2-0:segment=1K,window=1M"] {
        let stream = [frame("ppmc", b"first "), encode(&options(spec), &parts, 999, 999)].concat();
        let whole = [0, frame("ppmc", b"first ").len(), stream.len()];
        let mut lengths = Vec::new();
        for (len, zeros) in (0..=stream.len()).map(|len| (len, 0)).chain([(stream.len() - 50, 500)])
        {
            let mut cut = [&stream[..len], &vec![0; zeros]].concat();
            assert_eq!(is_whole(Cursor::new(&cut), &Options::new()).unwrap(), whole.contains(&len));
            if let Some(repair) = repair(Cursor::new(&cut), &Options::new()).unwrap() {
                cut.truncate(repair.keep as usize);
                cut.extend(repair.ending);
            }
            let found = decompress(&[cut, frame("ppmc", b"!")].concat(), &Options::new()).unwrap();
            assert!(
                [b"first ", &content[..]].concat().starts_with(found.strip_suffix(b"!").unwrap())
            );
            lengths.push(found.len() - 1);
        }
        lengths.dedup();
        assert_eq!(lengths, [0, 6, 106, 1030, 2054, 2306, 2054], "{spec}");
    }
}

#[test]
fn a_repair_never_gives_up_sound_blocks() {
    let mut stream = frame(FORMAT_1, &text(4000));
    stream[100] ^= 1;
    let error = repair(Cursor::new(&stream[..stream.len() - 9]), &Options::new()).unwrap_err();
    assert_eq!(error.downcast::<Error>().unwrap().kind(), ErrorKind::Corrupt);
}

#[test]
fn a_block_that_any_model_decodes_is_not_taken_for_the_start_of_a_segment() {
    let content = [vec![0; 128], text(108)].concat();
    let mut stream = frame("tiny:block=64,segment=1K", &content);
    let checksum = offset(&stream, parse(&stream)[0].blocks[0].header) + 3;
    stream[checksum] ^= 0x32;
    let recovery = recover(&stream, &Options::new()).unwrap();
    assert_eq!((recovery.content.len(), recovery.lost[0].start), (content.len(), 0));
}
