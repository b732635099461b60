//! `--bench`: models side by side on the user's own files.

use crate::common::batch::Batch;
use crate::common::report::{Field, file, json_line};
use crate::common::settings::Settings;
use crate::system::display::{quotient, rounded_size};
use crate::system::failure::Result;
use crate::system::input::Input;
use crate::system::output::print;
use ctxcomp::{Options, Spec};
use std::time::{Duration, Instant};

/// A call is repeated until this much time has gone, and its best time counts.
const MIN_DURATION: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Default)]
struct Measurement {
    original: u64,
    compressed: u64,
    compressing: Duration,
    decompressing: Duration,
}

pub fn run(batch: &Batch, settings: &Settings, specs: &[Spec], json: bool) -> Result<()> {
    // Times on one thread compare models; times on all cores would compare segment sizes.
    let threads = settings.threads.unwrap_or(1);
    let options = settings.options()?.threads(threads);
    let specs: Vec<_> =
        specs.iter().map(|spec| settings.window.apply(spec.clone())).collect::<Result<_>>()?;
    let heading = |name: &str, bytes: u64| {
        let titles = ["Bytes", "Ratio", "Bits/byte", "Compress", "Decompress", "Memory"];
        let titles = row("Model", titles.map(String::from));
        format!("{name}: {bytes} bytes, in memory, -T{threads}\n{titles}")
    };
    let (mut totals, mut files) = (vec![Measurement::default(); specs.len()], 0);
    let outcome = batch.for_each(|source| {
        let mut input = source.open()?;
        let content = input.read_all()?;
        if !json {
            print(heading(&input.name, content.len() as u64))?;
        }
        let mut sums = totals.clone();
        for (spec, sum) in specs.iter().zip(&mut sums) {
            let found = measure(&input, &content, &options.clone().model(spec.clone()))?;
            print(if json { found.object(spec, &input.name) } else { found.row(spec) })?;
            sum.add(found);
        }
        (totals, files) = (sums, files + 1);
        Ok(())
    });
    if files > 1 && !json {
        let rows: String = specs.iter().zip(&totals).map(|(spec, total)| total.row(spec)).collect();
        print(heading(&format!("total of {files} files"), totals[0].original) + &rows)?;
    }
    outcome
}

fn measure(input: &Input, content: &[u8], options: &Options) -> Result<Measurement> {
    let failed = |cause| input.refusal(cause);
    let (frame, compressing) = timed(|| ctxcomp::compress(content, options)).map_err(failed)?;
    let (back, decompressing) = timed(|| ctxcomp::decompress(&frame, options)).map_err(failed)?;
    if back != content {
        return Err(input.failure(format!("{} did not give the content back", options.spec())));
    }
    let (original, compressed) = (content.len() as u64, frame.len() as u64);
    Ok(Measurement { original, compressed, compressing, decompressing })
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

impl Measurement {
    fn add(&mut self, other: Self) {
        self.original += other.original;
        self.compressed += other.compressed;
        self.compressing += other.compressing;
        self.decompressing += other.decompressing;
    }

    /// In MB/s, compressing and decompressing.
    fn speeds(self) -> [f64; 2] {
        [self.compressing, self.decompressing]
            .map(|time| self.original as f64 / 1e6 / time.as_secs_f64())
    }

    fn row(self, spec: &Spec) -> String {
        let [compress, decompress] = self.speeds().map(|speed| format!("{speed:.2} MB/s"));
        let cells = [
            self.compressed.to_string(),
            quotient(self.original, self.compressed),
            quotient(8 * self.compressed, self.original),
            compress,
            decompress,
            rounded_size(spec.memory_without_window()),
        ];
        row(&spec.to_string(), cells)
    }

    fn object(self, spec: &Spec, name: &str) -> String {
        let [compress, decompress] = self.speeds();
        json_line(&[
            file(name),
            Field::Text("model", spec.to_string().as_bytes()),
            Field::Count("original", self.original),
            Field::Count("compressed", self.compressed),
            Field::Number("ratio", self.original as f64 / self.compressed as f64),
            Field::Number("compress_mb_per_s", compress),
            Field::Number("decompress_mb_per_s", decompress),
            Field::Count("memory", spec.memory_without_window()),
        ])
    }
}

fn row(model: &str, [bytes, ratio, bits, compress, decompress, memory]: [String; 6]) -> String {
    format!(
        "{model:<10} {bytes:>11} {ratio:>8} {bits:>9} {compress:>12} {decompress:>12} {memory:>9}\n"
    )
}
