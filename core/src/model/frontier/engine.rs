//! The state of a model, and the way of a block through it: cut into runs, filtered, and coded.

use super::detect::{PIECE, next_run, program_start};
use super::journal::Journaled;
use super::kind::{Kind, RECIPES};
use super::network::Weights;
use super::past::{Past, Place};
use super::predictor::Predictor;
use super::recipe::{Level, Recipe};
use super::sizes::Sizes;
use super::{bytes, noise, prior, samples};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::{Ring, try_collect};
use crate::model::{Model, Spec, machine};
use crate::vector::{Lanes, Path};
use alloc::vec::Vec;

pub(super) struct Engine {
    level: &'static Level,
    sizes: Sizes,
    path: Path,
    past: Past,
    slots: Journaled<Lanes>,
    /// One for each recipe. They stay as they are during a message.
    weights: Vec<Weights>,
    predictor: Predictor,
    random: u32,
    /// Where the latest program began. Addresses count from there, so that copies in an archive agree.
    origin: u32,
    /// For each recipe that has its prior: how many bytes it has coded, and the kind that it had last.
    usage: [Option<(u64, Kind)>; RECIPES],
    /// Where the message began, and `random` there.
    checkpoint: Option<(Place, u32)>,
}

/// Bytes of one kind, and all that codes them.
pub(super) struct Run<'a, C: ?Sized> {
    pub level: &'a Level,
    pub recipe: &'a Recipe,
    pub past: &'a mut Past,
    pub slots: &'a mut Journaled<Lanes>,
    pub weights: &'a mut Weights,
    pub random: &'a mut u32,
    /// Whether weights and hit rates change.
    pub learns: bool,
    pub coder: &'a mut C,
    pub bytes: &'a mut [u8],
    /// Where `bytes` starts in its block.
    pub offset: usize,
}

impl Engine {
    pub fn new(level: &'static Level, sizes: Sizes, path: Path) -> Result<Self> {
        Ok(Self {
            level,
            sizes,
            path,
            past: Past::new(level.match_orders, &sizes)?,
            slots: Journaled::new(Ring::scattered(2 * sizes.slot_lines)?),
            weights: try_collect(level.recipes.iter().map(Weights::new))?,
            predictor: Predictor::new()?,
            random: 1,
            origin: 0,
            usage: [None; RECIPES],
            checkpoint: None,
        })
    }

    /// The weights of a recipe, if it has been used.
    #[cfg(test)]
    pub fn weights(&mut self, recipe: usize) -> Option<&mut Weights> {
        self.usage[recipe].map(|_| &mut self.weights[recipe])
    }

    /// Codes `bytes` as the current kind. They start at `offset` in their block. False if the coder stopped it.
    fn code_run<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        let Self {
            level, path, past, slots, weights, predictor, random, usage, checkpoint, ..
        } = self;
        let kind = past.kind;
        let Some(index) = kind.recipe() else { return noise::code(past, coder, bytes, offset) };
        let (weights, learns) = (&mut weights[index], checkpoint.is_none());
        let used = usage[index].get_or_insert_with(|| {
            prior::load(level, index, weights);
            (0, kind)
        });
        if learns {
            *used = (used.0 + bytes.len() as u64, kind);
        }
        let run = Run {
            level,
            recipe: &level.recipes[index],
            past,
            slots,
            weights,
            random,
            learns,
            coder,
            bytes,
            offset,
        };
        match kind {
            Kind::Samples(sampling) => samples::code(*path, run, predictor, sampling),
            _ => bytes::code(*path, run),
        }
    }

    /// The kind that `rest` starts with, and how long it lasts.
    fn choose_run(&self, rest: &[u8]) -> (Kind, usize) {
        let (before, position) = (self.past.kind, self.past.window.cursor.position);
        match self.past.repeated(rest) {
            len if len == rest.len() => (before, len),
            len @ PIECE.. => (before, len / PIECE * PIECE),
            _ => next_run(rest, position, (position > 0).then_some(before), self.level.noise_limit),
        }
    }

    /// Codes a run of `kind`, with the addresses in machine code made absolute.
    fn code_filtered<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        kind: Kind,
        bytes: &mut [u8],
        offset: usize,
    ) -> bool {
        self.past.switch_to(kind);
        let position = self.past.window.cursor.position;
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
}

impl Model for Engine {
    fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, block: &mut [u8]) {
        const EVEN: u32 = 1 << 15;
        const LIKELY: u32 = 15 << 12;
        if self.checkpoint.is_some() {
            self.code_run(coder, block, 0);
            return;
        }
        let mut offset = 0;
        while offset < block.len() {
            let rest = &mut block[offset..];
            let (before, position) = (self.past.kind, self.past.window.cursor.position);
            let (kind, len) =
                if coder.decodes() { (before, rest.len()) } else { self.choose_run(rest) };
            // Short blocks come from flushes, which seldom change the kind.
            let same =
                coder.bit(if offset == 0 && position > 0 { LIKELY } else { EVEN }, kind == before);
            let kind = if same { before } else { kind.code(coder) };
            let inner_ends = (rest.len() - 1) / PIECE;
            let len = match inner_ends == 0 || coder.bit(EVEN, len == rest.len()) {
                true => rest.len(),
                false => {
                    (1 + coder.uniform(inner_ends as u32, (len / PIECE).saturating_sub(1) as u32)
                        as usize)
                        * PIECE
                }
            };
            if !self.code_filtered(coder, kind, &mut rest[..len], offset) {
                return;
            }
            offset += len;
        }
    }

    fn serves(&self, spec: &Spec, _: u64, other: u64) -> bool {
        Sizes::within(self.level, spec.number("memory")).for_input(self.level, other) == self.sizes
    }

    fn try_clone(&self) -> Result<Self> {
        let weights = self.weights.iter().zip(&self.level.recipes);
        Ok(Self {
            past: self.past.try_clone()?,
            slots: self.slots.try_clone()?,
            weights: try_collect(weights.map(|(weights, recipe)| weights.try_clone(recipe)))?,
            predictor: self.predictor.try_clone()?,
            checkpoint: None,
            ..*self
        })
    }

    /// A message is coded as the kind that the model has seen most of, without announcing it.
    fn begin_message(&mut self) -> Result<()> {
        let seen = self.usage.iter().rev().flatten().filter(|&&(bytes, _)| bytes > 0);
        let kind = match seen.max_by_key(|&&(bytes, _)| bytes) {
            None => Kind::Text,
            Some((_, Kind::Samples(_))) => Kind::Binary,
            Some(&(_, kind)) => kind,
        };
        self.slots.begin(self.sizes.slot_changes())?;
        self.checkpoint = Some((self.past.begin(self.sizes.message_bytes())?, self.random));
        self.past.switch_to(kind);
        Ok(())
    }

    fn undo_message(&mut self) -> bool {
        let Some((place, random)) = self.checkpoint.take() else { return false };
        self.random = random;
        self.slots.undo() & self.past.undo(&place)
    }
}
