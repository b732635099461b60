//! The walk over one block, which predicts each coefficient's value and keeps what is known so far.
//!
//! AC diagonals come in order, up to the last that is not all zeros. The DC comes last, since by then it
//! follows closely from the pixels along the edges. A prediction is a weighted sum of eight terms. Each
//! frequency of each component has its own weights, which learn by normalised least mean squares.

use super::centre::Centres;
use super::dct::{ACROSS, DOWN, FLAT, edges};
use super::diagonal::{DIAGONALS, Grid, Octet, PLACES, lanes, products};
use super::guide::Guide;
use crate::jpeg::syntax::strip::Block;
use bytemuck::Zeroable;

pub const TERMS: usize = 8;
/// The weights of a component's predictions. The DC's are the lanes of the first octet.
pub type Means = [[Octet; TERMS]; DIAGONALS];

const MEAN_RATE: f32 = 0.06;
/// A large error counts as the terms' energy does, so that an outlier moves the weights little.
const ERROR_WEIGHT: f32 = 4.0;
/// Errors of rounding alone move them little too.
const ENERGY_FLOOR: f32 = 2.0;
const USUAL_RATE: f32 = 1.0 / 32.0;
/// The share of two neighbours' regression sums that a block starts with.
const INHERITED: f32 = 0.25;
/// Added to sums that fade, so that they never become denormal.
const TRACE: f32 = 0.001;
const VARIANCE_FLOOR: f32 = 32.0;

/// What later blocks know of a block.
#[derive(Clone, Copy, Zeroable)]
pub struct Coded {
    /// The DC counts as 0 in both.
    pub values: Grid<i16>,
    /// The magnitudes of its residuals.
    pub errors: Grid<u8>,
    /// Height and slope at the bottom for each horizontal frequency, and at the right for each vertical
    /// one, from the highest to the lowest.
    bottom: [Octet; 2],
    right: [Octet; 2],
    pub nonzero: u64,
    pub dc: f32,
    /// How far the DC lay from its prediction.
    pub dc_error: f32,
    /// For each guide: its DC, and sums of its coefficients times the block's and times themselves.
    guide_dc: [f32; 2],
    covariance: [f32; 2],
    variance: [f32; 2],
}

/// A component's quantisers. Lanes without a coefficient have zeros.
pub struct Scales {
    pub quantisers: [Octet; DIAGONALS],
    pub reciprocals: [Octet; DIAGONALS],
}

impl Scales {
    /// From quantisers in zigzag order.
    pub fn new(quantisers: &[f32; 64]) -> Self {
        let mut scales = Self { quantisers: Zeroable::zeroed(), reciprocals: Zeroable::zeroed() };
        for (diagonal, places) in PLACES.iter().enumerate() {
            for lane in lanes(diagonal) {
                let quantiser = quantisers[usize::from(places[lane])];
                scales.quantisers[diagonal].0[lane] = quantiser;
                scales.reciprocals[diagonal].0[lane] = 1.0 / quantiser;
            }
        }
        scales
    }
}

/// A block's surroundings. At the picture's edges, blocks that exist stand in for those that do not.
pub struct Around<'a> {
    pub above: &'a Coded,
    pub left: &'a Coded,
    pub above_left: &'a Coded,
    pub above_right: &'a Coded,
    /// 1 if there is a block above, or one to the left, and else 0.
    pub has_above: f32,
    pub has_left: f32,
    /// From the component before, and from the first if that is another. Only the first component has none.
    pub guides: &'a [Guide; 2],
    pub is_guided: bool,
    pub scales: &'a Scales,
}

/// The prediction of a diagonal.
pub struct Forecast {
    /// What the upper and then the left edge still call for in height and in slope, the same coefficient
    /// above and to the left, and either the guides scaled by a running regression or the coefficient
    /// in the two other neighbours. All are in steps of the quantiser.
    pub terms: [Octet; TERMS],
    pub centres: Centres,
    /// Dequantised.
    pub guides: [Octet; 2],
}

