//! Cormack and Horspool's dynamic Markov coding (survey, section 6).
//!
//! A finite-state machine predicts each bit from how often its two transitions were taken. When a
//! much-used transition leads to a state that is also much entered in other ways, that state is
//! cloned for the transition, and the two split its counts. The machine starts as an order-1 model,
//! and returns to that when memory is full.

use super::{BLOCK, OVERHEAD, SEGMENT, UNPACK, WINDOW, decide, memory_key};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use crate::model::{Key, Model, ModelInfo, Spec, boxed, code_bytes};
use bytemuck::Zeroable;

/// One use of a transition. Cloning leaves fractions.
const ONE: u32 = 1 << 12;
const INITIAL_COUNT: u32 = ONE / 5;
/// Added to both counts for a prediction, so that a count that cloning wore down is not 0.
const COUNT_FLOOR: u32 = ONE / 256;
/// The count of one transition at which both are halved.
const COUNT_LIMIT: u32 = ONE << 16;
/// A binary tree for each previous byte. A state is that byte, then a 1 and the bits so far.
const INITIAL_STATES: usize = 256 * 256;

pub(super) const MODEL: ModelInfo = ModelInfo {
    name: "dmc",
    id: 53,
    format: 1,
    growth: None,
    summary: "dynamic Markov coding: a bitwise state machine that clones states",
    keys: &[
        BLOCK,
        SEGMENT,
        memory_key(2 << 20, 64 << 20, "size at which the machine starts again"),
        Key::number("threshold", 1, 255, 2, "uses of a transition before it may clone its target"),
        Key::number("others", 1, 255, 2, "uses of that target by other transitions"),
        WINDOW,
        UNPACK,
        Key::INDEX,
        Key::PARITY,
    ],
    check: |_| Ok(()),
    memory: Dmc::memory,
    build: |spec, horizon| boxed(Dmc::new(spec, horizon)?),
};

#[derive(Clone, Copy, Zeroable)]
struct State {
    next: [u32; 2],
    counts: [u32; 2],
}

struct Dmc {
    states: Table<State>,
    used: usize,
    current: usize,
    threshold: u32,
    others: u32,
}

impl Dmc {
    fn memory(spec: &Spec, horizon: u64) -> u64 {
        let reachable =
            horizon.saturating_add(1).saturating_mul(8).saturating_add(INITIAL_STATES as u64);
        let states = reachable.saturating_mul(size_of::<State>() as u64);
        states.saturating_add(OVERHEAD).min(spec.number("memory"))
    }

    fn new(spec: &Spec, horizon: u64) -> Result<Self> {
        let states = (Self::memory(spec, horizon) - OVERHEAD) / size_of::<State>() as u64;
        let mut model = Self {
            states: Table::scattered(states as usize)?,
            used: 0,
            current: 0,
            threshold: spec.number("threshold") as u32 * ONE,
            others: spec.number("others") as u32 * ONE,
        };
        model.restart(0);
        Ok(model)
    }

    #[cold]
    fn restart(&mut self, previous: u8) {
        let root = |byte: u32| (byte & 0xFF) << 8 | 1;
        for (index, state) in (0u32..).zip(&mut self.states[..INITIAL_STATES]) {
            let next = [0, 1].map(|bit| match (index & 0xFF) << 1 | bit {
                node @ ..256 => index & !0xFF | node,
                byte => root(byte),
            });
            *state = State { next, counts: [INITIAL_COUNT; 2] };
        }
        self.used = INITIAL_STATES;
        self.current = root(previous.into()) as usize;
    }

    #[inline(always)]
    fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let byte = (0..8).rev().fold(0, |bits, shift| {
            let weights = self.states[self.current].counts.map(|count| count + COUNT_FLOOR);
            let bit = decide(coder, weights, byte >> shift & 1 == 1);
            self.follow(bit.into());
            bits << 1 | u8::from(bit)
        });
        // Each bit of the next byte may need a clone.
        if self.used + 8 > self.states.len() {
            self.restart(byte);
        }
        byte
    }

    #[inline(always)]
    fn follow(&mut self, bit: usize) {
        let State { next, counts } = self.states[self.current];
        let (mut next, uses) = (next[bit] as usize, counts[bit]);
        let target = &mut self.states[next];
        let visits = target.counts[0] + target.counts[1];
        if uses >= self.threshold && visits >= uses + self.others {
            let share = |count| (u64::from(count) * u64::from(uses) / u64::from(visits)) as u32;
            let clone = State { next: target.next, counts: target.counts.map(share) };
            target.counts = [0, 1].map(|bit| target.counts[bit] - clone.counts[bit]);
            next = self.used;
            self.states[next] = clone;
            self.used += 1;
        }
        let state = &mut self.states[self.current];
        state.next[bit] = next as u32;
        state.counts[bit] += ONE;
        if state.counts[bit] >= COUNT_LIMIT {
            state.counts = state.counts.map(|count| count / 2);
        }
        self.current = next;
    }
}

impl Model for Dmc {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        code_bytes(coder, block, |coder, byte| self.step(coder, byte));
    }

    fn serves(&self, own: u64, other: u64) -> bool {
        other <= own
    }

    fn try_clone(&self) -> Result<Self> {
        let mut states = Table::new(self.states.len())?;
        states[..self.used].copy_from_slice(&self.states[..self.used]);
        Ok(Self { states, ..*self })
    }
}
