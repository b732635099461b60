//! The two measures of a context: the true code length with it, and a cheap guess at its gain.

use super::sample::Sample;
use crate::coder::{Coder, PROBABILITY_BITS, Poll};
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::Table;
use crate::model::Spec;
use crate::model::exe::contexts::{Mask, RecentBytes};
use crate::model::exe::estimator::{UNCALIBRATED, estimate, update, uses};
use crate::model::exe::predictor::Predictor;
use crate::model::logistic::stretch;
use crate::model::weighting::slots::{Slots, hash};
use core::f64::consts::LN_2;
use core::ops::Range;

const ONE: f64 = (1u32 << PROBABILITY_BITS) as f64;

/// How `exe` coded the sample.
pub(super) struct Trace {
    /// The probability that it gave to a one, for each bit.
    probabilities: Table<u16>,
    coded: usize,
    /// The probability of the sample is `product` / 2^`exponent`.
    product: f64,
    exponent: f64,
}

impl Trace {
    pub fn new(sample: &Sample, spec: &Spec, masks: &[u64], stop: &Interrupt) -> Result<Self> {
        let len = sample.bytes.len();
        let mut predictor = Predictor::new(spec, masks, len as u64)?;
        let mut trace =
            Self { probabilities: Table::new(len * 8)?, coded: 0, product: 1.0, exponent: 0.0 };
        let mut poll = Poll::new(stop);
        let mut bytes = sample.bytes.iter().zip(1..);
        for (run, position) in &sample.runs {
            predictor.begin(run, *position);
            for (&byte, done) in bytes.by_ref().take(run.len) {
                predictor.code(&mut trace, byte);
                let (fraction, exponent) = libm::frexp(trace.product);
                (trace.product, trace.exponent) = (fraction, trace.exponent - f64::from(exponent));
                if !poll.carry_on(done) {
                    poll.result()?;
                }
            }
        }
        Ok(trace)
    }

    pub fn bits(&self) -> f64 {
        self.exponent - libm::log2(self.product)
    }

    /// About how many bits one more context would save: the gain of one Newton step on a weight for
    /// its logit, beside a weight for the logit that was used, for each of the eight bits of a byte.
    pub fn promise(&self, sample: &Sample, mask: u64) -> Result<f64> {
        let mut slots = Slots::new(sample.bytes.len() as u64, u64::MAX)?;
        let (mask, mut history) = (Mask::new(mask), RecentBytes::default());
        let mut calibration = UNCALIBRATED;
        let mut fits = [Fit::default(); 8];
        for (&byte, used) in sample.bytes.iter().zip(self.probabilities.as_chunks::<8>().0) {
            let context = mask.hash(&history);
            let nibbles = [(context, byte >> 4), (hash(context, u64::from(byte >> 4)), byte & 15)];
            let nibbles = nibbles.map(|(context, nibble)| (slots.find(context, uses), nibble));
            for (index, (fit, &used)) in fits.iter_mut().zip(used).enumerate() {
                let (slot, nibble) = nibbles[index / 4];
                let counter = &mut slots.get(slot)[usize::from(16 | nibble) >> (4 - index % 4)];
                let bit = byte >> (7 - index) & 1 == 1;
                fit.add(estimate(*counter, &calibration), used, bit);
                update(counter, &mut calibration, bit);
            }
            history.push(byte);
        }
        Ok(fits.iter().map(Fit::gain).sum())
    }
}

impl Coder for Trace {
    fn decodes(&self) -> bool {
        false
    }

    fn bit(&mut self, p_true: u32, bit: bool) -> bool {
        self.probabilities[self.coded] = p_true as u16;
        self.coded += 1;
        let p_true = f64::from(p_true) / ONE;
        self.product *= if bit { p_true } else { 1.0 - p_true };
        bit
    }

    fn target(&mut self, _: u32) -> u32 {
        0
    }

    fn range(&mut self, _: u32, size: u32, total: u32) {
        self.product *= f64::from(size) / f64::from(total);
    }

    fn mark(&mut self, _: Range<usize>) -> bool {
        true
    }
}

/// The slope and curvature of the code length in two weights: of a new logit, and of the old one.
#[derive(Clone, Copy, Default)]
struct Fit {
    slope: [f64; 2],
    curvature: [f64; 2],
    cross: f64,
}

impl Fit {
    #[inline(always)]
    fn add(&mut self, new: u16, old: u16, bit: bool) {
        let logits = [new, old].map(|probability| f64::from(stretch(probability)));
        let probability = f64::from(old) / ONE;
        let error = f64::from(u8::from(bit)) - probability;
        let variance = probability * (1.0 - probability);
        for (index, logit) in logits.into_iter().enumerate() {
            self.slope[index] += error * logit;
            self.curvature[index] += variance * logit * logit;
        }
        self.cross += variance * logits[0] * logits[1];
    }

    /// Of the part of the new logit that the old one does not explain.
    fn gain(&self) -> f64 {
        /// Keeps a few bits from promising much: the curvature of about ten of them.
        const DAMPING: f64 = 1e5;
        let share = self.cross / (self.curvature[1] + DAMPING);
        let slope = self.slope[0] - share * self.slope[1];
        slope * slope / (self.curvature[0] - share * self.cross + DAMPING) / (2.0 * LN_2)
    }
}
