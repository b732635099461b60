//! A range coder with a 64-bit window that moves 32 bits at a time.
//!
//! The range stays at or above 2^32, so any 32-bit total can be coded and rounding costs next to
//! nothing. The encoder adds carries into the bytes that it has written, and ends with the fewest
//! bytes that identify its interval; the decoder reads zeros past the end.

use super::{Coder, PROBABILITY_BITS, Poll};
use crate::error::{Error, ErrorKind, Result};
use crate::interrupt::Interrupt;
use core::hint::select_unpredictable as select;
use core::ops::Range;

const MIN_RANGE: u64 = 1 << 32;
const WINDOW_BYTES: usize = 8;
const WORD_BYTES: usize = 4;

pub struct RangeEncoder<'a> {
    low: u64,
    range: u64,
    output: &'a mut [u8],
    /// Keeps counting past the end of `output`: the model must still see the rest of the block.
    written: usize,
    poll: Poll<'a>,
}

impl<'a> RangeEncoder<'a> {
    pub fn new(output: &'a mut [u8], interrupt: &'a Interrupt) -> Self {
        Self { low: 0, range: u64::MAX, output, written: 0, poll: Poll::new(interrupt) }
    }

    /// The length of the code, at least 1, or `None` if it did not fit.
    pub fn finish(mut self) -> Result<Option<usize>> {
        self.poll.result()?;
        let padding = |bytes: usize| self.low.wrapping_neg() & (u64::MAX >> (8 * bytes));
        let bytes =
            (1..WORD_BYTES).find(|&bytes| padding(bytes) < self.range).unwrap_or(WORD_BYTES);
        self.raise(padding(bytes));
        self.write(&self.low.to_be_bytes()[..bytes]);
        Ok((self.written <= self.output.len()).then_some(self.written))
    }

    #[inline(always)]
    fn raise(&mut self, by: u64) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(by);
        if carry {
            self.carry();
        }
    }

    #[cold]
    fn carry(&mut self) {
        for byte in self.output.get_mut(..self.written).unwrap_or_default().iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
    }

    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        if let Some(place) = self.output.get_mut(self.written..self.written + bytes.len()) {
            place.copy_from_slice(bytes);
        }
        self.written += bytes.len();
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64) {
        self.raise(start);
        self.range = size;
        if self.range < MIN_RANGE {
            self.write(&((self.low >> 32) as u32).to_be_bytes());
            self.low <<= 32;
            self.range <<= 32;
        }
    }
}

impl Coder for RangeEncoder<'_> {
    fn decline(&mut self) {
        self.written = self.output.len() + 1;
    }

    fn run_out_of_memory(&mut self) {
        self.poll.out_of_memory = true;
    }

    #[inline(always)]
    fn decodes(&self) -> bool {
        false
    }

    #[inline(always)]
    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        debug_assert!((1..1 << PROBABILITY_BITS).contains(&p_true));
        let split = (self.range >> PROBABILITY_BITS) * u64::from(p_true);
        self.narrow(select(bit, 0, split), select(bit, split, self.range - split));
        bit
    }

    fn target(&mut self, _: u32) -> u32 {
        0
    }

    #[inline(always)]
    fn range(&mut self, start: u32, size: u32, total: u32) {
        debug_assert!(size > 0 && start + size <= total);
        let unit = self.range / u64::from(total);
        self.narrow(unit * u64::from(start), unit * u64::from(size));
    }

    #[inline(always)]
    fn mark(&mut self, bytes: Range<usize>) -> bool {
        self.poll.carry_on(bytes.end)
    }
}

pub struct RangeDecoder<'a> {
    /// The code's distance above the interval's low end. Below `range` unless the input is damaged.
    offset: u64,
    range: u64,
    /// The width of one count, from `target` for the `range` that follows.
    unit: u64,
    input: &'a [u8],
    read: usize,
    poll: Poll<'a>,
}

impl<'a> RangeDecoder<'a> {
    pub fn new(input: &'a [u8], interrupt: &'a Interrupt) -> Self {
        let poll = Poll::new(interrupt);
        let mut decoder = Self { offset: 0, range: u64::MAX, unit: 1, input, read: 0, poll };
        decoder.offset = decoder.word() << 32 | decoder.word();
        decoder
    }

