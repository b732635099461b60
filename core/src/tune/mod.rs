//! Finds the contexts that fit some data, after sections 3 and 4 of Dai, Xiong and Song.

mod sample;
mod screen;
mod search;
mod skip;
#[cfg(test)]
mod tests;
mod trees;

pub use skip::{SkipTest, skip_gain};
pub use trees::{MapModel, WeightedTree, map_model, weigh_trees};

use crate::error::{Result, error};
use crate::model::{Spec, exe};
use crate::options::Options;
use alloc::vec::Vec;
use sample::Sample;

/// A context that [`tune`] chose.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TunedContext {
    /// How far back it looks, rising. None for order 0.
    pub offsets: Vec<u32>,
    /// The bits that it saved on the sampled bytes when it was added, less its cost in the header.
    pub gain_bits: f64,
}

/// How far [`tune`] has come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TuneProgress {
    /// An estimate from 0 to 1 that never falls. The last report has 1.
    pub fraction: f64,
    /// The context that was chosen just now, if one was.
    pub chosen: Option<TunedContext>,
}

/// What [`tune`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// `exe` with the chosen contexts. A frame carries them, so any decoder reads it.
    pub spec: Spec,
    /// In the order in which they were chosen.
    pub contexts: Vec<TunedContext>,
    /// The offsets that the best-fitting single context tree uses: see [`map_model`].
    pub tree_offsets: Vec<u32>,
    /// How many bytes of the samples the search looked at.
    pub sampled_bytes: usize,
    /// Their description length with the chosen contexts.
    pub bits: f64,
    /// The same with the contexts that the search was to improve on: those of the options' `exe`
    /// spec, or else its defaults.
    pub baseline_bits: f64,
}

/// Chooses contexts for `exe` that fit `samples`, greedily, by minimum description length.
///
/// Large samples are thinned evenly, so time and memory are bounded. If the options name an `exe`
/// spec, its other keys are kept; any other model is refused. The options' interrupt is honoured.
///
/// ```
/// let records: Vec<u8> = (0..400u32).flat_map(|n| [n as u8, 7, (n * n % 11) as u8]).collect();
/// let tuning = ctxcomp::tune(&[&records], &ctxcomp::Options::new(), &mut |_| {})?;
/// assert!(tuning.bits < tuning.baseline_bits);
/// let frame = ctxcomp::compress(&records, &ctxcomp::Options::new().model(tuning.spec))?;
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub fn tune(
    samples: &[&[u8]],
    options: &Options,
    progress: &mut dyn FnMut(&TuneProgress),
) -> Result<Tuning> {
    let row = &exe::MODELS[0];
    let base = options.model.clone().map_or_else(|| Spec::new(row, Vec::new()), Ok)?;
    if base.model().id() != row.id() {
        return Err(error!(BadOption, "only exe can be tuned, not {}", base.model().name()));
    }
    let sample = Sample::new(samples, base.flag("machine"))?;
    let found = search::search(&sample, &base, &options.interrupt, progress)?;
    let tree_offsets = best_tree(&sample, &found.masks, options)?;

    let key = row.keys().iter().position(|key| key.name() == "contexts");
    let mut changes = base.changes().to_vec();
    changes.retain(|&(index, _)| Some(index) != key);
    changes.extend(key.map(|index| (index, found.masks)));
    progress(&TuneProgress { fraction: 1.0, chosen: None });
    Ok(Tuning {
        spec: Spec::new(row, changes)?,
        contexts: found.contexts,
        tree_offsets,
        sampled_bytes: sample.bytes.len(),
        bits: found.bits,
        baseline_bits: found.baseline_bits,
    })
}

/// The maximum a posteriori model over the first offsets that the search found useful.
fn best_tree(sample: &Sample, masks: &[u64], options: &Options) -> Result<Vec<u32>> {
    const OFFSETS: u32 = 6;
    const BYTES: usize = 128 << 10;
    let mut pool = 0u64;
    for offset in masks.iter().chain(&[u64::MAX]).flat_map(|&mask| offsets_of(mask)) {
        if pool.count_ones() < OFFSETS {
            pool |= 1 << (offset - 1);
        }
    }
    let bytes = &sample.bytes[..sample.bytes.len().min(BYTES)];
    Ok(trees::map_model_over(bytes, &offsets_of(pool), &options.interrupt)?.offsets)
}

fn offsets_of(mask: u64) -> Vec<u32> {
    (1..=u64::BITS).filter(|offset| mask >> (offset - 1) & 1 == 1).collect()
}
