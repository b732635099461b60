//! Features of x86 code that take in the values of operands.

use super::feature::Feature::*;
use super::feature::{Values, fold};
use crate::model::machine::{X86Decoder, field};
use core::hint::select_unpredictable as select;

#[derive(Clone, Copy)]
pub struct Operands {
    /// A bit for each of the next bytes that a short jump leads to.
    landings: u128,
    /// For each state of the decoder, the latest byte that came in it.
    latest: [u8; 256],
}

impl Operands {
    pub const NONE: Self = Self { landings: 0, latest: [0; _] };

    /// Takes in `byte`, which took the decoder from `before` to `after`.
    #[inline(always)]
    pub fn follow(
        &mut self,
        values: &mut Values,
        before: &X86Decoder,
        after: &X86Decoder,
        byte: u8,
    ) {
        let (ended, whole) = (after.field() == field::START, fold(values[Operand], byte.into()));
        values[Operand] = select(ended, 0, whole);
        values[SecondLastOperand] = select(ended, values[LastOperand], values[SecondLastOperand]);
        values[LastOperand] = select(ended, whole, values[LastOperand]);
        let opcodes = values[Opcodes] << 8 | u32::from(byte);
        values[Opcodes] = select(before.field() == field::START, opcodes, values[Opcodes]);

        let jumps = (before.field() == field::TARGET8) & (byte < 128);
        self.landings = self.landings >> 1 | u128::from(jumps) << (byte % 128);
        // Jumps often share a target, and an instruction seldom lies across one.
        let is_target = after.field() == field::TARGET8;
        let distance = self.landings.trailing_zeros();
        let near = select(after.field() <= field::MODRM, distance.min(9), 9);
        values[Landing] = select(is_target, distance, near) << 4 | u32::from(after.field());
        let latest = select(jumps, byte.into(), (values[LatestLanding] >> 4).saturating_sub(1));
        values[LatestLanding] = latest << 4 | u32::from(after.field());

        let agrees =
            core::mem::replace(&mut self.latest[usize::from(before.state())], byte) == byte;
        let run = select(agrees, (values[LatestOperand] >> 8 & 3) + 1, 0).min(3);
        let latest = u32::from(self.latest[usize::from(after.state())]);
        values[LatestOperand] = u32::from(after.field()) << 10 | run << 8 | latest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::machine::Isa;

    fn after(code: &[u8]) -> Values {
        let (mut operands, mut values) = (Operands::NONE, Values::ZERO);
        let mut decoder = X86Decoder::new(Isa::X86);
        for &byte in code {
            let before = decoder;
            decoder.push(byte);
            operands.follow(&mut values, &before, &decoder, byte);
        }
        values
    }

    #[test]
    fn the_targets_of_short_jumps_come_closer() {
        // je +5, jne +40, and five times nop.
        let code = [0x74, 5, 0x75, 40, 0x90, 0x90, 0x90, 0x90, 0x90];
        let distances = |feature| [2, 4, 7, 8].map(|len| after(&code[..len])[feature] >> 4);
        assert_eq!(distances(Landing), [5, 3, 0, 9]);
        assert_eq!(distances(LatestLanding), [5, 40, 37, 36]);
        // A jump backwards announces nothing.
        assert_eq!(after(&[0x74, 0xF0])[LatestLanding] >> 4, 0);
    }

    #[test]
    fn an_operand_is_remembered_across_other_instructions() {
        // push 0x42, nop, and the start of another push.
        assert_eq!(after(&[0x6A, 0x42, 0x90, 0x6A])[LatestOperand] & 0xFF, 0x42);
    }
}
