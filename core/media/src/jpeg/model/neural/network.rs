//! A network with one hidden layer, which turns a coefficient's features into the probability of each
//! decision about it. It starts from trained weights, and goes on learning by gradient descent.

use super::features::Features;
use super::residual::{HIGH_BIT, NEGATIVE, NODES, Node};
use super::{Predictor, Site};
use crate::jpeg::model::diagonal::{Octet, products};
use crate::jpeg::model::logistic::{decide, error};
use crate::jpeg::syntax::markers::MAX_COMPONENTS;
use bytemuck::Zeroable;
use ctxcomp_base::coder::Coder;

/// AC and DC, each of the first component and of the others.
const KINDS: usize = 4;
/// A decision has weights for when no repeat expects an outcome, and for each outcome.
const OUTPUTS: usize = 3 * NODES;

/// How fast each layer learns from a picture.
const BIAS_RATE: f32 = 0.03;
const OUTPUT_RATE: f32 = 0.0015;
const HIDDEN_RATE: f32 = 0.001;
/// Centres beyond this share their biases.
const LAST_CENTRE: usize = 7;

/// `I` features feed `H` octets of hidden units.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub struct Weights<const I: usize, const H: usize> {
    pub inputs: [[[Octet; H]; I]; KINDS],
    /// The biases of the hidden units, for the first component and the others, at each place.
    pub places: [[[Octet; H]; 64]; 2],
    outputs: [[[Octet; H]; OUTPUTS]; KINDS],
}

#[inline(always)]
pub fn add_scaled<const H: usize>(sums: &mut [Octet; H], factor: f32, octets: &[Octet; H]) {
    for index in 0..H {
        sums[index] += octets[index] * factor;
    }
}

impl<const I: usize, const H: usize> Weights<I, H> {
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let (inputs, places) = (self.inputs.as_flattened_mut(), self.places.as_flattened_mut());
        let rows = inputs.iter_mut().chain(places).chain(self.outputs.as_flattened_mut());
        rows.map(|row| bytemuck::cast_slice_mut(row))
    }

    #[inline(always)]
    pub fn hidden(&self, site: Site, features: &Features) -> [Octet; H] {
        // A narrow layer keeps two sums, so that an addition need not wait for the one before.
        let (mut sums, mut others) = (self.places[site.class()][site.place], [Octet::ZERO; H]);
        for (rows, features) in
            self.inputs[site.kind()].as_chunks::<2>().0.iter().zip(features.as_chunks::<2>().0)
        {
            add_scaled(&mut sums, features[0].0[site.lane % 8], &rows[0]);
            add_scaled(
                if H < 6 { &mut others } else { &mut sums },
                features[1].0[site.lane % 8],
                &rows[1],
            );
        }
        for (sum, other) in sums.iter_mut().zip(others) {
            *sum = (*sum + other).at_least(0.0);
        }
        sums
    }

    #[inline(always)]
    pub fn output(&mut self, site: Site, node: Node, expected: Option<bool>) -> &mut [Octet; H] {
        &mut self.outputs[site.kind()][3 * node + expected.map_or(0, |bit| 1 + usize::from(bit))]
    }

    /// Moves the first layer so that each active hidden unit moves by a multiple of its error.
    #[inline(always)]
    pub fn descend(
        &mut self,
        site: Site,
        features: &Features,
        hidden: &[Octet; H],
        mut errors: [Octet; H],
    ) {
        for (errors, &hidden) in errors.iter_mut().zip(hidden) {
            *errors = errors.zip(hidden, |error, unit| if unit > 0.0 { error } else { 0.0 });
        }
        add_scaled(&mut self.places[site.class()][site.place], 1.0, &errors);
        for (row, feature) in self.inputs[site.kind()].iter_mut().zip(features) {
            add_scaled(row, feature.0[site.lane % 8], &errors);
        }
    }
}

/// Its outputs always learn from the picture, and its hidden layer does if it is `DEEP`.
#[derive(Clone, Copy, Zeroable)]
pub struct Network<const I: usize, const H: usize, const DEEP: bool> {
    pub weights: Weights<I, H>,
    /// By centre, component and place. They find what is peculiar to a picture, such as the values
    /// that never occur in one that was compressed twice.
    biases: [[[[f32; NODES]; 64]; MAX_COMPONENTS]; LAST_CENTRE + 1],
}

/// What is kept while the decisions about one coefficient are coded.
pub struct Activations<const H: usize> {
    site: Site,
    hidden: [Octet; H],
    /// The way in which each hidden unit should have differed.
    errors: [Octet; H],
}

impl<const I: usize, const H: usize, const DEEP: bool> Predictor for Network<I, H, DEEP> {
    const FEATURES: usize = I;
    type State = Activations<H>;

    #[inline(always)]
    fn start(&mut self, site: Site, features: &Features) -> Activations<H> {
        Activations { site, hidden: self.weights.hidden(site, features), errors: [Octet::ZERO; H] }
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
        let Site { component, place, centre, .. } = state.site;
        let row = self.weights.output(state.site, node, expected);
        let bias =
            &mut self.biases[centre.min(LAST_CENTRE)][component % MAX_COMPONENTS][place][node];
        let (bit, p_true) = decide(coder, products(row, &state.hidden).sum() + *bias, bit);
        *bias += error(bit, p_true, BIAS_RATE);
        if DEEP {
            add_scaled(&mut state.errors, error(bit, p_true, HIDDEN_RATE), row);
        }
        // Signs and bits within a class gain least from learning.
        if DEEP || (state.site.learns && node != NEGATIVE && node < HIGH_BIT) {
            add_scaled(row, error(bit, p_true, OUTPUT_RATE), &state.hidden);
        }
        bit
    }

    #[inline(always)]
    fn finish(&mut self, state: &Activations<H>, features: &Features) {
        if DEEP {
            self.weights.descend(state.site, features, &state.hidden, state.errors);
        }
    }
}
