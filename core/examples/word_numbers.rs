//! Moffat's comparison of PPM methods on a stream of word numbers (his Table VII).
//!
//! A word is a run of letters and digits, and words are numbered from 1 as they first appear. Each
//! line of output is a spec, the size of its frame and the bits per word, separated by tabs.
//!
//! `cargo run --release --example word_numbers -- FILE [SPEC...]`

use ctxcomp::{Options, compress_symbols, decompress_symbols};
use std::collections::HashMap;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let text = std::fs::read(arguments.next().ok_or("usage: word_numbers FILE [SPEC...]")?)?;
    let mut specs: Vec<String> = arguments.collect();
    if specs.is_empty() {
        // Moffat's method B did not guess new numbers, so it comes both ways.
        for method in ["ppma:", "symbols-b:guess_next=off,", "ppmb:", "ppmc:", "ppmcnx:"] {
            specs.extend((1..=3).map(|order| format!("{method}order={order}")));
        }
    }
    let (mut numbers, mut words) = (HashMap::new(), Vec::new());
    for word in text.split(|byte| !byte.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
        let next = numbers.len() as u32 + 1;
        words.push(*numbers.entry(word).or_insert(next));
    }
    eprintln!("{} words, {} distinct", words.len(), numbers.len());
    for spec in specs {
        let options = Options::new().model(spec.parse()?);
        let frame = compress_symbols(&words, &options)?;
        if decompress_symbols(&frame, &options)? != words {
            return Err(format!("{spec} does not round-trip").into());
        }
        println!("{spec}\t{}\t{:.3}", frame.len(), 8.0 * frame.len() as f64 / words.len() as f64);
    }
    Ok(())
}
