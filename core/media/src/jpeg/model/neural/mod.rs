//! The thorough model. A small neural [`network`] gives the probability of each decision about a
//! [`residual`], from [`features`] of all that surrounds the coefficient in space and in frequency.

pub mod features;
pub mod network;
mod repeats;
pub mod residual;

use super::BlockModel;
use super::block::{Around, Walk};
use super::diagonal::{DIAGONALS, ONWARDS, Octet, PLACES, lanes};
use crate::jpeg::syntax::strip::Block;
use bytemuck::Zeroable;
use ctxcomp_base::coder::Coder;
use ctxcomp_base::memory::prefetch;
use features::{Features, Progress, View};
use repeats::{BLOCK_END, Prefix, Repeat};
use residual::{Decisions, END, Node};

/// Which coefficient is coded.
#[derive(Clone, Copy)]
pub struct Site {
    pub component: usize,
    /// In zigzag order.
    pub place: usize,
    /// That of its features.
    pub lane: usize,
    /// The magnitude of its predicted value, or 0 for a DC.
    pub centre: usize,
    /// Whether it is in one of the blocks that are learnt from.
    pub learns: bool,
}

impl Site {
    /// 0 for the first component, which is luma in most pictures, and 1 for the others.
    #[inline(always)]
    fn class(self) -> usize {
        self.component.min(1)
    }

    #[inline(always)]
    fn kind(self) -> usize {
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

    fn finish(&mut self, state: &Self::State, features: &Features);
}

/// `BUCKETS` is a power of two.
#[derive(Clone, Copy, Zeroable)]
pub struct Neural<P, const BUCKETS: usize> {
    pub predictor: P,
    features: Features,
    /// Found by the prefix before a diagonal, so that one bucket serves all its lanes.
    repeats: [[Repeat; 8]; BUCKETS],
}

impl<P: Predictor, const BUCKETS: usize> BlockModel for Neural<P, BUCKETS> {
    const LEARNING_PERIOD: usize = if P::FEATURES > features::BASIC { 1 } else { 2 };

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        walk: &mut Walk,
        around: &Around<'_>,
        block: &mut Block,
    ) {
        let Self { predictor, features, repeats } = self;
        let (component, learns, count) = (walk.component, walk.learns, P::FEATURES);
        let (mut progress, mut prefix) = (Progress::default(), Prefix(0).then(component as i32));
        'diagonals: for diagonal in 1..DIAGONALS {
            let bucket = prefix.index(BUCKETS);
            prefetch(repeats, bucket);
            let forecast = walk.forecast(around, diagonal);
            View { count, walk, around, progress: &progress }.ac(diagonal, &forecast, features);
            let (centres, mut errors) = (&forecast.centres, 0.0);
            let mut may_end = diagonal == 1 || walk.own.nonzero & ONWARDS[diagonal - 1] != 0;
            for lane in lanes(diagonal) {
                let (place, repeat) =
                    (usize::from(PLACES[diagonal][lane]) % 64, &mut repeats[bucket][lane]);
                let (known, expected) = (block.values[place], repeat.expected(prefix));
                features::serial(features, lane, errors, repeat.streak(prefix));
                let centre = centres.values[lane].unsigned_abs() as usize;
                let mut state =
                    predictor.start(Site { component, place, lane, centre, learns }, features);
                let (expects_end, ends) = (
                    expected.map(|value| value == BLOCK_END),
                    block.nonzero & ONWARDS[diagonal] == 0,
                );
                if core::mem::take(&mut may_end)
                    && predictor.decide(&mut state, coder, END, expects_end, ends)
                {
                    predictor.finish(&state, features);
                    *repeat = repeat.followed_by(prefix, BLOCK_END);
                    break 'diagonals;
                }
                let expected = expected
                    .filter(|&value| value != BLOCK_END)
                    .map(|value| centres.residual(lane, value));
                let residual = Decisions { predictor, state: &mut state, coder, expected }
                    .code(centres.residual(lane, known));
                predictor.finish(&state, features);
                let value = if coder.decodes() { centres.restore(lane, residual) } else { known };
                walk.put(block, diagonal, lane, value);
                *repeat = repeat.followed_by(prefix, value);
                (prefix, errors) =
                    (prefix.then(value.into()), errors / 2.0 + (2 * residual.abs()) as f32);
            }
            let errors = walk.commit(around, diagonal, &forecast);
            progress.add(count, Octet::of(walk.own.values.at(diagonal)), &forecast, errors);
        }
        let prefix =
            prefix.then(around.above.dc.to_bits() as i32).then(around.left.dc.to_bits() as i32);
        prefetch(repeats, prefix.index(BUCKETS));
        let (forecast, repeat) = (walk.forecast_dc(around), &mut repeats[prefix.index(BUCKETS)][7]);
        let (centres, expected) =
            (&forecast.centres, repeat.expected(prefix).filter(|&value| value != BLOCK_END));
        View { count, walk, around, progress: &progress }.dc(&forecast, expected, features);
        features::serial(features, 0, forecast.terms.0[3].abs(), repeat.streak(prefix));
        let mut state =
            predictor.start(Site { component, place: 0, lane: 0, centre: 0, learns }, features);
        let expected = expected.map(|value| centres.residual(0, value));
        let residual = Decisions { predictor, state: &mut state, coder, expected }
            .code(centres.residual(0, block.values[0]));
        predictor.finish(&state, features);
        let value = centres.restore(0, residual);
        *repeat = repeat.followed_by(prefix, value);
        walk.commit_dc(around, &forecast, block, value);
    }
}
