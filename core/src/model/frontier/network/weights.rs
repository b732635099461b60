//! The weights for one kind of data.

use super::super::recipe::Recipe;
use super::slots::CONFIDENCES;
use crate::error::Result;
use crate::vector::Lanes;
use alloc::vec::Vec;

/// Trust is learned apart for a symbol's first nibble and for its later ones.
pub const TRUST_CLASSES: usize = 2 * CONFIDENCES;

/// For each class of trust in a source, the weights of its logit and of its direction.
pub type Trust = [[Lanes; 2]; TRUST_CLASSES];

pub struct Weights {
    /// Each source's [`Trust`], then each selector's rows: a weight for each source, and a bias.
    lanes: Vec<Lanes>,
    sources: usize,
    pace: Pace,
}

impl Weights {
    /// Only reserves room, since most inputs use few of the recipes.
    pub fn new(recipe: &Recipe) -> Result<Self> {
        let mut lanes = Vec::new();
        lanes.try_reserve_exact(Self::len(recipe))?;
        Ok(Self { lanes, sources: recipe.sources(), pace: Pace::default() })
    }

    /// Sets all weights to zero. It comes before any use.
    pub fn start(&mut self, recipe: &Recipe) {
        self.lanes.resize(Self::len(recipe), Lanes::ZERO);
    }

    pub fn len(recipe: &Recipe) -> usize {
        let rows: usize = recipe.selectors.iter().map(|selector| selector.rows()).sum();
        recipe.sources() * TRUST_CLASSES * 2 + rows * (recipe.sources() + 1)
    }

    pub fn try_clone(&self, recipe: &Recipe) -> Result<Self> {
        let mut copy = Self { pace: self.pace, ..Self::new(recipe)? };
        copy.lanes.extend_from_slice(&self.lanes);
        Ok(copy)
    }

    /// The weights chosen by trust, the selectors' rows, and how fast they learn.
    #[inline(always)]
    pub fn split(&mut self) -> (&mut [Trust], &mut [Lanes], &mut Pace) {
        let (trust, rows) = self.lanes.split_at_mut(self.sources * TRUST_CLASSES * 2);
        (trust.as_chunks_mut::<2>().0.as_chunks_mut().0, rows, &mut self.pace)
    }
}

/// Weights learn fast at first, and slow down to the recipe's rates.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    pub rounds: u32,
}

impl Pace {
    /// The rates change after this many rounds.
    const STEP: u32 = 256;

    /// Counts a round. True if the rates have changed.
    #[inline(always)]
    pub(super) fn tick(&mut self) -> bool {
        self.rounds = self.rounds.saturating_add(1);
        self.rounds.is_multiple_of(Self::STEP)
    }

    /// The rates of the logits' weights, the directions' weights and the rows.
    #[inline(always)]
    pub(super) fn rates(self, recipe: &Recipe) -> [Lanes; 3] {
        let [trust, direction, rows] = self.scaled(recipe);
        [Lanes::splat(trust), Lanes::splat(direction), Lanes::splat(rows)]
    }

    #[inline(never)]
    fn scaled(self, recipe: &Recipe) -> [i16; 3] {
        let (age, rates) = (self.rounds / Self::STEP * Self::STEP, &recipe.rates);
        let boost = 256 + rates.boost * rates.half_life / age.saturating_add(rates.half_life);
        [rates.trust, rates.direction, rates.rows]
            .map(|rate| ((rate * boost) >> 5).min(i16::MAX as u32) as i16)
    }
}
