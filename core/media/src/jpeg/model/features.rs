//! What the network is told about a coefficient. A level takes the first 16, 32 or 48 features.
//!
//! Nearly all are logarithms, in which the scales of neighbours combine by addition. Signed ones are
//! turned the way of the prediction, so that a picture and its negative look the same.

use super::block::{Around, Coded, Progress};
use super::mean::{Centre, Terms};
use crate::jpeg::syntax::strip::{NATURAL, ZIGZAG, from_place};

pub const BASIC: usize = 16;
pub const FINER: usize = 32;
pub const ALL: usize = 48;

pub type Features = [f32; ALL];

/// About half the binary logarithm of one more than the magnitude, with the value's sign.
#[inline(always)]
const fn soft(value: f32) -> f32 {
    const PER_BIT: f32 = 0.5 / (1 << 23) as f32;
    let steps = (1.0 + value.abs()).to_bits() - 1f32.to_bits();
    (steps as i32 as f32 * PER_BIT).copysign(value)
}

#[inline(always)]
fn soften<const N: usize>(mut values: [f32; N], factor: f32) -> [f32; N] {
    for value in &mut values {
        *value = soft(*value * factor);
    }
    values
}

/// [`soft`] for a count.
#[inline(always)]
fn level(count: impl Into<u32>) -> f32 {
    static LEVELS: [f32; 1024] = {
        let (mut levels, mut count) = ([0.0; _], 0);
        while count < levels.len() {
            levels[count] = soft(count as f32);
            count += 1;
        }
        levels
    };
    LEVELS[count.into().min(LEVELS.len() as u32 - 1) as usize]
}

/// The places of the frequencies around one. Where there is none, another that is as close stands in.
#[derive(Clone, Copy)]
struct Near {
    /// One step lower across and down, and both. These and the next have been coded, or are the DC.
    lower: [u8; 3],
    two_lower: [u8; 2],
    higher: [u8; 2],
}

static NEAR: [Near; 64] = {
    const fn place(u: i8, v: i8) -> u8 {
        let (u, v) = (if u < 0 { 0 } else { u }, if v < 0 { 0 } else { v });
        ZIGZAG[(8 * if v > 7 { 7 } else { v } + if u > 7 { 7 } else { u }) as usize]
    }
    const fn lower(u: i8, v: i8, steps: i8) -> [u8; 2] {
        let (across, down) = (place(u - steps, v), place(u, v - steps));
        [if u > 0 { across } else { down }, if v > 0 { down } else { across }]
    }
    let (mut near, mut at) = ([Near { lower: [0; 3], two_lower: [0; 2], higher: [0; 2] }; 64], 0);
    while at < 64 {
        let (u, v) = (NATURAL[at] as i8 % 8, NATURAL[at] as i8 / 8);
        let [across, down] = lower(u, v, 1);
        near[at].lower = [across, down, place(u - 1, v - 1)];
        near[at].two_lower = lower(u, v, 2);
        near[at].higher = [place(u + 1, v), place(u, v + 1)];
        at += 1;
    }
    near
};

#[inline(always)]
fn at<T: Copy>(values: &[T; 64], place: u8) -> T {
    values[usize::from(place) % 64]
}

#[inline(always)]
fn sum<const N: usize>(values: &[impl Copy + Into<u32>; 64], places: [u8; N]) -> u32 {
    let mut sum = 0;
    for place in places {
        sum += at(values, place).into();
    }
    sum
}

#[inline(always)]
fn put<const N: usize>(features: &mut Features, start: usize, values: [f32; N]) {
    features[start..start + N].copy_from_slice(&values);
}

/// What is known when a coefficient is coded.
pub struct View<'a> {
    pub around: &'a Around<'a>,
    pub own: &'a Coded,
    pub progress: &'a Progress,
    pub terms: &'a Terms,
    pub centre: Centre,
    /// The running mean of the magnitudes at this place, in sixteenths.
    pub usual: u32,
    /// The times in a row that a repeat's outcome has come.
    pub streak: u16,
}

