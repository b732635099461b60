//! The context trees of the model tree, weighed and maximized over a whole sequence (section 3).
//!
//! As in `nsctw`, a byte is a path of binary decisions, each with a tree of its own. A decision that
//! goes only one way in the data is left out, so two byte values make the paper's binary source.

use super::offsets_of;
use crate::error::{Error, Result, error};
use crate::interrupt::Interrupt;
use crate::model::weighting::{MAX_TREE_DEPTH, tree_prior};
use crate::options::Options;
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::{LN_2, PI};

/// One context tree of the model tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WeightedTree {
    /// How far back each level looks, from the root down.
    pub offsets: Vec<u32>,
    /// Its weight in equation 3: 4^(height - 1) / 5^(depth - 1).
    pub weight: f64,
    /// -log2 of its weighted probability of the data (equation 1).
    pub bits: f64,
}

/// The maximum a posteriori model: the pruned context tree that describes some data best.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapModel {
    /// The offsets on which it branches, rising. One is left out if all its branches together save
    /// under 16 bits or a 200th of the total, as chance alone can.
    pub offsets: Vec<u32>,
    /// Its leaves that occur in the data, over all binary decisions.
    pub leaves: u64,
    /// -log2 of equation 8: the bits for its shape, and for the data under the KT estimator.
    pub bits: f64,
    /// The same for the best model that skips no offset. It is never less (equation 9).
    pub sequential_bits: f64,
}

/// Weighs all 2^(`depth` - 1) context trees with the KT estimator. `depth` is 1 to 8, and that many
/// bytes at the start of `data` serve only as its past. Of the options it uses the interrupt.
///
/// ```
/// let trees = ctxcomp::weigh_trees(b"0100110100", 3, &ctxcomp::Options::new())?;
/// let probability: f64 = trees.iter().map(|tree| tree.weight * (-tree.bits).exp2()).sum();
/// assert!((probability - 83.0 / 25600.0).abs() < 1e-15);
/// # Ok::<(), ctxcomp::Error>(())
/// ```
pub fn weigh_trees(data: &[u8], depth: u32, options: &Options) -> Result<Vec<WeightedTree>> {
    let offsets = first_offsets(depth)?;
    let walk = Walk { data, offsets: &offsets, rule: Rule::Weigh, interrupt: &options.interrupt };
    let trees = walk.all_trees()?.into_iter().zip(1 << (depth - 1)..);
    Ok(trees
        .map(|(cost, tree): (Cost, u64)| WeightedTree {
            offsets: offsets_of(tree),
            weight: tree_prior(tree.count_ones(), depth),
            bits: cost.bits,
        })
        .collect())
}

/// Finds the maximum a posteriori model among all prunings of the trees of [`weigh_trees`], which
/// takes the same arguments. Time grows with the data's length and with 2^`depth`.
pub fn map_model(data: &[u8], depth: u32, options: &Options) -> Result<MapModel> {
    map_model_over(data, &first_offsets(depth)?, &options.interrupt)
}

/// The same for trees over any rising offsets.
pub(super) fn map_model_over(data: &[u8], offsets: &[u32], stop: &Interrupt) -> Result<MapModel> {
    let costs = Walk { data, offsets, rule: Rule::Maximize, interrupt: stop }.all_trees()?;
    let sequential = costs[costs.len() - 1];
    let best = costs.iter().min_by(|a, b| a.bits.total_cmp(&b.bits)).unwrap_or(&sequential);
    let by_chance = (best.bits as f32 / 200.0).max(16.0);
    let savings = offsets.iter().rev().zip(best.savings).rev();
    Ok(MapModel {
        offsets: savings
            .filter(|&(_, saved)| saved >= by_chance)
            .map(|(&offset, _)| offset)
            .collect(),
        leaves: best.leaves,
        bits: best.bits,
        sequential_bits: sequential.bits,
    })
}

pub(super) fn first_offsets(depth: u32) -> Result<Vec<u32>> {
    if !(1..=MAX_TREE_DEPTH).contains(&depth) {
        return Err(error!(BadOption, "bad depth {depth}; it takes 1 to {MAX_TREE_DEPTH}"));
    }
    Ok((1..=depth).collect())
}

/// -log2 of the KT estimate of a sequence with these counts of zeros and ones.
pub(super) fn kt_bits(counts: [u64; 2]) -> f64 {
    /// Up to here the product is quicker than the gamma function.
    const FEW: u64 = 16;
    if counts.iter().all(|&count| count <= FEW) {
        let halves = counts.iter().flat_map(|&count| 0..count).map(|seen| seen as f64 + 0.5);
        let totals = (1..=counts[0] + counts[1]).map(|total| total as f64);
        return libm::log2(totals.product::<f64>() / halves.product::<f64>());
    }
    let [zeros, ones] = counts.map(|count| count as f64);
    let halves = libm::lgamma(zeros + 0.5) + libm::lgamma(ones + 0.5);
    (libm::lgamma(zeros + ones + 1.0) + libm::log(PI) - halves) / LN_2
}

