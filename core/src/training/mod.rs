//! Making a dictionary, from samples or from a file.

mod select;
#[cfg(test)]
mod tests;

use crate::dictionary::{Dictionary, file};
use crate::error::{Error, Result, error};
use crate::memory::append;
use crate::options::Options;
use crate::size::format_size;
use alloc::vec::Vec;

impl Dictionary {
    /// Makes a dictionary for the model of `options`. If the samples fit in `max_size` bytes, its
    /// content is all of them in order; otherwise it is the parts that say most about the rest.
    pub fn train(samples: &[impl AsRef<[u8]>], max_size: usize, options: &Options) -> Result<Self> {
        if !(1..=Self::MAX_SIZE).contains(&max_size) {
            let most = format_size(Self::MAX_SIZE as u64);
            return Err(error!(
                BadOption,
                "a dictionary's size limit is from 1 to {most}, not {max_size}"
            ));
        }
        let samples = samples.iter().map(AsRef::as_ref);
        let content = select::content(samples, max_size, &options.interrupt)?;
        if content.is_empty() {
            return Err(error!(BadOption, "there is nothing to train on: the samples are empty"));
        }
        Ok(Self::new(options.spec(), content, options.memory_limit))
    }

    /// Loads what [`to_bytes`](Self::to_bytes) saved, under the default memory limit.
    pub fn from_bytes(saved: &[u8]) -> Result<Self> {
        Self::from_bytes_with(saved, &Options::new())
    }

    /// Loads a dictionary that will stay within the memory limit of `options`: threads take turns
    /// if there is no room for a model each, and it is refused if there is no room for one.
    pub fn from_bytes_with(saved: &[u8], options: &Options) -> Result<Self> {
        let (spec, found) = file::parse(saved)?;
        let (needed, limit) =
            (spec.memory_without_window() + found.len() as u64, options.memory_limit);
        if needed > limit {
            let what = format_args!("the dictionary with its model {spec}");
            return Err(Error::memory_limit(what, needed, limit));
        }
        let mut content = Vec::new();
        append(&mut content, found, found.len())?;
        Ok(Self::new(spec, content, limit))
    }
}
