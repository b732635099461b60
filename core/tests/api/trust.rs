//! Seeded damage of every kind, on every kind of content that is unpacked, with and without a reference.

use crate::format::{self, parse};
use crate::inputs::{Random, image, noise, text};
use crate::packers::{base64, gzip, hex, lines, mail, png, zip, zlib};
use crate::streams::encode;
use crate::{drain, frame, options};
use ctxcomp::{
    Decoder, Error, ErrorKind, Options, Reference, compress, decompress, is_whole, recover, repair,
    scrub,
};
use std::io::Cursor;
use std::ops::Range;

const SPEC: &str = "order-2-0:block=2K,segment=6K,unpack=on";
const SECTOR: usize = 512;

fn random(len: usize, seed: u64) -> Vec<u8> {
    Random(seed).bytes(len)
}

/// Each kind of content, with the options that compress it.
fn cases() -> Vec<(Vec<u8>, Options)> {
    let (words, stored) = (text(14_000), random(9000, 1));
    let kinds = [
        [&words[..], &stored].concat(),
        gzip(&stored),
        gzip(&words),
        zlib(&words),
        zip(&[&stored[..3000], &words, &stored[3000..]], false),
        zip(&[&words, &stored], true),
        png(&image(12_000, 3), 1000),
        mail(&gzip(&stored)),
        lines(&base64(&words, b"+/"), 76, "\n"),
        hex(&stored),
        [&words[..3000], &frame(SPEC, &words), &stored].concat(),
    ];
    let both = |content: Vec<u8>| {
        let old = [&content[..1500], &content[4000..4500], &words[..999]].concat();
        let patching = options(&format!("{SPEC},window=1M")).reference(Reference::new(old));
        [([&content[..], &content[2000..4000]].concat(), patching), (content, options(SPEC))]
    };
    kinds.into_iter().flat_map(both).collect()
}

/// A damaged stream, and the range of the sound one that the damage has touched.
fn damaged(stream: &[u8], kind: u32, random: &mut Random) -> (Vec<u8>, Range<usize>) {
    let at = random.below(stream.len() as u32) as usize;
    let sector = at / SECTOR * SECTOR..stream.len().min((at / SECTOR + 1) * SECTOR);
    let with = |range: Range<usize>, new: &[u8]| {
        ([&stream[..range.start], new, &stream[range.end..]].concat(), range)
    };
    match kind % 6 {
        0 => with(at..at + 1, &[stream[at] ^ 1 << random.below(8)]),
        1 => with(sector.clone(), &vec![0; sector.len()]),
        2 => with(sector.clone(), &vec![0xFF; sector.len()]),
        3 => with(sector.clone(), &stream[sector].repeat(2)),
        4 => with(sector, &[]),
        _ => with(at..stream.len(), &[]),
    }
}

#[test]
fn no_damage_yields_a_wrong_byte_and_a_scrub_sees_all_of_it() {
    for (nth, (content, options)) in cases().into_iter().enumerate() {
        let (stream, mut random) = (compress(&content, &options).unwrap(), Random(nth as u64));
        let other =
            compress(&[&content[..2500], b"?", &content[2501..]].concat(), &options).unwrap();
        assert!(scrub(Cursor::new(&stream), &Options::new()).unwrap().is_sound());
        let seam = offset(&stream, parse(&stream)[0].blocks.last().unwrap().header);
        let other_seam = offset(&other, parse(&other)[0].blocks.last().unwrap().header);
        let spliced = [&stream[..seam], &other[other_seam..]].concat();
        for damaged in (0..36).map(|kind| damaged(&stream, kind, &mut random).0).chain([spliced]) {
            let (found, result) = drain(Decoder::concatenated(&options), &damaged, 999, 1 << 16);
            assert!(content.starts_with(&found) && (result.is_err() || damaged == stream), "{nth}");
            let verdict = scrub(Cursor::new(&damaged), &Options::new());
            assert_eq!(verdict.is_ok_and(|scrub| scrub.is_sound()), damaged == stream, "{nth}");
        }
    }
}

fn offset(stream: &[u8], part: &[u8]) -> usize {
    part.as_ptr().addr() - stream.as_ptr().addr()
}

