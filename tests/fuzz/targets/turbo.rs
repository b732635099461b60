//! Sorted blocks round-trip, and their damaged code does no harm.
#![no_main]

use ctxcomp::{Options, compress, decompress};
use ctxcomp_fuzz::{Damage, content, edit, length, target};

/// A stretch of numbers must be 32 KiB long to be treated as such.
const MOST: usize = 80_000;

target!(|input| {
    let spec = format!("turbo:segment=128K,block={}", MOST - input.int_in_range(0..=MOST - 1000)?);
    let options = Options::new().model(spec.parse().unwrap()).max_output(2 * MOST as u64);
    let (damage, len, edits) = (Damage::new(input)?, length(input, MOST)?, input.bytes(32)?);
    let mut content = content(input, len)?;
    edit(&mut Unstructured::new(edits), &mut content)?;
    let frame = compress(&content, &options).unwrap();
    assert!(decompress(&frame, &options).unwrap() == content);
    let _ = decompress(&damage.to(&frame), &options);
});
