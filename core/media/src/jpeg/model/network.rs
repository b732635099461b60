//! A network with one hidden layer, which turns a coefficient's features into the probability of each
//! decision about it. It starts from trained weights, and goes on learning by gradient descent.
//!
//! Sums run over eight lanes and in a fixed order, so that every vector path gives the same bits.

use super::guide::add_scaled;
use super::residual::{NODES, Node};
use super::{Features, Predictor, Site};
use crate::jpeg::syntax::markers::MAX_COMPONENTS;
use bytemuck::Zeroable;
use ctxcomp_base::coder::logistic::{LOGIT_ONE, squash};
use ctxcomp_base::coder::{Coder, PROBABILITY_BITS};

/// AC and DC, each of the first component and of the others.
pub const KINDS: usize = 4;
/// A decision has weights for when no repeat expects an outcome, and for each outcome.
pub const OUTPUTS: usize = 3 * NODES;

/// `I` features feed `H` hidden units. Both are multiples of eight.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(32))]
pub struct Weights<const I: usize, const H: usize> {
    pub inputs: [[[f32; H]; I]; KINDS],
    /// The biases of the hidden units, for the first component and the others, at each place.
    pub places: [[[f32; H]; 64]; 2],
    pub outputs: [[[f32; H]; OUTPUTS]; KINDS],
}

impl<const I: usize, const H: usize> Weights<I, H> {
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f32; H]> {
        let (inputs, places) = (self.inputs.as_flattened_mut(), self.places.as_flattened_mut());
        inputs.iter_mut().chain(places).chain(self.outputs.as_flattened_mut())
    }

    #[inline(always)]
    pub fn hidden(&self, site: Site, features: &Features) -> [f32; H] {
        // Two sums, so that an addition need not wait for the one before.
        let (mut even, mut odd) = (self.places[site.class()][site.place], [0.0; H]);
        let rows = self.inputs[site.kind()].as_chunks::<2>().0;
        for (rows, features) in rows.iter().zip(features.as_chunks::<2>().0) {
            even = add_scaled(even, features[0], &rows[0]);
            odd = add_scaled(odd, features[1], &rows[1]);
        }
        for unit in 0..H {
            let sum = even[unit] + odd[unit];
            even[unit] = if sum > 0.0 { sum } else { 0.0 };
        }
        even
    }

    /// Moves the first layer so that each active hidden unit moves by a multiple of its error.
    #[inline(always)]
    pub fn descend(
        &mut self,
        site: Site,
        features: &Features,
        hidden: &[f32; H],
        mut errors: [f32; H],
    ) {
        for unit in 0..H {
            errors[unit] = if hidden[unit] > 0.0 { errors[unit] } else { 0.0 };
        }
        let biases = &mut self.places[site.class()][site.place];
        *biases = add_scaled(*biases, 1.0, &errors);
        for (row, &feature) in self.inputs[site.kind()].iter_mut().zip(features) {
            *row = add_scaled(*row, feature, &errors);
        }
    }
}

#[inline(always)]
pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    let mut lanes: [f32; 8] = core::array::from_fn(|lane| a[lane] * b[lane]);
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0).skip(1) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    let halves: [f32; 4] = core::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

#[inline(always)]
pub fn output_index(node: Node, expected: Option<bool>) -> usize {
    3 * node + expected.map_or(0, |bit| 1 + usize::from(bit))
}

/// How fast each layer learns from a picture.
const BIAS_RATE: f32 = 0.02;
const OUTPUT_RATE: f32 = 0.002;
const HIDDEN_RATE: f32 = 0.001;
/// Centres beyond this share their biases.
const LAST_CENTRE: usize = 7;

/// The biases of its outputs always learn, and so do the last `LEARNING` of its two layers.
#[derive(Clone, Copy, Zeroable)]
pub struct Network<const I: usize, const H: usize, const LEARNING: usize> {
    pub weights: Weights<I, H>,
    /// By centre, component and place. They find what is peculiar to a picture, such as the values
    /// that never occur in one that was compressed twice.
    biases: [[[[f32; NODES]; 64]; MAX_COMPONENTS]; LAST_CENTRE + 1],
}

/// What is kept while the decisions about one coefficient are coded.
pub struct Activations<const H: usize> {
    site: Site,
    hidden: [f32; H],
    /// The way in which each hidden unit should have differed.
    errors: [f32; H],
}

impl<const I: usize, const H: usize, const LEARNING: usize> Predictor for Network<I, H, LEARNING> {
    const FEATURES: usize = I;
    type State = Activations<H>;

    #[inline(always)]
    fn start(&mut self, site: Site, features: &Features) -> Activations<H> {
        Activations { site, hidden: self.weights.hidden(site, features), errors: [0.0; H] }
    }

    #[inline(always)]
    fn decide(
        &mut self,
        state: &mut Activations<H>,
        coder: &mut impl Coder,
        node: Node,
        expected: Option<bool>,
        bit: bool,
    ) -> bool {
        let Site { component, place, centre } = state.site;
        let row = &mut self.weights.outputs[state.site.kind()][output_index(node, expected)];
        let bias = &mut self.biases[centre.min(LAST_CENTRE)][component][place][node];
        let p_true = squash(((dot(row, &state.hidden) + *bias) * LOGIT_ONE as f32) as i32);
        let bit = coder.bit(p_true.into(), bit);
        let error = ((i32::from(bit) << PROBABILITY_BITS) - i32::from(p_true)) as f32;
        let step = |rate: f32| error * (rate / (1 << PROBABILITY_BITS) as f32);
        *bias += step(BIAS_RATE);
        if LEARNING > 1 {
            state.errors = add_scaled(state.errors, step(HIDDEN_RATE), row);
        }
        if LEARNING > 0 {
            *row = add_scaled(*row, step(OUTPUT_RATE), &state.hidden);
        }
        bit
    }

    #[inline(always)]
    fn finish(&mut self, state: &mut Activations<H>, features: &Features) {
        if LEARNING > 1 {
            self.weights.descend(state.site, features, &state.hidden, state.errors);
        }
    }
}
