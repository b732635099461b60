//! Deltas: near copies and repeats in unpacked content, and references that are compressed.

use crate::inputs::{Random, image, text};
use crate::options;
use crate::packers::{gzip, mail, png, zip};
use ctxcomp::{ErrorKind, Options, Reader, Reference, compress, decompress, recover, scrub};
use ctxcomp_testing::versions::{builds, checkpoints, exports, indexes};
use std::io::{Cursor, Read, Seek, SeekFrom};

const SPEC: &str = "fast:unpack=on,memory=4M,block=16K,segment=64K";

fn against(old: &[u8]) -> Options {
    options(SPEC).reference(Reference::new(old.to_vec()))
}

/// After a round trip, and the same bytes from three threads.
fn frame(content: &[u8], options: &Options) -> Vec<u8> {
    let (frame, threads) = (compress(content, options).unwrap(), options.clone().threads(3));
    assert!(compress(content, &threads).unwrap() == frame);
    assert!([options, &threads].iter().all(|it| decompress(&frame, it).unwrap() == content));
    frame
}

fn texts() -> [Vec<u8>; 2] {
    let old = text(100_000);
    let new = [&old[..1000], b"One more line.\n", &old[1000..]].concat();
    [old, new]
}

/// Two versions, far enough apart to lie in different segments.
fn backups([old, new]: [Vec<u8>; 2]) -> (Vec<u8>, Options) {
    ([old, Random(9).bytes(70_000), new].concat(), options(&format!("{SPEC},window=1M")))
}

#[test]
fn a_patch_sees_through_small_changes() {
    for ([old, new], most) in [
        (indexes(3000), 500),
        (builds(500), 1500),
        (exports(1500), 3300),
        (checkpoints(30_000, 2), 9300),
    ] {
        let len = frame(&new, &against(&old)).len();
        assert!(len < most, "{len} is over {most}");
    }
}

#[test]
fn a_patch_sees_through_packing_on_either_side() {
    let [old, new] = texts();
    let halves = |bytes: &[u8]| zip(&[&bytes[50_000..], &bytes[..50_000]], true);
    let mut pixels = [image(60_000, 3), image(60_000, 3)];
    pixels[1][600..660].fill(0);
    let [old_png, new_png] = pixels.map(|pixels| png(&pixels, 8192));
    for (nth, (old, new)) in [
        (gzip(&old), gzip(&new)),
        (gzip(&old), new.clone()),
        (old.clone(), gzip(&new)),
        (halves(&old), mail(&gzip(&new))),
        (mail(&halves(&old)), halves(&new)),
        (old_png, new_png),
    ]
    .into_iter()
    .enumerate()
    {
        let len = frame(&new, &against(&old)).len();
        assert!(len < 1500, "{nth}: {len}");
    }
}

#[test]
fn a_window_finds_older_versions_and_seeking_reads_them() {
    let packed = texts().map(|text| gzip(&text));
    for (pair, share) in [(packed, 5), (checkpoints(40_000, 2), 3)] {
        let (new_len, (content, options)) = (pair[1].len(), backups(pair));
        let frame = frame(&content, &options);
        let before = compress(&content[..content.len() - new_len], &options).unwrap().len();
        assert!(frame.len() - before < new_len / share, "{} of {new_len}", frame.len() - before);
        // The lower limit leaves a second reader too little, so the content is decoded in order.
        for limit in [Options::DEFAULT_MEMORY_LIMIT, options.spec().memory()] {
            let options = options.clone().memory_limit(limit);
            let (mut reader, mut part) = (Reader::new(Cursor::new(&frame), &options), [0; 3000]);
            for at in [content.len() - 3000, 5, content.len() - new_len / 2] {
                reader.seek(SeekFrom::Start(at as u64)).unwrap();
                reader.read_exact(&mut part).unwrap();
                assert!(part == content[at..][..3000]);
            }
        }
    }
}

#[test]
fn a_third_version_is_as_cheap_as_the_second() {
    let [old, new] = texts();
    let (mut content, options) = backups([gzip(&old), gzip(&new)]);
    let before = frame(&content, &options).len();
    content.extend(gzip(&new[500..]));
    assert!(frame(&content, &options).len() < before + 2500);
}

#[test]
fn a_block_whose_sources_are_lost_is_lost() {
    let (content, options) = backups(texts().map(|text| gzip(&text)));
    let frame = compress(&content, &options).unwrap();
    let ends = (1..6).map(|nth| frame.len() - 83 * nth);
    for at in [500].into_iter().chain(ends) {
        let mut damaged = frame.clone();
        damaged[at] ^= 4;
        assert!(decompress(&damaged, &options.clone().threads(2)).is_err());
        let (saved, mut expected) = (recover(&damaged, &options).unwrap(), content.clone());
        saved.lost.iter().for_each(|lost| expected[lost.start as usize..lost.end as usize].fill(0));
        assert!(expected.starts_with(&saved.content), "{at}: {:?}", saved.lost);
        assert!(!saved.lost.is_empty() || saved.content == content, "{at}");
        if at == 500 {
            let scrubbed = scrub(Cursor::new(&damaged), &options).unwrap().lost;
            let ends_lost = |lost: &[std::ops::Range<u64>]| {
                lost.last().unwrap().end > content.len() as u64 - 99
            };
            assert!(ends_lost(&saved.lost) && ends_lost(&scrubbed));
        }
    }
}

#[test]
fn a_compressed_reference_stands_for_its_content() {
    let [old, new] = texts();
    let packed = compress(&old, &options(SPEC)).unwrap();
    let patch = frame(&new, &against(&packed));
    assert!(patch == frame(&new, &against(&old)));
    // Format 2 takes the same file as bytes, and such a patch may be a link in a chain.
    let earlier = frame(&packed[100..], &against(&packed).model("fast-2".parse().unwrap()));
    assert!(earlier.len() < 100);
    let chain = |second: &[u8]| {
        let second = Reference::new(second.to_vec()).named("second");
        options(SPEC).reference(Reference::new(packed.clone()).named("first").then(second))
    };
    assert!(frame(&packed[200..], &chain(&earlier)).len() < 100);
    assert!(frame(&new[7..], &chain(&patch)) == frame(&new[7..], &against(&new)));
    for (result, kind, start) in [
        (decompress(&patch, &chain(&patch)), ErrorKind::Reference, "second: wrong reference"),
        (compress(&new, &chain(&patch[..40])), ErrorKind::Truncated, "second: "),
        (
            compress(&new, &chain(&frame(&old, &against(&new)))),
            ErrorKind::Reference,
            "first: wrong",
        ),
        (compress(&new, &chain(&patch).memory_limit(99)), ErrorKind::MemoryLimit, "first: "),
    ] {
        let error = result.unwrap_err();
        assert!(error.kind() == kind && error.message().starts_with(start), "{error}");
    }
}
