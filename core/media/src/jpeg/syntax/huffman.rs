//! Huffman tables: as a DHT segment states them, as a decoder looks them up, and as libjpeg builds them.

use bytemuck::Zeroable;

pub const MAX_LENGTH: usize = 16;
/// A table's counts and symbols take no more.
pub const MAX_TABLE_BYTES: usize = MAX_LENGTH + 256;

/// The example tables of T.81, annex K: DC for luma and chroma, then AC for both. Most cameras use
/// them, and Motion JPEG implies them.
pub const STANDARD: [&[u8]; 4] = [
    &[0, 1, 5, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    &[0, 3, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
    &[
        0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125, 1, 2, 3, 0, 4, 17, 5, 18, 33, 49, 65, 6,
        19, 81, 97, 7, 34, 113, 20, 50, 129, 145, 161, 8, 35, 66, 177, 193, 21, 82, 209, 240, 36,
        51, 98, 114, 130, 9, 10, 22, 23, 24, 25, 26, 37, 38, 39, 40, 41, 42, 52, 53, 54, 55, 56,
        57, 58, 67, 68, 69, 70, 71, 72, 73, 74, 83, 84, 85, 86, 87, 88, 89, 90, 99, 100, 101, 102,
        103, 104, 105, 106, 115, 116, 117, 118, 119, 120, 121, 122, 131, 132, 133, 134, 135, 136,
        137, 138, 146, 147, 148, 149, 150, 151, 152, 153, 154, 162, 163, 164, 165, 166, 167, 168,
        169, 170, 178, 179, 180, 181, 182, 183, 184, 185, 186, 194, 195, 196, 197, 198, 199, 200,
        201, 202, 210, 211, 212, 213, 214, 215, 216, 217, 218, 225, 226, 227, 228, 229, 230, 231,
        232, 233, 234, 241, 242, 243, 244, 245, 246, 247, 248, 249, 250,
    ],
    &[
        0, 2, 1, 2, 4, 4, 3, 4, 7, 5, 4, 4, 0, 1, 2, 119, 0, 1, 2, 3, 17, 4, 5, 33, 49, 6, 18, 65,
        81, 7, 97, 113, 19, 34, 50, 129, 8, 20, 66, 145, 161, 177, 193, 9, 35, 51, 82, 240, 21, 98,
        114, 209, 10, 22, 36, 52, 225, 37, 241, 23, 24, 25, 26, 38, 39, 40, 41, 42, 53, 54, 55, 56,
        57, 58, 67, 68, 69, 70, 71, 72, 73, 74, 83, 84, 85, 86, 87, 88, 89, 90, 99, 100, 101, 102,
        103, 104, 105, 106, 115, 116, 117, 118, 119, 120, 121, 122, 130, 131, 132, 133, 134, 135,
        136, 137, 138, 146, 147, 148, 149, 150, 151, 152, 153, 154, 162, 163, 164, 165, 166, 167,
        168, 169, 170, 178, 179, 180, 181, 182, 183, 184, 185, 186, 194, 195, 196, 197, 198, 199,
        200, 201, 202, 210, 211, 212, 213, 214, 215, 216, 217, 218, 226, 227, 228, 229, 230, 231,
        232, 233, 234, 242, 243, 244, 245, 246, 247, 248, 249, 250,
    ],
];

/// Where a scan's table comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// An index into [`STANDARD`], for a table that no segment defines.
    Standard(usize),
    /// An offset into the parsed bytes.
    At(usize),
}

impl Source {
    pub fn standard(class: usize, number: usize) -> Option<Self> {
        (number < 2).then_some(Self::Standard(2 * class + number))
    }

    /// `bytes` are those that were parsed.
    pub fn table(self, bytes: &[u8]) -> Table<'_> {
        let table = match self {
            Self::Standard(index) => STANDARD[index],
            Self::At(offset) => &bytes[offset..],
        };
        Table::parse(table).unwrap_or(Table(&[0; MAX_LENGTH]))
    }
}

/// The number of codes of each length, and then their symbols in order.
#[derive(Clone, Copy)]
pub struct Table<'a>(&'a [u8]);

impl<'a> Table<'a> {
    /// The table that the bytes start with.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let symbols: usize = bytes.get(..MAX_LENGTH)?.iter().map(|&count| usize::from(count)).sum();
        bytes.get(..MAX_LENGTH + symbols).filter(|_| symbols <= 256).map(Self)
    }

    pub fn bytes(self) -> &'a [u8] {
        self.0
    }

    pub fn symbols(self) -> &'a [u8] {
        &self.0[MAX_LENGTH..]
    }

    /// The length of each symbol's code, in the order of the symbols.
    pub fn lengths(self) -> impl Iterator<Item = usize> {
        (1..=MAX_LENGTH).flat_map(move |len| core::iter::repeat_n(len, self.0[len - 1].into()))
    }

    /// Each symbol with its code and the code's length, for as long as the codes fit.
    pub fn codes(self) -> impl Iterator<Item = (u8, u32, usize)> {
        let mut used = 0;
        self.symbols().iter().zip(self.lengths()).map_while(move |(&symbol, len)| {
            let code = used >> (MAX_LENGTH - len);
            used += 1 << (MAX_LENGTH - len);
            (used <= 1 << MAX_LENGTH).then_some((symbol, code, len))
        })
    }
}

