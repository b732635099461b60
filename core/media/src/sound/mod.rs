//! Sound samples.
//!
//! Nothing is stated in the stream: both directions fit a [`cascade`] of linear predictors to
//! the samples so far, estimate the [`spread`] of its error, and code each sample by the
//! [`law`] that those errors have followed. The arithmetic is IEEE addition, subtraction,
//! multiplication and division in a fixed order, and stays clear of denormal numbers.

mod cascade;
mod coder;
mod law;
mod lms;
mod samples;
mod spread;
#[cfg(test)]
mod tests;
mod window;

use crate::numbers::least_squares::SolverSettings;
use cascade::{Effort, Regression};
use coder::SoundCoder;
use ctxcomp_base::extent_coder::CoderInfo;
use ctxcomp_base::layout::Layout;
use lms::Filter;
use samples::SampleFormat;

/// Its ridge is slight, because the weights that put an empty band to use are large.
const fn regression(
    own: usize,
    partner: usize,
    memory: f64,
    batches_per_solution: u32,
) -> Regression {
    Regression { own, partner, fit: SolverSettings { memory, ridge: 1e-9, batches_per_solution } }
}

/// It follows the sound closely, and so has few observations to go by.
const NIMBLE: Regression = Regression {
    own: 2,
    partner: 1,
    fit: SolverSettings { memory: 70.0, ridge: 0.2, batches_per_solution: 1 },
};

const fn filter(taps: usize, learning_rate: f32) -> Filter {
    Filter { taps, learning_rate }
}

const LIGHT: Effort =
    Effort { regressions: &[regression(3, 1, 300.0, 4)], filters: &[filter(32, 0.06)] };

const MEDIUM: Effort = Effort {
    regressions: &[regression(5, 3, 600.0, 4), NIMBLE],
    filters: &[filter(512, 0.08), filter(64, 0.1)],
};

const HEAVY: Effort = Effort {
    regressions: &[regression(8, 8, 2000.0, 8), regression(4, 4, 300.0, 1), NIMBLE],
    filters: &[filter(2048, 0.1), filter(256, 0.1), filter(64, 0.1), filter(16, 0.1)],
};

fn takes(layout: &Layout) -> bool {
    matches!(layout, Layout::Sound { number, .. } if SampleFormat::takes(number.element))
}

macro_rules! row {
    ($name:literal, $id:literal, $effort:ident) => {
        CoderInfo {
            name: $name,
            id: $id,
            takes,
            memory: |layout, _| SoundCoder::memory(&$effort, layout),
            build: || SoundCoder::build(&$effort),
        }
    };
}

pub const FAST: CoderInfo = row!("sound-fast", 33, LIGHT);
pub const BALANCED: CoderInfo = row!("sound-balanced", 34, MEDIUM);
pub const MAX: CoderInfo = row!("sound-max", 35, HEAVY);

pub const CODERS: &[CoderInfo] = &[FAST, BALANCED, MAX];
