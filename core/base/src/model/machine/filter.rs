//! Turns relative addresses into absolute ones, so that all calls of one function look alike.
//!
//! Which bytes are an address is decided by bytes that the filter leaves alone, and each address is
//! mapped one to one, so any bytes come back exactly. The inverse must be given the same slice of
//! the stream: an address that crosses the end of the slice is left as it is.

use super::Isa;
use super::opcodes::{ADDRESS, CALL, NARROW, START, WIDE};

/// Filters `bytes`, of which the first is at `position` in the stream. An x86 address is left with
/// its high byte first, so that a model meets the most predictable byte first.
pub fn to_absolute(isa: Isa, bytes: &mut [u8], position: u64) {
    convert::<true>(isa, bytes, position as u32);
}

/// Undoes [`to_absolute`].
pub fn to_relative(isa: Isa, bytes: &mut [u8], position: u64) {
    convert::<false>(isa, bytes, position as u32);
}

fn convert<const ABSOLUTE: bool>(isa: Isa, bytes: &mut [u8], position: u32) {
    match isa {
        Isa::X86 | Isa::X86_64 => convert_x86::<ABSOLUTE>(isa == Isa::X86_64, bytes, position),
        Isa::Arm64 => convert_arm64::<ABSOLUTE>(bytes, position),
    }
}

/// Adds or subtracts `origin` within `mask`. Zero stays zero, since an object file has it wherever
/// the linker is to put an address; the value that would have become zero takes its place.
#[inline(always)]
fn rebase<const ABSOLUTE: bool>(value: u32, origin: u32, mask: u32) -> u32 {
    let shift = if ABSOLUTE { origin } else { origin.wrapping_neg() };
    match (value & mask, value.wrapping_add(shift) & mask) {
        (0, _) => 0,
        (_, 0) => shift & mask,
        (_, moved) => moved,
    }
}

fn convert_x86<const ABSOLUTE: bool>(wide: bool, bytes: &mut [u8], position: u32) {
    let transitions = if wide { &WIDE } else { &NARROW };
    let (mut state, mut index) = (START, 0);
    while let Some(&byte) = bytes.get(index) {
        state = transitions[usize::from(state)][usize::from(byte)];
        index += 1;
        if state < ADDRESS {
            continue;
        }
        let Some(operand) = bytes[index..].first_chunk_mut::<4>() else { return };
        index += 4;
        let relative = wide || state >= CALL;
        let origin = if relative { position.wrapping_add(index as u32) } else { 0 };
        *operand = if ABSOLUTE {
            rebase::<true>(u32::from_le_bytes(*operand), origin, u32::MAX).to_be_bytes()
        } else {
            rebase::<false>(u32::from_be_bytes(*operand), origin, u32::MAX).to_le_bytes()
        };
        // What follows the last byte of an address does not depend on its value.
        state = transitions[usize::from(state) + 3][0];
    }
}

fn convert_arm64<const ABSOLUTE: bool>(bytes: &mut [u8], position: u32) {
    const BL: u32 = 0x9400_0000;
    const BL_TARGET: u32 = 0x03FF_FFFF;
    const ADRP: u32 = 0x9000_0000;
    const ADRP_OPCODE: u32 = 0x9F00_0000;
    // The page number has its low 2 bits at bit 29, and its high 19 at bit 5.
    const PAGE_LOW: u32 = 3 << 29;
    const PAGE_HIGH: u32 = 0x7FFFF << 5;

    let skipped = (position.wrapping_neg() % 4) as usize;
    let Some(aligned) = bytes.get_mut(skipped..) else { return };
    let mut address = position.wrapping_add(skipped as u32);
    for bytes in aligned.as_chunks_mut::<4>().0 {
        let mut word = u32::from_le_bytes(*bytes);
        if word & !BL_TARGET == BL {
            word = BL | rebase::<ABSOLUTE>(word, address >> 2, BL_TARGET);
        } else if word & ADRP_OPCODE == ADRP {
            let page = (word & PAGE_LOW) >> 29 | (word & PAGE_HIGH) >> 3;
            let page = rebase::<ABSOLUTE>(page, address >> 12, (1 << 21) - 1);
            word = word & !(PAGE_LOW | PAGE_HIGH) | page << 29 & PAGE_LOW | page << 3 & PAGE_HIGH;
        }
        *bytes = word.to_le_bytes();
        address = address.wrapping_add(4);
    }
}
