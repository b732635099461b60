//! Adaptive decisions and numbers, for all that is not a coefficient.

use bytemuck::Zeroable;
use ctxcomp_base::coder::{Coder, PROBABILITY_BITS};

/// A decision whose probability is the share of times that it was true, among the latest few hundred.
#[derive(Clone, Copy, Default, Zeroable)]
pub struct Flag {
    /// The probability less a half.
    lean: i16,
    count: u16,
}

impl Flag {
    const HALF: i32 = 1 << (PROBABILITY_BITS - 1);
    const MAX_LEAN: i32 = Self::HALF - 16;
    const MAX_COUNT: u16 = 511;

    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let lean = i32::from(self.lean);
        let bit = coder.bit((Self::HALF + lean) as u32, bit);
        let goal = if bit { Self::MAX_LEAN } else { -Self::MAX_LEAN };
        self.lean += (2 * (goal - lean) / (2 * i32::from(self.count) + 3)) as i16;
        self.count = Self::MAX_COUNT.min(self.count + 1);
        bit
    }
}

/// One of `N` values, which is a power of two, as a tree of decisions.
#[derive(Clone, Copy, Zeroable)]
#[repr(transparent)]
pub struct Choice<const N: usize>([Flag; N]);

impl<const N: usize> Choice<N> {
    pub fn code(&mut self, coder: &mut impl Coder, value: usize) -> usize {
        let descend = |node: usize, place: u32| {
            2 * node + usize::from(self.0[node].code(coder, value >> place & 1 == 1))
        };
        (0..N.ilog2()).rev().fold(1, descend) - N
    }
}

/// A number under 2^32: whether it is zero, its length in bits, and those bits as they are.
#[derive(Clone, Copy, Zeroable)]
pub struct Count {
    is_zero: Flag,
    length: Choice<32>,
}

impl Count {
    pub fn code(&mut self, coder: &mut impl Coder, value: usize) -> usize {
        if self.is_zero.code(coder, value == 0) {
            return 0;
        }
        let top = 1 << self.length.code(coder, value.max(1).ilog2() as usize);
        (top + coder.uniform(top, value as u32 & (top - 1))) as usize
    }

    pub fn code_signed(&mut self, coder: &mut impl Coder, value: i16) -> i16 {
        let folded = self.code(coder, usize::from((value << 1 ^ value >> 15) as u16));
        (folded >> 1) as i16 ^ -((folded & 1) as i16)
    }
}
