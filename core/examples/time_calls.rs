//! Prints the compressed size and the seconds of both one-shot calls, once for each round trip.
//! The benchmarks hold the other languages against it.
//!
//! `cargo run --release --example time_calls -- SPEC FILE COUNT`

use ctxcomp::Options;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, spec, path, count] = arguments.as_slice() else {
        return Err("usage: time_calls SPEC FILE COUNT".into());
    };
    let (options, content) = (Options::new().model(spec.parse()?), std::fs::read(path)?);
    for _ in 0..count.parse::<u32>()? {
        let start = Instant::now();
        let frame = ctxcomp::compress(&content, &options)?;
        let middle = Instant::now();
        let back = ctxcomp::decompress(&frame, &options)?;
        let decoding = middle.elapsed().as_secs_f64();
        if back != content {
            return Err("the content did not come back".into());
        }
        println!("{} {} {decoding}", frame.len(), (middle - start).as_secs_f64());
    }
    Ok(())
}
