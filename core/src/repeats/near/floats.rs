//! Codes floating-point numbers against their older values, as after a step of training.
//!
//! A step has about the same size whatever the value, so in units of the last place its size follows
//! from the old exponent. One symbol holds whether the sign flips, and the direction, length and
//! first two bits of the change in magnitude. Its table is chosen by the old exponent against the
//! size of recent steps. The other bits of the change are noise, and are copied.

use super::BAD_NEAR_COPY;
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use bytemuck::Zeroable;
use ctxcomp_base::layout::Element;

/// The types that have this coder, with the bits of their mantissas.
pub(super) const FLOATS: [(Element, u32); 3] =
    [(Element::Bf16, 7), (Element::F16, 10), (Element::F32, 23)];
const SYMBOLS: usize = 256;
/// Each table serves half a binade.
const TABLES: usize = 64;
const TOTAL: u32 = 1 << 20;
/// A symbol that has been seen counts so many times more than one that has not.
const COUNT_STEP: u32 = 128;
const MAX_INTERVAL: u32 = 1024;
/// Counts are halved at this sum.
const MAX_SUM: u32 = COUNT_STEP << 15;
/// The size of steps is in half binades, with so many bits of fraction, and follows this slowly.
const FRACTION_BITS: u32 = 8;
const FOLLOWING_SHIFT: u32 = 5;

#[derive(Clone, Copy, Zeroable)]
struct SymbolTable {
    starts: [u32; SYMBOLS + 1],
    counts: [u32; SYMBOLS],
    /// The symbols that are still to come before `starts` is made again.
    due: u32,
}

impl SymbolTable {
    #[cold]
    fn rebuild(&mut self) {
        let sum = self.counts.iter().sum::<u32>();
        let unit = (u64::from(TOTAL - SYMBOLS as u32) << 32) / u64::from(sum + SYMBOLS as u32);
        for (symbol, count) in self.counts.iter_mut().enumerate() {
            let size = 1 + ((u64::from(*count + 1) * unit) >> 32) as u32;
            self.starts[symbol + 1] = self.starts[symbol] + size;
            *count >>= u32::from(sum > MAX_SUM);
        }
        self.due = (sum / COUNT_STEP / 4).clamp(1, MAX_INTERVAL);
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, mut symbol: usize) -> usize {
        if self.due == 0 {
            self.rebuild();
        }
        if coder.decodes() {
            let target = coder.target(TOTAL);
            symbol = (0..SYMBOLS.ilog2()).rev().fold(0, |low, bit| {
                low | usize::from(self.starts[low | 1 << bit] <= target) << bit
            });
        }
        coder.range(self.starts[symbol], self.starts[symbol + 1] - self.starts[symbol], TOTAL);
        self.counts[symbol] += COUNT_STEP;
        self.due -= 1;
        symbol
    }
}

pub(super) struct StepModel {
    tables: Table<SymbolTable>,
    step_size: i32,
}

impl StepModel {
    pub fn new() -> Result<Self> {
        Ok(Self { tables: Table::new(TABLES)?, step_size: 0 })
    }

    /// Codes `new`, whose numbers have the type `FLOATS[float]`, against as many in `old`.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        float: usize,
        (new, at): (&mut [u8], usize),
        old: &[u8],
    ) -> Result<()> {
        let (element, mantissa) = FLOATS[float];
        match element.bytes() {
            size if !new.len().is_multiple_of(size) => Err(BAD_NEAR_COPY),
            2 => self.numbers::<2>(coder, mantissa, (new, at), old),
            _ => self.numbers::<4>(coder, mantissa, (new, at), old),
        }
    }

    fn numbers<const SIZE: usize>(
        &mut self,
        coder: &mut impl Coder,
        mantissa: u32,
        (new, at): (&mut [u8], usize),
        old: &[u8],
    ) -> Result<()> {
        let load = |bytes: &[u8; SIZE]| bytes.iter().rev().fold(0, |v, &b| v << 8 | u32::from(b));
        let (new, old) = (new.as_chunks_mut::<SIZE>().0, old.as_chunks::<SIZE>().0);
        // Numbers that were widened from a shorter type all end in zeros.
        let zeros =
            new.iter().fold(1 << mantissa, |all, number| all | load(number)).trailing_zeros();
        let zeros = coder.uniform(mantissa + 1, zeros);
        let (sign_bit, mantissa) = (8 * SIZE as u32 - 1 - zeros, mantissa - zeros);
        let magnitude = (1 << sign_bit) - 1;
        for (nth, (number, old)) in new.iter_mut().zip(old).enumerate() {
            let (value, old) = (load(number) >> zeros, load(old) >> zeros);
            let exponent = 2 * ((old & magnitude) >> mantissa) as i32;
            let table = (self.step_size >> FRACTION_BITS).wrapping_sub(exponent) as usize % TABLES;
            let change = (value & magnitude).abs_diff(old & magnitude);
            let low_bits = (change | 2).ilog2() - 1;
            let class = 2 * low_bits + (change >> low_bits);
            let falls = u32::from(value & magnitude < old & magnitude);
            let symbol = class << 2 | falls << 1 | (value ^ old) >> sign_bit;
            let symbol = self.tables[table].code(coder, symbol as usize) as u32;
            let (class, low_bits) = (symbol >> 2, (symbol >> 3).max(1) - 1);
            let low = coder.uniform(1 << low_bits, change & ((1 << low_bits) - 1));
            let change = (class - 2 * low_bits) << low_bits | low;
            let moved =
                if symbol & 2 == 0 { old.wrapping_add(change) } else { old.wrapping_sub(change) };
            let value = moved & magnitude | (old >> sign_bit ^ symbol & 1) << sign_bit;
            number.copy_from_slice(&(value << zeros).to_le_bytes()[..SIZE]);
            // A change of more than a binade says little of the step's size.
            let size = (exponent + class.min(2 * mantissa + 4) as i32) << FRACTION_BITS;
            self.step_size += (size - self.step_size) >> FOLLOWING_SHIFT;
            if !coder.mark(at..at + SIZE * nth) {
                break;
            }
        }
        Ok(())
    }
}
