//! Damaged streams give the right error, and never a wrong byte.

use crate::format::{header, parse};
use crate::inputs::{noise, text};
use crate::{drain, frame, names};
use ctxcomp::ErrorKind::{Corrupt, NotCtxcomp, Truncated, Unsupported};
use ctxcomp::{Decoder, ErrorKind, Options, decompress};

/// The kind of error, if any. All that came out before it was right.
fn outcome(stream: &[u8], content: &[u8]) -> Option<ErrorKind> {
    let (found, result) = drain(Decoder::concatenated(&Options::new()), stream, 1000, 1000);
    assert!(content.starts_with(&found) && (result.is_err() || found == content));
    result.err().map(|error| error.kind())
}

#[test]
fn every_cut_and_every_flipped_bit_is_caught() {
    // A coded block, a stored one and another coded one.
    let content = [text(16).repeat(4), noise(64, 256), text(16).repeat(2)].concat();
    for name in names() {
        let memory = if name == "max" { ",memory=32M" } else { "" };
        let frame = frame(&format!("{name}:block=64,segment=1K{memory}"), &content);
        for len in 0..frame.len() {
            assert_eq!(outcome(&frame[..len], &content), Some(Truncated), "{name} cut at {len}");
        }
        for (at, bit) in (0..frame.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
            let mut damaged = frame.clone();
            damaged[at] ^= 1 << bit;
            let allowed: &[_] = match at {
                0..3 => &[Some(NotCtxcomp)],
                // The flip may make it a skippable frame.
                3 => &[Some(NotCtxcomp), Some(Truncated)],
                4 => &[Some(Unsupported)],
                // The length of the options comes before the check that covers it.
                6 => &[Some(Corrupt), Some(Truncated)],
                // The last bits of a code may be free.
                _ => &[Some(Corrupt), None],
            };
            let found = outcome(&damaged, &content);
            assert!(allowed.contains(&found), "{name}, bit {bit} of byte {at}: {found:?}");
        }
    }
}

#[test]
fn dropped_repeated_and_swapped_blocks_are_caught() {
    let content = noise(256, 256);
    let whole = frame("fast:block=64", &content);
    assert!(parse(&whole)[0].blocks.iter().all(|block| block.stored));
    let (head, blocks) = whole.split_at(whole.len() - 4 * 71);
    for order in [&[0, 2, 3][..], &[1, 2, 3], &[0, 1, 1, 2, 3], &[0, 2, 1, 3], &[3]] {
        let blocks = order.iter().flat_map(|index| &blocks[index * 71..][..71]);
        let stream: Vec<u8> = head.iter().chain(blocks).copied().collect();
        assert_eq!(outcome(&stream, &content), Some(Corrupt), "{order:?}");
    }
}

#[test]
fn foreign_and_later_streams_are_told_apart() {
    let good = frame("ppmc", b"content");
    for (stream, kind, cause) in [
        (b"\x1F\x8B\x08\0".to_vec(), NotCtxcomp, "not a ctxcomp stream"),
        ([&good[..], b"\0"].concat(), NotCtxcomp, "trailing junk"),
        (Vec::new(), Truncated, "empty"),
        (header(&[3, 18, 0]), Unsupported, "version 3"),
        (header(&[1, 200, 0]), Unsupported, "model id 200"),
        (header(&[1, 18, 2]), Unsupported, "reserved bit"),
        (header(&[2, 18, 4]), Unsupported, "reserved bit"),
        (header(&[1, 18, 8, 10, 1]), Unsupported, "a later version"),
        (header(&[1, 18, 8, 99, 1]), Unsupported, "options for ppmc"),
        (header(&[1, 18, 8, 0, 1]), Unsupported, "options for ppmc"),
    ] {
        let error = decompress(&stream, &Options::new()).unwrap_err();
        assert!(error.kind() == kind && error.message().contains(cause), "{cause}: {error}");
    }
}
