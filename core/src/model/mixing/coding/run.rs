//! What the loops are given.

use super::state::State;
use crate::coder::AnyCoder;
use crate::model::mixing::history::journal::Journaled;
use crate::model::mixing::mixer::recipe::Recipe;
use crate::model::mixing::mixer::weights::Weights;
use crate::model::mixing::recipes::level::Level;
use crate::vector::Lanes;

/// Bytes of one kind, and all that codes them.
pub struct Run<'a, 'b> {
    pub level: &'a Level,
    pub recipe: &'a Recipe,
    pub state: &'a mut State,
    pub slots: &'a mut Journaled<Lanes>,
    pub weights: &'a mut Weights,
    pub random: &'a mut u32,
    /// Whether weights and hit rates change.
    pub learns: bool,
    pub coder: AnyCoder<'a, 'b>,
    pub bytes: &'a mut [u8],
    /// Where `bytes` starts in its block.
    pub offset: usize,
}
