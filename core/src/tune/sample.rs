//! The bounded part of the samples on which the search works.

use crate::error::{Result, error};
use crate::memory::append;
use crate::model::exe::runs::ByteRun;
use alloc::vec::Vec;

const MAX_BYTES: usize = 256 << 10;
/// More than that is thinned to this many stretches, evenly spread.
const STRETCHES: u64 = 8;

/// Bytes as `exe` would see them.
pub(super) struct Sample {
    /// Filtered, run after run.
    pub bytes: Vec<u8>,
    /// Each run, and its position in its sample.
    pub runs: Vec<(ByteRun, u64)>,
}

impl Sample {
    pub fn new(samples: &[&[u8]], finds_code: bool) -> Result<Self> {
        let total: u64 = samples.iter().map(|sample| sample.len() as u64).sum();
        if total == 0 {
            return Err(error!(BadOption, "there is nothing to tune on: the samples are empty"));
        }
        let period = total.div_ceil(STRETCHES);
        let kept = period.min(MAX_BYTES as u64 / STRETCHES);
        let (period, kept) = if kept == period { (total, total) } else { (period, kept) };
        let mut this = Self { bytes: Vec::new(), runs: Vec::new() };
        let mut start = 0;
        for sample in samples {
            let end = start + sample.len() as u64;
            for stretch in (start / period..end.div_ceil(period)).map(|nth| nth * period) {
                let [from, to] = [stretch, stretch + kept].map(|at| at.clamp(start, end) - start);
                this.add(&sample[from as usize..to as usize], from, finds_code)?;
            }
            start = end;
        }
        Ok(this)
    }

    fn add(&mut self, mut bytes: &[u8], mut position: u64, finds_code: bool) -> Result<()> {
        while !bytes.is_empty() {
            let run = if finds_code { ByteRun::find(bytes) } else { ByteRun::data(bytes.len()) };
            let start = self.bytes.len();
            append(&mut self.bytes, &bytes[..run.len], MAX_BYTES)?;
            run.filter(&mut self.bytes[start..], position);
            self.runs.try_reserve(1)?;
            self.runs.push((run, position));
            bytes = &bytes[run.len..];
            position += run.len as u64;
        }
        Ok(())
    }
}
