//! What PPM does when its memory is full.
//!
//! Moffat (section III-C) discards the trie and rebuilds it from the last 2048 symbols. Hirschberg
//! and Lelewer's survey (section 1.5) adds starting from nothing, freezing, and watching for
//! compression to degrade.

use super::engine::{Engine, Trie};
use super::settings::OnFull;
use crate::coder::{Coder, Learner, PROBABILITY_BITS, Poll};
use crate::error::Result;
use crate::interrupt::Interrupt;
use core::ops::Range;

/// The symbols that a trie is rebuilt from.
pub(super) const HISTORY: usize = 2048;
/// The symbols between two looks at the compression.
const WINDOW: u64 = 1024;
/// Compression has degraded once a window costs more than the mean and this fraction of it.
const TOLERANCE: u64 = 8;

pub(super) struct Bounded<T: Trie> {
    pub engine: Engine<T>,
    history: [T::Symbol; HISTORY],
    seen: u64,
    watch: Watch,
}

impl<T: Trie> Bounded<T> {
    pub fn new(engine: Engine<T>) -> Self {
        Self { engine, history: [T::Symbol::default(); HISTORY], seen: 0, watch: Watch::default() }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { engine: self.engine.try_clone()?, ..*self })
    }

    /// Codes and learns a symbol.
    #[inline(always)]
    pub fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, symbol: T::Symbol) -> T::Symbol {
        let policy = self.engine.settings.on_full;
        let (symbol, discard) = if policy == OnFull::Watch {
            let mut meter = Meter { coder, cost: 0 };
            let symbol = self.step_slowly(&mut meter, symbol);
            (symbol, self.watch.degrades_with(meter.cost) && self.engine.trie.is_crowded())
        } else {
            (self.engine.step(coder, symbol), self.engine.full && policy != OnFull::Freeze)
        };
        self.history[self.seen as usize % HISTORY] = symbol;
        self.seen += 1;
        if discard {
            self.rebuild(if policy == OnFull::Restart { 0 } else { HISTORY as u64 });
        }
        symbol
    }

    /// Learns a symbol that was coded in another way.
    pub fn learn(&mut self, symbol: T::Symbol) {
        self.step(&mut Learner(Poll::new(&Interrupt::default())) as &mut dyn Coder, symbol);
    }

    /// One copy of the step for all uses that are not hot.
    #[inline(never)]
    fn step_slowly(&mut self, coder: &mut dyn Coder, symbol: T::Symbol) -> T::Symbol {
        self.engine.step(coder, symbol)
    }

    /// Makes a new trie of the last `length` symbols. If they crowd it, it would soon be rebuilt
    /// again and again, so half as many are tried.
    #[cold]
    fn rebuild(&mut self, length: u64) {
        let never = Interrupt::default();
        let mut length = length.min(self.seen);
        (self.watch, self.engine.replaying) = (Watch::default(), true);
        loop {
            self.engine.clear();
            let fits = (self.seen - length..self.seen).all(|position| {
                let symbol = self.history[position as usize % HISTORY];
                self.step_slowly(&mut Learner(Poll::new(&never)), symbol);
                !self.engine.full && !self.engine.trie.is_crowded()
            });
            if fits {
                break;
            }
            length /= 2;
        }
        self.engine.replaying = false;
    }
}

/// Compares the latest window with the trie's whole life, which stands for what a new trie would
/// achieve, learning included.
#[derive(Clone, Copy, Default)]
struct Watch {
    symbols: u64,
    cost: u64,
    window_cost: u64,
}

impl Watch {
    /// Adds a symbol's cost. True if that ends a window that was too costly.
    fn degrades_with(&mut self, cost: u32) -> bool {
        self.symbols += 1;
        self.window_cost += u64::from(cost);
        if !self.symbols.is_multiple_of(WINDOW) {
            return false;
        }
        let latest = core::mem::take(&mut self.window_cost);
        self.cost += latest;
        let mean = self.cost / (self.symbols / WINDOW);
        latest > mean + mean / TOLERANCE
    }
}

/// Adds up the cost of what passes to a coder, in 256ths of a bit.
struct Meter<'a, C: ?Sized> {
    coder: &'a mut C,
    cost: u32,
}

/// The binary logarithm in 256ths, on a straight line between powers of two.
fn log2(value: u32) -> u32 {
    let fraction = (value << value.leading_zeros() << 1) >> 24;
    value.ilog2() << 8 | fraction
}

impl<C: Coder + ?Sized> Coder for Meter<'_, C> {
    fn decodes(&self) -> bool {
        self.coder.decodes()
    }

    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        let (bit, one) = (self.coder.bit(p_true, bit), 1 << PROBABILITY_BITS);
        self.cost += log2(one) - log2(if bit { p_true } else { one - p_true });
        bit
    }

    fn target(&mut self, total: u32) -> u32 {
        self.coder.target(total)
    }

    fn range(&mut self, start: u32, size: u32, total: u32) {
        self.cost += log2(total) - log2(size);
        self.coder.range(start, size, total);
    }

    fn mark(&mut self, bytes: Range<usize>) -> bool {
        self.coder.mark(bytes)
    }
}
