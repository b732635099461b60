//! What the loops are given.

use super::state::State;
use crate::coder::AnyCoder;
use crate::error::Result;
use crate::mixing::contexts::fields::tracker::Fields;
use crate::mixing::history::hit_rates::{HitRates, JointRates};
use crate::mixing::history::journal::Journaled;
use crate::mixing::history::sizes::Sizes;
use crate::mixing::levels::level::Level;
use crate::mixing::mixer::recipe::Recipe;
use crate::mixing::mixer::weights::RecipeWeights;
use crate::vector::Lanes;
use bytemuck::Zeroable;

/// Bytes of one kind, and all that codes them.
pub struct Run<'a, 'b> {
    pub level: &'a Level,
    pub recipe: &'a Recipe,
    pub state: &'a mut State,
    pub slots: &'a mut Journaled<Lanes>,
    pub weights: RecipeWeights<'a>,
    pub random: &'a mut u32,
    /// Whether weights and hit rates change.
    pub learns: bool,
    pub coder: AnyCoder<'a, 'b>,
    pub bytes: &'a mut [u8],
    /// Where `bytes` starts in its block.
    pub offset: usize,
}

/// What the loop for fields has beside the rest.
pub struct FieldModel {
    pub fields: Fields,
    /// How often the text above is right, and how often the surer of that and a match is.
    pub above: HitRates,
    pub joint: JointRates,
}

impl FieldModel {
    pub fn new(sizes: &Sizes) -> Result<Self> {
        let mut above = HitRates::new(4 * sizes.labels)?;
        above.preset();
        Ok(Self { fields: Fields::new(sizes.labels)?, above, joint: Zeroable::zeroed() })
    }

    /// With room for a message of `bytes`.
    pub fn memory(sizes: &Sizes, bytes: usize) -> u64 {
        Fields::memory(sizes.labels, bytes) + HitRates::memory(4 * sizes.labels)
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            fields: self.fields.try_clone()?,
            above: self.above.try_clone()?,
            joint: self.joint,
        })
    }

    pub fn grow(&mut self, sizes: &Sizes) -> Result<()> {
        self.fields.grow(sizes.labels)?;
        self.above.grow(4 * sizes.labels)
    }
}
