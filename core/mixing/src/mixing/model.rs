//! The way of a block through the mixer: it is cut into runs, and each is announced and then coded.

use super::coding::header;
use super::dispatch::Dispatcher;
use super::engine::code_by_any_coder;
use super::history::sizes::Sizes;
use super::levels::level::Level;
use super::levels::{BALANCED, FAST};
use crate::coder::{AnyCoder, Coder};
use crate::detect::{Before, Kind, PIECE, RunFinder};
use crate::error::Result;
use crate::memory::try_box;
use crate::model::{AnyModel, BoxedModel};
use crate::vector::Path;

/// The weights of `balanced` alone take 4 MB, and with smaller tables than this leaves, its further
/// contexts would gain nothing.
const LEAST_FOR_BALANCED: u64 = 8 << 20;

impl Level {
    /// The level that has room in `memory`, and its tables for `horizon` bytes.
    pub(super) fn fitted(&'static self, memory: u64, horizon: u64) -> (&'static Self, Sizes) {
        let is_cramped = core::ptr::eq(self, &BALANCED) && memory < LEAST_FOR_BALANCED;
        let level = if is_cramped { &FAST } else { self };
        let largest = Sizes::largest(level, |sizes| level.need(sizes) <= memory);
        (level, largest.for_input(level, horizon))
    }

    fn need(&self, sizes: &Sizes) -> u64 {
        Dispatcher::memory(self, sizes, 0)
    }

    /// An upper bound on the bytes of a model that is held to `memory` and will see `horizon` bytes.
    pub fn memory(&'static self, memory: u64, horizon: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        level.need(&sizes)
    }

    /// The same up to when it has `seen` so many.
    pub fn grown(&'static self, memory: u64, horizon: u64, seen: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        level.need(&sizes.so_far(level, seen))
    }

    pub fn build(&'static self, memory: u64, horizon: u64) -> Result<BoxedModel> {
        let (level, sizes) = self.fitted(memory, horizon);
        Ok(try_box(MixingModel::new(level, sizes, memory, Path::best())?)?)
    }
}

pub struct MixingModel {
    pub dispatcher: Dispatcher,
    /// What the sizes were fitted to.
    memory: u64,
}

impl MixingModel {
    pub fn new(level: &'static Level, sizes: Sizes, memory: u64, path: Path) -> Result<Self> {
        Ok(Self { dispatcher: Dispatcher::new(level, sizes, path)?, memory })
    }

    fn code_block(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        if self.dispatcher.engine.in_message() {
            self.dispatcher.carry_on(coder, block, 0);
            return;
        }
        let (mut offset, mut finder) = (0, RunFinder::default());
        while offset < block.len() {
            let (rest, engine) = (&mut block[offset..], &self.dispatcher.engine);
            let (before, seldom_changes) =
                (engine.state.kind, offset == 0 && engine.position() > 0);
            let (kind, len) = if coder.decodes() {
                (before, rest.len())
            } else {
                self.choose_run(&mut finder, rest)
            };
            let (kind, len) =
                header::code(coder, (Some(kind), len), before, rest.len(), seldom_changes);
            if !self.dispatcher.code_run(coder, kind.unwrap_or(before), &mut rest[..len], offset) {
                return;
            }
            finder.pass(len);
            offset += len;
        }
    }

    /// The kind that `rest` starts with, and how long it lasts. A long repeat keeps the kind as it is.
    fn choose_run(&self, finder: &mut RunFinder, rest: &[u8]) -> (Kind, usize) {
        let engine = &self.dispatcher.engine;
        let before = Before { position: engine.position(), kind: engine.state.kind };
        match engine.state.repeated(rest) {
            len if len == rest.len() => (before.kind, len),
            len @ PIECE.. => (before.kind, len / PIECE * PIECE),
            _ => finder.next(rest, &before, engine.level.noise_limit),
        }
    }
}

impl AnyModel for MixingModel {
    code_by_any_coder!();

    fn reserve(&mut self, len: usize) -> Result<()> {
        self.dispatcher.reserve(len)
    }

    fn expect_messages(&mut self) {
        self.dispatcher.for_messages = true;
    }

    fn serves(&self, _: u64, other: u64) -> bool {
        let engine = &self.dispatcher.engine;
        engine.level.fitted(self.memory, other).1 == engine.sizes
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        Ok(try_box(Self { dispatcher: self.dispatcher.try_clone()?, ..*self })?)
    }

    fn begin_message(&mut self) -> Result<()> {
        self.dispatcher.begin_message()
    }

    fn undo_message(&mut self) -> bool {
        self.dispatcher.undo_message()
    }
}
