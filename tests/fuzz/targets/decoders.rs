//! Every model's decoder, with any options, on a real frame whose code has been overwritten.
#![no_main]

use ctxcomp::{compress, decompress};
use ctxcomp_fuzz::{content, limited, spec, target};

target!(|input| {
    let options = limited().model(spec(input, |_| true)?);
    let (place, junk): (u16, &[u8]) = (input.arbitrary()?, input.arbitrary()?);
    let content = content(input, 3000)?;
    let mut frame = compress(&content, &options).unwrap();
    assert_eq!(decompress(&frame, &options).unwrap(), content);
    let start = usize::from(place) % frame.len();
    frame[start..].iter_mut().zip(junk).for_each(|(byte, junk)| *byte = *junk);
    let _ = decompress(&frame, &options);
});
