use super::{Excerpt, ExcerptReader, StreamScanner, code_excerpts};
use crate::coder::{RangeDecoder, RangeEncoder};
use crate::error::{ErrorKind, Result};
use crate::interrupt::Interrupt;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;
use ctxcomp_testing::inputs::{image, text};
use ctxcomp_testing::packers::{gzip, mail, png, zip};

fn fetch(bytes: &[u8]) -> impl Fn(u64, &mut [u8]) -> Result<usize> {
    |address, buffer| {
        let rest = bytes.get(address as usize..).unwrap_or_default();
        let len = rest.len().min(buffer.len());
        buffer[..len].copy_from_slice(&rest[..len]);
        Ok(len)
    }
}

/// Each stretch that a scanner shows, when the content comes in steps.
fn scanned(file: &[u8], step: usize) -> Vec<(Excerpt, Vec<u8>)> {
    let (mut scanner, mut seen) = (StreamScanner::default(), Vec::new());
    for end in (0..file.len()).step_by(step).chain([file.len()]) {
        let visit = |stream, offset, bytes: &[u8]| {
            seen.extend((!bytes.is_empty()).then(|| (stream, offset, bytes.to_vec())));
            Ok(())
        };
        scanner
            .scan(&fetch(&file[..end]), end == file.len(), &Interrupt::default(), visit)
            .unwrap();
    }
    let stretch = |(stream, offset, bytes): (_, u64, Vec<u8>)| {
        let range = offset..offset + bytes.len() as u64;
        (Excerpt { path: scanner.stream(stream).0, range }, bytes)
    };
    seen.into_iter().map(stretch).collect()
}

#[test]
fn what_a_scanner_shows_is_read_back_from_its_code() {
    let (pixels, words, never) = (image(30_000, 3), text(50_000), Interrupt::default());
    let file = [mail(&zip(&[&png(&pixels, 4000), &words], false)), gzip(&words[..999])].concat();
    for step in [3000, file.len()] {
        let (excerpts, stretches): (Vec<_>, Vec<_>) = scanned(&file, step).into_iter().unzip();
        let (joined, mut code) = (stretches.concat(), vec![0; 1000]);
        // The last, padded group of Base64 is not read.
        for all in [&pixels[..], &words[..49_990]] {
            assert!(joined.windows(all.len()).any(|window| window == all));
        }
        let mut encoder = RangeEncoder::new(&mut code, &never);
        code_excerpts(&mut encoder, &excerpts).unwrap();
        let len = encoder.finish().unwrap().unwrap();
        let read = code_excerpts(&mut RangeDecoder::new(&code[..len], &never), &[]).unwrap();
        let gather = |file| ExcerptReader::default().gather(&read, (&fetch(file), 1 << 20), &never);
        assert!(gather(&file).unwrap() == joined);
        assert_eq!(gather(&file[..file.len() - 100]).unwrap_err().kind(), ErrorKind::Corrupt);
    }
}

#[test]
fn going_back_in_a_long_stream_starts_from_a_checkpoint() {
    let content = text(3000).repeat(1200);
    let (file, never, mut reader) =
        (gzip(&content), Interrupt::default(), ExcerptReader::default());
    let (path, least) = (scanned(&file[..5000], 5000)[0].0.path, Cell::new(0));
    let watched = |address: u64, buffer: &mut [u8]| {
        least.set(address.min(least.get()));
        fetch(&file)(address, buffer)
    };
    for (start, is_from_the_start) in [(3_500_000, true), (2_300_000, false), (17, true)] {
        least.set(u64::MAX);
        let excerpt = Excerpt { path, range: start..start + 5000 };
        let read = reader.gather(&[excerpt], (&watched, file.len() as u64), &never).unwrap();
        assert!(read == content[start as usize..][..5000]);
        assert_eq!(Some(least.get()) == path.address(), is_from_the_start);
    }
}

#[test]
fn streams_inside_streams_are_held_to_the_limit_of_expansion() {
    let bomb = gzip(&gzip(&vec![0; 1 << 20]).repeat(80));
    let shown: usize = scanned(&bomb, bomb.len()).iter().map(|(_, bytes)| bytes.len()).sum();
    assert!((1000..1200 * bomb.len() + (256 << 10)).contains(&shown), "{shown} of {}", bomb.len());
}
