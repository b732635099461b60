//! What the two stages of a predictor are shown of a sample's surroundings.

use super::floats::{dot, limit, rough_log2};
use super::raster::MAX_CHANNELS;
use super::rows::{HERE, N, NE, NEE, NN, NW, Offset, PixelCell, Tap, Vicinity, W, WW};
use bytemuck::Zeroable;

/// The nearest come first, and a quicker predictor uses fewer. Channels count round the three colours.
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
/// For each place in a block: whether it is at an edge, and whether it is odd.
#[rustfmt::skip]
const GRID: [[f32; 2]; 8] = [
    [1.5, -0.5], [0.0, 0.5], [0.0, -0.5], [0.0, 0.5], [0.0, -0.5], [0.0, 0.5], [0.0, -0.5], [-1.0, 0.5],
];
/// No error is expected to be smaller.
const MIN_SCALE: f32 = 0.2;
/// How much of the local slope is expected as error.
const SLOPE_SHARE: f32 = 0.02;
/// A difference of so many scales is shown as 1, and none as more than 2.
const KNEE: f32 = 3.0;

/// The neighbours of one sample. A `GREY` one has no use for other channels.
pub struct SampleView<'a, const GREY: bool> {
    window: &'a Vicinity<'a>,
    /// The sample's channel, and the two before it.
    channels: [usize; 3],
}

/// The first stage's view of a sample.
#[derive(Zeroable)]
pub struct Estimate<const TAPS: usize> {
    /// Each counts from the mean of the samples to the left and above in its channel.
    pub taps: [f32; TAPS],
    /// That mean for the sample's own channel.
    pub base: f32,
    /// The linear prediction.
    pub centre: f32,
    /// The error to be expected, and the mean error further around.
    pub scale: f32,
    pub spread: f32,
}

impl<'a, const GREY: bool> SampleView<'a, GREY> {
    const TAP_LIST: &'static [Tap] = if GREY { &GREY_TAPS } else { &COLOUR_TAPS };
    const ERROR_LIST: &'static [Tap] = if GREY { &GREY_TAPS } else { &COLOUR_ERRORS };

    #[inline(always)]
    pub fn new(window: &'a Vicinity<'a>, channel: usize) -> Self {
        let channels =
            if GREY { [channel; 3] } else { [[0, 2, 1], [1, 0, 2], [2, 1, 0]][channel % 3] };
        Self { window, channels }
    }

    #[inline(always)]
    fn read(&self, (back, offset): Tap, field: impl Fn(&PixelCell) -> &[f32; MAX_CHANNELS]) -> f32 {
        field(self.window.at(offset))[self.channels[back] % MAX_CHANNELS]
    }

    #[inline(always)]
    fn rank(&self, tap: Tap) -> f32 {
        self.read(tap, |cell| &cell.ranks)
    }

    #[inline(always)]
    fn error(&self, tap: Tap) -> f32 {
        self.read(tap, |cell| &cell.errors)
    }

    /// The mean size of the errors of two pixels in one channel.
    #[inline(always)]
    fn size(&self, back: usize, [first, second]: [Offset; 2]) -> f32 {
        0.5 * (self.error((back, first)).abs() + self.error((back, second)).abs())
    }

    /// The same for the four nearest pixels.
    #[inline(always)]
    fn near(&self, back: usize) -> f32 {
        0.6 * self.size(back, [W, N]) + 0.4 * self.size(back, [NW, NE])
    }

    #[inline(always)]
    pub fn estimate<const TAPS: usize>(&self, weights: &[f32; TAPS], top: f32) -> Estimate<TAPS> {
        let base = |back| 0.5 * (self.rank((back, W)) + self.rank((back, N)));
        let bases = [base(0), base(1), base(2)];
        let taps: [f32; TAPS] = gather(
            Self::TAP_LIST,
            #[inline(always)]
            |tap| self.rank(tap) - bases[tap.0],
        );
        let centre = limit(bases[0] + dot(&taps, weights), 0.0, top);

        let spread = |offset| self.read((0, offset), |cell| &cell.spreads);
        let spread = 0.4 * spread(W) + 0.2 * (spread(N) + spread(NE) + spread(NEE));
        let [left, above, corner, ahead] = [taps[0], taps[1], taps[2], taps[3]];
        let slope = (left - corner).abs() + (above - corner).abs() + (above - ahead).abs();
        let scale = 0.5 * (self.near(0) + spread) + SLOPE_SHARE * slope + MIN_SCALE;
        Estimate { taps, base: bases[0], centre, scale, spread }
    }

    /// Fills in the network's inputs: `SEEN` of the taps, some errors, and the summaries.
    #[inline(always)]
    pub fn describe<const TAPS: usize, const SEEN: usize, const INPUTS: usize>(
        &self,
        estimate: &Estimate<TAPS>,
        top: f32,
        inputs: &mut [f32; INPUTS],
    ) {
        let &Estimate { ref taps, base, centre, scale, spread } = estimate;
        let (mut differences, knee) = ([0.0; INPUTS], KNEE * scale);
        for index in 0..SEEN {
            differences[index] =
                taps[index] - if Self::TAP_LIST[index].0 == 0 { centre - base } else { 0.0 };
        }
        let errors: [f32; COLOUR_ERRORS.len()] = gather(
            Self::ERROR_LIST,
            #[inline(always)]
            |tap| self.error(tap),
        );
        let errors = &errors[..INPUTS - SUMMARIES - SEEN];
        differences[SEEN..][..errors.len()].copy_from_slice(errors);
        let far = 0.5 * (self.size(0, [WW, NN]) + self.size(0, [NEE, (-2, 1)]));
        let sizes = match GREY {
            true => [spread, far, self.error((0, W)).abs(), self.error((0, N)).abs()],
            false => [
                spread,
                far,
                self.near(1),
                0.5 * (self.error((1, HERE)).abs() + self.error((2, HERE)).abs()),
            ],
        };

        let (ratios, summaries) = inputs.split_at_mut(INPUTS - SUMMARIES);
        for (ratio, difference) in ratios.iter_mut().zip(differences) {
            *ratio = difference * (2.0 / (difference.abs() + knee));
        }
        if errors.len() > 8 {
            // A picture that has been a JPEG shows the edges of its blocks, and the pairs of its colours.
            let [column, row] = self.window.place.map(|place| GRID[place % GRID.len()]);
            ratios[INPUTS - SUMMARIES - 4..].copy_from_slice([column, row].as_flattened());
        }
        let octaves = rough_log2(scale);
        for (summary, size) in summaries.iter_mut().zip(sizes) {
            *summary = 0.7 * (rough_log2(size + MIN_SCALE) - octaves);
        }
        let (brightness, headroom) = (2.0 * centre / top - 1.0, limit(centre, 0.0, top - centre));
        let others = [limit(0.5 * octaves, -2.0, 2.0), brightness, knee / (knee + headroom), 1.0];
        summaries[sizes.len()..].copy_from_slice(&others);
    }
}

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
