//! Codes one block: its AC coefficients in zigzag order up to the last that is not zero, and then its DC,
//! which by then follows closely from the pixels along its edges.

use super::dct::{EDGES, FLAT};
use super::features::{self, View};
use super::guide::{Guide, add_scaled};
use super::mean::{self, Centre, Terms};
use super::network::dot;
use super::repeats::{BLOCK_END, Prefix, Repeat};
use super::residual::{Decisions, END};
use super::{Features, Predictor, Site};
use crate::jpeg::syntax::strip::{Block, NATURAL, from_place};
use bytemuck::Zeroable;
use ctxcomp_base::coder::Coder;

/// One frequency along a pair of opposite edges, in dequantised units. At the near edge: how far the
/// neighbour's pixels lie above the block's, and how much steeper they rise. At the far edge: the
/// block's own height and slope. Each coefficient that is coded adds its part.
pub type Profile = [f32; 4];

/// What later blocks know of a block.
#[derive(Clone, Copy, Zeroable)]
#[repr(align(32))]
pub struct Coded {
    pub values: [i16; 64],
    pub nonzero: u64,
    /// The magnitudes of its residuals.
    pub errors: [u8; 64],
    /// Eight times their mean over the blocks that lead to it, the nearest counting most.
    pub history: [u8; 64],
    pub dc_error: f32,
    /// From top to bottom for each horizontal frequency, and from left to right for each vertical one.
    columns: [Profile; 8],
    rows: [Profile; 8],
    /// For each guide: its DC, and sums of its coefficients times the block's and times themselves.
    guide_dc: [f32; 2],
    covariance: [f32; 2],
    variance: [f32; 2],
}

pub struct Scales {
    pub quantisers: [f32; 64],
    pub reciprocals: [f32; 64],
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

/// Sums over the coefficients of a block that have been coded.
pub struct Progress {
    /// Their magnitudes, and at every place the sum of those above and to the left. The DC counts as 0.
    pub sizes: [u16; 64],
    pub beside: [u16; 64],
    /// Sums of those two and of the residuals that fade along the zigzag, times 32.
    pub recent: u32,
    pub recent_beside: u32,
    pub recent_errors: u32,
    /// The zeros since the latest other value.
    pub zeros: u32,
    pub column_sizes: [u32; 8],
    pub row_sizes: [u32; 8],
    /// The sum of their squares, and of their products with those above and to the left.
    pub energy: f32,
    pub agreement: [f32; 2],
    /// The DC that the upper edge calls for, less that of the left edge.
    pub disagreement: f32,
}

/// The share of two neighbours' regression sums that a block starts with.
const INHERITED: f32 = 0.25;
/// Added to those sums, so that they never fade to nothing.
const COVARIANCE_FLOOR: f32 = 0.01;
const VARIANCE_FLOOR: f32 = 32.0;

/// The parts of a model that code the blocks of one component.
pub struct BlockCoder<'a, P, C> {
    pub coder: &'a mut C,
    pub predictor: &'a mut P,
    pub component: usize,
    pub means: &'a mut [Terms; 64],
    /// The running mean of the residuals' magnitudes at each place, times 4096.
    pub usual: &'a mut [u32; 64],
    pub repeats: &'a mut [Repeat],
    pub features: Features,
}

