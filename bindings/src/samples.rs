//! Samples come from JavaScript as one buffer and a list of lengths, however many there are.

use ctxcomp::Result;

/// The length of each sample.
pub struct Lengths(Vec<usize>);

impl Lengths {
    /// Takes whole numbers.
    pub fn new(lengths: &[f64]) -> Result<Self> {
        collect(lengths.iter().map(|&length| length as usize)).map(Self)
    }

    /// Takes a buffer as long as all the lengths together.
    pub fn split<'a>(&self, mut joined: &'a [u8]) -> Result<Vec<&'a [u8]>> {
        collect(self.0.iter().map(|&length| {
            let sample;
            (sample, joined) = joined.split_at(length);
            sample
        }))
    }
}

fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    list.try_reserve_exact(items.len())?;
    list.extend(items);
    Ok(list)
}
