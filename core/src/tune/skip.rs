//! The test of section 4.1: is a context cheaper with one of its offsets, or without it?

use super::trees::{first_offsets, for_each_decision, kt_bits};
use crate::error::{Error, Result, error};
use crate::options::Options;
use core::f64::consts::PI;

/// The test at one context of a binary source, which the symbol in question splits in two.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SkipTest {
    /// The bits that skipping the symbol saves, by the exact ratio of KT estimates. Skip it if this
    /// is positive.
    pub gain_bits: f64,
    /// Whether the paper's inequality 10 holds. It is meant to imply a gain, but as printed it also
    /// holds where the symbol all but decides the next one.
    pub inequality_holds: bool,
}

impl SkipTest {
    /// From the counts of zeros and ones when the symbol was 0, and when it was 1.
    pub fn new(after_zero: [u32; 2], after_one: [u32; 2]) -> Self {
        let (first, second) = (after_zero.map(u64::from), after_one.map(u64::from));
        let both = [first[0] + second[0], first[1] + second[1]];
        let total = (both[0] + both[1]) as f64;
        let [u, v] = [0, 1].map(|bit| first[bit] as f64 / both[bit] as f64);
        let t = (first[0] + first[1]) as f64 / total;
        let exponent = total * (u - v) * (u - v) * (u * (1.0 - u)).min(v * (1.0 - v));
        let left = libm::exp2(exponent) / libm::sqrt(t * (1.0 - t) * total);
        Self {
            gain_bits: kt_bits(first) + kt_bits(second) - kt_bits(both),
            inequality_holds: left <= libm::exp2(-0.75) * libm::sqrt(PI),
        }
    }
}

/// The bits saved on `data` by leaving the offset `skipped` out of the context of all offsets up to
/// `depth`, under the KT estimator. It is negative if the offset is worth keeping. The other
/// arguments are those of [`weigh_trees`](crate::weigh_trees).
pub fn skip_gain(data: &[u8], depth: u32, skipped: u32, options: &Options) -> Result<f64> {
    let offsets = first_offsets(depth)?;
    if !offsets.contains(&skipped) {
        return Err(error!(BadOption, "bad offset {skipped} to skip; it takes 1 to {depth}"));
    }
    // The skipped byte is lowest, so that sorting leaves each shorter context in one piece.
    let context = |at: usize| {
        let order = offsets.iter().filter(|&&offset| offset != skipped).chain([&skipped]);
        order.fold(0, |context, &offset| context << 8 | u64::from(data[at - offset as usize]))
    };
    let mut gain = 0.0;
    for_each_decision(data, depth as usize, |decision, positions| {
        if options.interrupt.requested() {
            return Err(Error::INTERRUPTED);
        }
        positions.sort_unstable_by_key(|&at| context(at));
        let bits = |dropped: u32| -> f64 {
            let same = |&a: &usize, &b: &usize| context(a) >> dropped == context(b) >> dropped;
            positions.chunk_by(same).map(|node| kt_bits(decision.counts(node))).sum()
        };
        gain += bits(0) - bits(8);
        Ok(())
    })?;
    Ok(gain)
}
