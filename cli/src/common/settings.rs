//! From what the user asked for to the library's options.

use crate::system::display::rounded_size;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::Input;
use ctxcomp::{Dictionary, ErrorKind, Options, Spec};
use std::path::{Path, PathBuf};

pub struct Settings {
    pub model: Option<Spec>,
    pub threads: Option<usize>,
    pub dictionary: Option<PathBuf>,
    pub memory_limit: Option<u64>,
    pub max_output: Option<u64>,
}

impl Settings {
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::new()
            .threads(self.threads.unwrap_or(0))
            .memory_limit(self.memory_limit.unwrap_or(Options::DEFAULT_MEMORY_LIMIT))
            .max_output(self.max_output.unwrap_or(u64::MAX));
        if let Some(spec) = &self.model {
            options = options.model(spec.clone());
        }
        if let Some(path) = &self.dictionary {
            options = options.dictionary(self.load(path)?);
        }
        Ok(options)
    }

    /// The options for running a model, with no more threads than fit in memory.
    pub fn fitted_options(&self) -> Result<Options> {
        let options = self.options()?;
        let spec = options.spec();
        if let Some(limit) = self.memory_limit.filter(|&limit| spec.memory() > limit) {
            let (needed, limit) = (rounded_size(spec.memory()), rounded_size(limit));
            let message = format!("{spec} needs {needed} of memory and the limit is {limit}");
            return Err(Failure::Error(message, Some(Remedy::RaiseMemoryLimit)));
        }
        let (wanted, budget) = match self.threads {
            Some(1) => return Ok(options),
            // A count that the user chose is lowered only for segments too large to buffer.
            Some(count @ 2..) => {
                (count, (count as u64).saturating_mul(Options::DEFAULT_MEMORY_LIMIT))
            }
            _ => (std::thread::available_parallelism().map_or(1, usize::from), default_budget()),
        };
        Ok(options.threads(threads_within(self.memory_limit.unwrap_or(budget), &spec, wanted)))
    }

    /// Reads a dictionary file, within the memory limit.
    pub fn load(&self, path: &Path) -> Result<Dictionary> {
        /// More than the header and checksum of any dictionary.
        const FIRST_READ: u64 = 128 << 10;
        let limit = self.memory_limit.unwrap_or(Options::DEFAULT_MEMORY_LIMIT);
        let parse =
            |saved: &[u8]| Dictionary::from_bytes_with(saved, &Options::new().memory_limit(limit));
        let mut input = Input::open(path)?;
        // Only a file that starts like a dictionary is read on, and only as far as one can go.
        let mut saved = input.read_up_to(FIRST_READ)?;
        if parse(&saved).is_err_and(|cause| cause.kind() == ErrorKind::Truncated) {
            saved.extend(input.read_up_to(limit.min(Dictionary::MAX_SIZE as u64))?);
            if saved.len() as u64 > limit {
                return Err(input
                    .failure("the dictionary is over the memory limit")
                    .with(Remedy::RaiseMemoryLimit));
            }
        }
        parse(&saved).map_err(|cause| input.refusal(cause))
    }
}

/// Beside its model, each of several threads holds a segment as content and as code.
fn threads_within(budget: u64, spec: &Spec, wanted: usize) -> usize {
    (budget / (spec.memory() + 2 * spec.segment_size())).clamp(1, wanted as u64) as usize
}

/// A quarter of the machine's memory, or of its container's; the decoder's limit where unknown.
fn default_budget() -> u64 {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let machine = read("/proc/meminfo").lines().find_map(|line| {
        line.strip_prefix("MemTotal:").and_then(|size| ctxcomp::parse_size(size).ok())
    });
    let container = read("/sys/fs/cgroup/memory.max").trim().parse().ok();
    let total = machine.into_iter().chain(container).min();
    total.map_or(Options::DEFAULT_MEMORY_LIMIT, |total| total / 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_are_lowered_to_fit_the_budget() {
        let spec = Spec::parse("fast:segment=1G").unwrap();
        let threads = [0, 5 << 30, 7 << 30, u64::MAX].map(|bytes| threads_within(bytes, &spec, 64));
        assert_eq!(threads, [1, 2, 3, 64]);
    }
}
