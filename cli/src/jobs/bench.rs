//! `--bench`: the general-purpose models side by side on the user's own file.

use crate::common::batch::Batch;
use crate::common::settings::Settings;
use crate::system::display::{quotient, rounded_size};
use crate::system::failure::Result;
use crate::system::input::Input;
use crate::system::output::print;
use ctxcomp::{Options, Spec};
use std::time::{Duration, Instant};

/// A call is repeated until this much time has gone, and its best time counts.
const MIN_DURATION: Duration = Duration::from_millis(100);

pub fn run(batch: &Batch, settings: &Settings, specs: &[Spec]) -> Result<()> {
    // Times on one thread compare models; times on all cores would compare segment sizes.
    let threads = settings.threads.unwrap_or(1);
    let options = settings.options()?.threads(threads);
    batch.for_each(|path| {
        let mut input = Input::open(path)?;
        let content = input.read_all()?;
        print(&format!("{}: {} bytes, in memory, -T{threads}\n", input.name, content.len()))?;
        let titles = ["Bytes", "Ratio", "Bits/byte", "Compress", "Decompress", "Memory"];
        print(&row("Model", titles.map(String::from)))?;
        specs.iter().try_for_each(|spec| {
            let cells = measure(&input, &content, &options.clone().model(spec.clone()))?;
            print(&row(&spec.to_string(), cells))
        })
    })
}

fn measure(input: &Input, content: &[u8], options: &Options) -> Result<[String; 6]> {
    let failed = |cause| input.failure(cause);
    let (frame, compressing) = timed(|| ctxcomp::compress(content, options)).map_err(failed)?;
    let (back, decompressing) = timed(|| ctxcomp::decompress(&frame, options)).map_err(failed)?;
    if back != content {
        return Err(input.failure(format!("{} did not give the content back", options.spec())));
    }
    let (original, compressed) = (content.len() as u64, frame.len() as u64);
    let speed = |time: Duration| format!("{:.2} MB/s", original as f64 / 1e6 / time.as_secs_f64());
    Ok([
        compressed.to_string(),
        quotient(original, compressed),
        quotient(8 * compressed, original),
        speed(compressing),
        speed(decompressing),
        rounded_size(options.spec().memory()),
    ])
}

fn timed(call: impl Fn() -> ctxcomp::Result<Vec<u8>>) -> ctxcomp::Result<(Vec<u8>, Duration)> {
    let (first, mut best) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        let result = call()?;
        best = best.min(start.elapsed());
        if first.elapsed() >= MIN_DURATION {
            return Ok((result, best));
        }
    }
}

fn row(model: &str, [bytes, ratio, bits, compress, decompress, memory]: [String; 6]) -> String {
    format!(
        "{model:<10} {bytes:>11} {ratio:>8} {bits:>9} {compress:>12} {decompress:>12} {memory:>9}\n"
    )
}
