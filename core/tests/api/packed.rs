//! Packed input through the whole stream: sizes, threads, flushes, copies, seeking and limits.

use crate::inputs::{image, noise, text};
use crate::memory::metered;
use crate::packers::*;
use crate::streams::encode;
use crate::{format, frame, options, size};
use ctxcomp::{ErrorKind, Options, Reader, Spec, compress, compress_bound, decompress, recover};
use std::io::{Cursor, Read, Seek, SeekFrom};

const QUICK: &str = "fast:memory=4M,unpack=on";

/// Several kinds of packing, some inside others.
pub fn archive(len: usize) -> Vec<u8> {
    let text = text(len);
    let [first, second, third] = [0, 1, 2].map(|nth| &text[nth * len / 3..][..len / 3]);
    let picture = png(&image(len / 1200 * 300, 3), 2000);
    [gzip(first), zip(&[second, &picture], false), mail(&gzip(third)), hex(&first[..400])].concat()
}

#[test]
fn packed_files_take_little_more_than_their_content() {
    let (text, pixels) = (text(100_000), image(90_000, 3));
    let members: Vec<_> = text.chunks(25_000).collect();
    let (plain, picture) = (size("balanced", &text), size("balanced", &pixels));
    for (name, file, content) in [
        ("gzip", gzip(&text), plain),
        ("zip", zip(&members, false), plain),
        ("attachment", mail(&gzip(&text)), plain),
        ("png", png(&pixels, 8192), picture),
    ] {
        let size = size("balanced", &file);
        assert!(size <= content * 103 / 100, "{name}: {size} against {content}");
    }
    let file = gzip(&text);
    assert!(size("balanced:unpack=off", &file) > file.len() && size("fast", &file) > file.len());
}

#[test]
fn threads_and_chunks_change_no_byte() {
    let file = archive(600_000);
    let options = options(&format!("{QUICK},block=40K,segment=150K,window=1M"));
    let frame = compress(&file, &options).unwrap();
    let parsed = format::parse(&frame);
    format::verify(&parsed, &file);
    assert!(parsed[0].segment_headers >= 4 && frame.len() < file.len() * 9 / 10);
    assert!(encode(&options.threads(3), &[&file], 777, 100) == frame);
    assert!(decompress(&frame, &Options::new().threads(3)).unwrap() == file);
}

#[test]
fn a_flush_may_fall_on_any_byte() {
    let file = mail(&gzip(&text(40_000)));
    for step in [7, 1001] {
        let frame = encode(&options(QUICK), &file.chunks(step).collect::<Vec<_>>(), 999, 999);
        assert!(decompress(&frame, &Options::new()).unwrap() == file);
        assert_eq!(format::parse(&frame)[0].blocks[0].content_len, step);
        assert!(step < 1000 || frame.len() < size(QUICK, &file) + 25 * file.len() / step + 500);
    }
}

#[test]
fn a_second_copy_is_a_copy_and_a_repeat_inside_spoils_nothing() {
    let (spec, file) = (format!("{QUICK},window=4M,block=64K,segment=128K"), archive(300_000));
    let once = size(&spec, &file);
    assert!(size(&spec, &[&file[..], &noise(99, 256), &file].concat()) < once + 400);

    // Noise is stored, so its repeat shows in the packed bytes.
    let (spec, part) = (format!("{QUICK},window=4M"), noise(100_000, 256));
    let content = [&part[..], &text(50_000), &part, &text(200_000)[50_000..]].concat();
    let (packed, unpacked) = (size(&spec, &gzip(&content)), size(&spec, &content));
    assert!(packed < unpacked * 105 / 100, "{packed} against {unpacked}");
}

#[test]
fn seeking_and_recovery_start_inside_a_stream() {
    let file = gzip(&text(600_000));
    let mut frame = frame(&format!("{QUICK},block=50K,segment=200K"), &file);
    assert!(frame.len() < file.len() * 9 / 10);
    let mut reader = Reader::seekable(Cursor::new(frame.clone()), &Options::new()).unwrap();
    for start in [file.len() - 100, 5, file.len() / 2] {
        let mut part = [0; 100];
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        reader.read_exact(&mut part).unwrap();
        assert_eq!(part, file[start..][..100]);
    }
    frame[1000] ^= 1;
    let recovery = recover(&frame, &Options::new()).unwrap();
    let [lost] = &recovery.lost[..] else { panic!("{:?}", recovery.lost) };
    let end = lost.end as usize;
    assert!(end < file.len() / 2 && recovery.content[end..] == file[end..]);
}

#[test]
fn what_does_not_pay_is_coded_as_it_was() {
    // This model cannot see the repeats that deflate found.
    let (spec, file) = ("adsm:unpack=on,block=64K", gzip(&noise(20_000, 256).repeat(12)));
    let frame = frame(spec, &file);
    assert!(format::parse(&frame)[0].blocks.iter().any(|block| block.flags == 16));
    assert!(frame.len() < file.len() + 200 && decompress(&frame, &Options::new()).unwrap() == file);
}

#[test]
fn the_bound_holds_for_hostile_files() {
    let (stream, content) = erratic_deflate(1, 30);
    for file in [gzip_of(&stream, &content), gzip(&vec![0; 300_000]), archive(9000)] {
        for keys in ["block=64,segment=1K", "block=1K,segment=1K", "block=5000"] {
            let spec = format!("adsm:unpack=on,{keys}");
            let bound = compress_bound(file.len() as u64, &spec.parse().unwrap());
            assert!(size(&spec, &file) as u64 <= bound, "{spec}");
        }
    }
}

#[test]
fn a_header_that_claims_too_much_text_is_refused_at_once() {
    let sound = frame("balanced-2", &gzip(&text(1000)));
    let parsed = format::parse(&sound);
    let start = sound.len()
        - parsed[0]
            .blocks
            .iter()
            .map(|block| block.header.len() + block.recipe_len + block.payload.len())
            .sum::<usize>();
    let claim = |text_len| {
        let fields =
            [&[10, 4 | 2 | 1, 4], &format::varint(text_len)[..], &[1, 0, 0, 0, 0]].concat();
        let frame = [&sound[..start], &fields, &[format::crc8(&fields)]].concat();
        decompress(&frame, &Options::new()).unwrap_err()
    };
    assert_eq!(claim(10 * 1100 + 4096).kind(), ErrorKind::Truncated);
    let refusal = claim(10 * 1100 + 4097);
    assert!(refusal.kind() == ErrorKind::Corrupt && refusal.message().contains("unpacks to more"));
}

#[test]
fn unpacking_stays_inside_the_reported_memory() {
    let picture = png(&image(900_000, 3), 8192);
    let file = mail(&gzip(&[zip(&[&text(900_000), &picture], true), noise(700_000, 256)].concat()));
    for spec in ["adsm:unpack=on", "adsm:unpack=on,block=100K"] {
        let spec: Spec = spec.parse().unwrap();
        for usage in crate::memory::round_trip(&spec, &file) {
            assert!(usage.peak <= spec.memory(), "{spec}: {} of {}", usage.peak, spec.memory());
        }
    }
}

#[test]
fn any_failed_allocation_is_an_error() {
    let (file, options) = (archive(3000), options("adsm:unpack=on"));
    let round_trip = || decompress(&compress(&file, &options)?, &Options::new());
    let (result, usage) = metered(None, round_trip);
    assert!(result.is_ok() && usage.large > 20);
    for refused in 0..usage.large {
        let kind = metered(Some(refused), round_trip).0.map_err(|error| error.kind());
        assert_eq!(kind, Err(ErrorKind::OutOfMemory), "allocation {refused}");
    }
}
