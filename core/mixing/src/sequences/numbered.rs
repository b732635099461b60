//! Codes the numbered lines of GenBank as their letters alone.

use super::Sequences;
use crate::coder::Coder;
use crate::detect::NumberedLines;

const LETTERS_PER_LINE: usize = NumberedLines::LETTERS_PER_LINE;

impl Sequences {
    /// Codes `bytes`, which an encoder has found to be exactly these `lines`.
    pub fn code_numbered<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        lines: NumberedLines,
    ) {
        let starts_sequence = coder.uniform(2, (lines.first_place == 1).into()) == 1;
        let lines = NumberedLines {
            first_place: if starts_sequence {
                1
            } else {
                coder.uniform(NumberedLines::PLACES, lines.first_place)
            },
            letters: coder.uniform(bytes.len() as u32, lines.letters),
            has_returns: coder.uniform(2, lines.has_returns.into()) == 1,
        };
        let mut done = 0;
        for before in (0..lines.letters).step_by(LETTERS_PER_LINE) {
            let (mut letters, _) = NumberedLines::letters(&bytes[done..]);
            let letters = &mut letters[..LETTERS_PER_LINE.min((lines.letters - before) as usize)];
            if !self.code_lines(coder, letters, done, false) {
                return;
            }
            let (line, len) = lines.line(before, letters);
            // Only a damaged stream has more letters than fit.
            let Some(room) = bytes.get_mut(done..done + len) else { return };
            room.copy_from_slice(&line[..len]);
            done += len;
        }
    }
}
