//! Adaptive codes for the few decisions and integers that go beside the numbers themselves.

use ctxcomp_base::coder::Coder;

/// The chance that a decision is true, which settles as it learns.
#[derive(Clone, Copy)]
pub struct AdaptiveBit {
    chance: u16,
    count: u8,
}

impl Default for AdaptiveBit {
    fn default() -> Self {
        Self { chance: 1 << 15, count: 0 }
    }
}

impl AdaptiveBit {
    const MAX_COUNT: u8 = 250;

    pub fn code(&mut self, coder: &mut impl Coder, bit: bool) -> bool {
        let (chance, count) = (u32::from(self.chance), u32::from(self.count));
        let bit = coder.bit(chance.clamp(32, 65504), bit);
        self.chance = ((chance * (count + 1) + u32::from(bit) * 65535) / (count + 2)) as u16;
        self.count = Self::MAX_COUNT.min(self.count + 1);
        bit
    }
}

/// An Elias gamma code whose lengths are learned, for signed integers of under 16 bits.
#[derive(Default)]
pub struct GammaCode {
    longer: [AdaptiveBit; 15],
}

impl GammaCode {
    /// More than an integer can cost.
    pub const MAX_BYTES: usize = 24;

    pub fn code(&mut self, coder: &mut impl Coder, value: i32) -> i32 {
        let (size, mut bits) = (value.unsigned_abs(), 0);
        while bits < self.longer.len() && self.longer[bits].code(coder, size >> bits != 0) {
            bits += 1;
        }
        let first = (1 << bits) / 2;
        if first == 0 {
            return 0;
        }
        let rest = coder.uniform(2 * first, size % first * 2 + u32::from(value < 0));
        let size = (first + rest / 2) as i32;
        if rest % 2 == 1 { -size } else { size }
    }
}
