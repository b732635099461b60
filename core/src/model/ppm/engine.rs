//! One step of PPM: escape down the suffix links until a context predicts the symbol, then teach it
//! to the contexts that escaped.
//!
//! Whatever a context has seen, its suffix has seen too. So the last context to escape names all
//! the symbols to exclude, and a symbol's successor in one context is the suffix of its successor
//! in the next longer one.

use super::settings::{MAX_ORDER, Settings};
use crate::coder::Coder;
use crate::error::Result;

/// Where a context is in its trie.
pub(super) type Context = u32;
/// The context of order 0.
pub(super) const ROOT: Context = 0;

/// What follows a symbol that is new to a context.
#[derive(Clone, Copy)]
pub(super) enum Successor {
    /// A new context, one symbol longer than the one that saw the symbol.
    New { suffix: Context },
    /// At the highest order contexts slide along instead of growing.
    Existing(Context),
}

/// Contexts with their counts. Each symbol of a context links to its successor: the context that
/// is current after it.
pub(super) trait Trie: Sized {
    type Symbol: Copy + Default;

    /// The context without its oldest symbol.
    fn suffix(&self, context: Context) -> Context;

    /// Codes an escape, or codes and counts the symbol and returns it with its successor.
    /// Symbols that `excluded` predicts get no probability.
    fn predict<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        context: Context,
        excluded: Option<Context>,
        symbol: Self::Symbol,
    ) -> Option<(Self::Symbol, Context)>;

    /// Codes a symbol at order -1.
    fn spell<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        excluded: Option<Context>,
        symbol: Self::Symbol,
    ) -> Self::Symbol;

    /// Counts a symbol and returns its successor, if the context has seen it.
    fn count(&mut self, context: Context, symbol: Self::Symbol) -> Option<Context>;

    /// Adds a symbol and returns its successor, if there is memory for that.
    fn insert(
        &mut self,
        context: Context,
        symbol: Self::Symbol,
        successor: Successor,
    ) -> Option<Context>;

    /// Leaves only an empty root.
    fn clear(&mut self);

    /// Whether at least three quarters of the memory are in use.
    fn is_crowded(&self) -> bool;

    fn try_clone(&self) -> Result<Self>;
}

pub(super) struct Engine<T> {
    pub trie: T,
    pub settings: Settings,
    /// The longest context that the trie has for the next symbol, and its order.
    pub context: Context,
    pub order: usize,
    /// Set by the first symbol that finds no memory. From then on only counts change.
    pub full: bool,
    /// Whether the symbols have been coded before, so that order -1 must not learn them again.
    pub replaying: bool,
}

impl<T: Trie> Engine<T> {
    pub fn new(trie: T, settings: Settings) -> Self {
        Self { trie, settings, context: ROOT, order: 0, full: false, replaying: false }
    }

    pub fn clear(&mut self) {
        self.trie.clear();
        (self.context, self.order, self.full) = (ROOT, 0, false);
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { trie: self.trie.try_clone()?, ..*self })
    }

    /// Codes and learns a symbol.
    #[inline(always)]
    pub fn step<C: Coder + ?Sized>(&mut self, coder: &mut C, symbol: T::Symbol) -> T::Symbol {
        match self.trie.predict(coder, self.context, None, symbol) {
            Some((symbol, successor)) => {
                self.count_below(self.context, symbol);
                self.enter(successor, self.order);
                symbol
            }
            None => self.escape(coder, symbol),
        }
    }

    /// The rest of a step whose longest context has escaped.
    #[inline(never)]
    fn escape<C: Coder + ?Sized>(&mut self, coder: &mut C, symbol: T::Symbol) -> T::Symbol {
        // The contexts of orders `lowest..=highest` have escaped.
        let (highest, mut lowest) = (self.order, self.order);
        let mut by_order = [self.context; MAX_ORDER + 1];
        let symbol = loop {
            let excluded = self.settings.exclusion.then_some(by_order[lowest]);
            if lowest == 0 {
                (self.context, self.order) = (ROOT, 0);
                break if self.replaying {
                    symbol
                } else {
                    self.trie.spell(coder, excluded, symbol)
                };
            }
            let context = self.trie.suffix(by_order[lowest]);
            if let Some((symbol, successor)) = self.trie.predict(coder, context, excluded, symbol) {
                self.count_below(context, symbol);
                self.enter(successor, lowest - 1);
                break symbol;
            }
            lowest -= 1;
            by_order[lowest] = context;
        };
        for (order, &context) in (lowest..).zip(&by_order[lowest..=highest]) {
            // A context escapes with a symbol that it has under method B, and in damaged input.
            let known = self.trie.count(context, symbol);
            let Some(successor) = known.or_else(|| self.insert(context, order, symbol)) else {
                break;
            };
            self.enter(successor, order);
        }
        symbol
    }

    /// The symbol's successor in the context's suffix must be current.
    fn insert(&mut self, context: Context, order: usize, symbol: T::Symbol) -> Option<Context> {
        if self.full {
            return None;
        }
        let successor = if order < self.settings.order {
            Successor::New { suffix: self.context }
        } else {
            Successor::Existing(self.context)
        };
        let inserted = self.trie.insert(context, symbol, successor);
        self.full = inserted.is_none();
        inserted
    }

    /// Without update exclusion, the contexts that were not asked count the symbol too.
    #[inline(always)]
    fn count_below(&mut self, mut context: Context, symbol: T::Symbol) {
        while !self.settings.update_exclusion && context != ROOT {
            context = self.trie.suffix(context);
            self.trie.count(context, symbol);
        }
    }

    /// Moves on to a successor that was found at the given order.
    #[inline(always)]
    fn enter(&mut self, successor: Context, found_at: usize) {
        (self.context, self.order) = (successor, self.settings.order.min(found_at + 1));
    }
}
