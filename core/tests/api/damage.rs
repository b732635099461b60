//! Damaged streams give the right error, and never a wrong byte.

use crate::format::{header, parse};
use crate::inputs::{image, noise, text};
use crate::packers::{gzip, mail, png, zip};
use crate::repeats::random;
use crate::{drain, frame, names, options};
use ctxcomp::ErrorKind::{Corrupt, NotCtxcomp, Truncated, Unsupported};
use ctxcomp::{Decoder, ErrorKind, Options, Reference, compress, decompress};

/// The kind of error, if any. All that came out before it was right.
fn outcome(stream: &[u8], content: &[u8], options: &Options) -> Option<ErrorKind> {
    let (found, result) = drain(Decoder::concatenated(options), stream, 1000, 1 << 16);
    assert!(content.starts_with(&found) && (result.is_err() || found == content));
    result.err().map(|error| error.kind())
}

/// Tries every cut and every flipped bit of a frame, and returns the flags that its blocks have.
fn try_all_damage(options: &Options, content: &[u8]) -> u8 {
    let (frame, spec) = (compress(content, options).unwrap(), options.spec());
    let blocks = parse(&frame).remove(0).blocks;
    for len in 0..frame.len() {
        assert_eq!(
            outcome(&frame[..len], content, options),
            Some(Truncated),
            "{spec} cut at {len}"
        );
    }
    for (at, bit) in (0..frame.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
        let mut damaged = frame.clone();
        damaged[at] ^= 1 << bit;
        let allowed: &[_] = match at {
            0..3 => &[Some(NotCtxcomp)],
            // The flip may make it a skippable frame.
            3 => &[Some(NotCtxcomp), Some(Truncated)],
            // It may make it another version, whose header is laid out in another way.
            4 => &[Some(Unsupported), Some(Corrupt), Some(Truncated)],
            // The length of the options comes before the check that covers it.
            6 => &[Some(Corrupt), Some(Truncated)],
            // A flag may make a header longer than what is left, or a segment's header skippable.
            _ if frame[4] == 3 => &[Some(Corrupt), Some(Truncated)],
            // The last bits of a code may be free.
            _ => &[Some(Corrupt), None],
        };
        let found = outcome(&damaged, content, options);
        assert!(allowed.contains(&found), "{spec}, bit {bit} of byte {at}: {found:?}");
    }
    blocks.iter().fold(0, |flags, block| flags | block.flags)
}

#[test]
fn every_cut_and_every_flipped_bit_is_caught() {
    // A coded block, a stored one and another coded one.
    let content = [text(16).repeat(4), noise(64, 256), text(16).repeat(2)].concat();
    for name in names() {
        let memory = if ["max", "max-2"].contains(&name) { ",memory=32M" } else { "" };
        try_all_damage(&options(&format!("{name}:block=64,segment=1K{memory}")), &content);
    }
}

#[test]
fn so_it_is_in_copies_primers_and_segment_headers() {
    let (old, added) = (random(1000, 1), text(40).repeat(3));
    let mut content = [&old[..500], &added, &old[500..], &b"ab".repeat(400), &old].concat();
    content[2000] ^= 1;
    let spec = "order-2-0:block=900,segment=1K,window=4K";
    let options = options(spec).reference(Reference::new(old));
    assert!(parse(&compress(&content, &options).unwrap())[0].segment_headers > 0);
    assert_eq!(try_all_damage(&options, &content), 1 | 2);
}

#[test]
fn so_it_is_in_recipes() {
    let (words, picture) = (text(60).repeat(9), png(&image(300, 3).repeat(2), 200));
    let options = options("order-2-0:unpack=on");
    for file in [mail(&gzip(&text(250))), zip(&[&words, &words[9..]], false), picture] {
        assert_eq!(try_all_damage(&options, &[file, vec![0; 500]].concat()), 4);
    }
    let abandoned = gzip(&noise(100, 256).repeat(30));
    assert_eq!(try_all_damage(&crate::options("adsm:unpack=on"), &abandoned), 16);
}

#[test]
fn so_it_is_in_sorted_blocks_arrays_and_sequences() {
    let stamps: Vec<u8> = (0..300u64).flat_map(|step| (step * step / 9).to_le_bytes()).collect();
    let bases: Vec<u8> = noise(300, 4).iter().map(|&base| b"ACGT"[usize::from(base)]).collect();
    try_all_damage(&options("turbo"), &text(64).repeat(1024));
    try_all_damage(&options("fast"), &stamps);
    try_all_damage(&options("fast"), &bases);
}

#[test]
fn dropped_repeated_and_swapped_blocks_are_caught() {
    let content = noise(256, 256);
    for whole in ["fast-2:block=64", "fast:block=64"].map(|spec| frame(spec, &content)) {
        let blocks = parse(&whole).remove(0).blocks;
        assert!(blocks.iter().all(|block| block.stored));
        let blocks: Vec<_> = blocks.iter().map(|it| [it.header, it.payload].concat()).collect();
        let head = &whole[..whole.len() - blocks.concat().len()];
        for order in [&[0, 2, 3][..], &[1, 2, 3], &[0, 1, 1, 2, 3], &[0, 2, 1, 3], &[3]] {
            let blocks = order.iter().flat_map(|&index| &blocks[index]);
            let stream: Vec<u8> = head.iter().chain(blocks).copied().collect();
            assert_eq!(outcome(&stream, &content, &Options::new()), Some(Corrupt), "{order:?}");
        }
    }
}

#[test]
fn foreign_and_later_streams_are_told_apart() {
    let good = frame("ppmc", b"content");
    for (stream, kind, cause) in [
        (b"\x1F\x8B\x08\0".to_vec(), NotCtxcomp, "not a ctxcomp stream"),
        ([&good[..], b"\0"].concat(), NotCtxcomp, "trailing junk"),
        (Vec::new(), Truncated, "empty"),
        (header(&[4, 18, 0]), Unsupported, "version 4"),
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
