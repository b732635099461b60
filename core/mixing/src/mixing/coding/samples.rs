//! Codes sound and images: each sample as its distance from an adaptive linear prediction.
//!
//! The range of values is cut into steps about as wide as the errors nearby. The first nibble says
//! how many steps from the prediction the sample lies, or escapes to wider steps. Further nibbles
//! give its place inside the step.

use super::run::Run;
use super::sparse::SparseMatcher;
use super::state::LONG_REPEAT;
use crate::coder::{AnyCoder, Coder};
use crate::detect::Sampling;
use crate::mixing::contexts::feature::Feature::*;
use crate::mixing::contexts::feature::Needs;
use crate::mixing::contexts::features::Features;
use crate::mixing::contexts::least_squares::Fits;
use crate::mixing::contexts::neighbours::{FRACTION_BITS, Neighbours, Predictor, log4, wrap};
use crate::mixing::mixer::network::{MatchInput, Network};
use crate::mixing::mixer::recipe::MAX_MATCHES;
use crate::mixing::mixer::shape::{Fixed, Open, Shape};
use crate::vector::{Kernel, Path, Simd};
use core::marker::PhantomData;

const ESCAPE: usize = 15;
/// The first nibble of a sample in the prediction's own step.
const CENTRE: i32 = 7;
/// Up to this activity a step is one value wide.
const UNIT_STEP_ACTIVITY: u32 = 16;

/// `fast` has exactly two contexts and one selector for samples.
pub type Quick = Fixed<2, 1, 0>;

/// False if the coder stopped it.
pub fn code(
    path: Path,
    run: Run<'_, '_>,
    around: &mut Neighbours,
    fits: &mut Fits,
    sampling: Sampling,
) -> bool {
    match fits {
        Fits::Fast(fits) => code_with::<Quick>(path, run, around, fits, sampling),
        Fits::Balanced(fits) => code_with::<Open>(path, run, around, fits, sampling),
        Fits::Max(fits) => code_with::<Open>(path, run, around, fits, sampling),
    }
}

/// The same under any predictor.
pub fn code_with<Z: Shape>(
    path: Path,
    run: Run<'_, '_>,
    around: &mut Neighbours,
    predictor: impl Predictor,
    sampling: Sampling,
) -> bool {
    path.run(Job { run, around, predictor, sampling, shape: PhantomData::<Z> })
}

struct Job<'a, 'b, 'c, Z, P> {
    run: Run<'a, 'b>,
    around: &'c mut Neighbours,
    predictor: P,
    sampling: Sampling,
    shape: PhantomData<Z>,
}

impl<Z: Shape, P: Predictor> Kernel for Job<'_, '_, '_, Z, P> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> bool {
        let Self { run, around, mut predictor, sampling, .. } = self;
        let Run {
            recipe, state, slots, weights, random, learns, coder, bytes: run, offset, ..
        } = run;
        predictor.start(around.start(sampling));
        let coder = &mut { coder };
        let network = Network::<Z>::new(recipe, slots, weights, random, learns);
        let features = &mut { state.features };
        let mut samples = SampleCoder { network, features, bits: 8 * sampling.width };
        let (width, mut done) = (sampling.width as usize, 0);
        let mut sparse = SparseMatcher::default();
        while done < run.len() {
            if state.matchers[0].state.length >= LONG_REPEAT {
                let (rest, start) = (&mut run[done..], state.window.cursor.position);
                let Some(repeated) =
                    state.run_mode(coder, 0, Needs::NONE, learns, rest, offset + done)
                else {
                    return false;
                };
                around.pass(&rest[..repeated], start, sampling);
                done += repeated;
                if done < run.len() {
                    sparse.forget(state);
                }
                continue;
            }
            let aligned = state.window.cursor.position & (sampling.width - 1) == sampling.phase;
            let len = if aligned && done + width <= run.len() { width } else { 1 };
            let bytes = &mut run[done..done + len];
            if len < width {
                // A sample that a block's edge has cut in two.
                bytes[0] = coder.uniform(256, bytes[0].into()) as u8;
                if aligned {
                    around.step();
                }
            } else {
                let (high, low) = if sampling.big_endian { (0, len - 1) } else { (len - 1, 0) };
                let activity = P::activity(around);
                let (change, energy, inputs) = predictor.predict(around, activity);
                let (prediction, shift) = samples.set_features(around, activity, change, energy);
                let sample = (i32::from(bytes[high]) << 8 | i32::from(bytes[low])) & samples.mask();
                let sample = samples.code_sample(s, coder, sample, prediction, shift);
                predictor.learn(&inputs, around.push(sample, change));
                bytes[high] = (sample >> 8) as u8;
                bytes[low] = sample as u8;
            }
            sparse.push(state, bytes);
            if !coder.mark(offset + done..offset + done + len) {
                return false;
            }
            done += len;
        }
        if state.matchers[0].state.length < LONG_REPEAT {
            state.forget_matches();
        }
        true
    }
}

