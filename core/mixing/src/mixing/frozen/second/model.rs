//! The second generation's way through a block.

use super::runs::RunChooser;
use super::specialists::Specialists;
use crate::coder::{AnyCoder, Coder};
use crate::detect::Kind;
use crate::error::Result;
use crate::memory::try_box;
use crate::mixing::coding::header;
use crate::mixing::coding::sparse::SparseMatcher;
use crate::mixing::dispatch::Dispatcher;
use crate::mixing::engine::code_by_any_coder;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::levels::level::Level;
use crate::model::{AnyModel, BoxedModel};
use crate::vector::Path;

/// With less memory a level gives way to its lesser one.
const LESSER_BELOW: u64 = 8 << 20;

/// Builds the models of one level.
pub struct SecondGeneration {
    pub(super) level: &'static Level,
    pub(super) lesser: Option<&'static Level>,
}

impl SecondGeneration {
    fn fitted(&self, memory: u64, horizon: u64) -> (&'static Level, Sizes) {
        let level = self.lesser.filter(|_| memory < LESSER_BELOW).unwrap_or(self.level);
        (level, sizes(level, memory, horizon))
    }

    /// An upper bound on the bytes of a model that is held to `memory` and will see `horizon` bytes.
    pub fn memory(&self, memory: u64, horizon: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        need(level, &sizes)
    }

    /// The same up to when it has `seen` so many.
    pub fn grown(&self, memory: u64, horizon: u64, seen: u64) -> u64 {
        let (level, sizes) = self.fitted(memory, horizon);
        need(level, &sizes.so_far(level, seen))
    }

    pub fn build(&self, memory: u64, horizon: u64) -> Result<BoxedModel> {
        let (level, sizes) = self.fitted(memory, horizon);
        let dispatcher = Dispatcher::new(level, sizes, Path::best())?;
        let specialists = Specialists::new(level.strength, sizes.set_aside);
        Ok(try_box(SecondModel { dispatcher, specialists, memory })?)
    }
}

fn need(level: &Level, sizes: &Sizes) -> u64 {
    let stream = Dispatcher::stream_memory(level, sizes) + sizes.set_aside as u64;
    stream.max(Dispatcher::message_memory(level, sizes))
}

fn sizes(level: &Level, memory: u64, horizon: u64) -> Sizes {
    Sizes::largest(level, |sizes| need(level, sizes) <= memory).for_input(level, horizon)
}

struct SecondModel {
    dispatcher: Dispatcher,
    specialists: Specialists,
    /// What the sizes were fitted to.
    memory: u64,
}

impl SecondModel {
    fn code_block(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        let Self { dispatcher, specialists, .. } = self;
        if dispatcher.engine.in_message() {
            dispatcher.carry_on(coder, block, 0);
            return;
        }
        let (mut offset, mut chooser) = (0, RunChooser::default());
        while offset < block.len() {
            let (rest, engine) = (&mut block[offset..], &mut dispatcher.engine);
            let (before, position) = (engine.state.kind, engine.position());
            let (run, claim) = if coder.decodes() {
                ((None, rest.len()), None)
            } else {
                // Only the mixer codes messages, so it learns all that they are primed with.
                let specialists = (!dispatcher.for_messages).then_some(&*specialists);
                chooser.next(&mut engine.state, specialists, rest, engine.level.noise_limit)
            };
            let seldom_changes = offset == 0 && position > 0;
            let (kind, len) = header::code(coder, run, before, rest.len(), seldom_changes);
            let bytes = &mut rest[..len];
            specialists.coded_last_run = kind.is_none();
            let finished = if let Some(kind) = kind {
                dispatcher.code_run(coder, kind, bytes, offset)
            } else {
                let finished = specialists.code(coder, claim, bytes, offset);
                if coder.decodes() {
                    SparseMatcher::default().push(&mut engine.state, bytes);
                }
                engine.switch_to(Kind::Noise);
                finished
            };
            if !finished {
                return;
            }
            offset += len;
        }
    }
}

impl AnyModel for SecondModel {
    code_by_any_coder!();

    fn reserve(&mut self, len: usize) -> Result<()> {
        self.dispatcher.reserve(len)
    }

    fn expect_messages(&mut self) {
        self.dispatcher.for_messages = true;
    }

    fn serves(&self, _: u64, other: u64) -> bool {
        let engine = &self.dispatcher.engine;
        sizes(engine.level, self.memory, other) == engine.sizes
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        let (dispatcher, specialists) =
            (self.dispatcher.try_clone()?, self.specialists.try_clone()?);
        Ok(try_box(Self { dispatcher, specialists, ..*self })?)
    }

    fn begin_message(&mut self) -> Result<()> {
        self.dispatcher.begin_message()
    }

    fn undo_message(&mut self) -> bool {
        self.dispatcher.undo_message()
    }
}