/// The content of the blocks that neither lie in the damage nor can depend on it.
fn spared(stream: &[u8], damage: &Range<usize>) -> Vec<Range<usize>> {
    let (frame, mut spared) = (parse(stream).remove(0), Vec::new());
    let (mut position, mut in_step, mut is_all_sound) = (0, true, true);
    // Without the frame's header, that of a later segment has to say what the frame is.
    let is_known = damage.start >= offset(stream, frame.blocks[0].header)
        || frame
            .blocks
            .iter()
            .any(|it| it.starts_segment && offset(stream, it.header) > damage.end + 40);
    for block in frame.blocks.iter().filter(|_| is_known) {
        let end = offset(stream, block.payload) + block.payload.len();
        let is_hit = damage.start < end && damage.end > offset(stream, block.header);
        in_step = (in_step || block.starts_segment) && !is_hit;
        let has_literals = in_step || (!is_hit && block.stored && block.recipe_len == 0);
        if has_literals && (is_all_sound || block.flags & 1 == 0) {
            spared.push(position..position + block.content_len);
        } else {
            is_all_sound = false;
        }
        position += block.content_len;
    }
    spared
}

#[test]
fn recovery_returns_every_spared_block_at_its_offset_and_names_the_rest() {
    let mut returned = 0;
    for (nth, (content, options)) in cases().into_iter().enumerate() {
        let (stream, mut random) = (compress(&content, &options).unwrap(), Random(nth as u64));
        for kind in 0..36 {
            let (damaged, damage) = damaged(&stream, kind, &mut random);
            let (spared, case) = (spared(&stream, &damage), format!("{nth}, {kind}, {damage:?}"));
            let Ok(recovery) = recover(&damaged, &options) else {
                assert_eq!(spared, [], "{case}");
                continue;
            };
            let lost = &recovery.lost;
            let mut expected = content.get(..recovery.content.len()).expect(&case).to_vec();
            lost.iter().for_each(|lost| expected[lost.start as usize..lost.end as usize].fill(0));
            assert!(recovery.content == expected, "{case}: {lost:?}");
            assert!(
                expected.len() == content.len() || lost.last().is_some_and(Range::is_empty),
                "{case}"
            );
            for range in spared {
                assert!(expected.get(range.clone()) == Some(&content[range]), "{case}: {lost:?}");
                returned += 1;
            }
        }
    }
    assert!(returned > 3000, "{returned}");
}

#[test]
fn one_bit_in_any_header_costs_nothing() {
    let content = text(9000);
    for spec in ["order-2-0:block=2K,segment=4K,window=1", "order-2-0:window=1"] {
        let stream = frame(spec, &content);
        let payloads: Vec<_> = (parse(&stream)[0].blocks.iter())
            .map(|block| {
                offset(&stream, block.payload)..offset(&stream, block.payload) + block.payload.len()
            })
            .collect();
        for at in
            (0..stream.len()).filter(|at| !payloads.iter().any(|payload| payload.contains(at)))
        {
            for bit in if stream[at.saturating_sub(3)] == 0x89 { 0..8 } else { at % 8..at % 8 + 1 }
            {
                let mut damaged = stream.clone();
                damaged[at] ^= 1 << bit;
                let recovery = recover(&damaged, &Options::new()).unwrap();
                assert!(
                    recovery.content == content && recovery.lost.is_empty(),
                    "{spec}, {at}, {bit}"
                );
            }
        }
    }
}

#[test]
fn a_frame_after_a_killed_writer_is_whole_and_apart() {
    let (first, second) = (text(15_000), [random(999, 1), text(30_000)].concat());
    for spec in [SPEC, "fast-2:block=2K,segment=6K"] {
        let (torn, whole) = (frame(spec, &first), frame(spec, &second));
        for cut in (20..torn.len()).step_by(if spec == SPEC { 37 } else { 599 }) {
            let recovery = recover(&[&torn[..cut], &whole].concat(), &Options::new()).unwrap();
            let start = (recovery.content.len() - second.len()) as u64;
            assert!(recovery.content.ends_with(&second), "{spec}, {cut}");
            assert_eq!(recovery.lost.last(), Some(&(start..start)), "{spec}, {cut}");
        }
    }
}

#[test]
fn a_sector_over_the_join_of_two_frames_counts_neither_twice() {
    let content = text(20_000);
    for second in [&content[..], &content[7..]] {
        let (first, mut stream) = (frame(SPEC, &content).len(), frame(SPEC, &content));
        stream.extend(frame(SPEC, second));
        stream[first - 256..first + 256].fill(0xFF);
        let recovery = recover(&stream, &Options::new()).unwrap();
        let (before, after) = recovery.content.split_at(recovery.content.len() - second.len());
        assert!(before[..18_432] == content[..18_432] && before.len() <= content.len());
        assert!(after[6144..] == second[6144..] && after[..6144] == [0; 6144]);
    }
}

