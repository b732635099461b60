//! Bits in deflate's order: the lowest of each byte first.

use super::super::span::Packed;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) struct BitReader<'a> {
    pub input: &'a [u8],
    /// In bits. It may pass the end, beyond which the input reads as zeros.
    pub position: usize,
}

impl BitReader<'_> {
    /// At least the next 57 bits.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let rest = self.input.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        u64::from_le_bytes(word) >> (self.position % 8)
    }

    pub fn take(&mut self, count: u32) -> u32 {
        let value = self.peek() & ((1 << count) - 1);
        self.position += count as usize;
        value as u32
    }

    /// The bits up to the next whole byte.
    pub fn take_padding(&mut self) -> u32 {
        self.take(self.position.wrapping_neg() as u32 % 8)
    }

    #[inline(always)]
    pub fn overran(&self) -> bool {
        self.position > 8 * self.input.len()
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 8] {
    core::array::from_fn(|index| rest.get(index).copied().unwrap_or(0))
}

const BUFFER: usize = 512;

pub(super) struct BitWriter<'a, 'b> {
    output: &'a mut Packed<'b>,
    buffer: [u8; BUFFER + 8],
    buffered: usize,
    /// Fewer than eight bits that wait for the rest of their byte.
    pending: u64,
    count: u32,
    /// The whole bytes written, modulo 2^32.
    pub written: u32,
}

impl<'a, 'b> BitWriter<'a, 'b> {
    pub fn new(output: &'a mut Packed<'b>, pending: u8, count: u8, written: u32) -> Self {
        let (pending, count) = (pending.into(), count.into());
        Self { output, buffer: [0; _], buffered: 0, pending, count, written }
    }

    /// `count` is at most 56.
    #[inline(always)]
    pub fn put(&mut self, count: u32, value: u64) -> Result<()> {
        self.pending |= value << self.count;
        self.count += count;
        self.buffer[self.buffered..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.buffered += self.count as usize / 8;
        self.pending >>= self.count & !7;
        self.count %= 8;
        if self.buffered >= BUFFER { self.flush() } else { Ok(()) }
    }

    /// How many bits are missing from a whole byte.
    pub fn padding(&self) -> u32 {
        self.count.wrapping_neg() % 8
    }

    pub fn put_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.flush()?;
        self.written = self.written.wrapping_add(bytes.len() as u32);
        self.output.put(bytes)
    }

    pub fn flush(&mut self) -> Result<()> {
        let len = core::mem::take(&mut self.buffered);
        self.written = self.written.wrapping_add(len as u32);
        self.output.put(&self.buffer[..len])
    }

    /// The bits of the unfinished byte, and their number.
    pub fn unfinished(&self) -> (u8, u8) {
        (self.pending as u8, self.count as u8)
    }
}
