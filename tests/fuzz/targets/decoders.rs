//! Every model's decoder, with any options, on a real frame whose code has been overwritten.
#![no_main]

use ctxcomp::{compress, decompress};
use ctxcomp_fuzz::{Damage, content, length, limited, spec, target};

target!(|input| {
    let options = limited().model(spec(input, |_| true)?);
    let (damage, len) = (Damage::new(input)?, length(input, 3000)?);
    let content = content(input, len)?;
    let frame = compress(&content, &options).unwrap();
    assert_eq!(decompress(&frame, &options).unwrap(), content);
    let _ = decompress(&damage.to(&frame), &options);
});
