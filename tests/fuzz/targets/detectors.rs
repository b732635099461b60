//! Content long enough for the detectors and the filters round-trips, wherever blocks cut it.
#![no_main]

use ctxcomp::{Options, compress, decompress};
use ctxcomp_fuzz::{content, target};

target!(|input| {
    let (name, most) = *input.choose(&[
        ("fast:memory=4M,", 40_000),
        ("fast:", 15_000),
        ("balanced:", 15_000),
        ("max:memory=32M,", 5000),
        ("exe:contexts=1,memory=64K,", 9000),
    ])?;
    let spec = format!("{name}block={}", input.int_in_range(64..=40_000)?);
    let (options, content) = (Options::new().model(spec.parse().unwrap()), content(input, most)?);
    assert!(decompress(&compress(&content, &options).unwrap(), &options).unwrap() == content);
});
