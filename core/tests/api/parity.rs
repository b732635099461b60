//! Parity around frames. The crate `ctxcomp-parity` tests the code itself.

use crate::inputs::{noise, text};
use ctxcomp::{Encoder, Options, compress, compress_bound, decompress, parity, scrub};
use std::io::{Cursor, Read};

fn options(spec: &str) -> Options {
    Options::new().model(spec.parse().unwrap())
}

fn repaired(stream: &[u8]) -> Option<Vec<u8>> {
    let mut whole = Vec::new();
    parity::repair(Cursor::new(stream), &Options::new()).ok()?.read_to_end(&mut whole).unwrap();
    Some(whole)
}

fn flipped(stream: &[u8], at: usize) -> Vec<u8> {
    [&stream[..at], &[stream[at] ^ 4], &stream[at + 1..]].concat()
}

#[test]
fn parity_covers_a_header_that_was_flushed_and_fits_the_bound() {
    let options = options("tiny:block=1K,parity=100").verify(true);
    for content in [Vec::new(), noise(5000, 256)] {
        let frame = compress(&content, &options).unwrap();
        assert!(frame.len() as u64 <= compress_bound(content.len() as u64, &options.spec()));
        let (mut encoder, mut flushed) = (Encoder::new(&options), Vec::new());
        encoder.flush().and_then(|()| encoder.pull_all(&mut flushed)).unwrap();
        encoder.push_all(&content, &mut flushed).and_then(|()| encoder.finish()).unwrap();
        encoder.pull_all(&mut flushed).unwrap();
        assert_eq!(flushed, frame);
        assert_eq!(decompress(&frame, &options).unwrap(), content);
        assert_eq!(repaired(&flipped(&frame, 0)).unwrap(), frame);
    }
}

#[test]
fn each_frame_is_mended_by_its_own_parity() {
    let frames = ["tiny:parity=10", "tiny", "tiny:parity=10"]
        .map(|spec| compress(&text(9000), &options(spec)).unwrap());
    let (stream, [first, second, _]) = (frames.concat(), frames.map(|frame| frame.len()));
    assert_eq!(repaired(&flipped(&flipped(&stream, 5), first + second + 5)).unwrap(), stream);
    assert_eq!(repaired(&flipped(&stream, first + 99)), None);
    assert_eq!(scrub(Cursor::new(&stream), &Options::new()).unwrap().margin, Some(0));
}

#[test]
fn the_parity_of_a_file_inside_the_content_is_not_the_streams() {
    let inner = compress(&noise(20_000, 256), &options("tiny:parity=5")).unwrap();
    // Format 1 stores these blocks as they are, with its own headers between them.
    let outer = compress(&inner, &options("adsm:block=8K")).unwrap();
    assert!(outer.ends_with(&inner[inner.len() - 1500..]));
    let found = scrub(Cursor::new(&outer), &Options::new()).unwrap();
    assert!(found.is_sound() && found.margin.is_none(), "{found:?}");
    assert_eq!(repaired(&outer).unwrap(), outer);
}

#[test]
fn later_parity_covers_earlier_parity() {
    let mut stream = compress(&noise(30_000, 256), &options("tiny:parity=1")).unwrap();
    parity::write(Cursor::new(stream.clone()), 20, &Options::new(), &mut stream).unwrap();
    let mut damaged = stream.clone();
    damaged[27_000..32_000].fill(0);
    assert_eq!(repaired(&damaged).unwrap(), stream);
}
