//! Remembers what came next in the latest block that began in the same way. Drawings, text and
//! screenshots repeat whole blocks.

use bytemuck::Zeroable;

/// What follows a block's last coefficient. No coefficient has this value.
pub const BLOCK_END: i16 = i16::MIN;

/// A hash of what a block has held so far.
#[derive(Clone, Copy)]
pub struct Prefix(pub u32);

impl Prefix {
    #[inline(always)]
    pub fn then(self, value: i32) -> Self {
        Self((self.0.rotate_left(13) ^ value as u32).wrapping_add(1).wrapping_mul(0x9E37_79B1))
    }

    /// Its index among a power of two of buckets.
    #[inline(always)]
    pub fn index(self, buckets: usize) -> usize {
        (self.0 >> 12) as usize & (buckets - 1)
    }

    #[inline(always)]
    fn check(self) -> u16 {
        (self.0 as u16 & 0xFFF) << Repeat::STREAK_BITS
    }
}

#[derive(Clone, Copy, Zeroable)]
pub struct Repeat {
    /// Bits of the prefix, and then how many times in a row the outcome has followed it.
    tag: u16,
    outcome: i16,
}

impl Repeat {
    const STREAK_BITS: u32 = 4;
    pub const MAX_STREAK: u16 = (1 << Self::STREAK_BITS) - 1;

    /// 0 if the slot holds another prefix.
    #[inline(always)]
    pub fn streak(self, prefix: Prefix) -> u16 {
        let streak = self.tag ^ prefix.check();
        if streak <= Self::MAX_STREAK { streak } else { 0 }
    }

    #[inline(always)]
    pub fn expected(self, prefix: Prefix) -> Option<i16> {
        (self.streak(prefix) > 0).then_some(self.outcome)
    }

    #[inline(always)]
    pub fn followed_by(self, prefix: Prefix, outcome: i16) -> Self {
        let streak = if outcome == self.outcome { self.streak(prefix) } else { 0 };
        Self { tag: prefix.check() | Self::MAX_STREAK.min(streak + 1), outcome }
    }
}
