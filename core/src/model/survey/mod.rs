//! The early context models of Hirschberg and Lelewer's survey, "Context modeling for text
//! compression". Each module names its section.

mod adsm;
mod dafc;
mod dhpc;
mod dmc;
mod loema;
#[cfg(test)]
mod tests;
mod tree;
mod word;

use super::{Key, ModelInfo};
use crate::coder::{Coder, PROBABILITY_BITS};

pub(super) const MODELS: &[ModelInfo] =
    &[adsm::MODEL, dafc::MODEL, dhpc::MODEL, word::MODEL, loema::MODEL, dmc::MODEL];

const BLOCK: Key = Key::block(1 << 20);
const SEGMENT: Key = Key::segment(16 << 20);
const WINDOW: Key = Key::WINDOW;
const UNPACK: Key = Key::unpack(false);

/// The most that any of these models allocates beside the items of its tables: its box, and a cache
/// line for each table.
const OVERHEAD: u64 = 2 << 10;

const fn memory_key(min: u64, default: u64, summary: &'static str) -> Key {
    Key::size("memory", min, 1 << 30, default, summary)
}

/// Maps a key to one of `slots` places, by the top of its product with 2^64 over the golden ratio.
#[inline(always)]
fn home_slot(key: u64, slots: usize) -> usize {
    (((key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) * slots as u64) >> 32) as usize
}

/// The slot after `slot` in a linear probe.
#[inline(always)]
fn next_slot(slot: usize, slots: usize) -> usize {
    if slot + 1 == slots { 0 } else { slot + 1 }
}

/// Codes one of some outcomes with their weights. If these add up to less than `total`, the rest is
/// an escape, which is coded for an outcome that has no weight.
#[inline(always)]
fn choose<C: Coder + ?Sized, T: PartialEq>(
    coder: &mut C,
    weights: impl IntoIterator<Item = (T, u32)>,
    total: u32,
    wanted: T,
) -> Option<T> {
    let target = coder.decodes().then(|| coder.target(total));
    let mut start = 0;
    for (outcome, weight) in weights {
        if target.map_or(outcome == wanted && weight > 0, |target| target < start + weight) {
            coder.range(start, weight, total);
            return Some(outcome);
        }
        start += weight;
    }
    coder.range(start, total - start, total);
    None
}

/// Codes a decision whose outcomes, false and true, have these weights. One at least is not 0.
#[inline(always)]
fn decide<C: Coder + ?Sized>(coder: &mut C, weights: [u32; 2], bit: bool) -> bool {
    let [no, yes] = weights.map(u64::from);
    let p_true = ((yes << PROBABILITY_BITS) / (no + yes)) as u32;
    coder.bit(p_true.clamp(1, (1 << PROBABILITY_BITS) - 1), bit)
}
