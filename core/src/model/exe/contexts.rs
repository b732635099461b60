//! The contexts of the next byte: those that masks pick, and those that follow machine code.

use crate::model::machine::{Isa, X86Decoder, field};
use crate::model::weighting::slots::hash;

/// The last 64 bytes. Offset 1 is the lowest byte of the first word.
#[derive(Clone, Copy, Default)]
pub(crate) struct RecentBytes([u64; 8]);

impl RecentBytes {
    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        let mut carry = u64::from(byte);
        for word in &mut self.0 {
            (*word, carry) = (*word << 8 | carry, *word >> 56);
        }
    }

    #[inline(always)]
    pub fn byte(&self, offset: usize) -> u8 {
        (self.0[(offset - 1) / 8] >> ((offset - 1) % 8 * 8)) as u8
    }

    /// The last `count` bytes, at most 7.
    fn last(&self, count: usize) -> u64 {
        self.0[0] & ((1 << (8 * count)) - 1)
    }
}

/// Picks some offsets from a [`RecentBytes`].
#[derive(Clone, Copy, Default)]
pub(crate) struct Mask {
    words: [u64; 8],
    used: usize,
    seed: u64,
}

impl Mask {
    /// Bit 0 of `offsets` stands for offset 1.
    pub fn new(offsets: u64) -> Self {
        let word = |offsets: u8| {
            u64::from_le_bytes(core::array::from_fn(|byte| (offsets >> byte & 1) * 0xFF))
        };
        let used = (u64::BITS - offsets.leading_zeros()).div_ceil(8) as usize;
        Self { words: offsets.to_le_bytes().map(word), used, seed: hash(0, offsets) }
    }

    #[inline(always)]
    pub fn hash(&self, history: &RecentBytes) -> u64 {
        let picked = self.words[..self.used].iter().zip(history.0);
        picked.fold(self.seed, |seed, (mask, word)| hash(seed, word & mask))
    }
}

/// What is known of the run that is being coded.
#[derive(Clone, Copy)]
pub(super) struct Structure {
    isa: Option<Isa>,
    address: u64,
    decoder: X86Decoder,
    /// The last bytes of all addresses in x86 code.
    targets: u64,
}

impl Structure {
    /// The most contexts that it adds.
    pub const CONTEXTS: usize = 7;
    pub const KINDS: usize = 4;
    pub const PLACES: usize = X86Decoder::STATES;

    pub fn new(isa: Option<Isa>, address: u64) -> Self {
        Self { isa, address, decoder: X86Decoder::new(isa.unwrap_or(Isa::X86)), targets: 0 }
    }

    /// Starts a run, unless it only continues the last one.
    pub fn begin(&mut self, isa: Option<Isa>, address: u64) {
        if (isa, address) != (self.isa, self.address) {
            *self = Self::new(isa, address);
        }
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        if self.decoder.field() >= field::ADDRESS {
            self.targets = self.targets << 8 | u64::from(byte);
        }
        self.decoder.push(byte);
        self.address += 1;
    }

    pub fn kind(&self) -> usize {
        self.isa.map_or(0, |isa| isa as usize + 1)
    }

    /// Where the next byte stands in its instruction, or else in a word.
    pub fn place(&self) -> usize {
        match self.isa {
            Some(Isa::X86 | Isa::X86_64) => usize::from(self.decoder.state()),
            _ => (self.address % 4) as usize,
        }
    }

    /// Writes the hashes of its contexts, and returns their number.
    #[inline(always)]
    pub fn contexts(&self, history: &RecentBytes, hashes: &mut [u64]) -> usize {
        let values: &[u64] = match self.isa {
            Some(Isa::X86 | Isa::X86_64) => &self.x86(history),
            Some(Isa::Arm64) => &self.arm64(history),
            None => &self.tables(history),
        };
        for (index, (slot, &value)) in hashes.iter_mut().zip(values).enumerate() {
            let role = (self.kind() * Self::PLACES + self.place()) * Self::CONTEXTS + index;
            *slot = hash((role as u64).rotate_right(16), value);
        }
        values.len()
    }

    fn x86(&self, history: &RecentBytes) -> [u64; 7] {
        let next = self.decoder.field();
        let operand = history.last(if next >= field::NUMBER { usize::from(next % 4) } else { 0 });
        let so_far = hash(0, u64::from(self.decoder.instruction()) | operand << 32);
        let [last, second, third] = [0, 1, 2].map(|n| u64::from(self.decoder.previous(n)));
        let after_two = hash(so_far, last | second << 32);
        [
            operand,
            so_far,
            hash(so_far, last),
            after_two,
            hash(after_two, third),
            hash(so_far, history.last(1) | second << 8),
            if next >= field::ADDRESS {
                hash(operand, self.targets >> (8 * (next % 4)) & 0xFFFF_FFFF)
            } else {
                hash(so_far, self.targets & 0xFFFF_FFFF)
            },
        ]
    }

    fn arm64(&self, history: &RecentBytes) -> [u64; 7] {
        let place = self.place();
        let so_far = hash(0, history.last(place));
        let byte = |offset| u64::from(history.byte(offset));
        let word =
            |back: usize| (1..=4).rev().fold(0, |word, n| word << 8 | byte(place + 4 * back + n));
        let [last, second, third] = [0, 1, 2].map(word);
        const OPCODE: u64 = 0xFFC0_0000;
        const REGISTERS: u64 = 0x3FF;
        [
            so_far,
            hash(so_far, last & OPCODE),
            hash(so_far, last),
            hash(so_far, last & OPCODE | (second & OPCODE) << 32),
            hash(so_far, last >> 24 | (second >> 24) << 8 | (third >> 24) << 16),
            hash(so_far, last & REGISTERS | (second & 31) << 10),
            hash(so_far, second),
        ]
    }

    /// Programs hold tables of pointers, of unwinding records, and of 24-byte symbols and relocations.
    fn tables(&self, history: &RecentBytes) -> [u64; 4] {
        let pick = |offsets: &[usize]| {
            let picked = offsets.iter().map(|&offset| u64::from(history.byte(offset)));
            picked.fold(self.address % 8, |value, byte| value << 8 | byte)
        };
        [pick(&[]), pick(&[8]), pick(&[24]), pick(&[1, 24, 25])]
    }
}
