//! Codes integers of any size as a length and bits, all learnt in hashed contexts.

use crate::coder::Coder;
use crate::model::bitwise::{Counter, code_raw, hash};
use bytemuck::Zeroable;

const COUNTER_BITS: u32 = 15;
const LIMIT: u32 = 255;

#[derive(Clone, Copy, Zeroable)]
pub(super) struct Integers([Counter; 1 << COUNTER_BITS]);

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
            self.0[(hash(context, node) >> (64 - COUNTER_BITS)) as usize].code(coder, bit, LIMIT)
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
