//! Deflate's alphabets and canonical Huffman codes (RFC 1951, section 3.2).

pub(super) const WINDOW: usize = 32768;
pub(super) const MIN_MATCH: usize = 3;
pub(super) const MAX_MATCH: usize = 258;
pub(super) const END_OF_BLOCK: usize = 256;
/// The sizes of the two alphabets, with the symbols that may have a code but never occur.
pub(super) const LITERALS: usize = 288;
pub(super) const DISTANCES: usize = 32;
pub(super) const MAX_CODE_LENGTH: usize = 15;

/// A literal, whose length is 1 and whose distance is 0, or a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub length: u16,
    pub distance: u16,
}

impl Token {
    pub const LITERAL: Self = Self { length: 1, distance: 0 };

    pub fn new(length: usize, distance: usize) -> Self {
        Self { length: length as u16, distance: distance as u16 }
    }

    pub fn is_match(self) -> bool {
        self.distance != 0
    }

    pub fn len(self) -> usize {
        self.length.into()
    }

    /// The match length's symbol, the number of its extra bits, and those bits.
    pub fn length_symbol(self) -> (usize, u32, u32) {
        let value = u32::from(self.length) - MIN_MATCH as u32;
        if self.len() == MAX_MATCH {
            return (285, 0, 0);
        }
        let extra = (value | 4).ilog2() - 2;
        (257 + (4 * extra + (value >> extra)) as usize, extra, value & ((1 << extra) - 1))
    }

    /// The same for the distance.
    pub fn distance_symbol(self) -> (usize, u32, u32) {
        let value = u32::from(self.distance) - 1;
        let extra = (value | 2).ilog2() - 1;
        ((2 * extra + (value >> extra)) as usize, extra, value & ((1 << extra) - 1))
    }
}

/// The least match length of a symbol from 257 to 285, and the number of its extra bits.
#[inline(always)]
pub(super) fn length_base(symbol: usize) -> (usize, usize) {
    let index = symbol - 257;
    let extra = (index / 4).saturating_sub(1);
    if symbol == 285 { (MAX_MATCH, 0) } else { (MIN_MATCH + ((index - 4 * extra) << extra), extra) }
}

/// The least distance of a symbol, and the number of its extra bits.
#[inline(always)]
pub(super) fn distance_base(symbol: usize) -> (usize, usize) {
    let extra = (symbol / 2).saturating_sub(1);
    (1 + ((symbol - 2 * extra) << extra), extra)
}

/// The code lengths of a block: of literals and match lengths, and then of distances.
pub(super) type Lengths = [u8; LITERALS + DISTANCES];

pub(super) const FIXED_LENGTHS: Lengths = {
    let mut lengths = [0; LITERALS + DISTANCES];
    let mut symbol = 0;
    while symbol < lengths.len() {
        lengths[symbol] = match symbol {
            144..256 => 9,
            256..280 => 7,
            LITERALS.. => 5,
            _ => 8,
        };
        symbol += 1;
    }
    lengths
};

/// How many symbols have each length, and the first code of that length.
const fn census(lengths: &[u8]) -> ([u32; MAX_CODE_LENGTH + 1], [u32; MAX_CODE_LENGTH + 1]) {
    let (mut counts, mut firsts) = ([0; MAX_CODE_LENGTH + 1], [0; MAX_CODE_LENGTH + 1]);
    let mut index = 0;
    while index < lengths.len() {
        counts[lengths[index] as usize] += 1;
        index += 1;
    }
    (counts[0], index) = (0, 1);
    while index <= MAX_CODE_LENGTH {
        firsts[index] = (firsts[index - 1] + counts[index - 1]) << 1;
        index += 1;
    }
    (counts, firsts)
}

const fn reversed(code: u32, length: usize) -> u16 {
    (code.reverse_bits() >> (32 - length)) as u16
}

/// Gives each symbol its code, with the first bit lowest.
pub(super) fn assign_codes(lengths: &[u8], codes: &mut [u16]) {
    let (_, mut next) = census(lengths);
    for (&length, code) in lengths.iter().zip(codes).filter(|(length, _)| **length > 0) {
        *code = reversed(next[usize::from(length)], length.into());
        next[usize::from(length)] += 1;
    }
}

/// Whether the lengths fill the code space exactly, or are one of the two exceptions that
/// encoders make: no code, or a single one of one bit.
pub(super) fn is_complete(lengths: &[u8]) -> bool {
    let (counts, firsts) = census(lengths);
    let filled = firsts[MAX_CODE_LENGTH] + counts[MAX_CODE_LENGTH];
    filled == 1 << MAX_CODE_LENGTH || filled == counts[1].min(1) << (MAX_CODE_LENGTH - 1)
}

/// Decodes codes of up to log2(`SLOTS`) bits by one look-up, and longer ones length by length.
#[derive(Clone)]
pub(super) struct Decoder<const SLOTS: usize, const SYMBOLS: usize> {
    /// A symbol times 16 plus its length, or 0.
    short: [u16; SLOTS],
    counts: [u32; MAX_CODE_LENGTH + 1],
    firsts: [u32; MAX_CODE_LENGTH + 1],
    /// Where each length starts in `sorted`, which has the symbols in the order of their codes.
    starts: [u32; MAX_CODE_LENGTH + 1],
    sorted: [u16; SYMBOLS],
}

impl<const SLOTS: usize, const SYMBOLS: usize> Decoder<SLOTS, SYMBOLS> {
    const SHORT: usize = SLOTS.ilog2() as usize;

    pub const fn new(lengths: &[u8]) -> Self {
        let (counts, firsts) = census(lengths);
        let (mut short, mut sorted) = ([0; SLOTS], [0; SYMBOLS]);
        let (mut starts, mut length) = ([0; MAX_CODE_LENGTH + 1], 1);
        while length <= MAX_CODE_LENGTH {
            starts[length] = starts[length - 1] + counts[length - 1];
            length += 1;
        }
        let (mut seen, mut symbol) = ([0; MAX_CODE_LENGTH + 1], 0);
        while symbol < lengths.len() {
            let length = lengths[symbol] as usize;
            if length > 0 {
                sorted[(starts[length] + seen[length]) as usize] = symbol as u16;
                let mut slot = reversed(firsts[length] + seen[length], length) as usize;
                while length <= Self::SHORT && slot < SLOTS {
                    short[slot] = (symbol << 4 | length) as u16;
                    slot += 1 << length;
                }
                seen[length] += 1;
            }
            symbol += 1;
        }
        Self { short, counts, firsts, starts, sorted }
    }

    /// The symbol that `bits` start with, and its length.
    #[inline(always)]
    pub fn decode(&self, bits: u64) -> Option<(usize, usize)> {
        match usize::from(self.short[bits as usize % SLOTS]) {
            0 => self.decode_long(bits),
            entry => Some((entry >> 4, entry & 15)),
        }
    }

    fn decode_long(&self, bits: u64) -> Option<(usize, usize)> {
        let code = (bits as u32).reverse_bits();
        (Self::SHORT + 1..=MAX_CODE_LENGTH).find_map(|length| {
            let rank = (code >> (32 - length)).wrapping_sub(self.firsts[length]);
            (rank < self.counts[length])
                .then(|| (self.sorted[(self.starts[length] + rank) as usize].into(), length))
        })
    }
}
