//! Predicts the quantised coefficients of a picture.
//!
//! Each coefficient is coded in two stages. A linear predictor ([`block`]) finds its likely value, above
//! all from the pixels along the edges that its block shares with those above and to the left, and from
//! the components before it. Then the residual is coded from the magnitudes around it, by the quick
//! model ([`tabled`]) or by the thorough one ([`neural`]).
//!
//! The arithmetic is IEEE addition, multiplication and division in a fixed order, so every vector path
//! gives the same bits.

mod block;
mod centre;
mod dct;
pub mod diagonal;
mod frequencies;
mod guide;
pub mod logistic;
pub mod neural;
mod planes;
mod tabled;

use super::syntax::markers::MAX_COMPONENTS;
use super::syntax::strip::Block;
use alloc::boxed::Box;
use block::{Around, Means, Walk};
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::zeroed_box;
use neural::network::Network;
use neural::{Neural, features};
pub use planes::Planes;

pub trait BlockModel {
    /// The regressions learn from one block in so many, which saves time.
    const LEARNING_PERIOD: usize;

    /// Codes the block that the walk has begun. A decoder's starts as zeros.
    fn code(
        &mut self,
        coder: &mut impl Coder,
        walk: &mut Walk,
        around: &Around<'_>,
        block: &mut Block,
    );
}

/// How hard a coder works.
pub trait Level: BlockModel + Zeroable + Copy + Send + Sync + 'static {
    /// A band has at least so many bytes. Each starts to learn afresh.
    const BAND_BYTES: usize;

    /// Makes a zeroed model the trained one.
    fn load(&mut self);
}

pub type Fast = tabled::Tabled;
pub type BalancedNetwork = Network<{ features::BASIC }, 2, false>;
pub type Balanced = Neural<BalancedNetwork, { 1 << 14 }>;
pub type MaxNetwork = Network<{ features::ALL }, 8, true>;
pub type Max = Neural<MaxNetwork, { 1 << 17 }>;

impl Level for Fast {
    const BAND_BYTES: usize = 256 << 10;

    fn load(&mut self) {
        self.reset_frequencies();
        load(self.regressions.rows_mut(), include_bytes!("fast.weights"));
    }
}

impl Level for Balanced {
    const BAND_BYTES: usize = 256 << 10;

    fn load(&mut self) {
        load(self.predictor.weights.rows_mut(), include_bytes!("balanced.weights"));
    }
}

impl Level for Max {
    const BAND_BYTES: usize = 512 << 10;

    fn load(&mut self) {
        load(self.predictor.weights.rows_mut(), include_bytes!("max.weights"));
    }
}

/// The unit of a stored row of weights, from the row's first byte. Each other byte is a signed count of units.
pub fn stored_unit(byte: u8) -> f32 {
    /// The byte is a float's lowest four bits of exponent and highest four of mantissa, from 2^-16 on.
    const SMALLEST: u32 = (127 - 16) << 23;
    f32::from_bits(SMALLEST + (u32::from(byte) << 19))
}

fn load<'a>(rows: impl Iterator<Item = &'a mut [f32]>, mut stored: &[u8]) {
    for row in rows {
        if let Some([unit, counts @ ..]) = stored.split_off(..=row.len()) {
            let unit = stored_unit(*unit);
            row.iter_mut()
                .zip(counts)
                .for_each(|(weight, &count)| *weight = f32::from(count as i8) * unit);
        }
    }
}

/// All that is learnt from one picture for the next.
#[derive(Clone, Copy, Zeroable)]
pub struct Model<B> {
    pub blocks: B,
    means: [Means; MAX_COMPONENTS],
}

impl<B> Model<B> {
    /// The weights of the linear predictors.
    pub fn mean_rows_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.means.as_flattened_mut().as_flattened_mut().iter_mut().map(|octet| &mut octet.0[..])
    }
}

impl<L: Level> Model<L> {
    pub fn trained() -> Result<Box<Self>> {
        let mut model = zeroed_box::<Self>()?;
        model.blocks.load();
        load(model.mean_rows_mut(), include_bytes!("means.weights"));
        Ok(model)
    }

    /// It may be too large for the stack.
    pub fn try_clone(&self) -> Result<Box<Self>> {
        let mut copy = zeroed_box::<Self>()?;
        core::slice::from_mut(&mut *copy).copy_from_slice(core::slice::from_ref(self));
        Ok(copy)
    }
}
