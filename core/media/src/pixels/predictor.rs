//! Gives the distribution of a sample from its neighbours, in two stages.
//!
//! A [`TapFit`] predicts the sample from nearby samples of its own and the other channels. A [`Perceptron`]
//! then sees those samples and the fit's errors there, in units of the error to be expected, and
//! says how the sample will be distributed around the prediction.

use super::features::{Estimate, SampleView};
use super::fit::TapFit;
use super::floats::flush;
use super::levels::Gamut;
use super::mixture::{Bin, Mixture};
use super::network::Perceptron;
use super::raster::{MAX_CHANNELS, Raster};
use super::rows::{RecentRows, Vicinity};
use alloc::boxed::Box;
use alloc::vec::Vec;
use bytemuck::Zeroable;
use ctxcomp_base::Result;
use ctxcomp_base::memory::{Table, try_box};
use ctxcomp_base::vector::{Kernel, Path, Simd};

/// A row is cut into at most this many strips, each with fits of its own.
const STRIPS: usize = 32;
const MIN_STRIP_BITS: u32 = 6;
const FIT_MEMORY: u32 = 400;
/// A fit learns all of its first samples.
const EAGER_SAMPLES: u32 = 256;
/// A sample counts for less in a fit where errors are large, and by this much of its own.
const DISCOUNT: f32 = 0.3;
/// The share of a sample's own error in the mean over a wide area.
const SPREAD_RATE: f32 = 0.25;
/// The built-in networks are for grey, and for each of three colours.
const NETWORKS: usize = 4;

/// How a predictor starts and learns.
#[derive(Clone, Copy)]
pub struct LearningPlan {
    /// None are given for training, which starts from random ones.
    pub weights: &'static [u8],
    /// Once under way, one sample in so many teaches the fit, and one in so many the network.
    pub fit_stride: u32,
    pub network_stride: u32,
    pub learning_rate: f32,
}

/// One way to build a predictor.
#[derive(Clone, Copy)]
pub struct Blueprint {
    pub plan: LearningPlan,
    pub memory: u64,
    boxed: fn(LearningPlan) -> Result<Box<dyn SamplePredictor>>,
}

impl Blueprint {
    pub fn build(&self) -> Result<Box<dyn SamplePredictor>> {
        (self.boxed)(self.plan)
    }
}

/// Hides the sizes of a [`TwoStages`].
pub trait SamplePredictor: Send + Sync {
    /// Prepares for an extent.
    fn start(&mut self, raster: &Raster, gamut: &Gamut);

    /// The channels of a pixel are predicted in order, and each is learnt before the next.
    fn predict(&mut self, rows: &mut RecentRows, column: usize, channel: usize) -> &Mixture;

    /// Learns the sample that was last predicted, and enters it in `rows`.
    fn learn(&mut self, rows: &mut RecentRows, bin: &Bin);

    /// Gives the networks' weights in the form of [`LearningPlan::weights`], and sets their learning rate.
    fn checkpoint(&mut self, learning_rate: f32) -> Vec<u8>;
}

/// `INPUTS` counts the first `SEEN` of the taps, some errors and the summaries.
pub struct TwoStages<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize>
{
    path: Path,
    plan: LearningPlan,
    fits: Table<TapFit<TAPS, FIT_MEMORY>>,
    /// The built-in networks, and then one for alpha.
    networks: Table<Perceptron<INPUTS, HIDDEN>>,
    strip_bits: u32,
    is_grey: bool,
    tops: [u16; MAX_CHANNELS],
    latest: Prediction<TAPS>,
    /// The samples of each channel so far.
    samples: [u32; MAX_CHANNELS],
}

struct Prediction<const TAPS: usize> {
    column: usize,
    channel: usize,
    estimate: Estimate<TAPS>,
    mixture: Mixture,
}

