//! The header of a dynamic block: its code lengths, and how they are spelled.

use super::bits::{BitReader, BitWriter};
use super::codes::{
    DISTANCES, Decoder, END_OF_BLOCK, LITERALS, Lengths, assign_codes, is_complete,
};
use crate::error::Result;

/// The size of the alphabet that spells code lengths. Its Huffman code is the precode.
pub(super) const PRECODES: usize = 19;
const PRECODE_ORDER: [usize; PRECODES] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
pub(super) const REPEAT: u8 = 16;
pub(super) const FEW_ZEROS: u8 = 17;
pub(super) const MANY_ZEROS: u8 = 18;

/// A symbol of the precode, and how many code lengths it stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Item {
    pub symbol: u8,
    pub count: u8,
}

impl Item {
    /// The least count of a symbol, and the number of its extra bits.
    pub fn base(symbol: u8) -> (u8, u32) {
        match symbol {
            REPEAT => (3, 2),
            FEW_ZEROS => (3, 3),
            MANY_ZEROS => (11, 7),
            _ => (1, 0),
        }
    }
}

#[derive(Clone)]
pub(super) struct Header {
    pub lengths: Lengths,
    /// How many lengths the header gives for each alphabet.
    pub literals: usize,
    pub distances: usize,
    pub precodes: usize,
    pub precode: [u8; PRECODES],
    pub items: [Item; LITERALS + DISTANCES],
    pub item_count: usize,
}

impl Header {
    pub const EMPTY: Self = Self {
        lengths: [0; _],
        literals: 0,
        distances: 0,
        precodes: 0,
        precode: [0; _],
        items: [Item { symbol: 0, count: 0 }; _],
        item_count: 0,
    };

    pub fn items(&self) -> &[Item] {
        &self.items[..self.item_count]
    }

    /// The place in `lengths` of the length that the header gives at `index`.
    pub fn place(&self, index: usize) -> usize {
        if index < self.literals { index } else { index - self.literals + LITERALS }
    }

    /// The fewest lengths of the precode that the header can give.
    pub fn least_precodes(&self) -> usize {
        PRECODE_ORDER.iter().rposition(|&symbol| self.precode[symbol] > 0).unwrap_or(0).max(3) + 1
    }

    /// Reads as far as the end of the precode, and says whether that fills its code space.
    pub fn has_complete_precode(bits: &mut BitReader<'_>) -> bool {
        let count = 4 + (bits.take(14) >> 10);
        let lengths = bits.peek();
        bits.position += 3 * count as usize;
        (0..count).map(|index| 128 >> (lengths >> (3 * index) & 7) & 127).sum::<u32>() == 128
    }

    /// Reads a header into `self`. `None` if it is invalid.
    pub fn read(&mut self, bits: &mut BitReader<'_>) -> Option<()> {
        self.literals = 257 + bits.take(5) as usize;
        self.distances = 1 + bits.take(5) as usize;
        self.precodes = 4 + bits.take(4) as usize;
        self.precode = [0; _];
        for &symbol in &PRECODE_ORDER[..self.precodes] {
            self.precode[symbol] = bits.take(3) as u8;
        }
        is_complete(&self.precode).then_some(())?;
        let decoder = Decoder::<128, PRECODES>::new(&self.precode);
        (self.lengths, self.item_count) = ([0; _], 0);
        let (mut index, mut previous) = (0, None);
        while index < self.literals + self.distances {
            let (symbol, length) = decoder.decode(bits.peek())?;
            bits.position += length;
            let (symbol, (base, extra)) = (symbol as u8, Item::base(symbol as u8));
            let count = base + bits.take(extra) as u8;
            let length = match symbol {
                REPEAT => previous?,
                FEW_ZEROS | MANY_ZEROS => 0,
                _ => symbol,
            };
            let end = index + usize::from(count);
            (end <= self.literals + self.distances).then_some(())?;
            (index..end).for_each(|index| self.lengths[self.place(index)] = length);
            self.items[self.item_count] = Item { symbol, count };
            self.item_count += 1;
            (index, previous) = (end, Some(length));
        }
        let (literals, distances) = self.lengths.split_at(LITERALS);
        (literals[END_OF_BLOCK] > 0 && is_complete(literals) && is_complete(distances))
            .then_some(())
    }

    pub fn write(&self, bits: &mut BitWriter<'_, '_>) -> Result<()> {
        bits.put(5, self.literals as u64 - 257)?;
        bits.put(5, self.distances as u64 - 1)?;
        bits.put(4, self.precodes as u64 - 4)?;
        for &symbol in &PRECODE_ORDER[..self.precodes] {
            bits.put(3, self.precode[symbol].into())?;
        }
        let mut codes = [0; PRECODES];
        assign_codes(&self.precode, &mut codes);
        for item in self.items() {
            let (symbol, (base, extra)) = (usize::from(item.symbol), Item::base(item.symbol));
            bits.put(self.precode[symbol].into(), codes[symbol].into())?;
            bits.put(extra, (item.count - base).into())?;
        }
        Ok(())
    }
}
