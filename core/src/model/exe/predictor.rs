//! Codes a byte as eight decisions, each from the weighted estimates of all contexts.

use super::MAX_CONTEXTS;
use super::contexts::{Mask, RecentBytes, Structure};
use super::estimator::{Calibration, UNCALIBRATED, estimate, is_new, update, uses};
use super::lms::{LANES, Lanes, Lms};
use super::runs::ByteRun;
use crate::coder::{Coder, PROBABILITY_BITS};
use crate::error::Result;
use crate::memory::Table;
use crate::model::Spec;
use crate::model::logistic::{LOGIT_ONE, squash, stretch};
use crate::model::weighting::slots::{Slots, hash};

const ONE: f32 = (1 << PROBABILITY_BITS) as f32;
const MAX_INPUTS: usize = (MAX_CONTEXTS + Structure::CONTEXTS).next_multiple_of(LANES);

/// For each kind of run there is a set of weights for each number of contexts that have been seen
/// before, and a set for each bit of each place in an instruction.
const SETS_BY_SEEN: usize = MAX_INPUTS + 1;
const SETS_BY_KIND: usize = SETS_BY_SEEN + Structure::PLACES * 8;
const SETS: usize = Structure::KINDS * SETS_BY_KIND;

/// How LMS is set up for one kind of input.
#[derive(Clone, Copy)]
struct Weighting {
    logits: bool,
    /// The sum of the equal initial weights.
    initial_weight: f32,
    /// Added to the inputs' energy for each of them, so that faint inputs cause no leap.
    damping: f32,
}

/// In the order of the key `inputs`.
const WEIGHTINGS: [Weighting; 2] = [
    Weighting { logits: true, initial_weight: 2.0, damping: 26.0 },
    Weighting { logits: false, initial_weight: 1.0, damping: 8.0 },
];

impl Weighting {
    #[inline(always)]
    fn input(self, probability: u16) -> f32 {
        if self.logits {
            stretch(probability) as f32 / LOGIT_ONE as f32
        } else {
            f32::from(probability) / ONE - 0.5
        }
    }

    /// The probability for a weighted sum of inputs.
    #[inline(always)]
    fn output(self, sum: f32) -> u16 {
        /// A sum of probabilities can overshoot, so it is kept this far from certainty.
        const MARGIN: u16 = 32;
        if self.logits {
            squash((sum * LOGIT_ONE as f32) as i32)
        } else {
            (((sum + 0.5) * ONE) as u16).clamp(MARGIN, u16::MAX - MARGIN)
        }
    }
}

pub(crate) struct Predictor {
    masks: [Mask; MAX_CONTEXTS],
    mask_count: usize,
    machine: bool,
    weighting: Weighting,
    history: RecentBytes,
    structure: Structure,
    slots: Slots,
    calibrations: Table<Calibration>,
    lms: Lms,
}

impl Predictor {
    /// The most that it allocates besides its slots.
    pub const FIXED_MEMORY: u64 =
        (MAX_INPUTS * (size_of::<Calibration>() + SETS * size_of::<f32>()) + 3 * 64) as u64;

    /// An upper bound on what a predictor with the contexts of `spec` allocates.
    pub fn memory(spec: &Spec, horizon: u64) -> u64 {
        let inputs = (spec.list("contexts").len() + Structure::CONTEXTS) as u64;
        Slots::memory(horizon.saturating_mul(inputs), spec.number("memory")) + Self::FIXED_MEMORY
    }

