//! Any numbers round-trip as symbols, and their damaged frames give an error or bounded output.
#![no_main]

use ctxcomp::{compress_symbols, decompress_symbols};
use ctxcomp_fuzz::{limited, spec, target};

target!(|input| {
    let options = limited().model(spec(input, |name| name.starts_with("symbols"))?);
    let (place, junk): (u16, [u8; 3]) = input.arbitrary()?;
    let mut symbols: Vec<u32> = Vec::new();
    while !input.is_empty() && symbols.len() < 4000 {
        match input.arbitrary::<u8>()? {
            small @ ..200 => symbols.push(small.into()),
            200..230 => symbols.push(input.arbitrary()?),
            230..245 => symbols.extend(0..input.int_in_range(0..=500)?),
            _ => symbols.extend_from_within(symbols.len().saturating_sub(500)..),
        }
    }
    // A size that cuts a symbol in two is refused.
    let Ok(mut frame) = compress_symbols(&symbols, &options) else { return Ok(()) };
    assert_eq!(decompress_symbols(&frame, &options).unwrap(), symbols);
    let start = usize::from(place) % frame.len();
    frame[start..].iter_mut().zip(junk).for_each(|(byte, junk)| *byte ^= junk);
    assert!(decompress_symbols(&frame, &options).map_or(0, |symbols| symbols.len()) <= 5000);
});
