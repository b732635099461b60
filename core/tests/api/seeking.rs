//! Reading at any position.

use crate::inputs::{Random, text};
use crate::repeats::{random, revised, versions};
use crate::{frame, options};
use ctxcomp::{Error, ErrorKind, Options, Reader, Reference, compress};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

fn read_at(reader: &mut (impl Read + Seek), position: usize, len: usize) -> Vec<u8> {
    reader.seek(SeekFrom::Start(position as u64)).unwrap();
    let mut found = Vec::new();
    reader.take(len as u64).read_to_end(&mut found).unwrap();
    found
}

#[test]
fn any_range_reads_right_across_copies_patches_and_frames() {
    let part = [versions(30_000), b"abc".repeat(20_000), random(5000, 3).repeat(9)].concat();
    let reference = Reference::new(revised(&part[..20_000], 5));
    let patch = options("order-2-0:block=2K,segment=4K,window=1M").reference(reference);
    let stream = [
        b"not ours".to_vec(),
        frame("ppmc:block=1K,segment=3K", &part[..20_000]),
        frame("ppmc", b""),
        frame("order-2-0:block=20K,segment=20K,window=1M", &part),
        compress(&part, &patch).unwrap(),
    ]
    .concat();
    let (content, mut random) = ([&part[..20_000], &part, &part].concat(), Random(1));
    for memory_limit in [u64::MAX, 2 << 20] {
        let mut inner = Cursor::new(&stream);
        inner.set_position(8);
        let mut reader = Reader::new(inner, &patch.clone().memory_limit(memory_limit));
        assert!(reader.read(&mut [0; 10]).unwrap() > 0);
        assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), content.len() as u64);
        assert_eq!(reader.seek(SeekFrom::Current(99)).unwrap(), content.len() as u64);
        assert_eq!(read_at(&mut reader, 5, 9), content[5..14]);
        for _ in 0..300 {
            let (position, len) =
                (random.below(content.len() as u32) as usize, random.below(9000) as usize);
            let expected = &content[position..content.len().min(position + len)];
            assert!(read_at(&mut reader, position, len) == expected, "{len} at {position}");
        }
        assert!(read_at(&mut reader, 0, usize::MAX) == content);
    }
}

/// Options that count the content of the blocks that are decoded.
fn counting() -> (Options, Arc<AtomicU64>) {
    let decoded = Arc::new(AtomicU64::new(0));
    let count = decoded.clone();
    (Options::new().progress(move |bytes| _ = count.fetch_add(bytes, Relaxed)), decoded)
}

#[test]
fn a_read_decodes_only_the_segments_that_it_needs_and_those_once() {
    let first = text(600_000);
    let content = [&first[..], &first, &first].concat();
    let stream = frame("order-2-0:block=16K,segment=32K,window=4M", &content);
    let (options, decoded) = counting();
    let mut reader = Reader::seekable(Cursor::new(&stream), &options).unwrap();
    for position in (1_490_000..1_491_000).rev().step_by(100) {
        assert!(read_at(&mut reader, position, 500) == content[position..][..500]);
    }
    assert_eq!(decoded.load(Relaxed), 32 << 10);
}

#[test]
fn a_step_back_reuses_what_was_read_in_order() {
    let content = text(100_000);
    let (stream, (options, decoded)) = (frame("order-2-0:block=16K", &content), counting());
    let mut reader = Reader::seekable(Cursor::new(&stream), &options).unwrap();
    for (position, len) in [(0, 60_000), (100, 500), (70_000, 100), (59_000, 41_000)] {
        assert!(read_at(&mut reader, position, len) == content[position..][..len]);
    }
    assert_eq!(decoded.load(Relaxed), 100_000);
}

#[test]
fn damage_fails_only_the_reads_that_depend_on_it() {
    let content = text(30_000).repeat(2);
    let mut stream = frame("order-2-0:segment=8K,window=1M", &content);
    stream[500] ^= 1;
    let mut reader = Reader::seekable(Cursor::new(&stream), &Options::new()).unwrap();
    assert!(read_at(&mut reader, 8192, 99) == content[8192..][..99]);
    for position in [100, 30_100] {
        reader.seek(SeekFrom::Start(position)).unwrap();
        let error = reader.read(&mut [0; 9]).unwrap_err().downcast::<Error>().unwrap();
        assert_eq!(error.kind(), ErrorKind::Corrupt);
        assert!(read_at(&mut reader, 45_000, 999) == content[45_000..][..999]);
    }
}
