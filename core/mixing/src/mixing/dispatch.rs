//! Hands each run to the loop for its kind, and holds what only some of those loops need.

use super::coding::run::FieldModel;
use super::coding::skewed::Frequencies;
use super::coding::{bytes, fields, noise, samples};
use super::contexts::fields::cursor::Cursor;
use super::contexts::least_squares::Fits;
use super::contexts::neighbours::Neighbours;
use super::engine::Engine;
use super::history::sizes::Sizes;
use super::levels::common_slots;
use super::levels::level::Level;
use crate::coder::AnyCoder;
use crate::detect::Kind;
use crate::error::Result;
use crate::vector::Path;
use bytemuck::Zeroable;

/// Holds the dispatcher itself, and the padding of its tables.
const BOOKKEEPING: u64 = 18_064;

pub struct Dispatcher {
    pub engine: Engine,
    fields: FieldModel,
    neighbours: Neighbours,
    fits: Fits,
    skewed: Frequencies,
    /// The bytes that the tables have room for.
    pub seen: u64,
    /// Whether the model is being primed for messages.
    pub for_messages: bool,
    /// A bit for each context whose common slots are in the table.
    common_slots: u8,
    /// Where the fields were when the message began.
    checkpoint: Cursor,
}

impl Dispatcher {
    /// Its tables start small, and grow to `sizes`.
    pub fn new(level: &'static Level, sizes: Sizes, path: Path) -> Result<Self> {
        let first = sizes.so_far(level, 0);
        let (mut engine, fields) =
            (Engine::new(level, sizes, &first, path)?, FieldModel::new(&first)?);
        engine.state.matchers.iter_mut().for_each(|matcher| matcher.hit_rates.preset());
        Ok(Self {
            engine,
            checkpoint: fields.fields.cursor,
            fields,
            neighbours: Neighbours::new()?,
            fits: Fits::new(level.strength)?,
            skewed: Zeroable::zeroed(),
            seen: 0,
            for_messages: false,
            common_slots: 0,
        })
    }

    /// An upper bound on the bytes of a dispatcher with these tables that codes a stream, and so may grow.
    pub fn stream_memory(level: &Level, sizes: &Sizes) -> u64 {
        let tables = sizes.memory(level, false)
            + FieldModel::memory(sizes, 0)
            + Fits::memory(level.strength);
        tables + sizes.growth_memory(level) + BOOKKEEPING
    }

    /// The same for one that codes messages, and so records their changes.
    pub fn message_memory(level: &Level, sizes: &Sizes) -> u64 {
        let fields = FieldModel::memory(sizes, sizes.message_bytes(level));
        sizes.memory(level, true) + fields + Fits::memory(level.strength) + BOOKKEEPING
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            engine: self.engine.try_clone()?,
            fields: self.fields.try_clone()?,
            neighbours: self.neighbours.try_clone()?,
            fits: self.fits.try_clone()?,
            ..*self
        })
    }

    /// Makes the tables large enough for `len` more bytes.
    pub fn reserve(&mut self, len: usize) -> Result<()> {
        // Messages need the full tables, and it is cheaper to learn into those than to grow them.
        self.grow(if self.for_messages { u64::MAX } else { len as u64 })
    }

    fn grow(&mut self, len: u64) -> Result<()> {
        self.seen = self.seen.saturating_add(len);
        let sizes = self.engine.sizes.so_far(self.engine.level, self.seen);
        self.engine.grow(&sizes)?;
        self.fields.grow(&sizes)
    }

    /// Codes a run of `kind` that starts at `offset` in its block. False if the coder stopped it.
    pub fn code_run(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        kind: Kind,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        let position = self.engine.position();
        self.engine.start_run(coder, kind, bytes);
        let finished = self.carry_on(coder, bytes, offset);
        self.engine.finish_run(bytes, position);
        finished
    }

    /// Codes bytes as they are, and as the current kind.
    pub fn carry_on(
        &mut self,
        coder: &mut AnyCoder<'_, '_>,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        let (kind, path) = (self.engine.state.kind, self.engine.path);
        let Some(index) = self.engine.recipe_index() else {
            let skewed = (kind == Kind::Skewed).then_some(&mut self.skewed);
            return noise::code(&mut self.engine.state, coder, skewed, bytes, offset);
        };
        let run = self.engine.run(index, coder, bytes, offset);
        if run.learns && matches!(kind, Kind::Text | Kind::Prose | Kind::Fields(_)) {
            common_slots::load(run.recipe, run.slots.unrecorded(), &mut self.common_slots);
        }
        match kind {
            Kind::Samples(sampling) => {
                samples::code(path, run, &mut self.neighbours, &mut self.fits, sampling)
            }
            Kind::Fields(format) => fields::code(path, run, &mut self.fields, format),
            _ => bytes::code(path, run),
        }
    }

    pub fn begin_message(&mut self) -> Result<()> {
        self.grow(u64::MAX)?;
        self.checkpoint = self.fields.fields.cursor;
        self.fields.fields.begin(self.engine.sizes.message_bytes(self.engine.level))?;
        self.engine.begin_message()
    }

    /// False if there were too many changes to record.
    pub fn undo_message(&mut self) -> bool {
        if !self.engine.in_message() {
            return false;
        }
        self.fields.fields.cursor = self.checkpoint;
        self.engine.undo_message() & self.fields.fields.undo()
    }
}