impl<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize>
    TwoStages<TAPS, SEEN, INPUTS, HIDDEN>
{
    const MEMORY: u64 = (STRIPS * MAX_CHANNELS * size_of::<TapFit<TAPS, FIT_MEMORY>>()
        + (NETWORKS + 1) * size_of::<Perceptron<INPUTS, HIDDEN>>()) as u64;

    pub const fn blueprint(plan: LearningPlan) -> Blueprint {
        Blueprint { plan, memory: Self::MEMORY, boxed: Self::boxed }
    }

    fn boxed(plan: LearningPlan) -> Result<Box<dyn SamplePredictor>> {
        let mut networks = Table::<Perceptron<INPUTS, HIDDEN>>::new(NETWORKS + 1)?;
        let mut stored = plan.weights.chunks(Perceptron::<INPUTS, HIDDEN>::STORED_BYTES).cycle();
        for network in networks.iter_mut() {
            match stored.next() {
                Some(stored) => network.load(stored),
                None => network.scatter(),
            }
        }
        let (estimate, mixture) = (Estimate::zeroed(), Mixture::default());
        let latest = Prediction { column: 0, channel: 0, estimate, mixture };
        Ok(try_box(Self {
            path: Path::best(),
            plan,
            fits: Table::new(STRIPS * MAX_CHANNELS)?,
            networks,
            strip_bits: 0,
            is_grey: true,
            tops: [0; MAX_CHANNELS],
            latest,
            samples: [0; MAX_CHANNELS],
        })?)
    }

    /// Where the fit and the network of the latest sample are.
    #[inline(always)]
    fn indices(&self) -> (usize, usize) {
        let Prediction { column, channel, .. } = self.latest;
        let network = match channel {
            0 if self.is_grey => 0,
            _ => channel + 1,
        };
        (channel * STRIPS + (column >> self.strip_bits), network)
    }

    #[inline(always)]
    fn predict_from<const GREY: bool>(&mut self, window: &Vicinity<'_>) {
        let (fit, network) = self.indices();
        let latest = &mut self.latest;
        let (view, top) =
            (SampleView::<GREY>::new(window, latest.channel), self.tops[latest.channel]);
        let estimate = view.estimate(&self.fits[fit].weights, top.into());
        let network = &mut self.networks[network];
        view.describe::<TAPS, SEEN, INPUTS>(&estimate, top.into(), network.inputs());
        latest.mixture = Mixture::new(&network.predict(), estimate.centre, estimate.scale, top);
        latest.estimate = estimate;
    }
}

struct Predict<'a, P>(&'a mut P, &'a mut RecentRows);
struct Learn<'a, P>(&'a mut P, &'a mut RecentRows, &'a Bin);

impl<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize> Kernel
    for Predict<'_, TwoStages<TAPS, SEEN, INPUTS, HIDDEN>>
{
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self(stages, rows) = self;
        let window = rows.window(stages.latest.column);
        if stages.is_grey || stages.latest.channel == 3 {
            stages.predict_from::<true>(&window);
        } else {
            stages.predict_from::<false>(&window);
        }
    }
}

impl<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize> Kernel
    for Learn<'_, TwoStages<TAPS, SEEN, INPUTS, HIDDEN>>
{
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self(stages, rows, bin) = self;
        let ((fit, network), latest) = (stages.indices(), &stages.latest);
        let Estimate { ref taps, base, centre, scale, spread } = latest.estimate;
        let (rank, channel) = (f32::from(bin.rank), latest.channel % MAX_CHANNELS);
        let (cell, error) = (rows.cell(latest.column), rank - centre);
        (cell.ranks[channel], cell.errors[channel]) = (rank, error);
        cell.spreads[channel] = flush(spread + SPREAD_RATE * (error.abs() - spread));

        let (fit, plan) = (&mut stages.fits[fit], &stages.plan);
        stages.samples[channel] = stages.samples[channel].wrapping_add(1);
        // A regular stride would see only some places of a repeating pattern.
        let turn = stages.samples[channel].wrapping_mul(0x9E37_79B9) >> 16;
        if turn * plan.fit_stride < 1 << 16 || fit.samples < EAGER_SAMPLES {
            let importance = 1.0 / (scale + DISCOUNT * (error.abs() + 1.0));
            fit.add(taps, rank - base, importance);
        }
        if turn * plan.network_stride < 1 << 16 {
            let gradient = latest.mixture.gradient(bin, scale);
            stages.networks[network].learn(&gradient, plan.learning_rate);
        }
    }
}

impl<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize> SamplePredictor
    for TwoStages<TAPS, SEEN, INPUTS, HIDDEN>
{
    fn start(&mut self, raster: &Raster, gamut: &Gamut) {
        self.strip_bits =
            raster.width.div_ceil(STRIPS).next_power_of_two().ilog2().max(MIN_STRIP_BITS);
        self.is_grey = gamut.is_grey();
        self.tops = core::array::from_fn(|channel| gamut.0[channel].top);
    }

    fn predict(&mut self, rows: &mut RecentRows, column: usize, channel: usize) -> &Mixture {
        (self.latest.column, self.latest.channel) = (column, channel);
        self.path.run_scalar(Predict(self, rows));
        &self.latest.mixture
    }

    fn learn(&mut self, rows: &mut RecentRows, bin: &Bin) {
        self.path.run_scalar(Learn(self, rows, bin));
    }

    fn checkpoint(&mut self, learning_rate: f32) -> Vec<u8> {
        self.plan.learning_rate = learning_rate;
        let mut stored = Vec::new();
        self.networks[..NETWORKS].iter_mut().for_each(|network| network.store(&mut stored));
        stored
    }
}
