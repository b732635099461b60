//! The symbols that a number can still be, and how they are halved.

/// An interval of symbols, and of places in the list if there is one.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub low: i64,
    pub high: i64,
    pub first: usize,
    pub end: usize,
}

impl Interval {
    /// The symbols from `low` to `high`, or those of them that are in a list.
    #[inline(always)]
    pub fn new(low: i64, high: i64, list: &[i64]) -> Self {
        let first = list.partition_point(|&symbol| symbol < low);
        let end = list.partition_point(|&symbol| symbol <= high);
        match list[first..end] {
            [low, .., high] => Self { low, high, first, end },
            [only] => Self { low: only, high: only, first, end },
            [] => Self { low, high, first, end },
        }
    }

    /// All of a list, or all symbols if it is empty.
    #[inline(always)]
    pub fn whole(list: &[i64]) -> Self {
        let (low, high) = (*list.first().unwrap_or(&i64::MIN), *list.last().unwrap_or(&i64::MAX));
        Self { low, high, first: 0, end: list.len() }
    }

    #[inline(always)]
    pub fn holds(&self, symbol: i64) -> bool {
        (self.low..=self.high).contains(&symbol)
    }

    /// The first symbol of the upper half, and the highest bit in which the two ends differ.
    #[inline(always)]
    pub fn middle(&self) -> (i64, u32) {
        let level = ((self.low ^ self.high) as u64).ilog2();
        // Between negative symbols and the others, the first of the upper half is zero.
        (if level == 63 { 0 } else { self.high >> level << level }, level)
    }

    /// The parts below `middle` and from it on, which is above `low` and at most `high`.
    #[inline(always)]
    pub fn split(self, middle: i64, list: &[i64]) -> (Self, Self) {
        if list.is_empty() {
            return (Self { high: middle - 1, ..self }, Self { low: middle, ..self });
        }
        self.split_at(self.cut(middle, list), list)
    }

    /// The place in the list of the first symbol from `middle` on.
    #[inline(always)]
    pub fn cut(&self, middle: i64, list: &[i64]) -> usize {
        let has_gaps = self.high.abs_diff(self.low) >= (self.end - self.first) as u64;
        self.first
            + match has_gaps {
                true => list[self.first..self.end].partition_point(|&symbol| symbol < middle),
                false => middle.abs_diff(self.low) as usize,
            }
    }

    /// The parts before a place in the list and from it on. Neither is empty.
    #[inline(always)]
    pub fn split_at(self, cut: usize, list: &[i64]) -> (Self, Self) {
        (
            Self { high: list[cut - 1], end: cut, ..self },
            Self { low: list[cut], first: cut, ..self },
        )
    }

    /// Whether it holds all symbols that agree above this bit.
    #[inline(always)]
    pub fn is_aligned(&self, level: u32) -> bool {
        level < 63 && self.high.abs_diff(self.low) == u64::MAX >> (63 - level)
    }
}
