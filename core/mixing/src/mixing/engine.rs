//! The state of a model, and the way of a block through it: cut into runs, filtered, and coded.

use super::coding::plan::Plan;
use super::coding::run::Run;
use super::coding::samples::Linear;
use super::coding::second::Parts;
use super::coding::sparse::SparseMatcher;
use super::coding::state::{Checkpoint, State};
use super::coding::{bytes, fields, header, noise, samples};
use super::contexts::neighbours::Neighbours;
use super::data::detect::piece::PIECE;
use super::data::detect::runs::{next_run, program_start};
use super::data::kind::{Kind, Layout, RECIPES};
use super::first;
use super::history::journal::Journaled;
use super::history::sizes::Sizes;
use super::mixer::weights::Weights;
use super::recipes::level::Level;
use super::recipes::prior;
use super::second::common_slots;
use crate::coder::{AnyCoder, Coder, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::memory::{Ring, try_box, try_collect};
use crate::model::{AnyModel, BoxedModel, machine};
use crate::vector::{Lanes, Path};
use alloc::boxed::Box;
use alloc::vec::Vec;

pub struct Engine {
    level: &'static Level,
    sizes: Sizes,
    /// What the sizes were fitted to.
    memory: u64,
    path: Path,
    state: State,
    slots: Journaled<Lanes>,
    /// One for each recipe. They stay as they are during a message.
    weights: Vec<Weights>,
    neighbours: Neighbours,
    lms: first::lms::Weights,
    second: Option<Box<Parts>>,
    random: u32,
    /// Where the latest program began. Addresses count from there, so that copies in an archive agree.
    origin: u32,
    /// For each recipe that has its prior: how many bytes it has coded, and the kind that it had last.
    usage: [Option<(u64, Kind)>; RECIPES],
    /// Where the message began, and `random` there.
    checkpoint: Option<(Checkpoint, u32)>,
}

impl Engine {
    pub fn new(level: &'static Level, sizes: Sizes, memory: u64, path: Path) -> Result<Self> {
        let is_second = !level.is_first();
        let start = if is_second { sizes.so_far(level, 0) } else { sizes };
        Ok(Self {
            level,
            sizes,
            memory,
            path,
            state: State::new(level.match_orders, &start, is_second)?,
            slots: Journaled::new(Ring::scattered(2 * start.slot_lines)?),
            weights: try_collect(level.recipes.iter().map(Weights::new))?,
            neighbours: Neighbours::new()?,
            lms: Default::default(),
            second: is_second.then(|| Parts::new(level.strength, &start)).transpose()?,
            random: 1,
            origin: 0,
            usage: [None; RECIPES],
            checkpoint: None,
        })
    }

    /// An upper bound on the bytes of an engine with these tables.
    pub fn memory(level: &Level, sizes: &Sizes) -> u64 {
        if level.is_first() {
            return sizes.memory(level, true);
        }
        // A model codes either messages or streams, and only streams have specialists and grow once they have them.
        let messages = sizes.memory(level, true)
            + Parts::memory(level.strength, sizes, sizes.message_bytes(level));
        let streams = sizes.memory(level, false)
            + Parts::memory(level.strength, sizes, 0)
            + sizes.specialists as u64
            + sizes.growth_memory(level);
        messages.max(streams)
    }

    /// The tables for `horizon` bytes within `memory`.
    pub fn sizes(level: &Level, memory: u64, horizon: u64) -> Sizes {
        Sizes::largest(level, |sizes| Self::memory(level, sizes) <= memory)
            .for_input(level, horizon)
    }

    /// Makes the tables large enough for `len` more bytes.
    fn grow(&mut self, len: u64) -> Result<()> {
        let Some(second) = &mut self.second else { return Ok(()) };
        second.seen = second.seen.saturating_add(len);
        let sizes = self.sizes.so_far(self.level, second.seen);
        self.slots.grow(2 * sizes.slot_lines)?;
        self.state.grow(&sizes)?;
        second.fields.grow(&sizes)
    }

    /// The weights of a recipe, if it has been used.
    #[cfg(test)]
    pub fn weights(&mut self, recipe: usize) -> Option<&mut Weights> {
        self.usage[recipe].map(|_| &mut self.weights[recipe])
    }

    /// Codes `bytes` as the current kind. They start at `offset` in their block. False if the coder stopped it.
    fn code_run(&mut self, coder: &mut AnyCoder<'_, '_>, bytes: &mut [u8], offset: usize) -> bool {
        let Self {
            level,
            path,
            state,
            slots,
            weights,
            neighbours,
            lms,
            random,
            usage,
            checkpoint,
            second,
            ..
        } = self;
        let kind = state.kind;
        let Some(index) = kind.recipe() else {
            let skewed =
                second.as_mut().filter(|_| kind == Kind::Skewed).map(|second| &mut second.skewed);
            return noise::code(state, coder, skewed, bytes, offset);
        };
        let (weights, learns) = (&mut weights[index], checkpoint.is_none());
        let used = usage[index].get_or_insert_with(|| {
            prior::load(level, index, weights);
            (0, kind)
        });
        if learns {
            *used = (used.0 + bytes.len() as u64, kind);
        }
        if let (Some(second), true, Kind::Text | Kind::Prose | Kind::Fields(_)) =
            (&mut *second, learns, kind)
        {
            common_slots::load(&level.recipes[index], slots.unrecorded(), &mut second.common_slots);
        }
        let run = Run {
            level,
            recipe: &level.recipes[index],
            state,
            slots,
            weights,
            random,
            learns,
            coder: coder.reborrow(),
            bytes,
            offset,
        };
        match (kind, second) {
            (Kind::Samples(sampling), second) => {
                let linear = match second {
                    Some(second) => Linear::Second(&mut second.fits),
                    None => Linear::First(lms),
                };
                samples::code(*path, run, neighbours, linear, sampling)
            }
            (Kind::Fields(layout), Some(second)) => {
                fields::code(*path, run, &mut second.fields, layout)
            }
            _ => bytes::code(*path, run),
        }
    }

    /// The kind that `rest` starts with, and how long it lasts.
    fn choose_run(&self, rest: &[u8]) -> (Kind, usize) {
        let (before, position) = (self.state.kind, self.state.window.cursor.position);
        match self.state.repeated(rest) {
            len if len == rest.len() => (before, len),
            len @ PIECE.. => (before, len / PIECE * PIECE),
            _ => next_run(rest, position, (position > 0).then_some(before), self.level.noise_limit),
        }
    }

    /// Codes a run of `kind`, with the addresses in machine code made absolute.
    fn code_filtered(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        kind: Kind,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        self.state.switch_to(kind, self.level.match_order(kind));
        let position = self.state.window.cursor.position;
        let address = position.wrapping_sub(self.origin).into();
        if let (Kind::Code(isa), false) = (kind, coder.decodes()) {
            machine::to_absolute(isa, bytes, address);
        }
        let finished = self.code_run(coder, bytes, offset);
        if let Kind::Code(isa) = kind {
            machine::to_relative(isa, bytes, address);
        }
        self.origin = program_start(bytes, position).unwrap_or(self.origin);
        finished
    }

    fn code_any(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        match (&self.checkpoint, self.level.is_first()) {
            (Some(_), _) => _ = self.code_run(coder, block, 0),
            (None, true) => self.code_whole_pieces(coder, block),
            (None, false) => self.code_block(coder, block),
        }
    }

    /// The first generation's way through a block.
    fn code_whole_pieces(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        let mut offset = 0;
        while offset < block.len() {
            let rest = &mut block[offset..];
            let (before, position) = (self.state.kind, self.state.window.cursor.position);
            let run = if coder.decodes() { (before, rest.len()) } else { self.choose_run(rest) };
            let seldom_changes = offset == 0 && position > 0;
            let (kind, len) = first::header::code(coder, run, before, rest.len(), seldom_changes);
            if !self.code_filtered(coder, kind, &mut rest[..len], offset) {
                return;
            }
            offset += len;
        }
    }

    fn code_block(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        let (mut offset, mut plan) = (0, Plan::default());
        while offset < block.len() {
            let rest = &mut block[offset..];
            let (before, position) = (self.state.kind, self.state.window.cursor.position);
            let (run, claim) = match (&self.second, coder.decodes()) {
                (Some(second), false) => {
                    plan.next(&mut self.state, second, rest, self.level.noise_limit)
                }
                _ => ((before, rest.len()), None),
            };
            let seldom_changes = offset == 0 && position > 0;
            let (kind, len) = header::code(coder, run, before, rest.len(), seldom_changes);
            let bytes = &mut rest[..len];
            if let Some(second) = &mut self.second {
                second.was_special = kind == Kind::Special;
            }
            let finished = match (kind, &mut self.second) {
                (Kind::Special, Some(second)) => {
                    let finished = second.specialists.code(coder, claim, bytes, offset);
                    if coder.decodes() {
                        SparseMatcher::default().push(&mut self.state, bytes);
                    }
                    self.state.switch_to(Kind::Noise, self.level.match_order(Kind::Noise));
                    finished
                }
                _ => self.code_filtered(coder, kind, bytes, offset),
            };
            if !finished {
                return;
            }
            offset += len;
        }
    }
}

impl AnyModel for Engine {
    fn encode(&mut self, coder: &mut RangeEncoder<'_>, block: &mut [u8]) {
        self.code_any(&mut AnyCoder::Encoder(coder), block);
    }

    fn decode(&mut self, coder: &mut RangeDecoder<'_>, block: &mut [u8]) {
        self.code_any(&mut AnyCoder::Decoder(coder), block);
    }

    fn code(&mut self, coder: &mut dyn Coder, block: &mut [u8]) {
        self.code_any(&mut AnyCoder::Other(coder), block);
    }

    fn reserve(&mut self, len: usize) -> Result<()> {
        // Messages need the full tables, and it is cheaper to learn into those than to grow them.
        let for_messages = self.second.as_ref().is_some_and(|second| second.for_messages);
        self.grow(if for_messages { u64::MAX } else { len as u64 })
    }

    fn expect_messages(&mut self) {
        if let Some(second) = &mut self.second {
            second.for_messages = true;
        }
    }

    fn serves(&self, _: u64, other: u64) -> bool {
        Self::sizes(self.level, self.memory, other) == self.sizes
    }

    fn try_clone(&self) -> Result<BoxedModel> {
        let weights = self.weights.iter().zip(self.level.recipes);
        Ok(try_box(Self {
            state: self.state.try_clone()?,
            slots: self.slots.try_clone()?,
            weights: try_collect(weights.map(|(weights, recipe)| weights.try_clone(recipe)))?,
            neighbours: self.neighbours.try_clone()?,
            second: self.second.as_ref().map(|second| second.try_clone()).transpose()?,
            checkpoint: None,
            ..*self
        })?)
    }

    /// A message is coded as the kind that the model has seen most of, without announcing it.
    fn begin_message(&mut self) -> Result<()> {
        let seen = self.usage.iter().rev().flatten().filter(|&&(bytes, _)| bytes > 0);
        let kind = match seen.max_by_key(|&&(bytes, _)| bytes) {
            None => Kind::Text,
            Some((_, Kind::Samples(_) | Kind::Fields(Layout::Pages { .. }))) => Kind::Binary,
            Some(&(_, kind)) => kind,
        };
        self.grow(u64::MAX)?;
        if let Some(second) = &mut self.second {
            second.begin(self.sizes.message_bytes(self.level))?;
        }
        self.slots.begin(self.sizes.slot_changes(self.level))?;
        self.checkpoint =
            Some((self.state.begin(self.sizes.message_bytes(self.level))?, self.random));
        self.state.switch_to(kind, self.level.match_order(kind));
        Ok(())
    }

    fn undo_message(&mut self) -> bool {
        let Some((place, random)) = self.checkpoint.take() else { return false };
        self.random = random;
        self.slots.undo()
            & self.state.undo(&place)
            & self.second.as_mut().is_none_or(|second| second.undo())
    }
}
