//! The primed models of a dictionary, lent out for one message at a time.
//!
//! A model that can undo a message comes back as it was, so it is primed once and never copied.
//! When a second model is needed, because of another thread or because the first could not undo,
//! one is set aside as the original from which all later ones are copied.
//!
//! The child of a `fork` keeps the models on the shelf, and writes off those that were lent out.

use super::Dictionary;
use crate::coder::Coder;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::lock::{Guard, Inherit, ProcessLock};
use crate::model::BoxedModel;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// A message returns to the primed model after this many bytes, so that tables can be sized
/// without knowing its length. This is part of the format.
pub(crate) const SPAN: usize = 256 << 10;
/// A model is given this much of a message at a time. It divides [`SPAN`].
pub(crate) const CHUNK: usize = 1 << 10;

pub(crate) struct Pool {
    /// How many models the memory limit has room for.
    capacity: u64,
    /// Held for a few instructions at a time, and never while a model is built or used.
    shelf: ProcessLock<Shelf>,
}

#[derive(Default)]
struct Shelf {
    idle: Vec<BoxedModel>,
    original: Option<Arc<BoxedModel>>,
    /// The models that exist or are being built, the original included.
    count: u64,
    primings: u64,
    /// Threads that arrive together wait for one original, rather than each priming a model.
    priming: bool,
}

impl Inherit for Shelf {
    fn after_fork(&mut self) {
        self.count = self.idle.len() as u64 + u64::from(self.original.is_some());
        self.priming = false;
    }
}

impl Shelf {
    /// A thread that forks during its own loan returns a model that is no longer counted.
    fn write_off(&mut self) {
        self.count = self.count.saturating_sub(1);
    }
}

/// Where the next model comes from.
enum Source {
    Idle(BoxedModel),
    Copy(Arc<BoxedModel>),
    Prime { as_original: bool },
}

impl Pool {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, shelf: Default::default() }
    }

    fn shelf(&self) -> Guard<'_, Shelf> {
        self.shelf.lock()
    }

    /// `None` if the caller must wait for another thread.
    fn source(&self) -> Option<Source> {
        let mut shelf = self.shelf();
        if let Some(model) = shelf.idle.pop() {
            return Some(Source::Idle(model));
        }
        if shelf.count == self.capacity || shelf.priming {
            return None;
        }
        shelf.count += 1;
        if let Some(original) = &shelf.original {
            return Some(Source::Copy(original.clone()));
        }
        shelf.priming = true;
        Some(Source::Prime { as_original: shelf.primings > 0 && shelf.count < self.capacity })
    }

    fn take(&self, dictionary: &Dictionary, interrupt: &Interrupt) -> Result<BoxedModel> {
        loop {
            match self.source() {
                Some(Source::Idle(model)) => return Ok(model),
                Some(Source::Copy(original)) => {
                    return original.try_clone().inspect_err(|_| self.shelf().write_off());
                }
                Some(Source::Prime { as_original }) => {
                    let primed = dictionary.primed_for_messages(SPAN as u64, interrupt);
                    let mut shelf = self.shelf();
                    shelf.priming = false;
                    let model = primed.inspect_err(|_| shelf.write_off())?;
                    shelf.primings += 1;
                    if !as_original {
                        return Ok(model);
                    }
                    shelf.original = Some(Arc::new(model));
                }
                None => {
                    interrupt.check()?;
                    pause();
                }
            }
        }
    }

    fn give_back(&self, mut model: BoxedModel) {
        if model.undo_message() {
            let mut shelf = self.shelf();
            if shelf.idle.try_reserve(1).is_ok() {
                return shelf.idle.push(model);
            }
        }
        drop(model);
        self.shelf().write_off();
    }

    /// How often a model has been primed, and how many models there are now.
    #[cfg(test)]
    pub fn census(&self) -> (u64, u64) {
        let shelf = self.shelf();
        (shelf.primings, shelf.count)
    }
}

/// Sleeping, unlike a condition variable, lets a waiting thread keep asking its interrupt.
pub(super) fn pause() {
    #[cfg(feature = "std")]
    std::thread::sleep(core::time::Duration::from_micros(200));
    #[cfg(not(feature = "std"))]
    core::hint::spin_loop();
}

/// The use of a dictionary's model for one message.
pub(crate) struct Loan<'a> {
    dictionary: &'a Dictionary,
    interrupt: &'a Interrupt,
    model: Option<BoxedModel>,
    position: usize,
}

impl<'a> Loan<'a> {
    pub fn new(dictionary: &'a Dictionary, interrupt: &'a Interrupt) -> Self {
        Self { dictionary, interrupt, model: None, position: 0 }
    }

    /// Codes the next [`CHUNK`] bytes of the message, or its last few.
    pub fn code(&mut self, coder: &mut dyn Coder, chunk: &mut [u8]) -> Result<()> {
        if self.position > 0 {
            self.interrupt.check()?;
        }
        if self.position.is_multiple_of(SPAN) {
            self.end();
            let model = self.dictionary.0.pool.take(self.dictionary, self.interrupt)?;
            if let Err(cause) = self.model.insert(model).begin_message() {
                self.model = None;
                self.dictionary.0.pool.shelf().write_off();
                return Err(cause);
            }
        }
        self.position += chunk.len();
        if let Some(model) = &mut self.model {
            model.code(coder, chunk);
        }
        Ok(())
    }

    /// Like [`code`](Self::code), for content that is known.
    pub fn code_known(&mut self, coder: &mut dyn Coder, chunk: &[u8]) -> Result<()> {
        let copy = &mut [0; CHUNK][..chunk.len()];
        copy.copy_from_slice(chunk);
        self.code(coder, copy)
    }

    fn end(&mut self) {
        if let Some(model) = self.model.take() {
            self.dictionary.0.pool.give_back(model);
        }
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.end();
    }
}
