//! What the network is told about a coefficient. A network takes the [`BASIC`] features, or [`ALL`].
//!
//! Nearly all are logarithms, in which the scales of neighbours combine by addition. Signed ones are
//! turned the way of the prediction, so that a picture and its negative look the same.

use super::repeats::Repeat;
use crate::jpeg::model::block::{Around, Coded, DcForecast, Forecast, Walk};
use crate::jpeg::model::diagonal::{ONWARDS, Octet};

pub const BASIC: usize = 28;
pub const ALL: usize = 48;

/// Each feature for each lane of a diagonal.
pub type Features = [Octet; ALL];

/// The features that depend on the lanes before, and are set lane by lane. They come last of the basic
/// ones, so that the sums over the others need not wait for them.
const SERIAL: usize = BASIC - 2;

/// About half the binary logarithm of one more than a magnitude.
#[inline(always)]
const fn level(size: f32) -> f32 {
    const PER_STEP: f32 = 0.5 / (1 << 23) as f32;
    ((1.0 + size).to_bits() - 1f32.to_bits()) as i32 as f32 * PER_STEP
}

#[inline(always)]
fn levels(sizes: Octet) -> Octet {
    sizes.map(level)
}

#[inline(always)]
fn signed_levels(values: Octet) -> Octet {
    values.map(|value| level(value.abs()).copysign(value))
}

/// Gives all lanes these features.
#[inline(always)]
fn spread(features: &mut [Octet], values: Octet) {
    for (feature, value) in features.iter_mut().zip(values.0) {
        *feature = Octet::splat(value);
    }
}

/// Sums over the diagonals of a block that have been coded.
#[derive(Default)]
pub struct Progress {
    /// Of its magnitudes, of those above and to the left, and of its residuals. Each diagonal counts
    /// twice as much as the one before.
    sizes: f32,
    beside: f32,
    errors: f32,
    /// Of the squares of its coefficients, and of their products with those above and to the left.
    energy: f32,
    agreement: [f32; 2],
}

impl Progress {
    #[inline(always)]
    pub fn add(&mut self, count: usize, values: Octet, forecast: &Forecast, errors: Octet) {
        let [.., above, left, _, _] = forecast.terms;
        self.sizes = self.sizes / 2.0 + values.abs().sum();
        self.beside = self.beside / 2.0 + (above.abs() + left.abs()).sum();
        self.errors = self.errors / 2.0 + errors.sum();
        if count > BASIC {
            self.energy += (values * values).sum();
            self.agreement[0] += (values * above).sum();
            self.agreement[1] += (values * left).sum();
        }
    }
}

/// `errors` is the sum of the residuals' magnitudes in the lanes before, the nearest counting most.
/// `streak` is the times in a row that a repeat's outcome has come.
#[inline(always)]
pub fn serial(features: &mut Features, lane: usize, errors: f32, streak: u16) {
    features[SERIAL].0[lane] = level(errors);
    const STREAKS: usize = Repeat::MAX_STREAK as usize + 1;
    static LEVELS: [f32; STREAKS] = {
        let (mut levels, mut streak) = ([0.0; STREAKS], 0);
        while streak < STREAKS {
            levels[streak] = level(streak as f32);
            streak += 1;
        }
        levels
    };
    features[SERIAL + 1].0[lane] = LEVELS[usize::from(streak) % STREAKS];
}

/// What is known when a diagonal is coded.
#[derive(Clone, Copy)]
pub struct View<'a> {
    /// How many features are wanted.
    pub count: usize,
    pub walk: &'a Walk,
    pub around: &'a Around<'a>,
    pub progress: &'a Progress,
}