    /// Fails unless the model asked for about as many bytes as there were.
    pub fn finish(self) -> Result<()> {
        self.poll.result()?;
        if self.overran() || self.read < self.input.len() {
            return Err(Error::new(ErrorKind::Corrupt, "its code does not match its length"));
        }
        Ok(())
    }

    /// The encoder writes at least one byte of its last window.
    fn overran(&self) -> bool {
        self.read >= self.input.len() + WINDOW_BYTES
    }

    #[inline(always)]
    fn word(&mut self) -> u64 {
        let rest = self.input.get(self.read..).unwrap_or_default();
        self.read += WORD_BYTES;
        u64::from(u32::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(|| padded(rest))))
    }

    #[inline(always)]
    fn narrow(&mut self, start: u64, size: u64) {
        self.offset = self.offset.wrapping_sub(start);
        self.range = size;
        if self.range < MIN_RANGE {
            self.offset = self.offset << 32 | self.word();
            self.range <<= 32;
        }
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; WORD_BYTES] {
    core::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
}

impl Coder for RangeDecoder<'_> {
    fn run_out_of_memory(&mut self) {
        self.poll.out_of_memory = true;
    }

    #[inline(always)]
    fn decodes(&self) -> bool {
        true
    }

    #[inline(always)]
    fn bit(&mut self, p_true: u32, _: bool) -> bool {
        debug_assert!((1..1 << PROBABILITY_BITS).contains(&p_true));
        let split = (self.range >> PROBABILITY_BITS) * u64::from(p_true);
        let bit = self.offset < split;
        self.narrow(select(bit, 0, split), select(bit, split, self.range - split));
        bit
    }

    #[inline(always)]
    fn target(&mut self, total: u32) -> u32 {
        self.unit = self.range / u64::from(total);
        (self.offset / self.unit).min(u64::from(total - 1)) as u32
    }

    #[inline(always)]
    fn range(&mut self, start: u32, size: u32, total: u32) {
        debug_assert!(size > 0 && start + size <= total);
        debug_assert_eq!(self.unit, self.range / u64::from(total), "`target` comes first");
        self.narrow(self.unit * u64::from(start), self.unit * u64::from(size));
    }

    /// Also stops a block that claims more content than its code holds.
    #[inline(always)]
    fn mark(&mut self, bytes: Range<usize>) -> bool {
        !self.poll.is_due(bytes.end) || (!self.overran() && self.poll.carry_on(bytes.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coder::Recorder;
    use alloc::vec;
    use alloc::vec::Vec;
    use proptest::prelude::*;

    /// Codes each step as a decision and then as one of `count` values.
    fn play(coder: &mut impl Coder, steps: &[(u32, bool, u32, u32)]) -> Vec<(bool, u32)> {
        let known = !coder.decodes();
        let step = |&(p_true, bit, count, value): &(u32, bool, u32, u32)| {
            (
                coder.bit(p_true, bit && known),
                coder.uniform(count, if known { value % count } else { 0 }),
            )
        };
        steps.iter().map(step).collect()
    }

    proptest! {
        #[test]
        fn decodes_what_was_encoded_within_a_byte_of_the_ideal(steps in prop::collection::vec(
            (prop_oneof![Just(1u32), Just(65535), 1u32..65536], any::<bool>(), 1u32..1 << 20, any::<u32>()),
            0..200,
        )) {
            let (never, mut code, mut ideal) = (Interrupt::default(), vec![0; 1000], Recorder::default());
            let mut encoder = RangeEncoder::new(&mut code, &never);
            let outcomes = play(&mut encoder, &steps);
            let len = encoder.finish().unwrap().unwrap();
            play(&mut ideal, &steps);
            prop_assert!(len as f64 <= ideal.bits() / 8.0 + 1.01);
            let mut decoder = RangeDecoder::new(&code[..len], &never);
            prop_assert_eq!(play(&mut decoder, &steps), outcomes);
            prop_assert!(decoder.finish().is_ok());
        }
    }
}
