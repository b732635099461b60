//! The x86 instruction format as a state machine over bytes, built at compile time.
//!
//! It knows lengths, not meanings. An undefined opcode is one byte long, 16-bit addressing is read
//! as 32-bit, and LES, LDS and BOUND are read as the VEX and EVEX prefixes that took their codes.

use super::x86::field;

/// Operand sizes: the default, after a 66 prefix, and after REX.W.
const NORMAL: u8 = 0;
const SHORT: u8 = 1;
const LONG: u8 = 2;

/// The immediates that can follow a ModRM operand.
const NO_IMMEDIATE: u8 = 0;
const BYTE: u8 = 1;
const WORD: u8 = 2;
const DWORD: u8 = 3;

// A state says what the next byte is. Each constant is the first of a run of states.
pub(super) const START: u8 = 0;
/// By operand size.
const PREFIXED: u8 = START + 1;
/// The payload of VEX and EVEX: the byte that names the map, with one or two more to come.
const VEX_MAP: u8 = PREFIXED + 3;
/// Two more bytes of payload, and one more, each by map.
const VEX_TWO: u8 = VEX_MAP + 2;
const VEX_ONE: u8 = VEX_TWO + 3;
/// The opcode in the maps 0F, 0F 38 and 0F 3A.
const ESCAPED: u8 = VEX_ONE + 3;
/// By immediate.
const MODRM: u8 = ESCAPED + 3;
/// The same for opcodes F6 and F7, of which only TEST has the immediate.
const MODRM_TEST: u8 = MODRM + 4;
/// By mod, then by immediate.
const SIB: u8 = MODRM_TEST + 4;
/// By immediate.
const DISPLACEMENT8: u8 = SIB + 12;
const IMMEDIATE8: u8 = DISPLACEMENT8 + 4;
const TARGET8: u8 = IMMEDIATE8 + 1;
const IMMEDIATE16: u8 = TARGET8 + 1;
// From here on every run is of operands of four bytes, with a state for each byte.
/// By immediate.
const DISPLACEMENT32: u8 = IMMEDIATE16 + 2;
const IMMEDIATE64: u8 = DISPLACEMENT32 + 16;
const IMMEDIATE32: u8 = IMMEDIATE64 + 4;
/// A RIP-relative operand, or in 32-bit code an absolute one. By immediate.
pub(super) const ADDRESS: u8 = IMMEDIATE32 + 4;
pub(super) const CALL: u8 = ADDRESS + 16;
pub(super) const JUMP: u8 = CALL + 4;
pub(super) const BRANCH: u8 = JUMP + 4;
pub(super) const STATES: usize = BRANCH as usize + 4;

pub(super) type Transitions = [[u8; 256]; STATES];

pub(super) static NARROW: Transitions = transitions(false);
pub(super) static WIDE: Transitions = transitions(true);
pub(super) static FIELDS: [u8; STATES] = {
    let mut fields = [0; STATES];
    let mut state = 0;
    while state < STATES as u8 {
        fields[state as usize] = match state {
            START => field::START,
            PREFIXED..ESCAPED => field::PREFIXED,
            ESCAPED..MODRM => field::ESCAPED,
            MODRM..SIB => field::MODRM,
            SIB..DISPLACEMENT8 => field::SIB,
            DISPLACEMENT8..IMMEDIATE8 => field::DISPLACEMENT8,
            IMMEDIATE8 => field::IMMEDIATE8,
            TARGET8 => field::TARGET8,
            IMMEDIATE16..DISPLACEMENT32 => field::NUMBER + state - IMMEDIATE16,
            DISPLACEMENT32..ADDRESS => field::NUMBER + (state - DISPLACEMENT32) % 4,
            _ => field::ADDRESS + (state - ADDRESS) % 4,
        };
        state += 1;
    }
    fields
};

const fn transitions(wide: bool) -> Transitions {
    let mut table = [[START; 256]; STATES];
    let mut index = 0;
    while index < STATES * 256 {
        table[index / 256][index % 256] = next((index / 256) as u8, index as u8, wide);
        index += 1;
    }
    table
}

