//! Any bytes as a stream. Whole and in pieces they give the same outcome, and seeking, recovery
//! and repair stay within the limits.
#![no_main]

use ctxcomp::{Decoder, Options, Reader, Reference, Result, decompress, recover, repair};
use ctxcomp_fuzz::{inputs::earlier_version, limited};
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

const MOST: usize = 5000;
/// The reference of the golden patches, which are among the seeds.
static REFERENCE: LazyLock<Reference> = LazyLock::new(|| Reference::new(earlier_version()));

fn in_pieces(stream: &[u8], options: &Options, content: &mut Vec<u8>) -> Result<()> {
    let mut decoder = Decoder::concatenated(options);
    for mut piece in stream.chunks(7) {
        while !piece.is_empty() {
            piece = &piece[decoder.push(piece)?..];
            decoder.pull_all(content)?;
        }
    }
    decoder.finish()?;
    decoder.pull_all(content).map(|_| ())
}

fn last_bytes(stream: &[u8], options: &Options) -> std::io::Result<usize> {
    let mut reader = Reader::seekable(Cursor::new(stream), options)?;
    reader.seek(SeekFrom::End(-100))?;
    reader.read(&mut [0; 100])
}

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let options = limited().max_output(MOST as u64).reference(REFERENCE.clone());
    // The last byte picks the trial, so that a stream can be a seed as it is.
    match stream.last().map_or(0, |byte| byte % 4) {
        0 => assert!(recover(stream, &options).map_or(0, |saved| saved.content.len()) <= MOST),
        1 => _ = (last_bytes(stream, &options), repair(Cursor::new(stream), &options)),
        _ => {
            let (whole, mut content) = (decompress(stream, &options), Vec::new());
            let result = in_pieces(stream, &options.threads(2), &mut content);
            assert!(content.len() <= MOST);
            assert_eq!(whole, result.map(|()| content));
        }
    }
});