impl View<'_> {
    #[inline(always)]
    pub fn ac(&self, diagonal: usize, forecast: &Forecast, features: &mut Features) {
        let (Self { walk, around, progress, .. }, Forecast { terms, centres, .. }) =
            (*self, forecast);
        let Around { above, left, above_left, above_right, guides, scales, .. } = around;
        let ([lower, two_lower], [own_errors, errors]) =
            (walk.lower_sizes(diagonal), walk.near_errors(around, diagonal));
        let (upper_gap, left_gap) = (levels(terms[0].abs()), levels(terms[2].abs()));
        let turned = |values: Octet| signed_levels(values * centres.signs);
        let [beside, others] = around.counts(ONWARDS[diagonal]);
        let counts = [
            beside,
            others,
            walk.own.nonzero.count_ones(),
            (walk.own.nonzero & ONWARDS[diagonal - 1]).count_ones(),
        ];
        let [beside, others, own, latest] = counts.map(|count| count as i32 as f32);
        let sums = [
            beside,
            others,
            own,
            latest,
            4.0 * progress.sizes,
            2.0 * progress.beside,
            4.0 * progress.errors,
            0.0,
        ];
        spread(features, levels(Octet(sums)));
        features[7] = levels(lower);
        features[8] = levels(two_lower);
        features[9] = levels(own_errors);
        features[10] = levels(errors);
        features[11] = levels(terms[4].abs() + terms[5].abs());
        features[12] = levels(around.beside(diagonal, 1));
        features[13] = levels(around.beside(diagonal, -1));
        features[14] = levels(around.other_sizes(diagonal, forecast));
        features[15] = levels(walk.usual[diagonal] * 16.0);
        features[16] = levels(centres.means.abs() - centres.fractions + 0.001);
        features[17] = centres.fractions * 2.0;
        (features[18], features[19]) = (upper_gap, left_gap);
        features[20] = turned(terms[0]);
        features[21] = turned(terms[2]);
        features[22] = turned(terms[4] + terms[5]);
        features[23] = turned(terms[6] + terms[7]);
        features[24] = levels(terms[1].abs() + terms[3].abs());
        features[25] = levels(scales.quantisers[diagonal]);
        if self.count <= BASIC {
            return;
        }
        let value = |across, down| Octet::of(&walk.own.values.shifted(diagonal, across, down));
        let error =
            |block: &Coded, across, down| Octet::of(&block.errors.shifted(diagonal, across, down));
        let (across, down, corner) = (value(-1, 0), value(0, -1), value(-1, -1));
        let likeness =
            |side: usize| terms[4 + side] * (progress.agreement[side] / (1.0 + progress.energy));
        let more = &mut features[BASIC..];
        // In a block that is the product of a row and a column, these three tell the coefficient.
        more[0] = turned(across * down * corner / (corner * corner + 1.0));
        more[1] = turned(value(-2, 0));
        more[2] = turned(value(0, -2));
        more[3] = turned(likeness(0));
        more[4] = turned(likeness(1));
        more[5] = turned(terms[1]);
        more[6] = turned(terms[3]);
        more[7] = turned(terms[4] - terms[5]);
        more[8] = turned(terms[6] - terms[7]);
        more[9] = levels(centres.means.abs() * 4.0);
        more[10] = levels(across.abs());
        more[11] = levels(down.abs());
        more[12] = levels(corner.abs());
        more[13] = levels(terms[4].abs());
        more[14] = levels(terms[5].abs());
        more[15] = levels(
            error(above_left, 0, 0)
                + error(above_right, 0, 0)
                + error(above_right, 1, 0)
                + error(above_right, 0, 1),
        );
        more[16] = levels(
            error(above, 0, 1) + error(above, 0, -1) + error(left, 1, 0) + error(left, -1, 0),
        );
        more[17] = levels(value(-2, 0).abs() + value(0, -2).abs());
        (more[18], more[19]) = if around.is_guided {
            let near = guides[0].at((diagonal + 1).min(ONWARDS.len() - 1)).abs()
                + guides[0].at(diagonal - 1).abs() * f32::from(diagonal > 1);
            (
                levels(near * scales.reciprocals[diagonal]),
                levels(forecast.guides[1].abs() * scales.reciprocals[diagonal]),
            )
        } else {
            let unlike = |block: &Coded| {
                ((block.nonzero ^ walk.own.nonzero) & !ONWARDS[diagonal]).count_ones() as f32
            };
            (Octet::splat(level(unlike(above))), Octet::splat(level(unlike(left))))
        };
    }

    /// Sets the features of lane 0. `expected` is the DC that a repeat expects.
    #[inline(always)]
    pub fn dc(&self, forecast: &DcForecast, expected: Option<i16>, features: &mut Features) {
        let (Self { walk, around, progress, .. }, DcForecast { terms, centres, gaps, .. }) =
            (*self, forecast);
        let Around { above, left, above_left, above_right, guides, scales, .. } = around;
        let (centre, sign) = (centres.values[0] as f32, centres.signs.0[0]);
        let count = |nonzero: u64| nonzero.count_ones() as i32 as f32;
        let [first, second, ..] = Octet::of(walk.own.values.at(1)).0;
        let mut put = |start: usize, values: Octet| {
            features[start..]
                .iter_mut()
                .zip(values.0)
                .for_each(|(feature, value)| feature.0[0] = value);
        };
        let sizes = [
            forecast.disagreement.abs(),
            gaps[0],
            gaps[1],
            count(walk.own.nonzero),
            above.dc_error.abs() + left.dc_error.abs(),
            above_left.dc_error.abs() + above_right.dc_error.abs(),
            (above.dc - above_left.dc).abs(),
            (left.dc - above_left.dc).abs(),
        ];
        put(0, levels(Octet(sizes)));
        let signed = [
            above.dc - centre,
            left.dc - centre,
            above.dc + left.dc - above_left.dc - centre,
            above_right.dc - centre,
            expected.map_or(0.0, |dc| f32::from(dc) - centre),
            terms.0[0],
            terms.0[6],
            terms.0[7],
        ];
        put(8, signed_levels(Octet(signed) * sign));
        let sizes = [
            first.abs() + second.abs(),
            16.0 * walk.usual[0].0[0],
            terms.0[1].abs() + terms.0[2].abs(),
            count(above.nonzero),
            count(left.nonzero),
            4.0 * progress.errors,
            scales.quantisers[0].0[0],
            count(guides[0].nonzero),
        ];
        put(16, levels(Octet(sizes)));
        let fractions =
            [2.0 * centres.fractions.0[0], level(terms.0[5].abs()).copysign(terms.0[5] * sign)];
        (features[24].0[0], features[25].0[0]) = fractions.into();
        if self.count <= BASIC {
            return;
        }
        let [across, _, down, ..] = Octet::of(walk.own.values.at(2)).0;
        let signed = [
            first,
            second,
            across,
            down,
            terms.0[1],
            terms.0[2],
            above.dc_error,
            forecast.disagreement,
        ];
        let errors = |diagonal: usize| Octet::of(walk.own.errors.at(diagonal)).sum();
        let sizes = [
            above.dc_error.abs(),
            left.dc_error.abs(),
            errors(1),
            errors(2),
            errors(3) + errors(4),
            count(guides[1].nonzero),
            progress.energy / 16.0,
            (above.dc - above_right.dc).abs(),
        ];
        let values = signed_levels(Octet(signed) * sign)
            .0
            .into_iter()
            .chain(levels(Octet(sizes)).0)
            .chain([0.0; 4]);
        features[BASIC..].iter_mut().zip(values).for_each(|(feature, value)| feature.0[0] = value);
    }
}
