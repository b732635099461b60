//! The weights for one kind of data.

use super::recipe::Recipe;
use super::slots::CONFIDENCES;
use crate::error::Result;
use crate::vector::Lanes;
use alloc::vec::Vec;

/// There is a weight set for each confidence, apart for a symbol's first nibble and for its later ones.
pub const WEIGHT_SETS: usize = 2 * CONFIDENCES;

/// For each class of a context or match, the weights of its logit and of its direction.
pub type WeightSets = [[Lanes; 2]; WEIGHT_SETS];

pub struct Weights {
    /// Each input's [`WeightSets`], then each selector's rows: a weight for each input, and a bias.
    lanes: Vec<Lanes>,
    inputs: usize,
    schedule: Schedule,
}

impl Weights {
    /// Only reserves room, since most inputs use few of the recipes.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let mut lanes = Vec::new();
        lanes.try_reserve_exact(Self::len(recipe))?;
        Ok(Self { lanes, inputs: recipe.inputs(), schedule: Schedule::default() })
    }

    /// Sets all weights to zero. It comes before any use.
    pub fn start(&mut self, recipe: &Recipe) {
        self.lanes.resize(Self::len(recipe), Lanes::ZERO);
    }

    pub fn has_started(&self) -> bool {
        !self.lanes.is_empty()
    }

    pub fn len(recipe: &Recipe) -> usize {
        let rows: usize = recipe.selectors.iter().map(|selector| selector.rows()).sum();
        recipe.inputs() * WEIGHT_SETS * 2 + rows * (recipe.inputs() + 1)
    }

    pub fn try_clone(&self, recipe: &Recipe) -> Result<Self> {
        let mut copy = Self { schedule: self.schedule, ..Self::new(recipe)? };
        copy.lanes.extend_from_slice(&self.lanes);
        Ok(copy)
    }

    /// The weights chosen by confidence, the selectors' rows, and how fast they learn.
    #[inline(always)]
    pub fn split(&mut self) -> (&mut [WeightSets], &mut [Lanes], &mut Schedule) {
        let (sets, rows) = self.lanes.split_at_mut(self.inputs * WEIGHT_SETS * 2);
        (sets.as_chunks_mut::<2>().0.as_chunks_mut().0, rows, &mut self.schedule)
    }
}

/// Weights learn fast at first, and slow down to the recipe's rates.
#[derive(Clone, Copy, Default)]
pub struct Schedule {
    pub rounds: u32,
}

impl Schedule {
    /// The rates change after this many rounds.
    const STEP: u32 = 256;

    /// Counts a round. True if the rates have changed.
    #[inline(always)]
    pub fn tick(&mut self) -> bool {
        self.rounds = self.rounds.saturating_add(1);
        self.rounds.is_multiple_of(Self::STEP)
    }

    /// The rates of the logits' weights, the directions' weights and the rows.
    #[inline(always)]
    pub fn rates(self, recipe: &Recipe) -> [Lanes; 3] {
        let [logit, direction, rows] = self.scaled(recipe);
        [Lanes::splat(logit), Lanes::splat(direction), Lanes::splat(rows)]
    }

    #[inline(never)]
    fn scaled(self, recipe: &Recipe) -> [i16; 3] {
        let (age, rates) = (self.rounds / Self::STEP * Self::STEP, &recipe.learning_rates);
        let boost = 256 + rates.boost * rates.half_life / age.saturating_add(rates.half_life);
        [rates.logit, rates.direction, rates.rows]
            .map(|rate| ((rate * boost) >> 5).min(i16::MAX as u32) as i16)
    }
}
