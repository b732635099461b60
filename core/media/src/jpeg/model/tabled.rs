//! The quick model. It codes each residual as one symbol, from an adaptive table of frequencies.
//!
//! The table is chosen by the residual's expected magnitude, its **scale**: a weighted sum of magnitudes
//! nearby, whose weights learn by multiplicative steps and so stay positive. Before each diagonal that
//! follows a coefficient, a logistic model says whether the block has ended.

use super::BlockModel;
use super::block::{Around, Walk};
use super::centre::Centres;
use super::diagonal::{DIAGONALS, ONWARDS, Octet, PLACES, lanes, nearest, products};
use super::frequencies::Frequencies;
use super::logistic::{decide, error};
use crate::jpeg::syntax::markers::MAX_COMPONENTS;
use crate::jpeg::syntax::strip::Block;
use bytemuck::Zeroable;
use ctxcomp_base::coder::Coder;

const SCALE_TERMS: usize = 10;
const SCALE_RATE: f32 = 0.008;
const END_RATE: f32 = 0.03;
/// Keeps a weight from fading so far that it could not come back.
const WEIGHT_FLOOR: f32 = 1.0 / 1024.0;
/// A residual moves the weights as if it were at most so many times its scale.
const MAX_SURPRISE: f32 = 6.0;

/// Scales run from this one up, in four steps to an octave.
const LEAST_SCALE: f32 = 1.0 / 64.0;
const SCALE_STEPS: usize = 52;
/// From this step on, which is a scale of 3, each octave has one more low bit coded as it is.
const FIRST_SHIFTED: usize = 30;
/// Four classes of the mean's distance from a centre of zero, and four for other centres.
const OFFSETS: usize = 8;

/// What is trained.
#[derive(Clone, Copy, Zeroable)]
pub struct Regressions {
    /// By component and diagonal. The DC's are the lanes of the first octet.
    scales: [[[Octet; SCALE_TERMS]; DIAGONALS]; MAX_COMPONENTS],
    /// Parts of the logit of a block's end, by class and diagonal, for each of three counts.
    ends: [[[Octet; 6]; DIAGONALS]; 2],
}

impl Regressions {
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let (scales, ends) = (self.scales.as_flattened_mut(), self.ends.as_flattened_mut());
        scales
            .as_flattened_mut()
            .iter_mut()
            .chain(ends.as_flattened_mut())
            .map(|octet| &mut octet.0[..])
    }

    /// Where training starts.
    #[cfg(feature = "training")]
    pub fn even_out(&mut self) {
        self.scales = [[[Octet::splat(0.05); _]; _]; _];
    }
}

#[derive(Clone, Copy, Zeroable)]
pub struct Tabled {
    pub regressions: Regressions,
    /// For AC and for DC, by scale and offset.
    frequencies: [[[Frequencies; OFFSETS]; SCALE_STEPS]; 2],
}

/// The step of each lane's scale, times [`OFFSETS`], plus its offset.
#[inline(always)]
fn contexts(scales: Octet, centres: &Centres, is_dc: bool) -> [u32; 8] {
    let mut contexts = [0; 8];
    for (lane, context) in contexts.iter_mut().enumerate() {
        let step = (scales.0[lane].to_bits().wrapping_sub(LEAST_SCALE.to_bits()) >> 21)
            .min(SCALE_STEPS as u32 - 1);
        let fraction = centres.fractions.0[lane];
        let offset = if is_dc || centres.values[lane] == 0 {
            8.0 * fraction - 0.5
        } else {
            4.0 * fraction + 5.5
        };
        *context = step * OFFSETS as u32 + nearest(offset).clamp(0, OFFSETS as i32 - 1) as u32;
    }
    contexts
}

#[inline(always)]
fn shift(step: usize) -> u32 {
    (step + 4).saturating_sub(FIRST_SHIFTED) as u32 / 4
}

/// A count as one of 16 classes, which grow wider.
#[inline(always)]
fn class_of(count: u32) -> usize {
    const CLASSES: [u8; 32] = [
        0, 1, 2, 3, 4, 5, 6, 6, 7, 7, 8, 8, 9, 9, 9, 10, 10, 10, 11, 11, 11, 11, 12, 12, 12, 12,
        13, 13, 13, 13, 14, 15,
    ];
    CLASSES[count.min(31) as usize].into()
}

impl Tabled {
    pub fn reset_frequencies(&mut self) {
        for tables in &mut self.frequencies {
            for (step, tables) in tables.iter_mut().enumerate() {
                let scale = f32::from_bits(LEAST_SCALE.to_bits() + ((2 * step as u32 + 1) << 20));
                let unit = (1 << shift(step)) as f32;
                for (offset, table) in tables.iter_mut().enumerate() {
                    let mean = if offset < 4 {
                        (offset as f32 + 0.5) / 8.0
                    } else {
                        (offset as f32 - 5.5) / 4.0
                    };
                    *table = Frequencies::new((mean + 0.5) / unit - 0.5, scale / unit);
                }
            }
        }
    }

