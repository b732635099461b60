//! Trains the built-in weights. `bench/jpeg.py train` runs it, through the example `train_jpeg`.
//!
//! The model walks each picture with a predictor that only collects a sample of its coefficients. The
//! networks are then fitted to the shuffled samples by Adam.

use super::band::Band;
use super::model::diagonal::{Octet, products};
use super::model::logistic::{error, probability};
use super::model::neural::features::{ALL, Features};
use super::model::neural::network::{Network, Weights, add_scaled};
use super::model::neural::residual::Node;
use super::model::neural::{Neural, Predictor, Site};
use super::model::{BalancedNetwork, BlockModel, Fast, MaxNetwork, Model, stored_unit};
use super::recipe::Recipe;
use alloc::boxed::Box;
use alloc::vec::Vec;
use bytemuck::Zeroable;
use core::marker::PhantomData;
use ctxcomp_base::Result;
use ctxcomp_base::coder::{Coder, Learner, Poll};
use ctxcomp_base::interrupt::Interrupt;
use ctxcomp_base::memory::{prefetch, zeroed_box};
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// A picture gives about so many samples for each unit of the root of its length.
const SAMPLES_PER_ROOT: f32 = 100.0;
/// A picture has about so many coefficients to code for each byte.
const COEFFICIENTS_PER_BYTE: f32 = 3.0;
/// Features are kept as multiples of its reciprocal.
const FEATURE_STEPS: f32 = 1024.0;
/// What is left of the earlier pictures' say in a mean of weights, after each picture.
const MEMORY: f32 = 0.985;
const BATCH: usize = 512;
const EPOCHS: usize = 4;
const FIRST_RATE: f32 = 0.008;
const MOMENTUM: f32 = 0.9;
const ENERGY_MOMENTUM: f32 = 0.995;
/// Pulls the weights towards zero, which keeps those of rare decisions tame.
const DECAY: f32 = 0.005;

/// Xorshift.
#[derive(Zeroable)]
struct Dice(u64);

impl Dice {
    /// A number from 0 up to 1.
    fn roll(&mut self) -> f32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 40) as f32 / (1 << 24) as f32
    }
}

#[derive(Clone, Copy)]
struct Decision {
    node: u8,
    expected: Option<bool>,
    bit: bool,
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Sample {
    features: [i16; ALL],
    component: u8,
    place: u8,
    decisions: [Option<Decision>; 10],
}

#[derive(Zeroable)]
struct Collector {
    /// Optional, so that a model with a collector can start as zeros.
    #[allow(clippy::box_collection)]
    samples: Option<Box<Vec<Sample>>>,
    share: f32,
    dice: Dice,
}

impl Predictor for Collector {
    const FEATURES: usize = ALL;
    type State = Option<Sample>;

    fn start(&mut self, site: Site, features: &Features) -> Option<Sample> {
        (self.dice.roll() < self.share).then(|| Sample {
            features: features.map(|feature| (feature.0[site.lane] * FEATURE_STEPS) as i16),
            component: site.component as u8,
            place: site.place as u8,
            decisions: [None; _],
        })
    }

    fn decide(
        &mut self,
        sample: &mut Option<Sample>,
        _: &mut impl Coder,
        node: Node,
        expected: Option<bool>,
        bit: bool,
    ) -> bool {
        if let Some(free) =
            sample.iter_mut().flat_map(|sample| &mut sample.decisions).find(|slot| slot.is_none())
        {
            *free = Some(Decision { node: node as u8, expected, bit });
        }
        bit
    }

    fn finish(&mut self, sample: &Option<Sample>, _: &Features) {
        self.samples.get_or_insert_default().extend(*sample);
    }
}

/// The name and the content of each file of weights.
pub fn train(pictures: &[Vec<u8>]) -> Result<[(&'static str, Vec<u8>); 4]> {
    // Each picture starts from the mean of the weights that those before it ended with.
    let (mut mean, mut total) = (zeroed_box::<Model<Fast>>()?, 0.0);
    mean.blocks.reset_frequencies();
    mean.blocks.regressions.even_out();
    for picture in pictures {
        let mut model = mean.try_clone()?;
        if walk(picture, &mut model).is_ok() {
            let weight = picture.len() as f32;
            total = MEMORY * total + weight;
            blend(mean.mean_rows_mut(), model.mean_rows_mut(), weight / total);
            blend(
                mean.blocks.regressions.rows_mut(),
                model.blocks.regressions.rows_mut(),
                weight / total,
            );
        }
    }
    let mut model = zeroed_box::<Model<Neural<Collector, { 1 << 14 }>>>()?;
    model.blocks.predictor.dice = Dice(1);
    for picture in pictures {
        let root = (picture.len() as f32).sqrt();
        model.blocks.predictor.share = SAMPLES_PER_ROOT / (COEFFICIENTS_PER_BYTE * root);
        blend(model.mean_rows_mut(), mean.mean_rows_mut(), 1.0);
        // A picture that cannot be taken apart teaches nothing.
        let _ = walk(picture, &mut model);
    }
    let Collector { samples, dice, .. } = &mut model.blocks.predictor;
    let samples = samples.get_or_insert_default();
    for last in (1..samples.len()).rev() {
        samples.swap(last, ((dice.roll() * last as f32) as usize).min(last));
    }
    Ok([
        ("means.weights", store(mean.mean_rows_mut())),
        ("fast.weights", store(mean.blocks.regressions.rows_mut())),
        ("balanced.weights", fit(PhantomData::<BalancedNetwork>, samples)?),
        ("max.weights", fit(PhantomData::<MaxNetwork>, samples)?),
    ])
}

/// Moves weights this share of the way to their goals.
fn blend<'a>(
    rows: impl Iterator<Item = &'a mut [f32]>,
    goals: impl Iterator<Item = &'a mut [f32]>,
    share: f32,
) {
    rows.flatten()
        .zip(goals.flatten())
        .for_each(|(weight, goal)| *weight += share * (*goal - *weight));
}

fn walk(picture: &[u8], model: &mut Model<impl BlockModel>) -> Result<()> {
    let never = Interrupt::default();
    let (recipe, sources) = Recipe::survey(picture, usize::MAX, &never)?;
    let band = Band { recipe: &recipe, index: 0, sources: &sources, targets: Vec::new() };
    band.code(&mut Learner(Poll::new(&never)), model, &never).map(drop)
}

fn store<'a>(rows: impl Iterator<Item = &'a mut [f32]>) -> Vec<u8> {
    let mut stored = Vec::new();
    for row in rows {
        let peak = row.iter().fold(0.0, |peak, weight| weight.abs().max(peak));
        let byte = (0..u8::MAX).find(|&byte| 127.0 * stored_unit(byte) >= peak).unwrap_or(u8::MAX);
        stored.push(byte);
        stored.extend(row.iter().map(|weight| (weight / stored_unit(byte)).round() as i8 as u8));
    }
    stored
}

