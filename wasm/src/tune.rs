//! The search for contexts, and its reports of progress.

use crate::host::{self, Give, array};
use crate::settings::options;
use ctxcomp::{TuneProgress, TunedContext};
use ctxcomp_bindings::samples::Lengths;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

impl Give for &TunedContext {
    fn give(self) {
        (self.offsets.as_slice(), self.gain_bits).give();
    }
}

export! {
    /// Calls back with each report, and goes on as long as that returns 1.
    fn tune() {
        let (samples, lengths) = (array()?, Lengths::new(&array()?)?);
        let stopped = Arc::new(AtomicBool::new(false));
        let watched = Arc::clone(&stopped);
        let options = options()?.interrupt(move || watched.load(Relaxed));
        let mut report = |step: &TuneProgress| {
            step.fraction.give();
            step.chosen.iter().for_each(Give::give);
            host::call_back();
            stopped.fetch_or(host::number() != 1.0, Relaxed);
        };
        let tuning = ctxcomp::tune(&lengths.split(&samples)?, &options, &mut report)?;
        ((tuning.spec.to_string(), tuning.tree_offsets), tuning.sampled_bytes as f64).give();
        (tuning.bits, tuning.baseline_bits).give();
        tuning.contexts.iter().for_each(Give::give);
        Ok(())
    }
}