    #[inline(always)]
    fn residual(
        &mut self,
        coder: &mut impl Coder,
        is_dc: bool,
        context: u32,
        residual: i32,
    ) -> i32 {
        let table = &mut self.frequencies[usize::from(is_dc)].as_flattened_mut()[context as usize];
        table.code(coder, shift(context as usize / OFFSETS), residual)
    }

    #[inline(always)]
    fn has_ended(
        &mut self,
        coder: &mut impl Coder,
        walk: &Walk,
        around: &Around<'_>,
        diagonal: usize,
        ends: bool,
    ) -> bool {
        let [beside, others] = around.counts(ONWARDS[diagonal]);
        // The latest diagonal counts most.
        let own = walk.own.nonzero.count_ones() / 2
            + 2 * (walk.own.nonzero & ONWARDS[diagonal - 1]).count_ones();
        let ends_here = &mut self.regressions.ends[walk.component.min(1)][diagonal];
        let [a, b, c] = bytemuck::cast_mut::<_, [[f32; 16]; 3]>(ends_here);
        let (a, b, c) = (
            &mut a[class_of(beside) % 16],
            &mut b[class_of(others) % 16],
            &mut c[class_of(own) % 16],
        );
        let (ends, p_true) = decide(coder, *a + *b + *c, ends);
        let step = error(ends, p_true, END_RATE);
        (*a, *b, *c) = (*a + step, *b + step, *c + step);
        ends
    }
}

/// By how much each product of a weight and its term is to grow.
#[inline(always)]
fn growth(scales: Octet, errors: Octet) -> Octet {
    let reciprocals = Octet::splat(1.0) / scales;
    ((errors * reciprocals).at_most(MAX_SURPRISE) - 1.0) * reciprocals * SCALE_RATE
}

impl BlockModel for Tabled {
    const LEARNING_PERIOD: usize = 3;

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        walk: &mut Walk,
        around: &Around<'_>,
        block: &mut Block,
    ) {
        let component = walk.component % MAX_COMPONENTS;
        for diagonal in 1..DIAGONALS {
            let may_end = diagonal == 1 || walk.own.nonzero & ONWARDS[diagonal - 1] != 0;
            if may_end
                && self.has_ended(
                    coder,
                    walk,
                    around,
                    diagonal,
                    block.nonzero & ONWARDS[diagonal] == 0,
                )
            {
                break;
            }
            let forecast = walk.forecast(around, diagonal);
            let ([lower, two_lower], [own_errors, errors]) =
                (walk.lower_sizes(diagonal), walk.near_errors(around, diagonal));
            let terms = [
                lower,
                two_lower,
                own_errors,
                errors,
                around.beside(diagonal, 1),
                around.other_sizes(diagonal, &forecast),
                forecast.terms[0].abs() + forecast.terms[2].abs(),
                forecast.centres.means.abs() * 4.0,
                walk.usual[diagonal] * 2.0,
                Octet::splat(if may_end { 1.0 } else { 0.5 }),
            ];
            let scales =
                products(&self.regressions.scales[component][diagonal], &terms) + LEAST_SCALE;
            let (centres, contexts) =
                (&forecast.centres, contexts(scales, &forecast.centres, false));
            for lane in lanes(diagonal) {
                let known = block.values[usize::from(PLACES[diagonal][lane]) % 64];
                let residual =
                    self.residual(coder, false, contexts[lane], centres.residual(lane, known));
                walk.put(
                    block,
                    diagonal,
                    lane,
                    if coder.decodes() { centres.restore(lane, residual) } else { known },
                );
            }
            let errors = walk.commit(around, diagonal, &forecast);
            if walk.learns {
                let growth = growth(scales, errors);
                for (weights, &terms) in
                    self.regressions.scales[component][diagonal].iter_mut().zip(&terms)
                {
                    *weights = (*weights + *weights * terms * growth).at_least(WEIGHT_FLOOR);
                }
            }
        }
        let forecast = walk.forecast_dc(around);
        let Around { above, left, above_left, above_right, .. } = around;
        let [first, second, ..] = *walk.own.values.at(1);
        let terms = Octet([
            forecast.disagreement.abs(),
            forecast.gaps[0] + forecast.gaps[1],
            above.dc_error.abs() + left.dc_error.abs(),
            above_left.dc_error.abs() + above_right.dc_error.abs(),
            (above.dc - above_left.dc).abs() + (left.dc - above_left.dc).abs(),
            f32::from(first).abs() + f32::from(second).abs(),
            walk.own.nonzero.count_ones() as f32,
            2.0 * walk.usual[0].0[0],
        ]);
        let weighted = self.regressions.scales[component][0][0] * terms;
        let (scales, centres) = (Octet::splat(weighted.sum() + LEAST_SCALE), &forecast.centres);
        let residual = self.residual(
            coder,
            true,
            contexts(scales, centres, true)[0],
            centres.residual(0, block.values[0]),
        );
        let weights = &mut self.regressions.scales[component][0][0];
        *weights = (*weights + weighted * growth(scales, Octet::splat(residual.abs() as f32)))
            .at_least(WEIGHT_FLOOR);
        walk.commit_dc(around, &forecast, block, centres.restore(0, residual));
    }
}
