//! What a model talks to: something that encodes, decodes, measures or only listens.
//!
//! A model's step is written once against [`Coder`]. It passes the outcome that it has at hand,
//! which is meaningless while decoding, and carries on with the outcome that the coder returns.

pub mod ans;
mod any;
pub mod logistic;
mod range;

pub use any::AnyCoder;
pub use range::{RangeDecoder, RangeEncoder};

use crate::interrupt::Interrupt;
use core::ops::Range;

/// Probabilities of binary decisions are fractions of `1 << PROBABILITY_BITS`.
pub const PROBABILITY_BITS: u32 = 16;

pub trait Coder {
    /// Whether outcomes come from the coder. A constant for the range coders, so branches on it vanish.
    fn decodes(&self) -> bool;

    /// Codes a decision that is true with probability `p_true` / 65536, `p_true` in `1..=65535`.
    fn bit(&mut self, p_true: u32, bit: bool) -> bool;

    /// While decoding, the point in `0..total` that the next [`range`](Self::range) must cover.
    fn target(&mut self, total: u32) -> u32;

    /// Codes the outcome that owns `start..start + size` of `0..total`. `size` is at least 1.
    /// While decoding, a call of [`target`](Self::target) with the same total comes first.
    fn range(&mut self, start: u32, size: u32, total: u32);

    /// Says that all that was coded since the last mark pays for these bytes of the block.
    /// A model marks every byte once, and returns at once when this returns false.
    #[must_use]
    fn mark(&mut self, bytes: Range<usize>) -> bool;

    /// Makes the block fail, because the model could not allocate a part that it needs only for some
    /// content. The model returns at once. Coders of messages never hear this.
    fn run_out_of_memory(&mut self) {}

    /// Makes an encoder act as if the code did not fit, so that the block is stored.
    fn decline(&mut self) {}

    /// Codes one of `count` equally likely values.
    #[inline(always)]
    fn uniform(&mut self, count: u32, value: u32) -> u32 {
        let value = if self.decodes() { self.target(count) } else { value };
        self.range(value, 1, count);
        value
    }
}

/// Asks an [`Interrupt`] every few thousand bytes of a block, which is too seldom to cost anything.
pub struct Poll<'a> {
    interrupt: &'a Interrupt,
    next: usize,
    interrupted: bool,
    pub out_of_memory: bool,
}

impl<'a> Poll<'a> {
    pub const INTERVAL: usize = 4096;

    pub fn new(interrupt: &'a Interrupt) -> Self {
        Self { interrupt, next: Self::INTERVAL, interrupted: false, out_of_memory: false }
    }

    #[inline(always)]
    pub fn is_due(&self, position: usize) -> bool {
        position >= self.next
    }

    /// Whether to go on, having reached `position` in the block.
    #[inline(always)]
    pub fn carry_on(&mut self, position: usize) -> bool {
        !self.is_due(position) || self.ask(position)
    }

    #[cold]
    fn ask(&mut self, position: usize) -> bool {
        self.next = position + Self::INTERVAL;
        self.interrupted |= self.interrupt.requested();
        !self.interrupted
    }

    /// Fails if the work was stopped.
    pub fn result(&self) -> crate::Result<()> {
        match (self.interrupted, self.out_of_memory) {
            (true, _) => Err(crate::Error::INTERRUPTED),
            (_, true) => Err(crate::Error::OUT_OF_MEMORY),
            _ => Ok(()),
        }
    }
}

/// Codes nothing, so that a model only learns.
pub struct Learner<'a>(pub Poll<'a>);

impl Coder for Learner<'_> {
    fn run_out_of_memory(&mut self) {
        self.0.out_of_memory = true;
    }

    fn decodes(&self) -> bool {
        false
    }

    fn bit(&mut self, _: u32, bit: bool) -> bool {
        bit
    }

    fn target(&mut self, _: u32) -> u32 {
        0
    }

    fn range(&mut self, _: u32, _: u32, _: u32) {}

    fn mark(&mut self, bytes: Range<usize>) -> bool {
        self.0.carry_on(bytes.end)
    }
}

/// Keeps every probability that a model gives, for tests of its arithmetic.
#[derive(Default)]
pub struct Recorder {
    /// The probability of each outcome as (numerator, denominator).
    pub steps: alloc::vec::Vec<(u32, u32)>,
}

impl Recorder {
    /// The ideal code length of all steps.
    pub fn bits(&self) -> f64 {
        self.steps.iter().map(|&(size, total)| libm::log2(f64::from(total) / f64::from(size))).sum()
    }
}

impl Coder for Recorder {
    fn decodes(&self) -> bool {
        false
    }

    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        let one = 1 << PROBABILITY_BITS;
        assert!((1..one).contains(&p_true));
        self.steps.push((if bit { p_true } else { one - p_true }, one));
        bit
    }

    fn target(&mut self, _: u32) -> u32 {
        0
    }

    fn range(&mut self, start: u32, size: u32, total: u32) {
        assert!(size > 0 && start + size <= total);
        self.steps.push((size, total));
    }

    fn mark(&mut self, _: Range<usize>) -> bool {
        true
    }
}
