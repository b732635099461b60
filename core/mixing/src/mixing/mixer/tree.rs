//! A nibble as a tree of fifteen binary decisions, one to a lane.
//!
//! Lane 1 is the root, and the children of lane `n` are `2n` (bit 0) and `2n + 1`. Lane 0 is spare.

use crate::coder::Coder;
use crate::vector::{LANES, Lanes};
use core::hint::select_unpredictable as select;

/// Stands for a nibble where there is no prediction.
pub const NO_NIBBLE: usize = 16;

/// For each nibble, `one` or `zero` in the four lanes of its decisions, and 0 elsewhere.
/// The table is padded to a power of two, so that a masked index needs no check.
pub const fn paths(zero: i16, one: i16) -> [Lanes; 32] {
    let mut table = [Lanes::ZERO; 32];
    let mut nibble = 0;
    while nibble < NO_NIBBLE {
        let mut node = LANES + nibble;
        while node > 1 {
            table[nibble].0[node / 2] = if node % 2 == 1 { one } else { zero };
            node /= 2;
        }
        nibble += 1;
    }
    table
}

pub static ON_PATH: [Lanes; 32] = paths(-1, -1);

/// The sum of the chances, in 65536ths, that the nibble's four decisions would go the other way.
#[inline(always)]
pub fn path_error(probabilities: Lanes, nibble: usize) -> u32 {
    let error = |depth: usize| {
        let child = (LANES + nibble) >> (3 - depth);
        u32::from((probabilities.0[child / 2 % LANES] ^ -(child as i16 & 1)) as u16)
    };
    error(0) + error(1) + error(2) + error(3)
}

/// Codes the four decisions of a nibble. A lane holds its chance of a one, in 65536ths.
#[inline(always)]
pub fn code_nibble<C: Coder + ?Sized>(coder: &mut C, probabilities: Lanes, nibble: usize) -> usize {
    let (mut node, mut probability) = (1, probabilities.0[1]);
    for shift in (0..4).rev() {
        // Both children are loaded before a decoder knows the bit, so that it waits for neither.
        let children = probabilities.pair(node % (LANES / 2));
        let bit = coder.bit(u32::from(probability as u16), nibble >> shift & 1 == 1);
        probability = (children >> select(bit, 16, 0)) as i16;
        node = node * 2 + usize::from(bit);
    }
    node - LANES
}
