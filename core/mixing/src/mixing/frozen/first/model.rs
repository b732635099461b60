//! The first generation's way through a block.

use super::header;
use super::lms::{self, Lms};
use crate::coder::{AnyCoder, Coder};
use crate::detect::{Kind, PIECE, next_run};
use crate::error::Result;
use crate::memory::try_box;
use crate::mixing::coding::samples::{self, Quick};
use crate::mixing::coding::{bytes, noise};
use crate::mixing::contexts::neighbours::Neighbours;
use crate::mixing::engine::{Engine, code_by_any_coder};
use crate::mixing::history::sizes::Sizes;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::shape::Open;
use crate::model::bitwise::Strength;
use crate::model::{AnyModel, BoxedModel};
use crate::vector::Path;

/// Builds the models of one level.
pub struct FirstGeneration(pub(super) &'static Level);

impl FirstGeneration {
    /// An upper bound on the bytes of a model that is held to `memory` and will see `horizon` bytes.
    pub fn memory(&self, memory: u64, horizon: u64) -> u64 {
        sizes(self.0, memory, horizon).memory(self.0, true)
    }

    pub fn build(&self, memory: u64, horizon: u64) -> Result<BoxedModel> {
        let sizes = sizes(self.0, memory, horizon);
        let engine = Engine::new(self.0, sizes, &sizes, Path::best())?;
        Ok(try_box(FirstModel {
            engine,
            memory,
            neighbours: Neighbours::new()?,
            lms: Default::default(),
        })?)
    }
}

fn sizes(level: &Level, memory: u64, horizon: u64) -> Sizes {
    Sizes::largest(level, |sizes| sizes.memory(level, true) <= memory).for_input(level, horizon)
}

struct FirstModel {
    engine: Engine,
    /// What the sizes were fitted to.
    memory: u64,
    neighbours: Neighbours,
    lms: lms::Weights,
}

impl FirstModel {
    fn code_block(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        if self.engine.in_message() {
            self.carry_on(coder, block, 0);
            return;
        }
        let mut offset = 0;
        while offset < block.len() {
            let rest = &mut block[offset..];
            let (before, position) = (self.engine.state.kind, self.engine.position());
            let run = if coder.decodes() { (before, rest.len()) } else { self.choose_run(rest) };
            let seldom_changes = offset == 0 && position > 0;
            let (kind, len) = header::code(coder, run, before, rest.len(), seldom_changes);
            self.engine.start_run(coder, kind, &mut rest[..len]);
            let finished = self.carry_on(coder, &mut rest[..len], offset);
            self.engine.finish_run(&mut rest[..len], position);
            if !finished {
                return;
            }
            offset += len;
        }
    }

    /// The kind that `rest` starts with, and how long it lasts.
    fn choose_run(&self, rest: &[u8]) -> (Kind, usize) {
        let Engine { level, state, .. } = &self.engine;
        let (before, position) = (state.kind, self.engine.position());
        match state.repeated(rest) {
            len if len == rest.len() => (before, len),
            len @ PIECE.. => (before, len / PIECE * PIECE),
            _ => next_run(rest, position, (position > 0).then_some(before), level.noise_limit),
        }
    }

    /// Codes bytes as the current kind. False if the coder stopped it.
    fn carry_on(&mut self, coder: &mut AnyCoder<'_, '_>, bytes: &mut [u8], offset: usize) -> bool {
        let Self { engine, neighbours, lms, .. } = self;
        let (kind, path, strength) = (engine.state.kind, engine.path, engine.level.strength);
        let Some(index) = engine.recipe_index() else {
            return noise::code(&mut engine.state, coder, None, bytes, offset);
        };
        let run = engine.run(index, coder, bytes, offset);
        match (kind, strength) {
            (Kind::Samples(sampling), Strength::Fast) => {
                samples::code_with::<Quick>(path, run, neighbours, Lms::<8>(lms), sampling)
            }
            (Kind::Samples(sampling), _) => {
                samples::code_with::<Open>(path, run, neighbours, Lms::<24>(lms), sampling)
            }
            _ => bytes::code(path, run),
        }
    }
}

impl AnyModel for FirstModel {
    code_by_any_coder!();

    fn serves(&self, _: u64, other: u64) -> bool {
        sizes(self.engine.level, self.memory, other) == self.engine.sizes
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        let (engine, neighbours) = (self.engine.try_clone()?, self.neighbours.try_clone()?);
        Ok(try_box(Self { engine, neighbours, ..*self })?)
    }

    fn begin_message(&mut self) -> Result<()> {
        self.engine.begin_message()
    }

    fn undo_message(&mut self) -> bool {
        self.engine.undo_message()
    }
}