const fn next(state: u8, byte: u8, wide: bool) -> u8 {
    match state {
        START => opcode(byte, NORMAL, wide),
        PREFIXED..VEX_MAP => opcode(byte, state - PREFIXED, wide),
        VEX_MAP..VEX_TWO => {
            (if state == VEX_MAP { VEX_ONE } else { VEX_TWO }) + (byte & 3).saturating_sub(1)
        }
        VEX_TWO..ESCAPED => state + 3,
        ESCAPED..MODRM => match state - ESCAPED {
            0 => escaped_opcode(byte),
            1 => MODRM,
            _ => MODRM + BYTE,
        },
        MODRM..MODRM_TEST => modrm(byte, state - MODRM),
        MODRM_TEST..SIB if byte >> 3 & 7 < 2 => modrm(byte, state - MODRM_TEST),
        MODRM_TEST..SIB => modrm(byte, NO_IMMEDIATE),
        SIB..DISPLACEMENT8 => match (state - SIB) / 4 {
            0 if byte & 7 == 5 => displacement(2, state - SIB),
            mode => displacement(mode, (state - SIB) % 4),
        },
        DISPLACEMENT8..IMMEDIATE8 => immediate(state - DISPLACEMENT8),
        IMMEDIATE16 => state + 1,
        IMMEDIATE8..DISPLACEMENT32 => START,
        _ if (state - DISPLACEMENT32) % 4 < 3 => state + 1,
        DISPLACEMENT32..IMMEDIATE64 => immediate((state - DISPLACEMENT32) / 4),
        IMMEDIATE64..IMMEDIATE32 => IMMEDIATE32,
        ADDRESS..CALL => immediate((state - ADDRESS) / 4),
        _ => START,
    }
}

const fn opcode(byte: u8, size: u8, wide: bool) -> u8 {
    let full = if size == SHORT { WORD } else { DWORD };
    match byte {
        0x0F => ESCAPED,
        0x66 => PREFIXED + SHORT,
        0x26 | 0x2E | 0x36 | 0x3E | 0x64 | 0x65 | 0x67 | 0xF0 | 0xF2 | 0xF3 => PREFIXED + size,
        0x40..=0x47 if wide => PREFIXED + size,
        0x48..=0x4F if wide => PREFIXED + LONG,
        0xC5 => VEX_ONE,
        0xC4 => VEX_MAP,
        0x62 => VEX_MAP + 1,
        0x00..=0x3F => match byte & 7 {
            0..=3 => MODRM,
            4 => IMMEDIATE8,
            5 => immediate(full),
            _ => START,
        },
        0x63 | 0x84..=0x8F | 0xD0..=0xD3 | 0xD8..=0xDF | 0xFE | 0xFF => MODRM,
        0x6B | 0x80 | 0x82 | 0x83 | 0xC0 | 0xC1 | 0xC6 => MODRM + BYTE,
        0x69 | 0x81 | 0xC7 => MODRM + full,
        0xF6 => MODRM_TEST + BYTE,
        0xF7 => MODRM_TEST + full,
        0x6A | 0xA8 | 0xB0..=0xB7 | 0xCD | 0xD4 | 0xD5 | 0xE4..=0xE7 => IMMEDIATE8,
        0xC2 | 0xCA => IMMEDIATE16,
        0xB8..=0xBF if size == LONG => IMMEDIATE64,
        0x68 | 0xA9 | 0xB8..=0xBF => immediate(full),
        0xA0..=0xA3 if wide => IMMEDIATE64,
        0xA0..=0xA3 => ADDRESS,
        0x70..=0x7F | 0xE0..=0xE3 | 0xEB => TARGET8,
        0xE8 => CALL,
        0xE9 => JUMP,
        _ => START,
    }
}

const fn escaped_opcode(byte: u8) -> u8 {
    match byte {
        0x38 => ESCAPED + 1,
        0x3A => ESCAPED + 2,
        0x80..=0x8F => BRANCH,
        0x04..=0x0C | 0x0E | 0x30..=0x3F | 0x77 | 0xA0..=0xA2 | 0xA8..=0xAA | 0xC8..=0xCF => START,
        0x0F | 0x70..=0x73 | 0xA4 | 0xAC | 0xBA | 0xC2 | 0xC4..=0xC6 => MODRM + BYTE,
        _ => MODRM,
    }
}

const fn modrm(byte: u8, then: u8) -> u8 {
    match (byte >> 6, byte & 7) {
        (mode @ 0..=2, 4) => SIB + mode * 4 + then,
        (0, 5) => ADDRESS + then * 4,
        (mode, _) => displacement(mode, then),
    }
}

const fn displacement(mode: u8, then: u8) -> u8 {
    match mode {
        1 => DISPLACEMENT8 + then,
        2 => DISPLACEMENT32 + then * 4,
        _ => immediate(then),
    }
}

const fn immediate(kind: u8) -> u8 {
    [START, IMMEDIATE8, IMMEDIATE16, IMMEDIATE32][kind as usize]
}
