//! Any bytes as a stream: whole and in pieces they give the same outcome, within the limits.
#![no_main]

use ctxcomp::{Decoder, decompress};
use ctxcomp_fuzz::limited;

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let options = limited().max_output(5000);
    let whole = decompress(stream, &options);
    let (mut decoder, mut content) = (Decoder::concatenated(&options.threads(2)), Vec::new());
    let mut in_pieces = || {
        for mut piece in stream.chunks(7) {
            while !piece.is_empty() {
                piece = &piece[decoder.push(piece)?..];
                decoder.pull_all(&mut content)?;
            }
        }
        decoder.finish()?;
        decoder.pull_all(&mut content)
    };
    let result = in_pieces();
    assert!(content.len() <= 5000);
    assert_eq!(whole, result.map(|_| content));
});
