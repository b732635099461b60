//! Codes what interrupts the bases of a sequence: line ends, changes of case, N and other letters.

use crate::coder::Coder;
use crate::detect::bases::base_of;
use crate::model::bitwise::{Counter, MAX_COUNT, hash};
use bytemuck::Zeroable;

const COLUMNS: usize = 512;

/// The four letters that are bases at present, and where in its line the next byte is.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Letters {
    is_lower: bool,
    is_rna: bool,
    pub column: u32,
    /// The length of the last line of bases, and of the last one that another followed.
    last_width: u32,
    pub full_width: u32,
    /// The last bytes, with zero for a base.
    recent: u32,
    /// The last interruption that was not a line end.
    last_other: u8,
    is_base: [[Counter; COLUMNS]; 16],
    others: [Counter; 1 << 12],
}

impl Letters {
    #[inline(always)]
    pub fn letter(&self, base: u32) -> u8 {
        let letter = if self.is_rna { b"ACGU" } else { b"ACGT" }[base as usize % 4];
        letter | u8::from(self.is_lower) << 5
    }

    /// Codes whether a byte is one of the four present letters. If it is not, codes and returns it.
    #[inline(always)]
    pub fn code<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        first_line: bool,
        byte: u8,
    ) -> Option<u8> {
        let (at_last, at_full) = (self.column == self.last_width, self.column == self.full_width);
        let situation = match self.recent as u8 {
            b'\n' => {
                4 + usize::from(self.last_width == self.full_width) + 2 * usize::from(first_line)
            }
            0 if at_last || at_full => {
                8 + usize::from(at_last) + 2 * usize::from(at_full) + 4 * usize::from(first_line)
            }
            0 => usize::from(first_line) + 2 * usize::from(self.recent != 0),
            _ => 8 + 4 * usize::from(at_last || at_full),
        };
        let detail = match self.recent as u8 {
            // Reads end at some lengths more than at others. Other lines end anywhere.
            0 if situation == 1 => self.column.min(255) + (self.column / 32).min(255),
            0 | b'\n' => u32::from(self.is_lower),
            other => u32::from(other) * 2 + u32::from(self.recent >> 8 & 255 == other.into()),
        };
        let is_base = base_of(byte).is_some_and(|base| self.letter(base) == byte);
        if self.is_base[situation][detail as usize % COLUMNS].code(coder, is_base, MAX_COUNT) {
            (self.recent, self.column) = (self.recent << 8, self.column.saturating_add(1));
            return None;
        }
        Some(self.code_other(coder, situation, byte))
    }

    fn code_other<C: Coder + ?Sized>(&mut self, coder: &mut C, situation: usize, byte: u8) -> u8 {
        let context =
            (situation as u64) << 16 | u64::from(self.recent & 255) << 8 | u64::from(self.is_lower);
        let mut decide = |node: u64, bit: bool| {
            self.others[(hash(context, node) >> 52) as usize].code(coder, bit, 255)
        };
        let byte = if decide(0, byte == b'\n') {
            b'\n'
        } else if decide(256 + u64::from(self.last_other), byte == self.last_other) {
            self.last_other
        } else {
            (0..8)
                .rev()
                .fold(1, |node, shift| node * 2 + u64::from(decide(node, byte >> shift & 1 == 1)))
                as u8
        };
        self.recent = self.recent << 8 | u32::from(byte);
        if let Some(base) = base_of(byte) {
            self.is_lower = byte.is_ascii_lowercase();
            self.is_rna = if base == 3 { byte | 32 == b'u' } else { self.is_rna };
            self.recent &= !255;
        }
        match byte {
            b'\n' if self.column > 0 => self.last_width = core::mem::take(&mut self.column),
            b'\n' | b'\r' => {}
            _ => (self.column, self.last_other) = (self.column.saturating_add(1), byte),
        }
        byte
    }

    /// Codes a byte after as many scores as there were bases, which should end the line.
    pub fn code_after_scores<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        self.code_other(coder, self.is_base.len(), byte)
    }

    /// Notes that the last line of bases was followed by another.
    #[inline(always)]
    pub fn continue_sequence(&mut self) {
        self.full_width = self.last_width;
    }

    /// Notes that a line of another sort has gone by.
    pub fn start_sequence(&mut self) {
        (self.column, self.recent) = (0, b'\n'.into());
    }
}
