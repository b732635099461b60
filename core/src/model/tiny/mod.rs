//! `tiny`: bitwise context mixing in one allocation of under 100,000 bytes, in integers only.
//!
//! Memory decides the design. A short context keeps a bit history for each decision, at sixteen
//! bytes for each successor. A long one, which is seldom seen twice, keeps just its last three
//! successors in four bytes. What each history or list has meant before is learned, and mixed.

mod history;
mod predictor;
mod repeat;
mod tables;

use super::{AnyModel, BoxedModel, Key, ModelInfo, code_bytes};
use crate::coder::{Coder, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::memory::zeroed_box;
use predictor::Predictor;

pub(super) const MODELS: &[ModelInfo] = &[ModelInfo {
    name: "tiny",
    id: 4,
    format: 1,
    growth: None,
    summary: "context mixing in 100 KB, for small devices",
    keys: &[
        Key::block(64 << 10),
        Key::segment(4 << 20),
        Key::WINDOW,
        Key::unpack(false),
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: |_, _| size_of::<Predictor>() as u64,
    build: |_, _| {
        let mut predictor = zeroed_box::<Predictor>()?;
        predictor.start();
        Ok(predictor)
    },
}];

/// A [`Model`](super::Model) is built on the stack, which a small device has too little of.
impl AnyModel for Predictor {
    fn encode(&mut self, coder: &mut RangeEncoder<'_>, block: &mut [u8]) {
        self.code(coder, block);
    }

    fn decode(&mut self, coder: &mut RangeDecoder<'_>, block: &mut [u8]) {
        self.code(coder, block);
    }

    fn code(&mut self, coder: &mut dyn Coder, block: &mut [u8]) {
        code_bytes(coder, block, |coder, byte| self.code_byte(coder, byte));
    }

    fn serves(&self, _: u64, _: u64) -> bool {
        true
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        let mut copy = zeroed_box::<Self>()?;
        *copy = *self;
        Ok(copy)
    }

    fn begin_message(&mut self) -> Result<()> {
        Ok(())
    }

    fn undo_message(&mut self) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::history::HISTORIES;
    use crate::inputs::{Random, text};
    use crate::model::testing::record;

    #[test]
    fn a_history_counts_and_remembers_its_last_bit() {
        let after = |bits: &[usize]| {
            bits.iter().fold(0, |index, &bit| usize::from(HISTORIES[index].next[bit]))
        };
        assert_eq!(HISTORIES[after(&[0, 0, 1, 0])].counts, [3, 1]);
        assert_ne!(after(&[0, 1]), after(&[1, 0]));
        assert_eq!(HISTORIES[after(&[1; 100])].counts, [0, 30]);
    }

    #[test]
    fn it_starts_at_even_odds_and_nears_the_entropy() {
        assert!(record("tiny", b"", b"a").steps[0].0.abs_diff(1 << 15) < 100);
        let mut random = Random(1);
        let letters: alloc::vec::Vec<u8> =
            (0..40_000).map(|_| b"acgt"[random.below(4) as usize]).collect();
        let bits = record("tiny", &letters[..20_000], &letters[20_000..]).bits() / 20_000.0;
        assert!((2.0..2.04).contains(&bits), "{bits}");
    }

    #[test]
    fn a_repeat_inside_the_window_is_nearly_free() {
        let text = text(10_000);
        assert!(record("tiny", &text, &text).bits() < record("tiny", b"", &text).bits() / 20.0);
    }
}
