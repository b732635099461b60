//! The state of a model, and the way of a block through it: cut into runs, filtered, and coded.

use super::coding::run::Run;
use super::coding::sparse::{self, SparseMatcher};
use super::coding::specialists::Specialists;
use super::coding::state::{Checkpoint, State};
use super::coding::{bytes, header, noise, samples};
use super::contexts::lms::Lms;
use super::data::detect::piece::PIECE;
use super::data::detect::runs::{next_run, program_start};
use super::data::kind::{Kind, RECIPES};
use super::first;
use super::history::journal::Journaled;
use super::history::sizes::Sizes;
use super::mixer::weights::Weights;
use super::recipes::level::{Generation, Level};
use super::recipes::prior;
use crate::coder::{AnyCoder, Coder, RangeDecoder, RangeEncoder};
use crate::error::Result;
use crate::memory::{Ring, try_box, try_collect};
use crate::model::{AnyModel, BoxedModel, Spec, machine};
use crate::vector::{Lanes, Path};
use alloc::vec::Vec;

pub struct Engine {
    level: &'static Level,
    sizes: Sizes,
    path: Path,
    state: State,
    slots: Journaled<Lanes>,
    /// One for each recipe. They stay as they are during a message.
    weights: Vec<Weights>,
    lms: Lms,
    /// The first generation has none.
    specialists: Option<Specialists>,
    /// Whether a specialist coded the last run.
    was_special: bool,
    random: u32,
    /// Where the latest program began. Addresses count from there, so that copies in an archive agree.
    origin: u32,
    /// For each recipe that has its prior: how many bytes it has coded, and the kind that it had last.
    usage: [Option<(u64, Kind)>; RECIPES],
    /// Where the message began, and `random` there.
    checkpoint: Option<(Checkpoint, u32)>,
}

impl Engine {
    pub fn new(level: &'static Level, sizes: Sizes, path: Path) -> Result<Self> {
        Ok(Self {
            level,
            sizes,
            path,
            state: State::new(level.match_orders, &sizes)?,
            slots: Journaled::new(Ring::scattered(2 * sizes.slot_lines)?),
            weights: try_collect(level.recipes.iter().map(Weights::new))?,
            lms: Lms::new()?,
            specialists: (level.generation == Generation::Second)
                .then(|| Specialists::new(level.strength, sizes.specialists)),
            was_special: false,
            random: 1,
            origin: 0,
            usage: [None; RECIPES],
            checkpoint: None,
        })
    }

    /// An upper bound on the bytes of an engine with these tables.
    pub fn memory(level: &Level, sizes: Sizes) -> u64 {
        sizes.memory(level)
    }

    /// The weights of a recipe, if it has been used.
    #[cfg(test)]
    pub fn weights(&mut self, recipe: usize) -> Option<&mut Weights> {
        self.usage[recipe].map(|_| &mut self.weights[recipe])
    }

    /// Codes `bytes` as the current kind. They start at `offset` in their block. False if the coder stopped it.
    fn code_run(&mut self, coder: &mut AnyCoder<'_, '_>, bytes: &mut [u8], offset: usize) -> bool {
        let Self { level, path, state, slots, weights, lms, random, usage, checkpoint, .. } = self;
        let kind = state.kind;
        let Some(index) = kind.recipe() else { return noise::code(state, coder, bytes, offset) };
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
            state,
            slots,
            weights,
            random,
            learns,
            coder: coder.reborrow(),
            bytes,
            offset,
        };
        match kind {
            Kind::Samples(sampling) => samples::code(*path, run, lms, sampling),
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
        self.state.switch_to(kind);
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

    fn code(&mut self, coder: &mut AnyCoder<'_, '_>, block: &mut [u8]) {
        match (&self.checkpoint, self.level.generation) {
            (Some(_), _) => _ = self.code_run(coder, block, 0),
            (None, Generation::First) => self.code_whole_pieces(coder, block),
            (None, Generation::Second) => self.code_block(coder, block),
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
        let (mut offset, mut claimed) = (0, None);
        while offset < block.len() {
            let rest = &mut block[offset..];
            let (before, position) = (self.state.kind, self.state.window.cursor.position);
            let (mut run, mut claim) = ((before, rest.len()), None);
            if !coder.decodes() {
                // The search is repeated only once the stretch that it found has been reached.
                let (start, found) = match claimed {
                    Some((start, found)) if start >= offset => (start, found),
                    _ => match self
                        .specialists
                        .as_ref()
                        .and_then(|all| all.find(rest, self.was_special))
                    {
                        Some((range, claim)) => (offset + range.start, Some((range.len(), claim))),
                        None => (offset + rest.len(), None),
                    },
                };
                claimed = Some((start, found));
                run = match (found, self.state.repeated(rest)) {
                    (Some(_), len @ PIECE..) if start == offset => (Kind::Noise, len),
                    (Some((len, found)), _) if start == offset => {
                        claim = Some(found);
                        (Kind::Special, sparse::pass_until_repeat(&mut self.state, &rest[..len]))
                    }
                    _ => self.choose_run(&rest[..start - offset]),
                };
            }
            let (kind, len) =
                header::code(coder, run, before, rest.len(), offset == 0 && position > 0);
            let bytes = &mut rest[..len];
            self.was_special = kind == Kind::Special;
            let finished = match (kind, &mut self.specialists) {
                (Kind::Special, Some(specialists)) => {
                    let finished = specialists.code(coder, claim, bytes, offset);
                    if coder.decodes() {
                        SparseMatcher::default().push(&mut self.state, bytes);
                    }
                    self.state.switch_to(Kind::Noise);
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
        self.code(&mut AnyCoder::Encoder(coder), block);
    }

    fn decode(&mut self, coder: &mut RangeDecoder<'_>, block: &mut [u8]) {
        self.code(&mut AnyCoder::Decoder(coder), block);
    }

    fn run(&mut self, coder: &mut dyn Coder, block: &mut [u8]) {
        self.code(&mut AnyCoder::Other(coder), block);
    }

    fn make_room(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    fn stands_in(&self, spec: &Spec, _: u64, other: u64) -> bool {
        Sizes::within(self.level, spec.number("memory")).for_input(self.level, other) == self.sizes
    }

    fn duplicate(&self) -> Result<BoxedModel> {
        let weights = self.weights.iter().zip(&self.level.recipes);
        Ok(try_box(Self {
            state: self.state.try_clone()?,
            slots: self.slots.try_clone()?,
            weights: try_collect(weights.map(|(weights, recipe)| weights.try_clone(recipe)))?,
            lms: self.lms.try_clone()?,
            specialists: self.specialists.as_ref().map(Specialists::try_clone).transpose()?,
            checkpoint: None,
            ..*self
        })?)
    }

    /// A message is coded as the kind that the model has seen most of, without announcing it.
    fn begin(&mut self) -> Result<()> {
        let seen = self.usage.iter().rev().flatten().filter(|&&(bytes, _)| bytes > 0);
        let kind = match seen.max_by_key(|&&(bytes, _)| bytes) {
            None => Kind::Text,
            Some((_, Kind::Samples(_))) => Kind::Binary,
            Some(&(_, kind)) => kind,
        };
        self.slots.begin(self.sizes.slot_changes())?;
        self.checkpoint = Some((self.state.begin(self.sizes.message_bytes())?, self.random));
        self.state.switch_to(kind);
        Ok(())
    }

    fn undo(&mut self) -> bool {
        let Some((place, random)) = self.checkpoint.take() else { return false };
        self.random = random;
        self.slots.undo() & self.state.undo(&place)
    }
}
