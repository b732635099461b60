//! Far repeats, their history, and patches.

use crate::format::parse;
use crate::inputs::{Random, text};
use crate::memory::metered;
use crate::streams::encode;
use crate::{drain, frame, options, seeded, size};
use ctxcomp::{Decoder, Encoder, Error, ErrorKind, Options, ReadAt, Reference, Result, Status};
use ctxcomp::{compress, decompress};
use proptest::prelude::*;
use std::sync::{Arc, Mutex};

pub fn random(len: usize, seed: u64) -> Vec<u8> {
    Random(seed).bytes(len)
}

/// A later version: with bytes changed, inserted and removed, and a run of zeros.
pub fn revised(old: &[u8], seed: u64) -> Vec<u8> {
    let (mut new, mut random) = (old.to_vec(), Random(seed));
    for _ in 0..old.len() / 4000 {
        let at = random.below(new.len() as u32 - 40) as usize;
        match random.below(4) {
            0 => drop(new.splice(at..at, text(300)[at % 200..].to_vec())),
            1 => drop(new.drain(at..at + 30)),
            _ => new[at] ^= 0x15,
        }
    }
    [new, vec![0; 5000]].concat()
}

/// Three versions of text and noise, of about `len` bytes each.
pub fn versions(len: usize) -> Vec<u8> {
    let first = [text(len / 2), random(len / 2, 9)].concat();
    let second = revised(&first, 1);
    [&first[..], &second, &revised(&second, 2)].concat()
}

#[test]
fn a_copy_is_found_at_any_alignment_as_far_back_as_the_window() {
    for gap in [100_000, 100_001, 100_777] {
        let content = [random(50_000, 1), random(gap, 2), random(50_000, 1)].concat();
        let spec = |window| format!("order-2-0:block=16K,segment=32K,window={window}");
        assert!(size(&spec(50_000 + gap), &content) < 50_000 + gap + 800);
        assert!(size(&spec(50_000 + gap - 1), &content) > content.len());
    }
}

#[test]
fn copies_go_around_small_edits() {
    let (first, mut second) = (random(100_000, 1), random(100_000, 1));
    second.iter_mut().step_by(200).zip(random(500, 2)).for_each(|(byte, new)| *byte = new);
    assert!(size("order-2-0:window=1M", &[first, second].concat()) < 100_800);
    let content = versions(200_000);
    let spec = "ppmc:block=32K,segment=64K,window=1M";
    assert!(size(spec, &content) * 100 < size(spec, &content[..200_000]) * 103);
}

#[test]
fn short_near_repeats_stay_with_the_model() {
    let line = text(700);
    let content: Vec<u8> =
        text(60_000).chunks(3000).flat_map(|part| [part, &line].concat()).collect();
    let long = frame("ppmc:window=1G", &content);
    assert!(parse(&long)[0].blocks.iter().all(|block| block.text_len == block.content_len));
    for content in [&content[..], b"", b"a few words"] {
        assert!(size("ppmc:window=1G", content) <= size("ppmc", content) + 17);
    }
}

#[test]
fn format_3_follows_its_specification() {
    let content = versions(20_000);
    let stream = frame("tiny:block=4K,segment=8K,window=1M", &content);
    let frames = parse(&stream);
    assert!(frames[0].version == 3 && frames[0].segment_headers >= 2);
    assert!(frames[0].blocks.iter().any(|block| block.text_len == 0));
    crate::format::verify(&frames, &content);
    assert_eq!(parse(&frame("tiny", &content))[0].version, 1);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn bytes_depend_on_neither_chunks_nor_threads(
        spec in prop::sample::select(&["ppmc:block=3000,segment=7000,window=1M", "order-2-0:segment=2K,window=30K", "adsm:block=64,segment=1K,window=1G", "ppmc:segment=5K"][..]),
        flush in 0usize..70_000,
        [push, pull] in [prop_oneof![Just(1usize), 1usize..9000], prop_oneof![Just(1usize), 1usize..9000]],
        threads in 2usize..5,
        is_patch in any::<bool>(),
    ) {
        let (content, mut options) = (versions(20_000), options(spec));
        if is_patch {
            options = options.reference(Reference::new(revised(&content[5000..18_000], 7)));
        }
        let (before, after) = content.split_at(flush.min(content.len()));
        let plain = encode(&options, &[before, after], usize::MAX, 1 << 16);
        let threaded = options.threads(threads);
        prop_assert!(encode(&threaded, &[before, after], push, pull) == plain);
        prop_assert!(drain(Decoder::new(&threaded), &plain, push, pull) == (content, Ok(())));
    }
}

