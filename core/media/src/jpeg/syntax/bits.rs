//! Reads the bits of entropy-coded data, in which a zero is stuffed after each byte of 0xFF.

use super::huffman::Lookup;

/// Whether one of the word's bytes is 0xFF.
#[inline(always)]
pub fn needs_stuffing(word: u32) -> bool {
    (!word).wrapping_sub(0x0101_0101) & word & 0x8080_8080 != 0
}

/// At a marker or at the end of its data it goes on with zeros, and remembers that.
#[derive(Clone, Copy)]
pub struct BitReader<'a> {
    data: &'a [u8],
    at: usize,
    /// The next `count` bits are its highest.
    window: u64,
    count: u32,
    /// The zeros that were made up.
    invented: u32,
}

impl<'a> BitReader<'a> {
    #[inline(always)]
    pub fn new(data: &'a [u8], at: usize) -> Self {
        Self { data, at, window: 0, count: 0, invented: 0 }
    }

    /// Makes sure of 32 bits, which is enough for a code and the bits that follow it.
    #[inline(always)]
    pub fn refill(&mut self) {
        if self.count >= 32 {
            return;
        }
        let next = self.data.get(self.at..).and_then(<[u8]>::first_chunk);
        let word = match next.map(|&bytes| u32::from_be_bytes(bytes)) {
            Some(word) if !needs_stuffing(word) => {
                self.at += 4;
                word
            }
            _ => {
                let (word, at, invented) = unstuffed(self.data, self.at);
                (self.at, self.invented) = (at, self.invented + invented);
                word
            }
        };
        self.window |= u64::from(word) << (32 - self.count);
        self.count += 32;
    }

    /// Takes bits that a [`refill`](Self::refill) has made sure of.
    #[inline(always)]
    pub fn take(&mut self, count: u32) -> u32 {
        let bits = (self.window >> 1 >> (63 - count)) as u32;
        self.window <<= count;
        self.count -= count;
        bits
    }

    /// Takes the bits of a coefficient of this size, which is under 16.
    #[inline(always)]
    pub fn take_signed(&mut self, size: u32) -> i32 {
        let negative = !((self.window as i64 >> 63) as i32);
        self.take(size) as i32 - (negative & ((1 << size) - 1))
    }

    /// Reads a symbol, and makes sure of 16 bits after it.
    #[inline(always)]
    pub fn symbol(&mut self, lookup: &Lookup) -> Option<u8> {
        self.refill();
        let (symbol, len) = lookup.find((self.window >> 48) as u16)?;
        self.take(len);
        Some(symbol)
    }

    /// The offset of the next bit's byte and the bits before it there, unless the data has run out.
    pub fn position(&self) -> Option<(usize, u32)> {
        let ahead = self.count.checked_sub(self.invented)?;
        let back = |at: usize, _| at - 1 - usize::from(self.data[..at].ends_with(&[0xFF, 0]));
        Some(((0..ahead.div_ceil(8)).fold(self.at, back), ahead.wrapping_neg() % 8))
    }
}

/// The next four bytes, the offset after them, and how many of their bits are made up.
#[cold]
fn unstuffed(data: &[u8], mut at: usize) -> (u32, usize, u32) {
    let (mut word, mut invented) = (0, 0);
    for _ in 0..4 {
        let (byte, len) = match data.get(at..) {
            Some([0xFF, 0, ..]) => (0xFF, 2),
            Some(&[byte, ..]) if byte != 0xFF => (byte, 1),
            _ => (0, 0),
        };
        (word, at) = (word << 8 | u32::from(byte), at + len);
        invented += if len == 0 { 8 } else { 0 };
    }
    (word, at, invented)
}
