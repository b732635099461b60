//! Packs the tokens of a scan into its bytes.

use super::bits::needs_stuffing;
use super::markers::{MAX_COMPONENTS, Scan};
use super::spelling::Checkpoint;
use crate::jpeg::MISMATCH;
use alloc::boxed::Box;
use ctxcomp_base::Result;
use ctxcomp_base::memory::try_box;

/// A Huffman symbol and up to 15 bits that follow its code.
#[derive(Clone, Copy)]
pub struct Token {
    /// 16 times the index of the code, and the number of the bits.
    head: u16,
    bits: u16,
}

impl Token {
    pub const MAX_BITS: u32 = 15;
    /// The indexes that follow those of all tables' symbols.
    const NO_CODE: usize = 2 * MAX_COMPONENTS * 256;
    const PADDING: usize = Self::NO_CODE + 1;
    const MARKER_BYTE: usize = Self::NO_CODE + 2;

    #[inline(always)]
    fn new(index: usize, bits: u32, count: u32) -> Self {
        Self { head: (index as u16) << 4 | count as u16, bits: bits as u16 }
    }

    /// `table` is an index of [`Scan::tables`].
    #[inline(always)]
    pub fn symbol(table: usize, symbol: u8, bits: u32, count: u32) -> Self {
        Self::new(256 * table + usize::from(symbol), bits, count)
    }

    #[inline(always)]
    pub fn bits(bits: u32, count: u32) -> Self {
        Self::new(Self::NO_CODE, bits, count)
    }

    /// Fills up the byte with the low bits of the pattern.
    pub fn padding(pattern: u8) -> Self {
        Self::new(Self::PADDING, pattern.into(), 0)
    }

    /// A byte that is not stuffed. It follows padding or another such byte.
    pub fn marker_byte(byte: u8) -> Self {
        Self::new(Self::MARKER_BYTE, byte.into(), 0)
    }

    /// Its symbol, if that is one of this table.
    pub fn symbol_of(self, table: usize) -> Option<u8> {
        (self.index() / 256 == table).then_some(self.index() as u8)
    }

    #[inline(always)]
    fn index(self) -> usize {
        usize::from(self.head >> 4)
    }
}

/// Bytes of an extent that have yet to be accounted for.
pub enum Target<'a> {
    /// The decoder's.
    Fill(&'a mut [u8]),
    /// The encoder's.
    Compare(&'a [u8]),
}

impl Target<'_> {
    /// Fails if bytes are left.
    pub fn finish(self) -> Result<()> {
        matches!(self, Self::Fill([]) | Self::Compare([])).then_some(()).ok_or(MISMATCH)
    }

    pub fn split_off(&mut self, len: usize) -> Result<Self> {
        match self {
            Self::Fill(bytes) => bytes.split_off_mut(..len).map(Self::Fill),
            Self::Compare(bytes) => bytes.split_off(..len).map(Self::Compare),
        }
        .ok_or(MISMATCH)
    }

    pub fn put(&mut self, bytes: &[u8]) -> Result<()> {
        match self.split_off(bytes.len())? {
            Self::Fill(place) => place.copy_from_slice(bytes),
            Self::Compare(original) if original == bytes => {}
            Self::Compare(_) => return Err(MISMATCH),
        }
        Ok(())
    }
}

pub struct Packer<'a> {
    /// For each index of a token, 256 times the code and then its length.
    codes: Box<[u32; Token::NO_CODE + 1]>,
    /// The lowest `count` bits have yet to go out.
    window: u64,
    count: u32,
    target: Target<'a>,
}

/// Bytes on their way to the target.
struct Batch {
    bytes: [u8; Self::TOKENS * Self::TOKEN_BYTES],
    len: usize,
}

impl Batch {
    const TOKENS: usize = 256;
    /// A token lets no more than five bytes out, and each may be stuffed.
    const TOKEN_BYTES: usize = 10;

    #[inline(always)]
    fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.len..][..bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// Takes all whole bytes of the lowest `count` bits, and gives the number of bits that are left.
    #[inline(always)]
    fn stuff(&mut self, window: u64, mut count: u32) -> u32 {
        while count >= 8 {
            count -= 8;
            let byte = (window >> count) as u8;
            self.push(&[byte]);
            if byte == 0xFF {
                self.push(&[0]);
            }
        }
        count
    }
}

impl<'a> Packer<'a> {
    /// `headers` holds the scan's tables.
    pub fn new(scan: &Scan, headers: &[u8], from: &Checkpoint, target: Target<'a>) -> Result<Self> {
        // A symbol without a code takes a bit all the same, so that damage soon overruns the target.
        let mut codes = try_box([1; Token::NO_CODE + 1])?;
        codes[Token::NO_CODE] = 0;
        for (table, source) in scan.tables() {
            for (symbol, code, len) in source.table(headers).codes() {
                let entry = &mut codes[256 * table + usize::from(symbol)];
                if *entry == 1 {
                    *entry = code << 8 | len as u32;
                }
            }
        }
        Ok(Self { codes, window: from.bits.into(), count: from.bit_count.into(), target })
    }

    pub fn pack(&mut self, tokens: &[Token]) -> Result<()> {
        let mut batch = Batch { bytes: [0; _], len: 0 };
        let (mut window, mut count) = (self.window, self.count);
        for tokens in tokens.chunks(Batch::TOKENS) {
            batch.len = 0;
            for &token in tokens {
                if let Some(&code) = self.codes.get(token.index()) {
                    let extra = u32::from(token.head & 15);
                    let len = (code & 0xFF) + extra;
                    window =
                        window << len | u64::from((code >> 8) << extra | u32::from(token.bits));
                    count += len;
                    if count >= 32 {
                        match (window >> (count - 32)) as u32 {
                            word if needs_stuffing(word) => _ = batch.stuff(word.into(), 32),
                            word => batch.push(&word.to_be_bytes()),
                        }
                        count -= 32;
                    }
                } else if token.index() == Token::PADDING {
                    let len = count.wrapping_neg() % 8;
                    window = window << len | u64::from(token.bits) & ((1 << len) - 1);
                    count = batch.stuff(window, count + len);
                } else {
                    batch.push(&[token.bits as u8]);
                }
            }
            count = batch.stuff(window, count);
            self.target.put(&batch.bytes[..batch.len])?;
        }
        (self.window, self.count) = (window, count);
        Ok(())
    }

    /// Fails unless the target is full. The bits of an unfinished byte are left to whatever follows.
    pub fn finish(self) -> Result<()> {
        self.target.finish()
    }
}
