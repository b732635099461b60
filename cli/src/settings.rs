//! From the command line to the library's options.

use crate::arguments::Arguments;
use crate::failure::{Failure, Result};
use crate::text::rounded_size;
use ctxcomp::{Options, Spec};

/// The options that `-m`, `-T`, `-D` and the limits ask for.
pub fn options(arguments: &Arguments) -> Result<Options> {
    let mut options = Options::new()
        .threads(arguments.threads.unwrap_or(0))
        .memory_limit(arguments.memory_limit.unwrap_or(Options::DEFAULT_MEMORY_LIMIT))
        .max_output(arguments.max_output.unwrap_or(u64::MAX));
    if let Some(spec) = &arguments.model {
        options = options.model(spec.clone());
    }
    match arguments.dictionaries.as_slice() {
        [] => Ok(options),
        [path] => Ok(options.dictionary(crate::priming::load(arguments, path)?)),
        _ => Err(Failure::Usage("only --classify takes more than one -D".into())),
    }
}

/// Lowers the number of threads until compressing fits in memory. The output does not depend on it.
pub fn fit_threads(arguments: &Arguments, options: Options) -> Result<Options> {
    let spec = options.spec();
    if let Some(limit) = arguments.memory_limit.filter(|&limit| spec.memory() > limit) {
        let (needed, limit) = (rounded_size(spec.memory()), rounded_size(limit));
        return Err(Failure::Error(format!(
            "{spec} needs {needed} of memory and the limit is {limit}; raise --memory-limit or pick \
             a smaller model"
        )));
    }
    let (wanted, budget) = match arguments.threads {
        Some(1) => return Ok(options),
        // A count that the user chose is lowered only for segments too large to buffer.
        Some(count @ 2..) => (count, (count as u64).saturating_mul(Options::DEFAULT_MEMORY_LIMIT)),
        _ => (std::thread::available_parallelism().map_or(1, usize::from), default_budget()),
    };
    Ok(options.threads(threads_within(arguments.memory_limit.unwrap_or(budget), &spec, wanted)))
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
