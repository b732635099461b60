//! Any content round-trips under word codes, and their damaged code does no harm.
#![no_main]

use ctxcomp::{Options, compress, decompress};
use ctxcomp_fuzz::{Damage, content, length, target};

/// Word codes need a block of so much prose.
const PROSE_LEN: usize = 1000 << 10;

target!(|input| {
    let spec = "balanced:unpack=off,memory=24M".parse().unwrap();
    let options = Options::new().model(spec).max_output(2 * PROSE_LEN as u64);
    let (damage, len) = (Damage::new(input)?, length(input, 3000)?);
    let prose = b"and so the same few words go on, from line to line.\n".repeat(PROSE_LEN / 52);
    let content = [content(input, len)?.as_slice(), &prose].concat();
    let frame = compress(&content, &options).unwrap();
    assert!(decompress(&frame, &options).unwrap() == content);
    let _ = decompress(&damage.to(&frame), &options);
});