impl View<'_> {
    #[inline(always)]
    pub fn ac(&self, count: usize, place: usize, features: &mut Features) {
        let Self { around, own, progress, centre, .. } = *self;
        let Around { above, left, above_left, above_right, guides, scales, .. } = around;
        let Near { lower, two_lower, higher } = NEAR[place];
        let (natural, reciprocal) = (NATURAL[place], scales.reciprocals[place]);
        let size = |block: &Coded| u32::from(block.values[place].unsigned_abs());
        let to_come = |mask: u64| (mask & from_place(place)).count_ones();
        let guided = |index: usize, place: u8| {
            at(&guides[index].values, at(&NATURAL, place)).abs() * reciprocal
        };
        let ring = [lower[0], lower[1], higher[0], higher[1]];
        let terms = soften(*self.terms, centre.sign);
        let basic = [
            level(sum(&progress.sizes, [lower[0], lower[1]])),
            level(sum(&progress.sizes, [lower[2], two_lower[0], two_lower[1], place as u8 - 1])),
            level(size(above) + size(left)),
            level(sum(&progress.beside, ring)),
            match around.is_guided {
                true => soft(guided(0, place as u8)),
                false => level(size(above_left) + size(above_right)),
            },
            level(progress.recent >> 3),
            level(progress.recent_beside >> 3),
            level(to_come(above.nonzero) + to_come(left.nonzero)),
            level(match around.is_guided {
                true => to_come(guides[0].nonzero),
                false => to_come(above_left.nonzero) + to_come(above_right.nonzero),
            }),
            level(progress.zeros),
            level(centre.value.unsigned_abs()),
            2.0 * centre.fraction,
            terms[0].abs(),
            terms[2].abs(),
            level(self.usual),
            level(
                u32::from(above.errors[place])
                    + u32::from(left.errors[place])
                    + sum(&own.errors, [lower[0], lower[1]]),
            ),
        ];
        put(features, 0, basic);
        if count <= BASIC {
            return;
        }
        let (u, v) = (usize::from(natural % 8), usize::from(natural / 8));
        put(features, BASIC, terms);
        let finer = [
            level(self.streak),
            level(own.nonzero.count_ones()),
            level(progress.column_sizes[u]),
            level(progress.row_sizes[v]),
            level(progress.recent_errors >> 3),
            level(scales.quantisers[place] as u32),
            level(
                sum(&above.errors, [place as u8, higher[1]])
                    + sum(&left.errors, [place as u8, higher[0]]),
            ),
            match around.is_guided {
                true => soft(guided(1, place as u8) + guided(0, higher[0]) + guided(0, higher[1])),
                false => level(
                    ((above.nonzero ^ own.nonzero)
                        & (left.nonzero ^ own.nonzero)
                        & !from_place(place))
                    .count_ones(),
                ),
            },
        ];
        put(features, BASIC + 8, finer);
        if count <= FINER {
            return;
        }
        let value = |place: u8| f32::from(at(&own.values, place));
        let [across, down, diagonal] = [value(lower[0]), value(lower[1]), value(lower[2])];
        // In a block that is a product of a row and a column, these three tell the coefficient.
        let product =
            if u * v == 0 { 0.0 } else { across * down * diagonal / (1.0 + diagonal * diagonal) };
        let likeness = |block: &Coded, agreement: f32| {
            f32::from(block.values[place]) * agreement / (1.0 + progress.energy)
        };
        let signed = [
            product,
            value(two_lower[0]),
            value(two_lower[1]),
            likeness(above, progress.agreement[0]),
            likeness(left, progress.agreement[1]),
            across,
            down,
            4.0 * centre.mean,
        ];
        put(features, FINER, soften(signed, centre.sign));
        let sizes = [
            level(at(&progress.sizes, lower[0])),
            level(at(&progress.sizes, lower[1])),
            level(sum(&progress.sizes, [place as u8 - 1, place.saturating_sub(2) as u8])),
            level(size(above)),
            level(size(left)),
            level(sum(&above_left.errors, [place as u8]) + sum(&above_right.errors, ring)),
            level(u32::from(above.history[place]) + u32::from(left.history[place])),
            level(((above.nonzero | left.nonzero) & !from_place(place)).count_ones()),
        ];
        put(features, FINER + 8, sizes);
    }

    /// `gaps` says how badly the block fits those above and to the left, whatever its DC.
    #[inline(always)]
    pub fn dc(&self, count: usize, gaps: [f32; 2], expected: Option<i16>, features: &mut Features) {
        let Self { around, own, progress, centre, .. } = *self;
        let Around { above, left, above_left, above_right, guides, scales, .. } = around;
        let dc = |block: &Coded| i32::from(block.values[0]);
        let off = |value: i32| (value - centre.value) as f32 * centre.sign;
        let error = |block: &Coded| u32::from(block.errors[0]);
        let measures = [
            progress.disagreement.abs(),
            gaps[0],
            gaps[1],
            off(dc(above)),
            off(dc(left)),
            off(dc(above) + dc(left) - dc(above_left)),
            off(dc(above_right)),
            self.terms[1].abs() + self.terms[2].abs(),
        ];
        put(features, 0, soften(measures, 1.0));
        let basic = [
            level(own.nonzero.count_ones()),
            level(error(above) + error(left)),
            level(error(above_left) + error(above_right)),
            level(dc(above).abs_diff(dc(above_left))),
            level(dc(left).abs_diff(dc(above_left))),
            level(sum(&progress.sizes, [1, 2])),
            level(self.usual),
            2.0 * centre.fraction,
        ];
        put(features, 8, basic);
        if count <= BASIC {
            return;
        }
        put(features, BASIC, soften(*self.terms, centre.sign));
        let finer = [
            level(self.streak),
            soft(expected.map_or(0.0, |dc| off(dc.into()))),
            level(above.nonzero.count_ones()),
            level(left.nonzero.count_ones()),
            level(progress.recent_errors >> 3),
            level(scales.quantisers[0] as u32),
            level(guides[0].nonzero.count_ones()),
            soft(progress.disagreement * centre.sign),
        ];
        put(features, BASIC + 8, finer);
        if count <= FINER {
            return;
        }
        let value = |block: &Coded, place: usize| f32::from(block.values[place]);
        let signed = [
            value(own, 1),
            value(own, 2),
            value(own, 3),
            value(own, 5),
            value(above, 2),
            value(left, 1),
            above.dc_error,
            left.dc_error,
        ];
        put(features, FINER, soften(signed, centre.sign));
        let sizes = [
            level(error(above)),
            level(error(left)),
            level(sum(&own.errors, [1, 2, 3, 4, 5])),
            level(progress.column_sizes[0]),
            level(progress.row_sizes[0]),
            level(u32::from(above.history[0]) + u32::from(left.history[0])),
            level(guides[1].nonzero.count_ones()),
            soft(progress.energy) / 2.0,
        ];
        put(features, FINER + 8, sizes);
    }
}
