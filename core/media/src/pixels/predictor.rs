//! Gives the distribution of a sample from its neighbours, in two stages.
//!
//! A [`TapFit`] predicts the sample from nearby samples of its own and the other channels. A [`Perceptron`]
//! then sees those samples and the fit's errors there, in units of the error to be expected, and
//! says how the sample will be distributed around the prediction.

use super::fit::TapFit;
use super::floats::{dot, flush, limit, rough_log2};
use super::levels::Gamut;
use super::mixture::{Bin, Mixture};
use super::network::Perceptron;
use super::raster::{MAX_CHANNELS, Raster};
use super::rows::{HERE, N, NE, NEE, NN, NW, RecentRows, Tap, Vicinity, W, WW};
use alloc::boxed::Box;
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::memory::{Table, try_box};
use ctxcomp_base::vector::{Kernel, Path, Simd};

#[rustfmt::skip]
const COLOUR_TAPS: [Tap; 48] = [
    (0, W), (0, N), (0, NW), (0, NE), (0, WW), (0, NN), (0, (1, 2)), (0, (-2, 1)),
    (1, HERE), (1, W), (1, N), (2, HERE), (2, W), (2, N), (1, NW), (1, NE),
    (0, NEE), (0, (-1, 2)), (2, NW), (2, NE), (1, WW), (1, NN), (2, WW), (2, NN),
    (0, (-2, 2)), (0, (2, 2)), (0, (-3, 0)), (0, (0, 3)), (1, (1, 2)), (1, (-2, 1)), (1, NEE), (1, (-1, 2)),
    (0, (3, 1)), (0, (-3, 1)), (0, (1, 3)), (0, (-1, 3)), (2, (1, 2)), (2, (-2, 1)), (2, NEE), (2, (-1, 2)),
    (1, (-2, 2)), (1, (2, 2)), (1, (-3, 0)), (1, (0, 3)), (2, (-2, 2)), (2, (2, 2)), (2, (-3, 0)), (2, (0, 3)),
];
#[rustfmt::skip]
const GREY_TAPS: [Tap; 48] = [
    (0, W), (0, N), (0, NW), (0, NE), (0, WW), (0, NN), (0, (1, 2)), (0, (-2, 1)),
    (0, NEE), (0, (-1, 2)), (0, (-2, 2)), (0, (2, 2)), (0, (-3, 0)), (0, (0, 3)), (0, (3, 1)), (0, (-3, 1)),
    (0, (1, 3)), (0, (-1, 3)), (0, (3, 2)), (0, (-3, 2)), (0, (2, 3)), (0, (-2, 3)), (0, (-4, 0)), (0, (0, 4)),
    (0, (4, 1)), (0, (-4, 1)), (0, (1, 4)), (0, (-1, 4)), (0, (3, 3)), (0, (-3, 3)), (0, (-5, 0)), (0, (0, 5)),
    (0, (4, 2)), (0, (-4, 2)), (0, (2, 4)), (0, (-2, 4)), (0, (5, 1)), (0, (-5, 1)), (0, (1, 5)), (0, (-1, 5)),
    (0, (4, 3)), (0, (-4, 3)), (0, (3, 4)), (0, (-3, 4)), (0, (5, 2)), (0, (-5, 2)), (0, (2, 5)), (0, (-2, 5)),
];
/// The errors that the network sees in a colour picture.
#[rustfmt::skip]
const COLOUR_ERRORS: [Tap; 24] = [
    (0, W), (0, N), (0, NW), (0, NE), (1, HERE), (2, HERE), (1, W), (1, N),
    (0, WW), (0, NN), (0, NEE), (0, (1, 2)), (1, NW), (1, NE), (2, W), (2, N),
    (0, (-2, 1)), (0, (-1, 2)), (0, (-3, 0)), (0, (0, 3)), (1, WW), (1, NN), (2, NW), (2, NE),
];
/// The network's last inputs are neither samples nor errors.
const SUMMARIES: usize = 8;
/// A row is cut into at most this many strips, each with fits of its own.
const STRIPS: usize = 32;
const FIT_MEMORY: u32 = 400;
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
    pub schedule: LearningPlan,
    pub memory: u64,
    boxed: fn(LearningPlan) -> Result<Box<dyn SamplePredictor>>,
}