pub struct DcForecast {
    pub terms: Octet,
    /// All lanes are alike.
    pub centres: Centres,
    /// The DC that the upper edge calls for, less that of the left edge.
    pub disagreement: f32,
    /// How badly the block fits those above and to the left, whatever its DC.
    pub gaps: [f32; 2],
}

#[derive(Zeroable)]
pub struct Walk {
    pub component: usize,
    /// Whether the regressions of the AC coefficients learn from this block.
    pub learns: bool,
    pub means: Means,
    /// The running mean of the residuals' magnitudes.
    pub usual: [Octet; DIAGONALS],
    pub own: Coded,
    /// The magnitudes of the block's coefficients and residuals, on the diagonals that have been coded.
    pub sizes: Grid<f32>,
    pub errors: Grid<f32>,
    /// The four [`edges`] for each horizontal frequency.
    columns: [Octet; 4],
    /// The same for each vertical frequency, from the highest to the lowest and with a margin on either
    /// side, so that those of a diagonal lie side by side.
    rows: [[Octet; 3]; 4],
}

/// The index of the lowest frequency in one of [`Walk::rows`].
const FIRST_ROW: usize = 15;

#[inline(always)]
fn row_lanes(rows: &mut [Octet; 3], diagonal: usize) -> &mut [f32] {
    &mut bytemuck::cast_mut::<_, [f32; 24]>(rows)[FIRST_ROW - diagonal..][..8]
}

impl Walk {
    pub const FIRST_USUAL: f32 = 0.5;

    #[inline(always)]
    pub fn begin(&mut self, around: &Around<'_>) {
        let (Around { above, left, .. }, own) = (around, &mut self.own);
        (own.values, own.errors, own.nonzero) = (Grid::zeroed(), Grid::zeroed(), 0);
        self.columns = [above.bottom[0], above.bottom[1], Octet::ZERO, Octet::ZERO];
        (self.rows[0][1], self.rows[1][1]) = (left.right[0], left.right[1]);
        (self.rows[2][1], self.rows[3][1]) = (Octet::ZERO, Octet::ZERO);
        for guide in 0..2 {
            own.guide_dc[guide] = around.guides[guide].dc();
            own.covariance[guide] =
                INHERITED * (above.covariance[guide] + left.covariance[guide]) + TRACE;
            own.variance[guide] =
                INHERITED * (above.variance[guide] + left.variance[guide]) + VARIANCE_FLOOR;
        }
    }

    /// What the upper and the left edge still call for at the lowest frequency, in height or in slope.
    #[inline(always)]
    fn lowest(&self, measure: usize) -> [f32; 2] {
        [self.columns[measure].0[0], self.rows[measure][1].0[7]]
    }

    #[inline(always)]
    pub fn forecast(&mut self, around: &Around<'_>, diagonal: usize) -> Forecast {
        let reciprocals = around.scales.reciprocals[diagonal];
        let row = |rows: &mut [Octet; 3]| {
            let lanes = row_lanes(rows, diagonal);
            Octet(core::array::from_fn(|lane| lanes[lane]))
        };
        // The DC is not known yet, but it drops out of the difference between the two edges.
        let [top, side] = self.lowest(0);
        let both = (top - side) * (around.has_above * around.has_left);
        let upper = self.columns[0] + SINGLE_LANES[0] * (both - top);
        let left = row(&mut self.rows[0]) - SINGLE_LANES[diagonal] * (both + side);
        let (mut guides, mut others) = ([Octet::ZERO; 2], [Octet::ZERO; 2]);
        for index in 0..2 {
            let corner = if index == 0 { around.above_left } else { around.above_right };
            others[index] = if around.is_guided {
                guides[index] = around.guides[index].at(diagonal);
                guides[index]
                    * reciprocals
                    * (self.own.covariance[index] / self.own.variance[index])
            } else {
                Octet::of(corner.values.at(diagonal))
            };
        }
        let (from_above, from_left) =
            (reciprocals * around.has_above, reciprocals * around.has_left);
        let terms = [
            upper * from_above,
            self.columns[1] * from_above,
            left * from_left,
            row(&mut self.rows[1]) * from_left,
            Octet::of(around.above.values.at(diagonal)),
            Octet::of(around.left.values.at(diagonal)),
            others[0],
            others[1],
        ];
        Forecast {
            centres: Centres::new(products(&self.means[diagonal], &terms).whole(), true),
            terms,
            guides,
        }
    }