#[test]
fn skipping_stays_right_across_copies() {
    let content = versions(20_000);
    let reference = Reference::new(content[..9000].to_vec());
    for spec in ["order-2-0:segment=2K,window=1M", "order-2-0:segment=1K"] {
        let options = options(spec).reference(reference.clone());
        let frame = compress(&content, &options).unwrap();
        for skipped in [1, 30_000, content.len() - 1] {
            let mut decoder = Decoder::new(&options);
            decoder.skip(skipped as u64);
            assert!(drain(decoder, &frame, 999, 999) == (content[skipped..].to_vec(), Ok(())));
        }
    }
}

#[test]
fn copies_count_against_the_output_limit_before_they_are_made() {
    let bomb = frame("order-2-0:window=1M", &vec![7; 20 << 20]);
    assert!(bomb.len() < 1000);
    let (result, usage) = metered(None, || decompress(&bomb, &Options::new().max_output(1000)));
    assert!(result.unwrap_err().kind() == ErrorKind::OutputLimit && usage.peak < 10_000);
}

#[test]
fn a_window_takes_memory_only_as_content_arrives() {
    let (content, options) =
        (text(3000), options("order-2-0:block=1K,window=1T").memory_limit(4 << 20));
    let (result, usage) = metered(None, || decompress(&compress(&content, &options)?, &options));
    assert!(result == Ok(content) && usage.peak < 1 << 20, "{}", usage.peak);
}

const LONG: &str = "order-2-0:block=16K,window=3M";
const TIGHT: u64 = 3 << 20;

/// Longer than the window, with copies from near its far end.
fn long_content() -> Vec<u8> {
    let part = random(50_000, 1);
    let round = |seed| [&part[..], &random(3000, seed).repeat(950)].concat();
    [round(2), round(3), part.clone()].concat()
}

#[test]
fn past_its_limit_a_library_fails_unless_it_may_spill() {
    let (content, tight) = (long_content(), options(LONG).memory_limit(TIGHT));
    let stream = frame(LONG, &content);
    assert!(stream.len() < 130_000, "{}", stream.len());
    assert_eq!(compress(&content, &tight).unwrap_err().kind(), ErrorKind::MemoryLimit);
    let (found, result) = drain(Decoder::new(&tight), &stream, 9999, 9999);
    assert!(found.len() > 2 << 20 && content.starts_with(&found));
    assert_eq!(result.unwrap_err().kind(), ErrorKind::MemoryLimit);

    let path = std::env::temp_dir().join(format!("ctxcomp-spill-{}", std::process::id()));
    let opened = path.clone();
    let open = move || {
        std::fs::File::options().read(true).write(true).create(true).truncate(true).open(&opened)
    };
    let spilling = tight.clone().spill(open);
    assert!(compress(&content, &spilling).unwrap() == stream);
    let mut decoder = Decoder::new(&spilling.memory_limit(400 << 10));
    let (mut rest, mut position, mut buffer) = (&stream[..], 0, [0; 9999]);
    let ((), usage) = metered(None, || {
        while position < content.len() {
            rest = &rest[decoder.push(rest).unwrap()..];
            let (len, _) = decoder.pull(&mut buffer).unwrap();
            assert!(buffer[..len] == content[position..][..len]);
            position += len;
        }
    });
    assert!(usage.peak <= 400 << 10, "{}", usage.peak);
    assert!(std::fs::metadata(&path).unwrap().len() < 4 << 20);

    let read_only = path.clone();
    let error =
        compress(&content, &tight.spill(move || std::fs::File::open(&read_only))).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.message().contains("temporary file"), "{error}");
    std::fs::remove_file(path).unwrap();
}

/// Stands for a file that is being written or changed.
#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Vec<u8>>>);

impl ReadAt for Shared {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let content = self.0.lock().unwrap();
        let part = content.get(offset as usize..offset as usize + buffer.len());
        buffer.copy_from_slice(part.ok_or(Error::new(ErrorKind::Io, "not written yet"))?);
        Ok(())
    }
}

