//! A coder that writes nothing and adds up what an ideal one would spend.

use crate::coder::{Coder, PROBABILITY_BITS, Poll};
use crate::error::Result;
use crate::interrupt::Interrupt;
use core::ops::Range;

/// Probabilities are multiplied, so that a byte takes one logarithm. Their product is turned into
/// bits early once it is this small, long before it could underflow.
const MIN_PROBABILITY: f64 = 1e-200;

pub(crate) struct Meter<'a> {
    /// One for each byte of the block, or none if only the total is wanted.
    costs: &'a mut [f32],
    /// What has been coded since the last mark: some as a probability, and the rest as bits.
    probability: f64,
    unmarked: f64,
    total: f64,
    last_marked: usize,
    poll: Poll<'a>,
}

impl<'a> Meter<'a> {
    pub fn new(costs: &'a mut [f32], interrupt: &'a Interrupt) -> Self {
        let poll = Poll::new(interrupt);
        Self { costs, probability: 1.0, unmarked: 0.0, total: 0.0, last_marked: 0, poll }
    }

    /// The bits of the block. Whatever came after the last mark is charged to that mark's last byte.
    pub fn finish(mut self) -> Result<f64> {
        self.poll.result()?;
        let rest = self.take_unmarked();
        if let Some(cost) = self.costs.get_mut(self.last_marked) {
            *cost += rest as f32;
        }
        Ok(self.total)
    }

    fn spend(&mut self, size: u32, total: u32) {
        self.probability *= f64::from(size) / f64::from(total);
        if self.probability < MIN_PROBABILITY {
            self.settle();
        }
    }

    fn settle(&mut self) {
        self.unmarked -= libm::log2(core::mem::replace(&mut self.probability, 1.0));
    }

    fn take_unmarked(&mut self) -> f64 {
        self.settle();
        self.total += self.unmarked;
        core::mem::take(&mut self.unmarked)
    }
}

impl Coder for Meter<'_> {
    fn run_out_of_memory(&mut self) {
        self.poll.out_of_memory = true;
    }

    fn decodes(&self) -> bool {
        false
    }

    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        let certain = 1 << PROBABILITY_BITS;
        self.spend(if bit { p_true } else { certain - p_true }, certain);
        bit
    }

    fn target(&mut self, _: u32) -> u32 {
        0
    }

    fn range(&mut self, _: u32, size: u32, total: u32) {
        self.spend(size, total);
    }

    /// Bytes that were coded together share their cost equally.
    fn mark(&mut self, bytes: Range<usize>) -> bool {
        if !self.costs.is_empty() && !bytes.is_empty() {
            let each = self.take_unmarked() / bytes.len() as f64;
            self.costs[bytes.clone()].fill(each as f32);
            self.last_marked = bytes.end - 1;
        }
        self.poll.carry_on(bytes.end)
    }
}