    /// Notes an AC coefficient that has been coded.
    #[inline(always)]
    pub fn put(&mut self, block: &mut Block, diagonal: usize, lane: usize, value: i16) {
        let place = usize::from(PLACES[diagonal][lane]) % 64;
        (self.own.values.at_mut(diagonal)[lane], block.values[place]) = (value, value);
        self.own.nonzero |= u64::from(value != 0) << place;
    }

    /// Learns from a diagonal whose values have been put. Gives the magnitudes of its residuals.
    #[inline(always)]
    pub fn commit(&mut self, around: &Around<'_>, diagonal: usize, forecast: &Forecast) -> Octet {
        let Forecast { terms, centres, guides } = forecast;
        let values = *self.own.values.at(diagonal);
        let (amounts, mut errors) = (Octet::of(&values), Octet::ZERO);
        for (lane, error) in self.own.errors.at_mut(diagonal).iter_mut().enumerate() {
            let residual = (i32::from(values[lane]) - centres.values[lane]).abs();
            (errors.0[lane], *error) = (residual as f32, residual.min(255) as u8);
        }
        (*self.sizes.at_mut(diagonal), *self.errors.at_mut(diagonal)) = (amounts.abs().0, errors.0);
        self.usual[diagonal] += (errors + TRACE - self.usual[diagonal]) * USUAL_RATE;
        if self.learns {
            let misses = amounts - centres.means;
            let steps = misses * MEAN_RATE
                / (products(terms, terms) + misses * misses * ERROR_WEIGHT + ENERGY_FLOOR);
            for (weights, &terms) in self.means[diagonal].iter_mut().zip(terms) {
                *weights += terms * steps;
            }
        }
        let dequantised = amounts * around.scales.quantisers[diagonal];
        for measure in 0..4 {
            self.columns[measure] += dequantised * DOWN[diagonal][measure];
            let rows = row_lanes(&mut self.rows[measure], diagonal);
            let sums =
                Octet(core::array::from_fn(|lane| rows[lane])) + dequantised * ACROSS[measure];
            rows.copy_from_slice(&sums.0);
        }
        if around.is_guided {
            for (index, &guide) in guides.iter().enumerate() {
                self.own.covariance[index] += (guide * dequantised).sum();
                self.own.variance[index] += (guide * guide).sum();
            }
        }
        errors
    }

    #[inline(always)]
    pub fn forecast_dc(&self, around: &Around<'_>) -> DcForecast {
        let Around { above, left, above_left, above_right, has_above, has_left, scales, .. } =
            *around;
        let (reciprocal, own) = (scales.reciprocals[0].0[0], &self.own);
        let unit = reciprocal / FLAT;
        let ([top, side], slopes) = (self.lowest(0), self.lowest(1));
        let base =
            (top * has_above + side * has_left) * (unit * (1.0 - has_above * has_left / 2.0));
        let disagreement = (top - side) * (unit * has_above * has_left);
        let ([_, a, b, c, ..], [.., d, e, f, _]) = (self.columns[0].0, self.rows[0][1].0);
        let gaps = [(a.abs() + b.abs() + c.abs()) * unit, (d.abs() + e.abs() + f.abs()) * unit];
        let guided = |guide: usize| {
            let step = own.guide_dc[guide] - (above.guide_dc[guide] + left.guide_dc[guide]) / 2.0;
            step * reciprocal * (own.covariance[guide] / own.variance[guide])
        };
        let others = match around.is_guided {
            true => [guided(0), guided(1)],
            false => [above_right.dc - above.dc, above.dc - left.dc],
        };
        let terms = Octet([
            disagreement * (gaps[1] - gaps[0]) / (gaps[0] + gaps[1] + 1.0),
            slopes[0] * (unit * has_above),
            slopes[1] * (unit * has_left),
            (above.dc + left.dc) / 2.0 - base,
            above.dc + left.dc - above_left.dc - base,
            above.dc_error + left.dc_error,
            others[0],
            others[1],
        ]);
        let centres = Centres::new(Octet::splat(base + (self.means[0][0] * terms).sum()), false);
        DcForecast { terms, centres, disagreement, gaps }
    }

