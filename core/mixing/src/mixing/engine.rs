//! The tables that every kind of run shares: the content and its matches, the slots and the weights.

use super::coding::run::Run;
use super::coding::state::{Checkpoint, State};
use super::history::journal::Journaled;
use super::history::sizes::Sizes;
use super::levels::level::{Level, recipe_index};
use super::mixer::recipe::RECIPES;
use super::mixer::weights::WeightStore;
use crate::coder::{AnyCoder, Coder};
use crate::detect::{FieldFormat, Kind, program_start};
use crate::error::Result;
use crate::memory::Ring;
use crate::model::machine;
use crate::vector::{Lanes, Path};

pub struct Engine {
    pub level: &'static Level,
    /// What the tables may grow to.
    pub sizes: Sizes,
    pub path: Path,
    pub state: State,
    slots: Journaled<Lanes>,
    /// They stay as they are during a message.
    pub weights: WeightStore,
    random: u32,
    /// Where the latest program began. Addresses count from there, so that copies in an archive agree.
    pub origin: u32,
    /// For each recipe: how many bytes it has coded, and the kind that it had last.
    usage: [(u64, Kind); RECIPES],
    /// Where the message began, and `random` there.
    checkpoint: Option<(Checkpoint, u32)>,
}

impl Engine {
    /// Its tables have the lengths of `first` until they [`grow`](Self::grow).
    pub fn new(level: &'static Level, sizes: Sizes, first: &Sizes, path: Path) -> Result<Self> {
        Ok(Self {
            level,
            sizes,
            path,
            state: State::new(level.match_orders, first)?,
            slots: Journaled::new(Ring::scattered(2 * first.slot_lines)?),
            weights: WeightStore::new(level.weight_room())?,
            random: 1,
            origin: 0,
            usage: [(0, Kind::Noise); RECIPES],
            checkpoint: None,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            state: self.state.try_clone()?,
            slots: self.slots.try_clone()?,
            weights: self.weights.try_clone()?,
            checkpoint: None,
            ..*self
        })
    }

    pub fn grow(&mut self, sizes: &Sizes) -> Result<()> {
        self.slots.grow(2 * sizes.slot_lines)?;
        self.state.grow(sizes)
    }

    pub fn position(&self) -> u32 {
        self.state.window.cursor.position
    }

    pub fn switch_to(&mut self, kind: Kind) {
        self.state.switch_to(kind, self.level.match_order(kind));
    }

    /// What a loop needs to code `bytes`, which start at `offset` in their block, by the recipe at `index`.
    pub fn run<'a, 'b>(
        &'a mut self,
        index: usize,
        coder: &'a mut AnyCoder<'_, 'b>,
        bytes: &'a mut [u8],
        offset: usize,
    ) -> Run<'a, 'b> {
        let (level, learns) = (self.level, !self.in_message());
        let Self { state, slots, weights, random, .. } = self;
        let recipe = &level.recipes[index];
        let weights = weights.of(index, recipe);
        Run {
            level,
            recipe,
            state,
            slots,
            weights,
            random,
            learns,
            coder: coder.reborrow(),
            bytes,
            offset,
        }
    }

    /// The index of the current kind's recipe.
    pub fn recipe_index(&self) -> Option<usize> {
        recipe_index(self.state.kind)
    }

    /// Starts a run of `kind`, and makes the addresses in machine code absolute.
    pub fn start_run(&mut self, coder: &impl Coder, kind: Kind, bytes: &mut [u8]) {
        self.switch_to(kind);
        if let Some(index) = self.recipe_index() {
            self.usage[index] = (self.usage[index].0 + bytes.len() as u64, kind);
        }
        if let (Kind::Code(isa), false) = (kind, coder.decodes()) {
            machine::to_absolute(isa, bytes, self.position().wrapping_sub(self.origin).into());
        }
    }

    /// Restores the bytes of a run that started at `position`.
    pub fn finish_run(&mut self, bytes: &mut [u8], position: u32) {
        if let Kind::Code(isa) = self.state.kind {
            machine::to_relative(isa, bytes, position.wrapping_sub(self.origin).into());
        }
        self.origin = program_start(bytes, position).unwrap_or(self.origin);
    }

    pub fn in_message(&self) -> bool {
        self.checkpoint.is_some()
    }

    /// A message is coded as the kind that the model has seen most of, without announcing it.
    pub fn begin_message(&mut self) -> Result<()> {
        let seen = self.usage.iter().rev().filter(|&&(bytes, _)| bytes > 0);
        let kind = match seen.max_by_key(|&&(bytes, _)| bytes) {
            None => Kind::Text,
            Some((_, Kind::Samples(_) | Kind::Fields(FieldFormat::Pages { .. }))) => Kind::Binary,
            Some(&(_, kind)) => kind,
        };
        self.slots.begin(self.sizes.slot_changes(self.level))?;
        self.checkpoint =
            Some((self.state.begin(self.sizes.message_bytes(self.level))?, self.random));
        self.switch_to(kind);
        Ok(())
    }

    /// False if there were too many changes to record.
    pub fn undo_message(&mut self) -> bool {
        let Some((place, random)) = self.checkpoint.take() else { return false };
        self.random = random;
        self.slots.undo() & self.state.undo(&place)
    }
}

/// The three ways in which an [`AnyModel`](crate::model::AnyModel) codes, all by its `code_block`.
macro_rules! code_by_any_coder {
    () => {
        fn encode(&mut self, coder: &mut crate::coder::RangeEncoder<'_>, block: &mut [u8]) {
            self.code_block(&mut AnyCoder::Encoder(coder), block);
        }

        fn decode(&mut self, coder: &mut crate::coder::RangeDecoder<'_>, block: &mut [u8]) {
            self.code_block(&mut AnyCoder::Decoder(coder), block);
        }

        fn code(&mut self, coder: &mut dyn Coder, block: &mut [u8]) {
            self.code_block(&mut AnyCoder::Other(coder), block);
        }
    };
}

pub(super) use code_by_any_coder;