#[test]
fn a_stored_patch_is_not_taken_for_a_frame() {
    let inner = compress(&text(500), &options(SPEC).reference(Reference::new(text(400)))).unwrap();
    let content = [random(700, 1), inner, random(12_000, 2)].concat();
    let mut stream = frame(SPEC, &content);
    assert_eq!(stream.windows(4).filter(|magic| magic == b"\x89CXF").count(), 1);
    stream[20..60].fill(0);
    let recovery = recover(&stream, &Options::new()).unwrap();
    assert_eq!(recovery.lost.first(), Some(&(0..2048)));
    assert!(recovery.content[2048..] == content[2048..]);
}

/// The stream once it is ready to be appended to.
fn closed(mut stream: Vec<u8>, options: &Options) -> Result<Vec<u8>, ErrorKind> {
    let refusal = |cause: std::io::Error| cause.downcast::<Error>().unwrap().kind();
    let repair = repair(Cursor::new(&stream), options).map_err(refusal)?;
    assert_eq!(is_whole(Cursor::new(&stream), options).unwrap(), repair.is_none());
    if let Some(repair) = repair {
        stream.truncate(repair.keep as usize);
        stream.extend(repair.ending);
    }
    Ok(stream)
}

#[test]
fn a_crash_at_any_byte_and_then_an_append_lose_nothing_that_was_flushed() {
    for (nth, (content, options)) in cases().into_iter().enumerate() {
        let parts = [&content[..40], &content[40..300], &content[300..4700], b""];
        let stream = encode(&options, &parts, 999, 999);
        let ends: Vec<_> = (parse(&stream)[0].blocks.iter())
            .map(|block| (offset(&stream, block.payload) + block.payload.len(), block.content_len))
            .collect();
        for len in (0..=stream.len()).step_by(if nth < 2 { 1 } else { 53 }) {
            // After a power cut the file may have its full length, and zeros for what was not written.
            let zeros = if len % 3 == 0 { stream.len() - len } else { 0 };
            let crashed = [&stream[..len], &vec![0; zeros]].concat();
            let whole =
                closed(crashed, &options).unwrap_or_else(|kind| panic!("{nth}, {len}: {kind:?}"));
            let found = decompress(&[whole, frame(SPEC, b"!")].concat(), &options).unwrap();
            let flushed: usize = ends.iter().filter(|end| end.0 <= len).map(|end| end.1).sum();
            assert!(
                found.len() > flushed && content.starts_with(found.strip_suffix(b"!").unwrap())
            );
        }
    }
}

#[test]
fn an_append_never_cuts_off_a_sound_frame() {
    for spec in [SPEC, "order-2-0", "fast-2"] {
        let days = [frame(spec, &text(300)), frame(spec, &text(400))].concat();
        let torn = [&frame(spec, &random(20_000, 1))[..999], &days].concat();
        assert_eq!(closed(torn, &Options::new()), Err(ErrorKind::Corrupt), "{spec}");
        let last = days.len() - frame(spec, &text(400)).len();
        for (at, bit) in
            (0..30).chain(last..last + 30).flat_map(|at| (0..8).map(move |bit| (at, bit)))
        {
            let mut damaged = days.clone();
            damaged[at] ^= 1 << bit;
            let result = closed(damaged.clone(), &Options::new());
            assert!(result.is_err() || result == Ok(damaged), "{spec}, {at}, {bit}");
        }
    }
}

#[test]
fn what_a_later_release_may_write_is_unsupported() {
    let head = frame("balanced", b"")[..9].to_vec();
    let fields = [0x41, 0x40];
    let flagged = [&head[..], &fields, &[format::crc8(&fields)], &[0; 40]].concat();
    let (content, hash) = (noise(99, 256), 0u64);
    let with_table = |table: &[u8]| {
        let fields = [&[0x13, 99, table.len() as u8, 0, 1][..], &hash.to_le_bytes()].concat();
        let link = format::crc32(0, &head[..7]).into();
        let check = [&fields[..], table, &content[..1]].into_iter().fold(link, format::xxh3);
        let header = [&fields[..], &(check as u32).to_le_bytes()].concat();
        [&head, &header, &[format::crc8(&header)][..], table, &content[..1]].concat()
    };
    for (stream, cause) in [
        (flagged, "flag"),
        (with_table(&[0, 0x80, 0x7F]), "coder id 1016"),
        (with_table(&[1, 0, 99, 1, 0x10, 77, 1]), "layout"),
    ] {
        let error = decompress(&stream, &Options::new()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.message().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn verifying_changes_no_byte() {
    for (content, options) in cases().into_iter().step_by(3) {
        let parts = [b"", &content[..999], &content[999..]];
        let plain = encode(&options, &parts, 999, 999);
        for threads in [1, 3] {
            assert!(
                encode(&options.clone().verify(true).threads(threads), &parts, 777, 333) == plain
            );
        }
    }
}