impl<P: Predictor, C: Coder> BlockCoder<'_, P, C> {
    const HAS_REPEATS: bool = P::FEATURES > features::BASIC;

    /// A decoder's block starts as zeros.
    #[inline(always)]
    pub fn code(&mut self, around: &Around<'_>, block: &mut Block, own: &mut Coded) {
        let mut progress = Self::begin(around, own);
        let mut prefix = Prefix(0).then(self.component as i32);
        for place in 1..64 {
            let Some(value) = self.ac(around, block, own, &mut progress, place, prefix) else {
                break;
            };
            prefix = prefix.then(value.into());
        }
        prefix = prefix.then(around.above.values[0].into()).then(around.left.values[0].into());
        self.dc(around, block.values[0], own, &mut progress, prefix);
        if P::FEATURES > features::FINER {
            for place in 0..64 {
                let before =
                    u16::from(around.above.history[place]) + u16::from(around.left.history[place]);
                own.history[place] =
                    (3 * before / 8 + 2 * u16::from(own.errors[place])).min(255) as u8;
            }
        }
        if self.coder.decodes() {
            *block = Block { values: own.values, nonzero: own.nonzero };
        }
    }

    #[inline(always)]
    fn begin(around: &Around<'_>, own: &mut Coded) -> Progress {
        let Around { above, left, .. } = around;
        (own.values, own.nonzero, own.errors) = ([0; 64], 0, [0; 64]);
        for frequency in 0..8 {
            let (column, row) = (above.columns[frequency], left.rows[frequency]);
            own.columns[frequency] = [column[2], column[3], 0.0, 0.0];
            own.rows[frequency] = [row[2], row[3], 0.0, 0.0];
        }
        for guide in 0..2 {
            own.guide_dc[guide] = around.guides[guide].values[0];
            own.covariance[guide] =
                INHERITED * (above.covariance[guide] + left.covariance[guide]) + COVARIANCE_FLOOR;
            own.variance[guide] =
                INHERITED * (above.variance[guide] + left.variance[guide]) + VARIANCE_FLOOR;
        }
        let mut beside = [0; 64];
        for (place, sum) in beside.iter_mut().enumerate() {
            *sum = above.values[place].unsigned_abs() + left.values[place].unsigned_abs();
        }
        beside[0] = 0;
        Progress {
            sizes: [0; 64],
            beside,
            recent: 0,
            recent_beside: 0,
            recent_errors: 0,
            zeros: 0,
            column_sizes: [0; 8],
            row_sizes: [0; 8],
            energy: 0.0,
            agreement: [0.0; 2],
            disagreement: 0.0,
        }
    }

    #[inline(always)]
    fn repeat(&self, prefix: Prefix) -> Repeat {
        if Self::HAS_REPEATS {
            self.repeats[prefix.index(self.repeats.len())]
        } else {
            Repeat::zeroed()
        }
    }

    #[inline(always)]
    fn remember(&mut self, prefix: Prefix, repeat: Repeat, outcome: i16) {
        if Self::HAS_REPEATS {
            self.repeats[prefix.index(self.repeats.len())] = repeat.followed_by(prefix, outcome);
        }
    }

    /// Notes the magnitude of a residual.
    #[inline(always)]
    fn note_error(&mut self, own: &mut Coded, place: usize, residual: i32) -> u32 {
        let error = residual.unsigned_abs().min(255);
        own.errors[place] = error as u8;
        self.usual[place] = self.usual[place] - (self.usual[place] >> 5) + (error << 7);
        error
    }

    /// Gives the coefficient, or None if the block has ended.
    #[inline(always)]
    fn ac(
        &mut self,
        around: &Around<'_>,
        block: &Block,
        own: &mut Coded,
        progress: &mut Progress,
        place: usize,
        prefix: Prefix,
    ) -> Option<i16> {
        let natural = usize::from(NATURAL[place]) % 64;
        let (u, v) = (natural % 8, natural / 8);
        let terms = ac_terms(around, own, place, natural);
        let centre = Centre::new(dot(&self.means[place], &terms), true);
        let repeat = self.repeat(prefix);
        let expected = repeat.expected(prefix).filter(|_| Self::HAS_REPEATS);
        let (usual, streak) = (self.usual[place] >> 8, repeat.streak(prefix));
        View { around, own, progress, terms: &terms, centre, usual, streak }.ac(
            P::FEATURES,
            place,
            &mut self.features,
        );
        let site =
            Site { component: self.component, place, centre: centre.value.unsigned_abs() as usize };
        let mut state = self.predictor.start(site, &self.features);
        if progress.zeros == 0 {
            let (expected, ends) =
                (expected.map(|value| value == BLOCK_END), block.nonzero & from_place(place) == 0);
            if self.predictor.decide(&mut state, self.coder, END, expected, ends) {
                self.predictor.finish(&mut state, &self.features);
                self.remember(prefix, repeat, BLOCK_END);
                return None;
            }
        }
        let expected =
            expected.filter(|&value| value != BLOCK_END).map(|value| centre.residual(value));
        let decisions =
            Decisions { predictor: self.predictor, state: &mut state, coder: self.coder, expected };
        let residual = decisions.code(centre.residual(block.values[place]));
        self.predictor.finish(&mut state, &self.features);
        let value =
            if self.coder.decodes() { centre.restore(residual) } else { block.values[place] };
        self.remember(prefix, repeat, value);

        let (size, amount) = (value.unsigned_abs(), f32::from(value));
        mean::learn(&mut self.means[place], &terms, amount - centre.mean);
        let error = self.note_error(own, place, residual);
        (own.values[place], progress.sizes[place]) = (value, size);
        own.nonzero |= u64::from(value != 0) << place;
        let fade = |sum: u32, next: u32| sum - sum.div_ceil(8) + 32 * next;
        progress.recent = fade(progress.recent, size.into());
        progress.recent_beside = fade(progress.recent_beside, progress.beside[place].into());
        progress.zeros = if value == 0 { progress.zeros + 1 } else { 0 };
        let dequantised = amount * around.scales.quantisers[place];
        own.columns[u] = add_scaled(own.columns[u], dequantised, &EDGES[v]);
        own.rows[v] = add_scaled(own.rows[v], dequantised, &EDGES[u]);
        if around.is_guided {
            for (guide, Guide { values, .. }) in around.guides.iter().enumerate() {
                own.covariance[guide] += values[natural] * dequantised;
                own.variance[guide] += values[natural] * values[natural];
            }
        }
        if P::FEATURES > features::BASIC {
            progress.recent_errors = fade(progress.recent_errors, error);
            progress.column_sizes[u] += u32::from(size);
            progress.row_sizes[v] += u32::from(size);
        }
        if P::FEATURES > features::FINER {
            progress.energy += amount * amount;
            progress.agreement[0] += amount * f32::from(around.above.values[place]);
            progress.agreement[1] += amount * f32::from(around.left.values[place]);
        }
        Some(value)
    }

    #[inline(always)]
    fn dc(
        &mut self,
        around: &Around<'_>,
        known: i16,
        own: &mut Coded,
        progress: &mut Progress,
        prefix: Prefix,
    ) {
        let Around { above, left, above_left, above_right, has_above, has_left, scales, .. } =
            *around;
        let unit = scales.reciprocals[0] / FLAT;
        let (from_above, from_left) = (own.columns[0][0] * unit, own.rows[0][0] * unit);
        let base =
            (from_above * has_above + from_left * has_left) / (has_above + has_left).max(1.0);
        progress.disagreement = (from_above - from_left) * has_above * has_left;
        let mut gaps = [0.0; 2];
        for frequency in 1..4 {
            gaps[0] += own.columns[frequency][0].abs() * unit;
            gaps[1] += own.rows[frequency][0].abs() * unit;
        }
        let dc = |block: &Coded| f32::from(block.values[0]);
        let level = (dc(above) + dc(left)) / 2.0 - base;
        let guided = |guide: usize| {
            let step = own.guide_dc[guide] - (above.guide_dc[guide] + left.guide_dc[guide]) / 2.0;
            step * own.covariance[guide] / own.variance[guide] * scales.reciprocals[0]
        };
        let others = if around.is_guided {
            [guided(0), guided(1)]
        } else {
            [dc(above_right) - dc(above), dc(above) - dc(left)]
        };
        let terms = [
            progress.disagreement * (gaps[1] - gaps[0]) / (gaps[0] + gaps[1] + 1.0),
            own.columns[0][1] * unit * has_above,
            own.rows[0][1] * unit * has_left,
            level,
            dc(above) + dc(left) - dc(above_left) - base,
            above.dc_error + left.dc_error,
            others[0],
            others[1],
        ];
        let centre = Centre::new(base + dot(&self.means[0], &terms), false);
        let repeat = self.repeat(prefix);
        let expected =
            repeat.expected(prefix).filter(|&value| Self::HAS_REPEATS && value != BLOCK_END);
        let (usual, streak) = (self.usual[0] >> 8, repeat.streak(prefix));
        View { around, own, progress, terms: &terms, centre, usual, streak }.dc(
            P::FEATURES,
            gaps,
            expected,
            &mut self.features,
        );
        let mut state = self
            .predictor
            .start(Site { component: self.component, place: 0, centre: 0 }, &self.features);
        let expected = expected.map(|value| centre.residual(value));
        let decisions =
            Decisions { predictor: self.predictor, state: &mut state, coder: self.coder, expected };
        let residual = decisions.code(centre.residual(known));
        self.predictor.finish(&mut state, &self.features);
        let value = centre.restore(residual);
        self.remember(prefix, repeat, value);
        (own.values[0], own.dc_error) = (value, f32::from(value) - centre.mean);
        mean::learn(&mut self.means[0], &terms, own.dc_error);
        self.note_error(own, 0, residual);
        let dequantised = f32::from(value) * scales.quantisers[0];
        own.columns[0] = add_scaled(own.columns[0], dequantised, &EDGES[0]);
        own.rows[0] = add_scaled(own.rows[0], dequantised, &EDGES[0]);
    }
}

