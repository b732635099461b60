//! Rows of logits, one for each of sixteen decisions, that learn by gradient descent.

use crate::mixing::{ON_PATH, paths};
use crate::vector::{LANES, Lanes, Simd};

const HALF: i16 = i16::MAX / 2;
/// For each nibble, a half where its decisions are one, and minus a half where they are zero.
pub static SIGNS: [Lanes; 32] = paths(-HALF, HALF);

/// For each number, its decisions in unary: a one in each lane below it, and then a zero.
static UNARY: [Outcome; LANES] = {
    let mut table = [Outcome { signs: Lanes::ZERO, taken: Lanes::ZERO }; LANES];
    let mut index = 0;
    while index < LANES * LANES {
        let (number, lane) = (index / LANES, index % LANES);
        table[number].signs.0[lane] = if lane < number { HALF } else { -HALF };
        table[number].taken.0[lane] = if lane <= number { -1 } else { 0 };
        index += 1;
    }
    table
};

/// Which decisions were taken, and how.
#[derive(Clone, Copy)]
pub struct Outcome {
    signs: Lanes,
    taken: Lanes,
}

impl Outcome {
    #[inline(always)]
    pub fn nibble(nibble: usize) -> Self {
        Self { signs: SIGNS[nibble % LANES], taken: ON_PATH[nibble % LANES] }
    }

    #[inline(always)]
    pub fn unary(number: usize) -> Self {
        UNARY[number % LANES]
    }

    /// Each decision less its chance of a one, in 32768ths.
    #[inline(always)]
    pub fn error<S: Simd>(self, s: S, chances: Lanes) -> Lanes {
        let centred = s.shift_right::<1>(s.xor(chances, Lanes::splat(i16::MIN)));
        s.and(s.sub(self.signs, centred), self.taken)
    }
}

/// `rate` is the step for an error of one, in 1024ths of a nat.
#[inline(always)]
pub fn learn<S: Simd>(s: S, row: &mut Lanes, error: Lanes, rate: i16) {
    *row = s.add(*row, s.mul(error, Lanes::splat(rate)));
}
