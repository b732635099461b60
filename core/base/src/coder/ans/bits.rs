//! A stack of bits: what is written last is read first. A set bit marks its top.

use crate::error::{Error, ErrorKind, Result};

/// The most bits that are written between two flushes, or read between two refills.
pub const BURST_BITS: u32 = 56;

const DAMAGED: Error = Error::constant(ErrorKind::Corrupt, "its code does not match its length");

pub struct BitWriter<'a> {
    output: &'a mut [u8],
    /// Keeps counting past the end of `output`.
    written: usize,
    pending: u64,
    count: u32,
}

impl<'a> BitWriter<'a> {
    /// `output` needs eight bytes beyond the code.
    pub fn new(output: &'a mut [u8]) -> Self {
        Self { output, written: 0, pending: 0, count: 0 }
    }

    /// Writes the low `count` bits of `value`, at most 32.
    #[inline(always)]
    pub fn write(&mut self, value: u32, count: u32) {
        debug_assert!(self.count + count < u64::BITS, "a flush is due");
        self.pending |= (u64::from(value) & ((1 << count) - 1)) << self.count;
        self.count += count;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        if let Some(place) = self.output.get_mut(self.written..self.written + 8) {
            place.copy_from_slice(&self.pending.to_le_bytes());
        }
        self.written += self.count as usize / 8;
        self.pending >>= self.count & !7;
        self.count %= 8;
    }

    /// The length of the code, or `None` if it did not fit.
    pub fn finish(mut self) -> Option<usize> {
        self.flush();
        self.write(1, 1);
        let len = self.written + 1;
        self.flush();
        (len + 7 <= self.output.len()).then_some(len)
    }
}

/// Reads zeros below the bottom of the stack.
#[derive(Clone, Copy)]
pub struct BitReader<'a> {
    input: &'a [u8],
    /// The eight bytes of the input from `start`, which wraps below zero.
    window: u64,
    start: usize,
    /// The low bits of the window that have not been read.
    left: u32,
}

impl<'a> BitReader<'a> {
    /// `input` is exactly what one writer wrote. The reader starts refilled.
    pub fn new(input: &'a [u8]) -> Result<Self> {
        let top = input.last().and_then(|last| last.checked_ilog2()).ok_or(DAMAGED)?;
        let mut reader = Self { input, window: 0, start: input.len() - 1, left: top };
        reader.refill();
        Ok(reader)
    }

    /// Reads at most 32 bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u32 {
        self.left -= count;
        (self.window >> self.left & ((1 << count) - 1)) as u32
    }

    #[inline(always)]
    pub fn refill(&mut self) {
        self.start = self.start.wrapping_sub((self.left ^ 63) as usize / 8);
        self.left |= BURST_BITS;
        self.window = match self.input.get(self.start..).and_then(<[u8]>::first_chunk) {
            Some(bytes) => u64::from_le_bytes(*bytes),
            None => bottom_window(self.input, self.start),
        };
    }

    /// Fails unless exactly the bits that were written have been read.
    pub fn finish(self) -> Result<()> {
        let is_at_bottom =
            self.left.is_multiple_of(8) && self.start.wrapping_add(self.left as usize / 8) == 0;
        if is_at_bottom { Ok(()) } else { Err(DAMAGED) }
    }
}

#[cold]
fn bottom_window(input: &[u8], start: usize) -> u64 {
    let byte = |index| input.get(start.wrapping_add(index)).copied().unwrap_or(0);
    u64::from_le_bytes(core::array::from_fn(byte))
}