/// A binary decision in a byte: its bit, and the positions at which it is taken.
pub(super) struct Decision<'a> {
    data: &'a [u8],
    bit: u8,
}

impl Decision<'_> {
    pub fn counts(&self, positions: &[usize]) -> [u64; 2] {
        let ones = positions.iter().filter(|&&at| self.data[at] & self.bit != 0).count();
        [(positions.len() - ones) as u64, ones as u64]
    }
}

/// Visits each decision that goes both ways after the first `past` bytes, with its positions.
pub(super) fn for_each_decision(
    data: &[u8],
    past: usize,
    mut visit: impl FnMut(&Decision, &mut [usize]) -> Result<()>,
) -> Result<()> {
    let mut positions = Vec::new();
    positions.try_reserve_exact(data.len())?;
    positions.extend(past..data.len());
    for shift in (0..8).rev() {
        let decision = Decision { data, bit: 1 << shift };
        let prefix = |at: usize| data[at] >> shift >> 1;
        positions.sort_unstable_by_key(|&at| prefix(at));
        for positions in positions.chunk_by_mut(|&a, &b| prefix(a) == prefix(b)) {
            if !decision.counts(positions).contains(&0) {
                visit(&decision, positions)?;
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// Equation 1.
    Weigh,
    /// Equation 7, with a maximum in place of its sum.
    Maximize,
}

#[derive(Clone, Copy, Default)]
struct Cost {
    bits: f64,
    leaves: u64,
    /// The bits that its branches on each offset save, the furthest offset first.
    savings: [f32; MAX_TREE_DEPTH as usize],
}

impl Cost {
    fn add(&mut self, other: Self) {
        self.bits += other.bits;
        self.leaves += other.leaves;
        self.savings.iter_mut().zip(other.savings).for_each(|(sum, saved)| *sum += saved);
    }
}

struct Walk<'a> {
    data: &'a [u8],
    offsets: &'a [u32],
    rule: Rule,
    interrupt: &'a Interrupt,
}

impl Walk<'_> {
    /// The cost of each tree. Its index has a bit for each offset but the last, which all have.
    fn all_trees(&self) -> Result<Vec<Cost>> {
        let mut costs = vec![Cost::default(); 1 << (self.offsets.len() - 1)];
        let past = self.offsets[self.offsets.len() - 1] as usize;
        for_each_decision(self.data, past, |decision, positions| {
            self.add_node(decision, positions, self.offsets, &mut costs)
        })?;
        Ok(costs)
    }

    /// Adds the cost of a context under every tree that can grow from it with the `further` offsets.
    fn add_node(
        &self,
        decision: &Decision,
        positions: &mut [usize],
        further: &[u32],
        costs: &mut [Cost],
    ) -> Result<()> {
        const LONG_WORK: usize = 1 << 10;
        if positions.len() >= LONG_WORK && self.interrupt.requested() {
            return Err(Error::INTERRUPTED);
        }
        let counts = decision.counts(positions);
        let mut leaf = Cost { bits: kt_bits(counts), leaves: 1, ..Cost::default() };
        // No split changes the weight of one bit, or improves on a run of equal bits.
        let settled =
            if self.rule == Rule::Weigh { positions.len() == 1 } else { counts.contains(&0) };
        if self.rule == Rule::Maximize && !further.is_empty() {
            leaf.bits += 1.0;
        }
        if settled || further.is_empty() {
            costs.iter_mut().for_each(|cost| cost.add(leaf));
            return Ok(());
        }
        let mut children = vec![Cost::default(); costs.len().div_ceil(2)];
        for (skipped, &offset) in further.iter().enumerate() {
            let rest = &further[skipped + 1..];
            let children = &mut children[..1 << rest.len().saturating_sub(1)];
            children.fill(Cost::default());
            let byte = |at: usize| self.data[at - offset as usize];
            positions.sort_unstable_by_key(|&at| byte(at));
            for child in positions.chunk_by_mut(|&a, &b| byte(a) == byte(b)) {
                self.add_node(decision, child, rest, children)?;
            }
            for (below, &split) in children.iter().enumerate() {
                let tree = ((below << 1 | 1) << skipped) % costs.len();
                costs[tree].add(self.combine(leaf, split, rest.len()));
            }
        }
        Ok(())
    }

    /// `further` offsets come after the one that splits the leaf.
    fn combine(&self, leaf: Cost, mut split: Cost, further: usize) -> Cost {
        match self.rule {
            Rule::Weigh => {
                let lesser = libm::exp2(-(leaf.bits - split.bits).abs());
                Cost { bits: leaf.bits.min(split.bits) + 1.0 - libm::log2(1.0 + lesser), ..leaf }
            }
            Rule::Maximize if split.bits + 1.0 < leaf.bits => {
                split.bits += 1.0;
                split.savings[further] += (leaf.bits - split.bits) as f32;
                split
            }
            Rule::Maximize => leaf,
        }
    }
}