    /// Ends the block.
    #[inline(always)]
    pub fn commit_dc(
        &mut self,
        around: &Around<'_>,
        forecast: &DcForecast,
        block: &mut Block,
        value: i16,
    ) {
        (block.values[0], block.nonzero) = (value, self.own.nonzero);
        let (DcForecast { terms, centres, .. }, own) = (forecast, &mut self.own);
        let miss = f32::from(value) - centres.means.0[0];
        (own.dc, own.dc_error) = (value.into(), miss);
        let energy = (*terms * *terms).sum() + miss * miss * ERROR_WEIGHT + ENERGY_FLOOR;
        self.means[0][0] += *terms * (miss * MEAN_RATE / energy);
        let usual = &mut self.usual[0].0[0];
        *usual += (centres.residual(0, value).abs() as f32 + TRACE - *usual) * USUAL_RATE;
        let height = own.dc * around.scales.quantisers[0].0[0] * edges(0)[2];
        own.bottom = [self.columns[2] + SINGLE_LANES[0] * height, self.columns[3]];
        own.right = [self.rows[2][1] + SINGLE_LANES[7] * height, self.rows[3][1]];
    }

    /// For each coefficient of a diagonal, the sum of the magnitudes that are one step lower in
    /// frequency, and of those that are two steps lower.
    #[inline(always)]
    pub fn lower_sizes(&self, diagonal: usize) -> [Octet; 2] {
        let at = |across, down| Octet(self.sizes.shifted(diagonal, across, down));
        [at(-1, 0) + at(0, -1), at(-1, -1) + at(-2, 0) + at(0, -2)]
    }

    /// The sum of the residuals' magnitudes one step lower, and at the same frequency above and to the left.
    #[inline(always)]
    pub fn near_errors(&self, around: &Around<'_>, diagonal: usize) -> [Octet; 2] {
        let at = |across, down| Octet(self.errors.shifted(diagonal, across, down));
        let beside = Octet::of(around.above.errors.at(diagonal))
            + Octet::of(around.left.errors.at(diagonal));
        [at(-1, 0) + at(0, -1), beside]
    }
}

/// For each index a 1 in that lane, if there is such a lane.
static SINGLE_LANES: [Octet; DIAGONALS] = {
    let (mut octets, mut lane) = ([Octet::ZERO; DIAGONALS], 0);
    while lane < 8 {
        octets[lane].0[lane] = 1.0;
        lane += 1;
    }
    octets
};

impl Around<'_> {
    /// The sum of the magnitudes above and to the left, at two frequencies near those of a diagonal.
    #[inline(always)]
    pub fn beside(&self, diagonal: usize, step: isize) -> Octet {
        let mut sums = [0u16; 8];
        for block in [self.above, self.left] {
            for values in
                [block.values.shifted(diagonal, step, 0), block.values.shifted(diagonal, 0, step)]
            {
                for lane in 0..8 {
                    sums[lane] += values[lane].unsigned_abs();
                }
            }
        }
        Octet::of(&sums)
    }

    /// The magnitudes in the nearest guide, or else in the neighbours at the corners.
    #[inline(always)]
    pub fn other_sizes(&self, diagonal: usize, forecast: &Forecast) -> Octet {
        match self.is_guided {
            true => forecast.guides[0].abs() * self.scales.reciprocals[diagonal],
            false => forecast.terms[6].abs() + forecast.terms[7].abs(),
        }
    }

    /// The coefficients in the mask that are not zero: above and to the left, and in those others.
    #[inline(always)]
    pub fn counts(&self, mask: u64) -> [u32; 2] {
        let count = |nonzero: u64| (nonzero & mask).count_ones();
        let others = match self.is_guided {
            true => count(self.guides[0].nonzero),
            false => count(self.above_left.nonzero) + count(self.above_right.nonzero),
        };
        [count(self.above.nonzero) + count(self.left.nonzero), others]
    }
}