fn fit<const I: usize, const H: usize, const DEEP: bool>(
    _: PhantomData<Network<I, H, DEEP>>,
    samples: &[Sample],
) -> Result<Vec<u8>> {
    let mut fit = Fit::<I, H> {
        weights: zeroed_box()?,
        slopes: zeroed_box()?,
        velocities: zeroed_box()?,
        energies: zeroed_box()?,
    };
    let mut dice = Dice(1);
    for weight in
        bytemuck::cast_slice_mut::<_, f32>(fit.weights.inputs.as_flattened_mut().as_flattened_mut())
    {
        *weight = (dice.roll() - 0.5) * 2.0 / (I as f32).sqrt();
    }
    fit.weights.places.as_flattened_mut().as_flattened_mut().fill(Octet::splat(0.5));
    let steps = EPOCHS * samples.len().div_ceil(BATCH);
    for (step, batch) in samples.chunks(BATCH).cycle().take(steps).enumerate() {
        let rate = FIRST_RATE * (1.0 - step as f32 / steps as f32);
        Path::best().run_scalar(Step { fit: &mut fit, batch, rate });
    }
    Ok(store(fit.weights.rows_mut()))
}

struct Fit<const I: usize, const H: usize> {
    weights: Box<Weights<I, H>>,
    /// The way downhill for the batch at hand, and running means of it and of its square.
    slopes: Box<Weights<I, H>>,
    velocities: Box<Weights<I, H>>,
    energies: Box<Weights<I, H>>,
}

struct Step<'a, const I: usize, const H: usize> {
    fit: &'a mut Fit<I, H>,
    batch: &'a [Sample],
    rate: f32,
}

impl<const I: usize, const H: usize> Kernel for Step<'_, I, H> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        /// Keeps the running means from fading into denormal numbers.
        const FLOOR: f32 = 1e-6;
        let Fit { weights, slopes, velocities, energies } = self.fit;
        let mut features = [Octet::ZERO; ALL];
        for (index, sample) in self.batch.iter().enumerate() {
            prefetch(self.batch, index + 4);
            let (component, place) = (sample.component.into(), sample.place.into());
            let site = Site { component, place, lane: 0, centre: 0, learns: true };
            for (feature, &steps) in features[..I].iter_mut().zip(&sample.features) {
                feature.0[0] = f32::from(steps) / FEATURE_STEPS;
            }
            let (hidden, mut errors) = (weights.hidden(site, &features), [Octet::ZERO; H]);
            for Decision { node, expected, bit } in
                sample.decisions.into_iter().map_while(|slot| slot)
            {
                let row = weights.output(site, node.into(), expected);
                let error = error(bit, probability(products(row, &hidden).sum()), 1.0);
                add_scaled(&mut errors, error, row);
                add_scaled(slopes.output(site, node.into(), expected), error, &hidden);
            }
            slopes.descend(site, &features, &hidden, errors);
        }
        let means = velocities.rows_mut().zip(energies.rows_mut());
        for ((row, slopes), (velocities, energies)) in
            weights.rows_mut().zip(slopes.rows_mut()).zip(means)
        {
            for unit in 0..8 * H {
                let slope = core::mem::take(&mut slopes[unit]);
                velocities[unit] += (1.0 - MOMENTUM) * (slope - velocities[unit]) + FLOOR * FLOOR;
                energies[unit] +=
                    (1.0 - ENERGY_MOMENTUM) * (slope * slope - energies[unit]) + FLOOR;
                row[unit] +=
                    self.rate * (velocities[unit] / energies[unit].sqrt() - DECAY * row[unit]);
            }
        }
    }
}
