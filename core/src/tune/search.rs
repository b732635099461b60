//! The greedy search of section 4.2: add the context that shortens the description most, until
//! none does. The description is the sample as `exe` codes it, and the contexts in the header.

use super::sample::Sample;
use super::screen::Trace;
use super::{TuneProgress, TunedContext, offsets_of};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::model::Spec;
use crate::model::exe::MAX_CONTEXTS;
use alloc::vec::Vec;

/// A context seldom gains more once others have joined, so each round looks again only at this many
/// of those that promised most before.
const RESCREENED: usize = 16;
/// A round codes the sample with this many of the most promising contexts, and keeps the best.
const TRIALS: usize = 2;
/// If none of them pays, it goes on to at most this many before the search ends.
const LAST_TRIALS: usize = 8;
/// A context also costs time, so it must save this share of the description.
const LEAST_GAIN: f64 = 1.0 / 4000.0;

pub(super) struct Found {
    pub masks: Vec<u64>,
    pub contexts: Vec<TunedContext>,
    pub bits: f64,
    pub baseline_bits: f64,
}

struct Candidate {
    mask: u64,
    /// Infinite until it is screened.
    promise: f64,
    /// The least true gain that a trial has shown.
    ceiling: f64,
}

struct Search<'a> {
    sample: &'a Sample,
    spec: &'a Spec,
    interrupt: &'a Interrupt,
    candidates: Vec<Candidate>,
    chosen: Vec<u64>,
    trace: Trace,
}

pub(super) fn search(
    sample: &Sample,
    spec: &Spec,
    interrupt: &Interrupt,
    progress: &mut dyn FnMut(&TuneProgress),
) -> Result<Found> {
    progress(&TuneProgress { fraction: 0.0, chosen: None });
    let baseline = spec.list("contexts");
    let baseline_bits = length(&Trace::new(sample, spec, baseline, interrupt)?, baseline);
    let trace = Trace::new(sample, spec, &[], interrupt)?;
    let mut search =
        Search { sample, spec, interrupt, candidates: Vec::new(), chosen: Vec::new(), trace };
    let singles = (0..u64::BITS).map(|shift| 1 << shift);
    let orders = [0, 2, 3, 4, 5, 6, 8, 12, 16].map(|order| (1 << order) - 1);
    search.propose(singles.chain(orders).chain(baseline.iter().copied()));

    let mut contexts = Vec::new();
    while contexts.len() < MAX_CONTEXTS {
        search.screen()?;
        let Some((mask, gain_bits)) = search.choose()? else { break };
        contexts.push(TunedContext { offsets: offsets_of(mask), gain_bits });
        let fraction = contexts.len() as f64 / (MAX_CONTEXTS + 1) as f64;
        progress(&TuneProgress { fraction, chosen: contexts.last().cloned() });
        search.propose_relatives(mask);
    }
    let bits = length(&search.trace, &search.chosen);
    Ok(Found { masks: search.chosen, contexts, bits, baseline_bits })
}

/// Equation 15. A header spends a byte on every seven offsets that a context reaches back.
fn length(trace: &Trace, masks: &[u64]) -> f64 {
    let bytes = masks.iter().map(|mask| (u64::BITS - mask.leading_zeros()).div_ceil(7).max(1));
    trace.bits() + f64::from(8 * bytes.sum::<u32>())
}

impl Search<'_> {
    fn propose(&mut self, masks: impl IntoIterator<Item = u64>) {
        for mask in masks {
            if !self.chosen.contains(&mask) && self.candidates.iter().all(|old| old.mask != mask) {
                let unknown = f64::INFINITY;
                self.candidates.push(Candidate { mask, promise: unknown, ceiling: unknown });
            }
        }
    }

    /// Proposes a chosen context with one offset more or less, and joined with the first chosen.
    fn propose_relatives(&mut self, mask: u64) {
        const NEAR: u64 = 0b1111;
        const JOINED: usize = 4;
        let toggled = offsets_of(NEAR | mask | mask << 1 | mask >> 1).into_iter();
        self.propose(toggled.map(|offset| mask ^ 1 << (offset - 1)));
        let joined: Vec<u64> = self.chosen.iter().take(JOINED).map(|other| other | mask).collect();
        self.propose(joined);
    }

    /// Brings the candidates into falling order of promise.
    fn screen(&mut self) -> Result<()> {
        let by_promise = |a: &Candidate, b: &Candidate| b.promise.total_cmp(&a.promise);
        self.candidates.sort_by(by_promise);
        let unscreened = self.candidates.iter().filter(|new| new.promise.is_infinite()).count();
        let screened = self.candidates.len().min(unscreened + RESCREENED);
        for candidate in &mut self.candidates[..screened] {
            if self.interrupt.requested() {
                return Err(Error::INTERRUPTED);
            }
            let promise = self.trace.promise(self.sample, candidate.mask)?;
            candidate.promise = promise.min(candidate.ceiling);
        }
        self.candidates[..screened].sort_by(by_promise);
        Ok(())
    }

    /// Equation 16: adds the best context and returns it with its gain, unless none pays.
    fn choose(&mut self) -> Result<Option<(u64, f64)>> {
        let before = length(&self.trace, &self.chosen);
        // A spec needs one context, whether it pays or not.
        let mut best_gain = if self.chosen.is_empty() { f64::MIN } else { before * LEAST_GAIN };
        let mut best = None;
        for (index, candidate) in self.candidates.iter_mut().enumerate().take(LAST_TRIALS) {
            if index >= TRIALS && best.is_some() {
                break;
            }
            let masks = [&self.chosen[..], &[candidate.mask]].concat();
            let trace = Trace::new(self.sample, self.spec, &masks, self.interrupt)?;
            let gain = before - length(&trace, &masks);
            (candidate.promise, candidate.ceiling) = (gain, gain);
            if gain > best_gain {
                (best_gain, best) = (gain, Some((index, trace)));
            }
        }
        Ok(best.map(|(index, trace)| {
            let mask = self.candidates.remove(index).mask;
            self.chosen.push(mask);
            self.trace = trace;
            (mask, best_gain)
        }))
    }
}