#[test]
fn history_is_read_back_from_the_callers_own_copy() {
    let content = long_content();
    let (stream, file) = (frame(LONG, &content), Shared(Arc::new(Mutex::new(content.clone()))));
    let options = options(LONG).memory_limit(300 << 10).read_back(file.clone());
    assert!(compress(&content, &options).unwrap() == stream);

    file.0.lock().unwrap()[20_000] ^= 1;
    let error = Encoder::new(&options).push_all(&content, &mut Vec::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::Io && error.message().contains("changed"), "{error}");

    file.0.lock().unwrap().clear();
    let (joined, mut buffer) = (stream.repeat(2), vec![0; 20 << 20]);
    let (mut decoder, mut rest) = (Decoder::concatenated(&options), &joined[..]);
    loop {
        let (len, status) = decoder.pull(&mut buffer).unwrap();
        file.0.lock().unwrap().extend(&buffer[..len]);
        match status {
            Status::End => break,
            _ if rest.is_empty() => decoder.finish().unwrap(),
            _ => rest = &rest[decoder.push(rest).unwrap()..],
        }
    }
    assert!(*file.0.lock().unwrap() == content.repeat(2));
}

#[test]
fn a_patch_holds_only_what_is_new_and_needs_its_reference() {
    let old = text(300_000);
    let new = [&old[..100_000], b"One more line.\n", &old[100_100..]].concat();
    let with = |reference: &[u8]| options("ppmc").reference(Reference::new(reference.to_vec()));
    let patch = compress(&new, &with(&old)).unwrap();
    assert!(patch.len() < 80 && decompress(&patch, &with(&old)) == Ok(new));
    let changed = [&old[..299_999], b"?"].concat();
    for (options, cause) in
        [(Options::new(), "missing"), (with(&changed), "wrong"), (with(&old[1..]), "wrong")]
    {
        let (found, result) = drain(Decoder::new(&options), &patch, 99, 99);
        let error = result.unwrap_err();
        assert!(
            found.is_empty()
                && error.kind() == ErrorKind::Reference
                && error.message().contains(cause)
        );
    }
}

#[test]
fn the_model_learns_from_the_reference_around_what_is_new() {
    let all = text(104_000);
    let (old, added) = all.split_at(100_000);
    let new = [&old[..50_000], added, &old[50_000..]].concat();
    let options = options("ppmc").reference(Reference::new(old.to_vec()));
    let patch = compress(&new, &options).unwrap();
    assert!(patch.len() * 10 < size("ppmc", added) * 9 && decompress(&patch, &options) == Ok(new));
}

/// Zeros, with `tail` at the end.
struct Sparse {
    zeros: u64,
    tail: Vec<u8>,
}

impl ReadAt for Sparse {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let zeros = self.zeros.saturating_sub(offset).min(buffer.len() as u64);
        let (front, back) = buffer.split_at_mut(zeros as usize);
        front.fill(0);
        let start = (offset + zeros).saturating_sub(self.zeros) as usize;
        back.copy_from_slice(&self.tail[start..][..back.len()]);
        Ok(())
    }
}

#[test]
#[ignore = "reads 4 GiB three times over, which takes minutes without optimisation"]
fn a_reference_may_be_longer_than_4_gib() {
    let (zeros, tail) = ((1 << 32) + 12_345, random(100_000, 1));
    let reference = Reference::from_file(Sparse { zeros, tail: tail.clone() }, zeros + 100_000);
    let options = options("order-2-0").reference(reference.unwrap());
    let patch = compress(&tail, &options).unwrap();
    assert!(patch.len() < 80 && decompress(&patch, &options) == Ok(tail));
}

#[test]
fn a_reference_in_a_file_gives_the_same_patch() {
    let (zeros, tail) = (12_345, random(100_000, 1));
    let (whole, new) = ([&[0; 12_345][..], &tail].concat(), revised(&tail, 1));
    let in_file = Reference::from_file(Sparse { zeros, tail }, whole.len() as u64).unwrap();
    let [in_file, in_memory] =
        [in_file, Reference::new(whole)].map(|old| options("ppmc").reference(old));
    let patch = compress(&new, &in_memory).unwrap();
    assert!(
        compress(&new, &in_file).as_ref() == Ok(&patch) && decompress(&patch, &in_file) == Ok(new)
    );
}
