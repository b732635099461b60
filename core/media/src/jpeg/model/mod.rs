//! Predicts the quantised coefficients of a picture.
//!
//! Each coefficient is coded in two stages. A linear predictor ([`mean`]) finds its likely value,
//! above all from the pixels along the edges that its block shares with those above and to the left,
//! and from the components before it. Then a small neural [`network`] gives the probabilities of the
//! [`residual`], from the magnitudes around the coefficient in space and in frequency. The three
//! levels differ in the network's size, and in how much of it learns from the picture.
//!
//! The arithmetic is IEEE addition, multiplication and division in a fixed order.

mod block;
mod dct;
pub mod features;
pub mod guide;
pub mod mean;
pub mod network;
mod planes;
mod repeats;
pub mod residual;

use super::syntax::markers::MAX_COMPONENTS;
use alloc::boxed::Box;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::{Table, zeroed_box};
pub use features::Features;
use mean::Terms;
use network::Network;
pub use planes::Planes;
use repeats::Repeat;
use residual::Node;

/// Which coefficient is coded.
#[derive(Clone, Copy)]
pub struct Site {
    pub component: usize,
    /// In zigzag order.
    pub place: usize,
    /// The magnitude of its predicted value, or 0 for a DC.
    pub centre: usize,
}

impl Site {
    /// 0 for the first component, which is luma in most pictures, and 1 for the others.
    #[inline(always)]
    pub fn class(self) -> usize {
        self.component.min(1)
    }

    /// One of [`network::KINDS`].
    #[inline(always)]
    pub fn kind(self) -> usize {
        self.class() + 2 * usize::from(self.place == 0)
    }
}

/// Codes the decisions about a coefficient. Beside the network there is one that collects them for training.
pub trait Predictor {
    /// How many of the features it takes.
    const FEATURES: usize;
    type State;

    fn start(&mut self, site: Site, features: &Features) -> Self::State;

    /// `expected` is the outcome that a repeat expects.
    fn decide(
        &mut self,
        state: &mut Self::State,
        coder: &mut impl Coder,
        node: Node,
        expected: Option<bool>,
        bit: bool,
    ) -> bool;

    fn finish(&mut self, state: &mut Self::State, features: &Features);
}

/// How hard a coder works.
pub trait Level: Predictor + Zeroable + Copy + Send + Sync + 'static {
    /// A band has at least so many bytes. Each starts to learn afresh.
    const BAND_BYTES: usize;
    /// A power of two.
    const REPEAT_SLOTS: usize;

    /// Sets the weights to the trained ones.
    fn load(&mut self);
}

pub type Fast = Network<{ features::BASIC }, 16, 0>;
pub type Balanced = Network<{ features::FINER }, 32, 1>;
pub type Max = Network<{ features::ALL }, 64, 2>;

impl Level for Fast {
    const BAND_BYTES: usize = 192 << 10;
    const REPEAT_SLOTS: usize = 1;

    fn load(&mut self) {
        load(self.weights.rows_mut(), include_bytes!("fast.weights"));
    }
}

impl Level for Balanced {
    const BAND_BYTES: usize = 256 << 10;
    const REPEAT_SLOTS: usize = 1 << 16;

    fn load(&mut self) {
        load(self.weights.rows_mut(), include_bytes!("balanced.weights"));
    }
}

impl Level for Max {
    const BAND_BYTES: usize = 512 << 10;
    const REPEAT_SLOTS: usize = 1 << 20;

    fn load(&mut self) {
        load(self.weights.rows_mut(), include_bytes!("max.weights"));
    }
}

/// The unit of a stored row of weights, from the row's first byte. Each other byte is a signed count of units.
pub fn stored_unit(byte: u8) -> f32 {
    /// The byte is a float's lowest four bits of exponent and highest four of mantissa, from 2^-16 on.
    const SMALLEST: u32 = (127 - 16) << 23;
    f32::from_bits(SMALLEST + (u32::from(byte) << 19))
}

fn load<'a, const N: usize>(rows: impl Iterator<Item = &'a mut [f32; N]>, stored: &[u8]) {
    for (row, stored) in rows.zip(stored.chunks_exact(1 + N)) {
        let unit = stored_unit(stored[0]);
        row.iter_mut()
            .zip(&stored[1..])
            .for_each(|(weight, &count)| *weight = f32::from(count as i8) * unit);
    }
}

/// All that is learnt from one picture for the next.
pub struct Model<P> {
    pub predictor: Box<P>,
    /// The weights of the linear predictor, for each component and place.
    pub means: Box<[[Terms; 64]; MAX_COMPONENTS]>,
    repeats: Table<Repeat>,
}

impl<P> Model<P> {
    pub fn untrained(predictor: Box<P>, repeat_slots: usize) -> Result<Self> {
        Ok(Self { predictor, means: zeroed_box()?, repeats: Table::new(repeat_slots)? })
    }
}

impl<L: Level> Model<L> {
    pub const BYTES: usize = size_of::<L>()
        + size_of::<[[Terms; 64]; MAX_COMPONENTS]>()
        + L::REPEAT_SLOTS * size_of::<Repeat>();

    pub fn trained() -> Result<Self> {
        let mut model = Self::untrained(zeroed_box()?, L::REPEAT_SLOTS)?;
        model.predictor.load();
        load(model.means.as_flattened_mut().iter_mut(), include_bytes!("means.weights"));
        Ok(model)
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self {
            predictor: zeroed_box()?,
            means: zeroed_box()?,
            repeats: self.repeats.try_clone()?,
        };
        *copy.predictor = *self.predictor;
        *copy.means = *self.means;
        Ok(copy)
    }
}
