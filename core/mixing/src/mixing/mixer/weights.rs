//! The weights of the mixer, and the pace at which they learn.

use super::prior;
use super::recipe::{RECIPES, Recipe};
use super::slots::CONFIDENCES;
use crate::error::Result;
use crate::vector::Lanes;
use alloc::vec::Vec;

/// There is a weight set for each confidence, apart for a symbol's first nibble and for its later ones.
pub const WEIGHT_SETS: usize = 2 * CONFIDENCES;

/// For each class of a context or match, the weights of its logit and of its direction.
pub type WeightSets = [[Lanes; 2]; WEIGHT_SETS];

/// The weights of all recipes. Each takes its room when it is first used, since most inputs use few.
pub struct WeightStore {
    lanes: Vec<Lanes>,
    /// The most lanes that it holds. When a recipe finds no room, the others go back to their priors.
    room: usize,
    /// For each recipe in use: where its lanes start, and how fast they learn.
    places: [Option<(usize, Schedule)>; RECIPES],
}

/// The weights of one recipe.
pub struct RecipeWeights<'a> {
    /// For each input.
    pub sets: &'a mut [WeightSets],
    /// Each selector's rows: a weight for each input, and a bias.
    pub rows: &'a mut [Lanes],
    pub schedule: &'a mut Schedule,
}

impl WeightStore {
    /// `room` is enough for any one recipe.
    pub fn new(room: usize) -> Result<Self> {
        let mut store = Self { lanes: Vec::new(), room, places: [None; _] };
        store.restart(room)?;
        Ok(store)
    }

    /// Forgets all weights, and has this much room from now on.
    pub fn restart(&mut self, room: usize) -> Result<()> {
        *self = Self { lanes: Vec::new(), room, places: [None; _] };
        Ok(self.lanes.try_reserve_exact(room)?)
    }

    /// The lanes that a recipe takes.
    pub fn len(recipe: &Recipe) -> usize {
        let rows: usize = recipe.selectors.iter().map(|selector| selector.rows()).sum();
        recipe.inputs() * WEIGHT_SETS * 2 + rows * (recipe.inputs() + 1)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self { places: self.places, ..Self::new(self.room)? };
        copy.lanes.extend_from_slice(&self.lanes);
        Ok(copy)
    }

    /// The weights of `recipe`, which is its level's at `index`.
    pub fn of(&mut self, index: usize, recipe: &Recipe) -> RecipeWeights<'_> {
        let (len, is_new) = (Self::len(recipe), self.places[index].is_none());
        if is_new && self.lanes.len() + len > self.room {
            self.lanes.clear();
            self.places = [None; _];
        }
        let (start, schedule) =
            self.places[index].get_or_insert((self.lanes.len(), Schedule::default()));
        self.lanes.resize(self.lanes.len().max(*start + len), Lanes::ZERO);
        let (sets, rows) =
            self.lanes[*start..][..len].split_at_mut(recipe.inputs() * WEIGHT_SETS * 2);
        let sets = sets.as_chunks_mut::<2>().0.as_chunks_mut().0;
        if is_new {
            prior::load(recipe, sets.as_flattened_mut());
        }
        RecipeWeights { sets, rows, schedule }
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
