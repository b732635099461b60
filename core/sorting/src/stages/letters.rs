//! What the stages for text share: finding its tokens, and writing it in a smaller alphabet.

/// Bytes that are alike are followed by like bytes, so they stand together in the sorted order.
const ORDER: &[u8] =
    b" \n\r\t.,;:!?)]}\"'-_/([{0123456789aeiouybcdgfhrlsmnpqjktwvxzAEIOUYBCDGFHRLSMNPQJKTWVXZ";

/// All bytes, in the order in which they get symbols.
pub fn in_order() -> impl Iterator<Item = u8> {
    ORDER.iter().copied().chain((0..=255).filter(|byte| !ORDER.contains(byte)))
}

#[inline(always)]
pub fn is_letter(byte: u8) -> bool {
    ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte >= 0x80)
}

/// A bit for each of 64 bytes that is of one token with the byte after it.
#[inline(always)]
fn joints(bytes: &[u8; 65], are_joined: impl Fn(u8, u8) -> bool) -> u64 {
    let mut flags = [0; 64];
    for ((flag, &byte), &next) in flags.iter_mut().zip(bytes).zip(&bytes[1..]) {
        *flag = u8::from(are_joined(byte, next));
    }
    // The product gathers the low bits of eight bytes in its high byte.
    flags.as_chunks::<8>().0.iter().rev().fold(0, |mask, eight| {
        mask << 8 | u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56
    })
}

/// Calls `found` with the start and the end of each token, but for some in the last 64 bytes.
/// A token is two or more bytes, of which neighbours `are_joined`.
#[inline(always)]
pub fn each_token(
    text: &[u8],
    are_joined: impl Fn(u8, u8) -> bool + Copy,
    mut found: impl FnMut(usize, usize),
) {
    let (mut offset, mut start, mut inside) = (0, 0, 0);
    while let Some(bytes) = text[offset..].first_chunk() {
        let joints = joints(bytes, are_joined);
        let before = joints << 1 | inside;
        let (mut firsts, mut lasts) = (joints & !before, !joints & before);
        let take = |edges: &mut u64| {
            let place = offset + edges.trailing_zeros() as usize;
            *edges &= edges.wrapping_sub(1);
            place
        };
        if inside == 0 {
            start = take(&mut firsts);
        }
        while lasts != 0 {
            found(start, take(&mut lasts) + 1);
            start = take(&mut firsts);
        }
        (offset, inside) = (offset + 64, joints >> 63);
    }
}

/// Writes a text in symbols, of which the common bytes have the first.
pub struct SymbolWriter<'a> {
    output: &'a mut [u8],
    written: usize,
    symbols: [u8; 256],
    escape: u8,
}

impl<'a> SymbolWriter<'a> {
    /// Any other byte is written after `escape`.
    pub fn new(output: &'a mut [u8], common: impl Iterator<Item = u8>, escape: u8) -> Self {
        let mut symbols = [escape; 256];
        common.zip(0..=255).for_each(|(byte, symbol)| symbols[usize::from(byte)] = symbol);
        Self { output, written: 0, symbols, escape }
    }

    pub fn written(&self) -> usize {
        self.written
    }

    /// Writes one or both of two symbols.
    #[inline(always)]
    pub fn pair(&mut self, symbols: [u8; 2], len: u8) -> Option<()> {
        *self.output.get_mut(self.written..)?.first_chunk_mut()? = symbols;
        self.written += usize::from(len);
        Some(())
    }

    #[inline(always)]
    pub fn bytes(&mut self, bytes: &[u8]) -> Option<()> {
        for &byte in bytes {
            let symbol = self.symbols[usize::from(byte)];
            self.pair([symbol, byte], 1 + u8::from(symbol == self.escape))?;
        }
        Some(())
    }
}