impl Blueprint {
    pub fn build(&self) -> Result<Box<dyn SamplePredictor>> {
        (self.boxed)(self.schedule)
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
    schedule: LearningPlan,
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
    /// The fit's inputs, which count from `base`, and its result.
    taps: [f32; TAPS],
    base: f32,
    centre: f32,
    /// The size of the errors close by, and further around.
    scale: f32,
    spread: f32,
    mixture: Mixture,
}

impl<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize>
    TwoStages<TAPS, SEEN, INPUTS, HIDDEN>
{
    const MEMORY: u64 = (STRIPS * MAX_CHANNELS * size_of::<TapFit<TAPS, FIT_MEMORY>>()
        + (NETWORKS + 1) * size_of::<Perceptron<INPUTS, HIDDEN>>()) as u64;

    pub const fn blueprint(schedule: LearningPlan) -> Blueprint {
        Blueprint { schedule, memory: Self::MEMORY, boxed: Self::boxed }
    }

    fn boxed(schedule: LearningPlan) -> Result<Box<dyn SamplePredictor>> {
        let mut networks = Table::<Perceptron<INPUTS, HIDDEN>>::new(NETWORKS + 1)?;
        let mut stored =
            schedule.weights.chunks(Perceptron::<INPUTS, HIDDEN>::STORED_BYTES).cycle();
        for network in networks.iter_mut() {
            match stored.next() {
                Some(stored) => network.load(stored),
                None => network.scatter(),
            }
        }
        let latest = Prediction {
            column: 0,
            channel: 0,
            taps: [0.0; TAPS],
            base: 0.0,
            centre: 0.0,
            scale: 1.0,
            spread: 0.0,
            mixture: Mixture::default(),
        };
        Ok(try_box(Self {
            path: Path::best(),
            schedule,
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
        let channel = self.latest.channel % MAX_CHANNELS;
        let lanes =
            if GREY { [channel; 3] } else { [[0, 2, 1], [1, 0, 2], [2, 1, 0]][channel % 3] };
        let (tap_list, error_list) = match GREY {
            true => (&GREY_TAPS[..], &GREY_TAPS[..]),
            false => (&COLOUR_TAPS[..], &COLOUR_ERRORS[..]),
        };
        let rank = |(lane, offset): Tap| window.at(offset).ranks[lanes[lane] % MAX_CHANNELS];
        let error = |(lane, offset): Tap| window.at(offset).errors[lanes[lane] % MAX_CHANNELS];
        let spread = |(lane, offset): Tap| window.at(offset).spreads[lanes[lane] % MAX_CHANNELS];
        let bases = [0, 1, 2].map(|lane| 0.5 * (rank((lane, W)) + rank((lane, N))));
        let taps: [f32; TAPS] = gather(
            tap_list,
            #[inline(always)]
            |tap| rank(tap) - bases[tap.0],
        );
        let top = self.tops[channel];
        let centre = limit(bases[0] + dot(&taps, &self.fits[fit].weights), 0.0, top.into());

        let size = |lane, offset| error((lane, offset)).abs();
        let near =
            |lane| 0.3 * (size(lane, W) + size(lane, N)) + 0.2 * (size(lane, NW) + size(lane, NE));
        let wide =
            0.4 * spread((0, W)) + 0.2 * (spread((0, N)) + spread((0, NE)) + spread((0, NEE)));
        let slope =
            (taps[0] - taps[2]).abs() + (taps[1] - taps[2]).abs() + (taps[1] - taps[3]).abs();
        let scale = 0.5 * (near(0) + wide) + 0.02 * slope + MIN_SCALE;

        let (mut inputs, shift) = ([0.0; INPUTS], centre - bases[0]);
        for index in 0..SEEN {
            inputs[index] = taps[index] - if tap_list[index].0 == 0 { shift } else { 0.0 };
        }
        let errors: [f32; 24] = gather(error_list, error);
        inputs[SEEN..INPUTS - SUMMARIES].copy_from_slice(&errors[..INPUTS - SUMMARIES - SEEN]);
        let knee = scale * 3.0;
        let far = 0.25 * ((size(0, WW) + size(0, NN)) + (size(0, NEE) + size(0, (-2, 1))));
        let (other, other_here) = match GREY {
            true => (size(0, W), size(0, N)),
            false => (near(1), 0.5 * (size(1, HERE) + size(2, HERE))),
        };
        let octaves = rough_log2(scale);
        let sizes = [wide, far, other, other_here];
        let (ratios, summaries) = self.networks[network].inputs().split_at_mut(INPUTS - SUMMARIES);
        for (ratio, input) in ratios.iter_mut().zip(inputs) {
            *ratio = input * (2.0 / (input.abs() + knee));
        }
        if INPUTS - SUMMARIES - SEEN > 8 {
            // A picture that has been a JPEG shows the edges of its blocks, and the pairs of its colours.
            let [column, row] = window.place.map(|place| GRID[place % GRID.len()]);
            ratios[INPUTS - SUMMARIES - 4..].copy_from_slice([column, row].as_flattened());
        }
        for (summary, size) in summaries.iter_mut().zip(sizes) {
            *summary = 0.7 * (rough_log2(size + MIN_SCALE) - octaves);
        }
        summaries[4] = limit(0.5 * octaves, -2.0, 2.0);
        summaries[5] = 2.0 * centre / f32::from(top) - 1.0;
        summaries[6] = knee / (knee + limit(centre, 0.0, f32::from(top) - centre));
        summaries[7] = 1.0;

        let parameters = self.networks[network].predict();
        let mixture = Mixture::new(&parameters, centre, scale, top);
        let (base, spread) = (bases[0], wide);
        self.latest = Prediction { taps, base, centre, scale, spread, mixture, ..self.latest };
    }
}

/// For each place in a block: whether it is at an edge, and whether it is odd.
#[rustfmt::skip]
const GRID: [[f32; 2]; 8] = [
    [1.5, -0.5], [0.0, 0.5], [0.0, -0.5], [0.0, 0.5], [0.0, -0.5], [0.0, 0.5], [0.0, -0.5], [-1.0, 0.5],
];
const MIN_SCALE: f32 = 0.2;

/// Reads the first `LEN` taps of a list, eight at a time so that their places become constants.
#[inline(always)]
fn gather<const LEN: usize>(list: &[Tap], read: impl Fn(Tap) -> f32) -> [f32; LEN] {
    let mut values = [0.0; LEN];
    macro_rules! read {
        ($($first:literal)*) => {$(
            if $first < LEN {
                for index in 0..8 {
                    values[$first + index] = read(list[$first + index]);
                }
            }
        )*};
    }
    read!(0 8 16 24 32 40);
    values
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
        let (rank, channel) = (f32::from(bin.rank), latest.channel % MAX_CHANNELS);
        let (cell, error) = (rows.cell(latest.column), rank - latest.centre);
        (cell.ranks[channel], cell.errors[channel]) = (rank, error);
        cell.spreads[channel] = flush(latest.spread + 0.25 * (error.abs() - latest.spread));

        let (fit, schedule) = (&mut stages.fits[fit], &stages.schedule);
        stages.samples[channel] = stages.samples[channel].wrapping_add(1);
        let turn = stages.samples[channel].wrapping_mul(0x9E37_79B9) >> 16;
        if turn * schedule.fit_stride < 1 << 16 || fit.samples < 256 {
            let importance = 1.0 / (latest.scale + 0.3 * error.abs() + 0.3);
            fit.add(&latest.taps, rank - latest.base, importance);
        }
        if turn * schedule.network_stride < 1 << 16 {
            let gradient = latest.mixture.gradient(bin, latest.scale);
            stages.networks[network].learn(&gradient, schedule.learning_rate);
        }
    }
}

impl<const TAPS: usize, const SEEN: usize, const INPUTS: usize, const HIDDEN: usize> SamplePredictor
    for TwoStages<TAPS, SEEN, INPUTS, HIDDEN>
{
    fn start(&mut self, raster: &Raster, gamut: &Gamut) {
        self.strip_bits = raster.width.div_ceil(STRIPS).next_power_of_two().ilog2().max(6);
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
        self.schedule.learning_rate = learning_rate;
        let mut stored = Vec::new();
        self.networks[..NETWORKS].iter_mut().for_each(|network| network.store(&mut stored));
        stored
    }
}
