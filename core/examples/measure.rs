//! Prints the compressed size and both times of files under one model, after a round trip.
//!
//! `cargo run --profile quick --example measure -- SPEC FILE...`

use ctxcomp::Options;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let options =
        Options::new().model(arguments.next().ok_or("usage: measure SPEC FILE...")?.parse()?);
    let (mut files, mut total, mut bpc_sum) = (0.0, 0, 0.0);
    for path in arguments {
        let content = std::fs::read(&path)?;
        let start = Instant::now();
        let frame = ctxcomp::compress(&content, &options)?;
        let encoding = start.elapsed().as_secs_f64();
        if ctxcomp::decompress(&frame, &options)? != content {
            return Err(format!("{path} does not round-trip").into());
        }
        let decoding = start.elapsed().as_secs_f64() - encoding;
        let bpc = 8.0 * frame.len() as f64 / content.len() as f64;
        println!("{:>10} {bpc:6.3} bpc {encoding:7.3} s {decoding:7.3} s  {path}", frame.len());
        (files, total, bpc_sum) = (files + 1.0, total + frame.len(), bpc_sum + bpc);
    }
    println!("{total:>10} {:6.3} bpc: total and mean", bpc_sum / files);
    Ok(())
}