/// Codes up to this length are found in one step.
const SHORT_BITS: usize = 9;

/// Finds the symbol whose code the next 16 bits start with.
#[derive(Clone, Copy, Zeroable)]
pub struct Lookup {
    /// The length and the symbol for each start of a short code, and zeros for a long one.
    short: [[u8; 2]; 1 << SHORT_BITS],
    /// For each length, the 16 bits that follow its last code, and the index of the next symbol.
    ends: [(u32, u32); MAX_LENGTH + 1],
    symbols: [u8; 256],
}

impl Lookup {
    /// Fills a zeroed lookup.
    pub fn fill(&mut self, table: Table<'_>) {
        for (index, (symbol, code, len)) in table.codes().enumerate() {
            self.symbols[index] = symbol;
            self.ends[len] = ((code + 1) << (MAX_LENGTH - len), index as u32 + 1);
            if let Some(spare) = SHORT_BITS.checked_sub(len) {
                self.short[(code as usize) << spare..][..1 << spare].fill([len as u8, symbol]);
            }
        }
    }

    /// The symbol and the length of its code.
    #[inline(always)]
    pub fn find(&self, bits: u16) -> Option<(u8, u32)> {
        let [len, symbol] = self.short[usize::from(bits) >> (MAX_LENGTH - SHORT_BITS)];
        if len > 0 { Some((symbol, len.into())) } else { self.find_long(bits.into()) }
    }

    fn find_long(&self, bits: u32) -> Option<(u8, u32)> {
        let len = (SHORT_BITS + 1..=MAX_LENGTH).find(|&len| bits < self.ends[len].0)?;
        let (end, next) = self.ends[len];
        let index = next - 1 - ((end - 1 - bits) >> (MAX_LENGTH - len));
        Some((self.symbols[index as usize], len as u32))
    }
}

/// The table that annex K.2 builds for symbols with these counts, and its length in bytes. Ties are
/// broken as in libjpeg, whose tables nearly all optimised files have. The counts sum to under 2^21,
/// which keeps every code under 32 bits.
pub fn optimal(counts: &[u32; 256]) -> ([u8; MAX_TABLE_BYTES], usize) {
    /// A symbol that takes the code of all ones, which no other may have.
    const RESERVED: usize = 256;
    const DEEPEST: usize = 32;
    let count = |symbol: usize| counts.get(symbol).copied().unwrap_or(1);
    // Each tree is its weight and its name, which is one of its symbols.
    let (mut trees, mut used, mut len) = ([(0, 0); RESERVED + 1], [0; RESERVED + 1], 0);
    for symbol in (0..=RESERVED).filter(|&symbol| count(symbol) > 0) {
        (trees[len], used[len]) = ((count(symbol), len), symbol);
        len += 1;
    }
    let mut tree_of: [usize; RESERVED + 1] = core::array::from_fn(|index| index);
    let mut depths = [0; RESERVED + 1];
    for left in (2..=len).rev() {
        trees[..left].sort_unstable_by(|a, b| b.0.cmp(&a.0).then(a.1.cmp(&b.1)));
        let (lightest, next) = (trees[left - 1], trees[left - 2]);
        trees[left - 2] = (lightest.0 + next.0, lightest.1);
        for (tree, depth) in tree_of[..len].iter_mut().zip(&mut depths) {
            if *tree == lightest.1 || *tree == next.1 {
                (*tree, *depth) = (lightest.1, DEEPEST.min(*depth + 1));
            }
        }
    }
    let mut codes = [0u16; DEEPEST + 1];
    depths[..len].iter().for_each(|&depth| codes[depth] += 1);
    for long in (MAX_LENGTH + 1..=DEEPEST).rev() {
        while let (2.., Some(short)) = (codes[long], codes[..long - 1].iter().rposition(|&n| n > 0))
        {
            codes[long] -= 2;
            codes[long - 1] += 1;
            codes[short + 1] += 2;
            codes[short] -= 1;
        }
    }
    if let Some(longest) = codes.iter_mut().rfind(|count| **count > 0) {
        *longest -= 1;
    }
    let mut table = [0; MAX_TABLE_BYTES];
    let order = (1..=DEEPEST).flat_map(|depth| (0..len - 1).filter(move |&at| depths[at] == depth));
    let heads = codes[1..=MAX_LENGTH].iter().map(|&count| count as u8);
    let bytes = heads.chain(order.map(|index| used[index] as u8));
    table.iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte);
    (table, MAX_LENGTH + len - 1)
}
