//! A queue between threads.
//!
//! Waiting on one of `std`'s channels leaves an allocation on the thread for good, which a C
//! program's leak checker would report, and its growth cannot fail with an error.

use crate::error::Result;
use alloc::collections::VecDeque;
use core::time::Duration;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub(super) struct Queue<T> {
    state: Mutex<State<T>>,
    changed: Condvar,
}

struct State<T> {
    items: VecDeque<T>,
    closed: bool,
}

pub(super) enum Popped<T> {
    Item(T),
    /// Nothing came in time.
    Later,
    /// It is closed and empty.
    Never,
}

impl<T> Queue<T> {
    pub fn new() -> Self {
        let state = Mutex::new(State { items: VecDeque::new(), closed: false });
        Self { state, changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State<T>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes room for `len` items in all.
    pub fn reserve(&self, len: usize) -> Result<()> {
        let items = &mut self.state().items;
        Ok(items.try_reserve(len.saturating_sub(items.len()))?)
    }

    pub fn push(&self, item: T) {
        self.state().items.push_back(item);
        self.changed.notify_one();
    }

    pub fn close(&self) {
        self.state().closed = true;
        self.changed.notify_one();
    }

    pub fn pop(&self, patience: Duration) -> Popped<T> {
        let is_idle = |state: &mut State<T>| state.items.is_empty() && !state.closed;
        let waited = self.changed.wait_timeout_while(self.state(), patience, is_idle);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        match state.items.pop_front() {
            Some(item) => Popped::Item(item),
            None if state.closed => Popped::Never,
            None => Popped::Later,
        }
    }
}
