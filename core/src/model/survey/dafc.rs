//! Langdon and Rissanen's double-adaptive file compression (survey, section 2.2).
//!
//! The first z bytes to occur N times each get an order-1 model; what follows any other byte is
//! coded at order 0. Every model knows every byte, so there are no escapes. A byte is decomposed
//! into its bits. After two equal bytes the model is in run mode: it codes whether the run goes on,
//! which gives a run's length without looking ahead.

use super::{BLOCK, OVERHEAD, SEGMENT, UNPACK, WINDOW, decide};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use crate::model::{Key, Model, ModelInfo, Spec, boxed, code_bytes};

/// The count of one outcome at which both are halved.
const COUNT_LIMIT: u16 = 1 << 12;
const ORDER_0: u16 = 0;

pub(super) const MODEL: ModelInfo = ModelInfo {
    name: "dafc",
    id: 49,
    format: 1,
    growth: None,
    summary: "order 0, order 1 after the first frequent bytes, and runs",
    keys: &[
        BLOCK,
        SEGMENT,
        Key::number("z", 0, 256, 31, "bytes that get an order-1 model"),
        Key::number("n", 1, 65535, 50, "occurrences that earn a byte its model"),
        Key::flag("runs", true, "run mode after two equal bytes"),
        WINDOW,
        UNPACK,
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: |spec, _| (spec.number("z") + 1) * size_of::<Decomposition>() as u64 + OVERHEAD,
    build: |spec, _| boxed(Dafc::new(spec)?),
};

/// How often a decision was false and true.
type Counts = [u16; 2];
/// The decisions of a byte, each found by a 1 and the bits before it.
type Decomposition = [Counts; 256];

struct Dafc {
    /// Order 0, then the order-1 models as they were earned.
    models: Table<Decomposition>,
    earned: u16,
    /// The model for what follows each byte.
    model_of: [u16; 256],
    /// The occurrences that each byte still needs.
    wait: [u16; 256],
    runs: bool,
    /// Whether a run of two bytes goes on, and whether a longer one does.
    run_counts: [Counts; 2],
    previous: u8,
    run_length: u8,
}

impl Dafc {
    fn new(spec: &Spec) -> Result<Self> {
        Ok(Self {
            models: Table::new(spec.number("z") as usize + 1)?,
            earned: 0,
            model_of: [ORDER_0; 256],
            wait: [spec.number("n") as u16; 256],
            runs: spec.flag("runs"),
            run_counts: Default::default(),
            previous: 0,
            run_length: 0,
        })
    }

    #[inline(always)]
    fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let run = &mut self.run_counts[usize::from(self.run_length > 2)];
        let repeats =
            self.runs && self.run_length >= 2 && code_bit(coder, run, byte == self.previous);
        let byte = if repeats { self.previous } else { self.decompose(coder, byte) };
        self.run_length = if byte == self.previous { self.run_length.saturating_add(1) } else { 1 };
        self.previous = byte;
        self.count(byte.into());
        byte
    }

    #[inline(always)]
    fn decompose<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let model = &mut self.models[usize::from(self.model_of[usize::from(self.previous)])];
        (0..8).rev().fold(1, |node: usize, shift| {
            node << 1 | usize::from(code_bit(coder, &mut model[node], byte >> shift & 1 == 1))
        }) as u8
    }

    #[inline(always)]
    fn count(&mut self, byte: usize) {
        if usize::from(self.earned) + 1 < self.models.len() && self.wait[byte] > 0 {
            self.wait[byte] -= 1;
            if self.wait[byte] == 0 {
                self.earned += 1;
                self.model_of[byte] = self.earned;
            }
        }
    }
}

/// Codes and counts a decision, with half a count added to each outcome.
#[inline(always)]
fn code_bit<C: Coder + ?Sized>(coder: &mut C, counts: &mut Counts, bit: bool) -> bool {
    let bit = decide(coder, counts.map(|count| 2 * u32::from(count) + 1), bit);
    counts[usize::from(bit)] += 1;
    if counts[usize::from(bit)] == COUNT_LIMIT {
        *counts = counts.map(|count| count / 2);
    }
    bit
}

impl Model for Dafc {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        code_bytes(coder, block, |coder, byte| self.step(coder, byte));
    }

    fn serves(&self, _: u64, _: u64) -> bool {
        true
    }

    fn try_clone(&self) -> Result<Self> {
        Ok(Self { models: self.models.try_clone()?, ..*self })
    }
}
