//! Codes integers of any size as a length and bits, all learnt in hashed contexts.

use crate::coder::Coder;
use crate::model::bitwise::{Counter, code_raw, hash};
use bytemuck::Zeroable;

const COUNTER_BITS: u32 = 15;
const SUCCESSOR_BITS: u32 = 12;
/// Gaps that differ by less than this are alike but for rounding.
const NEAR: u64 = 256;
/// The contexts of gaps, among those of other integers.
const GAPS: u64 = 1 << 40;
const LIMIT: u32 = 255;

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Integers {
    counters: [Counter; 1 << COUNTER_BITS],
    /// The gap that last followed a gap, by the hash of that one's leading bits.
    successors: [u64; 1 << SUCCESSOR_BITS],
    /// Whether a gap is near its successor, by whether the last two were.
    is_near: [Counter; 4],
    were_near: usize,
}

impl Integers {
    /// Codes a number. Only the first `learnt` bits below its leading one are worth counting.
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        context: u64,
        learnt: u32,
        number: u64,
    ) -> u64 {
        let mut decide = |coder: &mut C, node: u64, bit: bool| {
            self.counters[(hash(context, node) >> (64 - COUNTER_BITS)) as usize]
                .code(coder, bit, LIMIT)
        };
        if decide(coder, 0, number == 0) {
            return 0;
        }
        let mut node = 1;
        for level in (0..6).rev() {
            node =
                node << 1 | u64::from(decide(coder, node, (number | 1).ilog2() >> level & 1 == 1));
        }
        let (bits, mut high) = (node as u32 % 64, 1u64);
        let raw = bits.saturating_sub(learnt);
        for level in (raw..bits).rev() {
            high = high << 1 | u64::from(decide(coder, high << 7 | node, number >> level & 1 == 1));
        }
        high << raw | code_raw(coder, raw, number)
    }

    /// Codes a gap in a list. Large gaps that come in a pattern cost only their rounding errors.
    pub fn code_gap<C: Coder + ?Sized>(&mut self, coder: &mut C, before: u64, gap: u64) -> u64 {
        let length = (before | 1).ilog2();
        let place = (hash(length.into(), before >> length.saturating_sub(16))
            >> (64 - SUCCESSOR_BITS)) as usize;
        let expected = self.successors[place];
        let is_near = expected >= NEAR * NEAR
            && self.is_near[self.were_near & 3].code(coder, gap.abs_diff(expected) < NEAR, LIMIT);
        let gap = match is_near {
            true => expected.wrapping_add_signed(self.code_signed(
                coder,
                GAPS,
                8,
                gap.wrapping_sub(expected) as i64,
            )),
            false => self.code(
                coder,
                GAPS + 1 + u64::from(length / 4),
                if length < 24 { 20 } else { 6 },
                gap,
            ),
        };
        (self.successors[place], self.were_near) =
            (gap, self.were_near << 1 | usize::from(is_near));
        gap
    }

    pub fn code_signed<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        context: u64,
        learnt: u32,
        number: i64,
    ) -> i64 {
        let folded = self.code(coder, context, learnt, (number << 1 ^ number >> 63) as u64);
        (folded >> 1) as i64 ^ -((folded & 1) as i64)
    }
}
