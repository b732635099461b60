//! `exe`: sequential and skipping contexts, weighted by normalized LMS, for machine code.
//!
//! Dai, Xiong and Song, "On Non-sequential Context Modeling with Application to Executable Data
//! Compression", section 5. Each context estimates the next bit, and the estimates are weighted.
//! A block is cut into runs of code and of other data; code has its addresses made absolute, and
//! contexts that follow its instructions.

pub(crate) mod contexts;
pub(crate) mod estimator;
mod lms;
pub(crate) mod predictor;
pub(crate) mod runs;
#[cfg(test)]
mod tests;

use super::{Key, Model, ModelInfo, Spec, boxed};
use crate::coder::Coder;
use crate::error::Result;
use predictor::Predictor;
use runs::ByteRun;

pub(crate) const MAX_CONTEXTS: usize = 32;

/// The paper's Table I as masks, with offset 1 on the right.
pub(crate) const PAPER_CONTEXTS: &[u64] = &[
    0b1, 0b11, 0b111, 0b1111, 0b11111, 0b101, 0b1001, 0b1010, 0b1100, 0b10001, 0b110, 0b10010,
    0b10100, 0b10, 0b100, 0b1000,
];

pub(crate) const MODELS: &[ModelInfo] = &[ModelInfo {
    name: "exe",
    id: 66,
    format: 1,
    growth: None,
    summary: "sequential and skipping contexts weighted by normalized LMS, for machine code",
    keys: &[
        Key::block(1 << 20),
        Key::segment(16 << 20),
        Key::size(
            "memory",
            64 << 10,
            1 << 30,
            128 << 20,
            "the most that the contexts' table takes",
        ),
        Key::contexts("contexts", MAX_CONTEXTS, PAPER_CONTEXTS, "the offsets of each context"),
        Key::flag(
            "machine",
            true,
            "filter addresses, and add contexts for instructions and tables",
        ),
        Key::choice("inputs", &["logits", "probabilities"], 0, "what LMS weights"),
        Key::number("step", 1, 2000, 1000, "the step of normalized LMS, in thousandths"),
        Key::WINDOW,
        Key::unpack(false),
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: |spec, horizon| Predictor::memory(spec, horizon) + size_of::<Exe>() as u64,
    build: |spec, horizon| boxed(Exe::new(spec, horizon)?),
}];

struct Exe {
    predictor: Predictor,
    /// Whether blocks are cut into runs, which takes a look ahead that a message does not allow.
    finds_code: bool,
    /// The bytes in all earlier runs.
    position: u64,
}

impl Exe {
    fn new(spec: &Spec, horizon: u64) -> Result<Self> {
        let predictor = Predictor::new(spec, spec.list("contexts"), horizon)?;
        Ok(Self { predictor, finds_code: spec.flag("machine"), position: 0 })
    }
}

impl Model for Exe {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        let mut start = 0;
        while start < block.len() {
            let rest = &mut block[start..];
            let run = if self.finds_code {
                ByteRun::code(coder, rest)
            } else {
                ByteRun::data(rest.len())
            };
            let bytes = &mut rest[..run.len];
            if !coder.decodes() {
                run.filter(bytes, self.position);
            }
            self.predictor.begin(&run, self.position);
            let finished = bytes.iter_mut().zip(start..).all(|(byte, index)| {
                *byte = self.predictor.code(coder, *byte);
                coder.mark(index..index + 1)
            });
            run.unfilter(bytes, self.position);
            if !finished {
                return;
            }
            start += run.len;
            self.position += run.len as u64;
        }
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { predictor: self.predictor.try_clone()?, ..*self })
    }

    fn begin_message(&mut self) -> Result<()> {
        self.finds_code = false;
        Ok(())
    }
}
