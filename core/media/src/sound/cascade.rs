//! Predicts a channel's next sample.
//!
//! A least-squares predictor reads the channel's latest samples and those of a partner channel. A
//! chain of LMS filters then predicts its error, each what the one before has left. Further
//! least-squares predictors may give second opinions, and a last, small one weighs all of these.

use super::lms::{Filter, LmsFilter, rounded};
use super::window::SlidingWindow;
use crate::numbers::least_squares::{FadingLeastSquares, Quad, SolverSettings};
use alloc::vec::Vec;
use ctxcomp_base::Result;
use ctxcomp_base::memory::try_collect;

/// The corrections to the first prediction, and its error as their target.
const MAX_CORRECTIONS: usize = 8;
const MIXING: SolverSettings =
    SolverSettings { memory: 700.0, ridge: 1.5, batches_per_solution: 2 };
/// No prediction is further from zero than any sample can be.
const LIMIT: f64 = (1u64 << 31) as f64;

/// A least-squares predictor of samples.
#[derive(Clone, Copy)]
pub struct Regression {
    /// Groups of four samples of the channel itself, of which one is the target.
    pub own: usize,
    /// Groups of four samples of the partner. A lone channel reads so many more of its own.
    pub partner: usize,
    pub fit: SolverSettings,
}

/// How hard a coder works.
pub struct Effort {
    /// At least one.
    pub regressions: &'static [Regression],
    pub filters: &'static [Filter],
}

impl Effort {
    /// The samples of a channel that are kept.
    pub fn history(&self) -> usize {
        self.regressions
            .iter()
            .map(|regression| 4 * (regression.own + regression.partner))
            .fold(0, usize::max)
    }

    /// Of one channel.
    pub fn memory(&self) -> usize {
        let regressions =
            self.regressions.iter().map(|each| FadingLeastSquares::memory(each.own + each.partner));
        let filters = self.filters.iter().map(|&filter| LmsFilter::memory(filter));
        let fixed = FadingLeastSquares::memory(MAX_CORRECTIONS / 4)
            + SlidingWindow::<f64>::memory(self.history());
        fixed + regressions.chain(filters).sum::<usize>()
    }
}

struct RegressionStage {
    own: usize,
    partner: usize,
    model: FadingLeastSquares,
}

pub struct Cascade {
    predictors: Vec<RegressionStage>,
    filters: Vec<LmsFilter>,
    mixer: FadingLeastSquares,
    /// The groups of corrections that are used.
    mixed: usize,
    first: f64,
    corrections: [Quad; MAX_CORRECTIONS / 4],
}

/// Also turns what is not a number into one.
#[inline(always)]
fn limited(value: f64) -> f64 {
    let value = if value > -LIMIT { value } else { -LIMIT };
    if value < LIMIT { value } else { LIMIT }
}

impl Cascade {
    pub fn new(effort: &Effort, has_partner: bool) -> Result<Self> {
        let predictors =
            try_collect(effort.regressions.iter().map(|&Regression { own, partner, fit }| {
                let model = FadingLeastSquares::new(own + partner, fit)?.starting_from_last_input();
                let (own, partner) = if has_partner { (own, partner) } else { (own + partner, 0) };
                Ok(RegressionStage { own, partner, model })
            }))?;
        let filters = try_collect(effort.filters.iter().map(|&filter| LmsFilter::new(filter)))?;
        let mixed = (predictors.len() + filters.len()).div_ceil(4);
        Ok(Self {
            predictors,
            filters,
            mixer: FadingLeastSquares::new(mixed, MIXING)?,
            mixed,
            first: 0.0,
            corrections: Default::default(),
        })
    }

    #[inline(always)]
    pub fn predict(&mut self, own: &SlidingWindow<f64>, partner: &SlidingWindow<f64>) -> f64 {
        let (corrections, mut count) = (self.corrections.as_flattened_mut(), 0);
        for (index, predictor) in self.predictors.iter().enumerate() {
            let inputs = [partner.latest(predictor.partner), own.upcoming(predictor.own)];
            let prediction = limited(predictor.model.predict(inputs));
            if index == 0 {
                self.first = prediction;
            } else {
                corrections[count] = rounded(prediction - self.first);
                count += 1;
            }
        }
        for (correction, filter) in corrections[count..].iter_mut().zip(&self.filters) {
            *correction = limited(filter.prediction());
        }
        limited(self.first + self.mixer.predict([&[], &self.corrections[..self.mixed]]))
    }

    /// `own` now ends in the sample. `gain` is about one over the size of its error.
    #[inline(always)]
    pub fn update(
        &mut self,
        own: &SlidingWindow<f64>,
        partner: &SlidingWindow<f64>,
        sample: f64,
        gain: f64,
    ) {
        for predictor in &mut self.predictors {
            predictor
                .model
                .observe([partner.latest(predictor.partner), own.latest(predictor.own)], gain);
        }
        let mut error = rounded(sample - self.first);
        self.corrections[self.mixed - 1][3] = error;
        self.mixer.observe([&[], &self.corrections[..self.mixed]], gain);
        for filter in &mut self.filters {
            let left = limited(error - filter.prediction());
            filter.update(error);
            error = left;
        }
    }
}
