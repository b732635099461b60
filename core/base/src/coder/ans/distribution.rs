//! How often each symbol occurs, as a stream states it.
//!
//! A count is known only to about its square root, so that root is what is stated. Both directions
//! derive their tables from the roots.

use crate::coder::{Coder, RangeDecoder, RangeEncoder};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use crate::memory::{append, resize};
use crate::wire::Cursor;
use alloc::vec::Vec;
use bytemuck::Zeroable;

pub const SYMBOLS: usize = 256;
/// Counts are scaled down to this total, which is finer than any table.
const MAX_TOTAL: u64 = 1 << 13;
/// A root is coded as its number of bits, in unary, and then as those below the highest.
const MAX_WIDTH: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
pub struct Distribution {
    roots: [u8; SYMBOLS],
}

impl Distribution {
    /// No symbol occurs. Its table decodes as zeros.
    pub const EMPTY: Self = Self { roots: [0; SYMBOLS] };

    /// For at most [`SYMBOLS`] counts. Only a symbol that was counted can be encoded.
    pub fn of(counts: &[u32]) -> Self {
        let total = counts.iter().map(|&count| u64::from(count)).sum::<u64>().max(MAX_TOTAL);
        let mut roots = [0; SYMBOLS];
        for (root, &count) in roots.iter_mut().zip(counts).filter(|&(_, &count)| count > 0) {
            let twice = ((4 * MAX_TOTAL * u64::from(count) / total) as u32).isqrt();
            *root = twice.div_ceil(2).max(1) as u8;
        }
        Self { roots }
    }

    /// Shares out `states`, at least [`SYMBOLS`], so that every symbol that occurs has one.
    pub(super) fn shares(&self, mut states: u32) -> [u16; SYMBOLS] {
        let mut weights = self.roots.map(|root| u32::from(root).pow(2));
        if *self == Self::EMPTY {
            weights[0] = 1;
        }
        let (mut shares, mut total) = ([0; SYMBOLS], weights.iter().sum::<u32>());
        // Each rare symbol that is given a whole state leaves less for the others.
        let mut is_settled = false;
        while !is_settled {
            is_settled = true;
            for (share, weight) in shares.iter_mut().zip(&mut weights) {
                if *weight > 0 && *weight * states < total {
                    (total, states) = (total - *weight, states - 1);
                    (*share, *weight, is_settled) = (1, 0, false);
                }
            }
        }
        let (mut sum, mut given) = (0, 0);
        for (share, &weight) in shares.iter_mut().zip(&weights).filter(|&(_, &weight)| weight > 0) {
            sum += u64::from(weight);
            let due = (sum * u64::from(states) + u64::from(total / 2)) / u64::from(total);
            (*share, given) = ((due - given) as u16, due);
        }
        shares
    }
}

/// The chance of a one in 65536ths, and how often it has learned.
#[derive(Clone, Copy)]
struct Chance(u16, u8);

impl Chance {
    const MAX_COUNT: u8 = 60;

    fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let (chance, count) = (u32::from(self.0), u32::from(self.1));
        let bit = coder.bit(chance.clamp(64, 65472), bit);
        let chance = (chance * (count + 1) + u32::from(bit) * 65535) / (count + 2);
        *self = Self(chance as u16, Self::MAX_COUNT.min(self.1 + 1));
        bit
    }
}

fn width(root: u8) -> usize {
    (u8::BITS - root.leading_zeros()) as usize
}

/// A root's contexts are those of the two symbols before, and its own in the distribution before.
fn code_all(coder: &mut impl Coder, distributions: &mut [Distribution], symbols: usize) {
    let mut chances = [[[Chance(1 << 15, 0); MAX_WIDTH]; MAX_WIDTH + 1]; MAX_WIDTH + 1];
    let mut above = Distribution::EMPTY;
    for distribution in distributions {
        let mut before = [0; 2];
        for (root, &above) in distribution.roots[..symbols].iter_mut().zip(&above.roots) {
            let chances = &mut chances[width(above)][width(u8::div_ceil(before[0] + before[1], 2))];
            let mut bits = 0;
            while bits < MAX_WIDTH && chances[bits].code(coder, width(*root) > bits) {
                bits += 1;
            }
            let first = (1 << bits) / 2;
            if first > 1 {
                *root = coder.uniform(first, u32::from(*root) % first) as u8 + first as u8;
            } else {
                *root = first as u8;
            }
            before = [*root, before[0]];
        }
        above = *distribution;
    }
}

/// Appends distributions in which only the first `symbols` symbols occur. It leaves them as they are.
/// Like ones cost less if they stand together.
pub fn write_distributions(
    distributions: &mut [Distribution],
    symbols: usize,
    code: &mut Vec<u8>,
) -> Result<()> {
    /// Seven decisions of at most ten bits, and six plain bits.
    const MAX_ROOT_BYTES: usize = 10;
    let (never, mut room) = (Interrupt::default(), Vec::new());
    resize(&mut room, MAX_ROOT_BYTES * symbols * distributions.len() + 8)?;
    let mut encoder = RangeEncoder::new(&mut room, &never);
    code_all(&mut encoder, distributions, symbols);
    let len = encoder.finish()?.expect("there is room for the dearest roots");
    code.try_reserve_exact(size_of::<u64>())?;
    crate::wire::put_varint(code, len as u64);
    append(code, &room[..len], 0)
}

/// Reads what [`write_distributions`] wrote, and moves `code` past it.
pub fn read_distributions(
    distributions: &mut [Distribution],
    symbols: usize,
    code: &mut &[u8],
) -> Result<()> {
    const CUT: Error = Error::constant(ErrorKind::Corrupt, "its tables are longer than its code");
    let (never, mut cursor) = (Interrupt::default(), Cursor::new(code));
    let len = cursor.varint().ok().and_then(|len| usize::try_from(len).ok()).ok_or(CUT)?;
    let (own, rest) = code[cursor.consumed().len()..].split_at_checked(len).ok_or(CUT)?;
    let mut decoder = RangeDecoder::new(own, &never);
    distributions.fill(Distribution::EMPTY);
    code_all(&mut decoder, distributions, symbols);
    *code = rest;
    decoder.finish()
}