/// What the edges still call for, the same coefficient in the neighbours, and the guides scaled by a
/// running regression. All are in steps of the coefficient's quantiser.
#[inline(always)]
fn ac_terms(around: &Around<'_>, own: &Coded, place: usize, natural: usize) -> Terms {
    let (u, v, reciprocal) = (natural % 8, natural / 8, around.scales.reciprocals[place]);
    let (column, row) = (own.columns[u], own.rows[v]);
    // The DC is not known yet, but it drops out of the difference between the two edges.
    let both = (own.columns[0][0] - own.rows[0][0]) * (around.has_above * around.has_left);
    let value = |block: &Coded| f32::from(block.values[place]);
    let guided = |guide: usize| {
        around.guides[guide].values[natural] * reciprocal * own.covariance[guide]
            / own.variance[guide]
    };
    let others = if around.is_guided {
        [guided(0), guided(1)]
    } else {
        [value(around.above_left), value(around.above_right)]
    };
    let (from_above, from_left) = (reciprocal * around.has_above, reciprocal * around.has_left);
    [
        if u == 0 { both } else { column[0] } * from_above,
        column[1] * from_above,
        if v == 0 { -both } else { row[0] } * from_left,
        row[1] * from_left,
        value(around.above),
        value(around.left),
        others[0],
        others[1],
    ]
}
