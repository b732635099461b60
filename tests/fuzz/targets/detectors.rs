//! Content long enough for the detectors, the filters and the specialists round-trips, wherever
//! blocks cut it, and its damaged code does no harm.
#![no_main]

use ctxcomp::{Options, compress, decompress};
use ctxcomp_fuzz::{Damage, content, edit, length, target};

target!(|input| {
    let (name, most) = *input.choose(&[
        ("fast:memory=4M,", 40_000),
        ("fast:memory=16M,", 40_000),
        ("fast:", 15_000),
        ("balanced:unpack=off,memory=24M,", 15_000),
        ("balanced:unpack=off,", 15_000),
        ("max:unpack=off,memory=32M,", 5000),
        ("max:unpack=off,memory=200M,", 5000),
        ("fast-1:memory=4M,", 15_000),
        ("exe:contexts=1,memory=64K,", 9000),
    ])?;
    let spec = format!("{name}segment=64K,block={}", input.int_in_range(64..=40_000)?);
    let options = Options::new().model(spec.parse().unwrap()).max_output(most as u64);
    let (damage, len, edits) = (Damage::new(input)?, length(input, most)?, input.bytes(32)?);
    let mut content = content(input, len)?;
    edit(&mut Unstructured::new(edits), &mut content)?;
    content.truncate(most);
    let frame = compress(&content, &options).unwrap();
    assert!(decompress(&frame, &options).unwrap() == content);
    let _ = decompress(&damage.to(&frame), &options);
});