struct SampleCoder<'a, Z> {
    network: Network<'a, Z>,
    /// Borrowed, since a table that is indexed would keep the network out of registers.
    features: &'a mut Features,
    bits: u32,
}

impl<Z: Shape> SampleCoder<'_, Z> {
    #[inline(always)]
    fn mask(&self) -> i32 {
        (1 << self.bits) - 1
    }

    /// Sets the features of the next sample. Returns its prediction, and the bits of a step.
    #[inline(always)]
    fn set_features(
        &mut self,
        around: &Neighbours,
        activity: u32,
        change: i32,
        energy: i64,
    ) -> (i32, u32) {
        let (left, second) = (around.near(1, 0), around.near(2, 0));
        let (up, up_left, up_right) = (around.near(0, 1), around.near(1, 1), around.near(-1, 1));
        let prediction = (left.value << FRACTION_BITS) + change + (1 << (FRACTION_BITS - 1));
        let shift = activity.saturating_sub(UNIT_STEP_ACTIVITY) / 4;

        let level = prediction >> FRACTION_BITS >> shift;
        let steps =
            |value: i32| (wrap(((value >> shift) - level) << shift) >> shift).clamp(-9, 9) as u32;
        let values = &mut self.features.values;
        values[Activity] = activity / 2;
        values[FineActivity] = activity;
        values[Fraction] = (prediction >> shift) as u32 >> 2 & 3;
        values[Level] = level as u32;
        values[Part] = around.channel() as u32;
        values[Sides] = steps(left.value) << 8 ^ steps(up.value);
        if !Z::FIXED {
            values[ErrorLeft] = (left.error >> FRACTION_BITS >> shift).clamp(-5, 5) as u32;
            values[ErrorAbove] = (up.error >> FRACTION_BITS >> shift).clamp(-5, 5) as u32;
            values[Plane] = steps(left.value + up.value - up_left.value);
            values[Slope] = steps(2 * left.value - second.value);
            values[Diagonals] = steps(up_left.value) << 8 ^ steps(up_right.value);
            values[Energy] = log4(energy.min(1 << 30) as i32) / 4;
        }
        (prediction >> FRACTION_BITS, shift)
    }

    /// Codes a sample in steps of `1 << shift` around the prediction.
    #[inline(always)]
    fn code_sample<S: Simd>(
        &mut self,
        s: S,
        coder: &mut AnyCoder<'_, '_>,
        sample: i32,
        prediction: i32,
        mut shift: u32,
    ) -> i32 {
        // At this width sixteen steps cover every value, and there is no escape.
        let widest = self.bits - 4;
        shift = shift.min(widest);
        let (mut known, mut node, mut trail) = (None, 0, u64::from(shift));
        loop {
            let unused = 32 - (self.bits - shift);
            let width = shift.min(4);
            let nibble = match known {
                None => {
                    let steps = (((sample >> shift) - (prediction >> shift) + CENTRE) as u32)
                        << unused
                        >> unused;
                    (steps as usize).min(ESCAPE)
                }
                Some(_) => ((sample >> (shift - width)) << (4 - width)) as usize & 15,
            };
            let nibble = self.nibble(s, coder, nibble, node, trail);
            trail = trail << 5 | 16 | nibble as u64;
            known = match known {
                None if nibble == ESCAPE && shift < widest => {
                    (shift, node) = ((shift + 2).min(widest), 1);
                    continue;
                }
                None => Some((prediction >> shift) + nibble as i32 - CENTRE),
                Some(high) => {
                    shift -= width;
                    Some(high << width | (nibble >> (4 - width)) as i32)
                }
            };
            if let (Some(value), 0) = (known, shift) {
                return value & self.mask();
            }
            node = 2 + shift.min(4) as usize;
        }
    }

    #[inline(always)]
    fn nibble<S: Simd>(
        &mut self,
        s: S,
        coder: &mut AnyCoder<'_, '_>,
        nibble: usize,
        node: usize,
        trail: u64,
    ) -> usize {
        self.features.domain = trail << 8 | 5;
        self.network.prefetch_slots(self.features, node);
        self.network.begin();
        self.network.predict(s, &[MatchInput::NONE; MAX_MATCHES], 0, false);
        let nibble = self.network.code(coder, nibble);
        self.network.learn(s, nibble);
        nibble
    }
}
