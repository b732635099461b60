//! Where a byte stands in an x86 instruction.

use super::Isa;
use super::opcodes::{FIELDS, NARROW, START, STATES, Transitions, WIDE};
use core::hint::select_unpredictable;

/// The values of [`X86Decoder::field`].
pub mod field {
    /// The first byte of an instruction.
    pub const START: u8 = 0;
    /// An opcode or another prefix after a prefix, or the payload of VEX.
    pub const PREFIXED: u8 = 1;
    /// An opcode after 0F or VEX.
    pub const ESCAPED: u8 = 2;
    pub const MODRM: u8 = 3;
    pub const SIB: u8 = 4;
    pub const DISPLACEMENT8: u8 = 5;
    pub const IMMEDIATE8: u8 = 6;
    pub const TARGET8: u8 = 7;
    /// And the next three: the bytes of a longer displacement or immediate.
    pub const NUMBER: u8 = 8;
    /// And the next three: the bytes of a far target or of the address of a variable.
    pub const ADDRESS: u8 = 12;
}

/// Follows x86 code a byte at a time, filtered or not. Started in the middle of an instruction or
/// led through data, it falls into step again within a few instructions.
#[derive(Clone, Copy)]
pub struct X86Decoder {
    transitions: &'static Transitions,
    state: u8,
    field: u8,
    instruction: u32,
    previous: [u32; 3],
}

impl X86Decoder {
    /// [`state`](Self::state) is below this.
    pub const STATES: usize = STATES;

    /// A decoder of 64-bit code for [`Isa::X86_64`], and otherwise of 32-bit code.
    pub fn new(isa: Isa) -> Self {
        let transitions = if isa == Isa::X86_64 { &WIDE } else { &NARROW };
        Self { transitions, state: START, field: field::START, instruction: 0, previous: [0; 3] }
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        let extended = self.instruction << 8 | u32::from(byte);
        let current = select_unpredictable(self.field <= field::MODRM, extended, self.instruction);
        self.state = self.transitions[usize::from(self.state)][usize::from(byte)];
        self.field = FIELDS[usize::from(self.state)];
        let ended = self.state == START;
        let [last, second, third] = self.previous;
        self.instruction = select_unpredictable(ended, 0, current);
        self.previous = [
            select_unpredictable(ended, current, last),
            select_unpredictable(ended, last, second),
            select_unpredictable(ended, second, third),
        ];
    }

    /// What the next byte is: one of [`field`], below 16.
    #[inline(always)]
    pub fn field(&self) -> u8 {
        self.field
    }

    /// A finer [`field`](Self::field), which also tells calls from jumps and what else is to come.
    #[inline(always)]
    pub fn state(&self) -> u8 {
        self.state
    }

    /// The prefixes, opcode and ModRM of the current instruction so far, without operand values:
    /// the last four such bytes, the latest lowest.
    #[inline(always)]
    pub fn instruction(&self) -> u32 {
        self.instruction
    }

    /// A whole instruction in the same form: 0 is the last, 2 the earliest that is kept.
    #[inline(always)]
    pub fn previous(&self, n: usize) -> u32 {
        self.previous[n]
    }
}