    /// A predictor with these contexts, and with the other options of `spec`.
    pub fn new(spec: &Spec, contexts: &[u64], horizon: u64) -> Result<Self> {
        let machine = spec.flag("machine");
        let weighting = WEIGHTINGS[spec.number("inputs") as usize];
        let inputs = contexts.len() + if machine { Structure::CONTEXTS } else { 0 };
        let mut masks = [Mask::default(); MAX_CONTEXTS];
        masks.iter_mut().zip(contexts).for_each(|(mask, &offsets)| *mask = Mask::new(offsets));
        let mut calibrations = Table::new(inputs)?;
        calibrations.fill(UNCALIBRATED);
        let mut lms = Lms::new(SETS, inputs, spec.number("step") as f32 / 1000.0)?;
        let weight = weighting.initial_weight / inputs.max(1) as f32;
        for kind in 0..Structure::KINDS {
            for seen in 0..SETS_BY_SEEN {
                lms.set(kind * SETS_BY_KIND + seen).fill([weight; LANES]);
            }
        }
        Ok(Self {
            masks,
            mask_count: contexts.len(),
            machine,
            weighting,
            history: RecentBytes::default(),
            structure: Structure::new(None, 0),
            slots: Slots::new(horizon * inputs as u64, spec.number("memory"))?,
            calibrations,
            lms,
        })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            slots: self.slots.try_clone()?,
            calibrations: self.calibrations.try_clone()?,
            lms: self.lms.try_clone()?,
            ..*self
        })
    }

    /// Starts a run at `position` in the stream.
    pub fn begin(&mut self, run: &ByteRun, position: u64) {
        self.structure.begin(run.isa, run.address(position));
    }

    /// Codes a byte of the filtered run, and returns it.
    pub fn code<C: Coder + ?Sized>(&mut self, coder: &mut C, byte: u8) -> u8 {
        let mut hashes = [0; MAX_INPUTS];
        let mut count = self.mask_count;
        for (hash, mask) in hashes.iter_mut().zip(&self.masks[..count]) {
            *hash = mask.hash(&self.history);
        }
        if self.machine {
            count += self.structure.contexts(&self.history, &mut hashes[count..]);
        }
        let hashes = &mut hashes[..count];
        let high = self.code_nibble(coder, hashes, 0, byte >> 4);
        hashes.iter_mut().for_each(|context| *context = hash(*context, high.into()));
        let byte = high << 4 | self.code_nibble(coder, hashes, 4, byte & 15);
        self.history.push(byte);
        self.structure.push(byte);
        byte
    }

    fn code_nibble<C: Coder + ?Sized>(
        &mut self,
        coder: &mut C,
        hashes: &[u64],
        bits_done: usize,
        nibble: u8,
    ) -> u8 {
        hashes.iter().for_each(|&hash| self.slots.prefetch(hash));
        let mut slots = [0; MAX_INPUTS];
        let slots = &mut slots[..hashes.len()];
        for (slot, &hash) in slots.iter_mut().zip(hashes) {
            *slot = self.slots.find(hash, uses);
        }
        let by_kind = self.structure.kind() * SETS_BY_KIND;
        let by_place = by_kind + SETS_BY_SEEN + self.structure.place() * 8 + bits_done;
        let mut inputs: [Lanes; MAX_INPUTS / LANES] = Default::default();
        let mut node = 1;
        let damping = self.weighting.damping * hashes.len().max(1) as f32;
        for depth in 0..4 {
            let mut seen = 0;
            let contexts = slots.iter().zip(self.calibrations.iter());
            for (input, (&slot, calibration)) in inputs.as_flattened_mut().iter_mut().zip(contexts)
            {
                let counter = self.slots.get(slot)[node % 16];
                seen += usize::from(!is_new(counter));
                *input = self.weighting.input(estimate(counter, calibration));
            }
            let sets = [by_kind + seen, by_place + depth];
            let (sum, energy) = self.lms.weigh(sets, &inputs);
            let probability = self.weighting.output(sum);
            let bit = coder.bit(probability.into(), nibble >> (3 - depth) & 1 == 1);
            let error = f32::from(u8::from(bit)) - f32::from(probability) / ONE;
            self.lms.update(sets, &inputs, energy + damping, error);
            for (&slot, calibration) in slots.iter().zip(self.calibrations.iter_mut()) {
                update(&mut self.slots.get(slot)[node % 16], calibration, bit);
            }
            node = node << 1 | usize::from(bit);
        }
        node as u8 & 15
    }
}
