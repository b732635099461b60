//! The search for contexts, and its reports of progress.

use crate::call::{Stop, call, settle};
use crate::convert::{OrThrow, Output};
use crate::settings::Settings;
use ctxcomp_bindings::samples::Lengths;
use napi::bindgen_prelude::{Env, Function, Result, ToNapiValue, Unknown};
use napi_derive::napi;
use std::sync::mpsc::{Receiver, Sender, channel};

#[napi(object, object_from_js = false)]
pub struct Context {
    pub offsets: Vec<u32>,
    pub gain_bits: f64,
}

impl From<&ctxcomp::TunedContext> for Context {
    fn from(context: &ctxcomp::TunedContext) -> Self {
        Self { offsets: context.offsets.clone(), gain_bits: context.gain_bits }
    }
}

#[napi(object, object_from_js = false)]
pub struct Progress {
    pub fraction: f64,
    pub chosen: Option<Context>,
}

impl From<&ctxcomp::TuneProgress> for Progress {
    fn from(progress: &ctxcomp::TuneProgress) -> Self {
        Self { fraction: progress.fraction, chosen: progress.chosen.as_ref().map(Context::from) }
    }
}

#[napi(object, object_from_js = false)]
pub struct Tuning {
    pub spec: String,
    pub contexts: Vec<Context>,
    pub tree_offsets: Vec<u32>,
    pub sampled_bytes: f64,
    pub bits: f64,
    pub baseline_bits: f64,
}

impl Output for ctxcomp::Tuning {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        let tuning = Tuning {
            spec: self.spec.to_string(),
            contexts: self.contexts.iter().map(Context::from).collect(),
            tree_offsets: self.tree_offsets,
            sampled_bytes: self.sampled_bytes as f64,
            bits: self.bits,
            baseline_bits: self.baseline_bits,
        };
        tuning.into_unknown(env)
    }
}

/// `report` returns false to stop the search, and must not throw.
#[napi(catch_unwind)]
pub fn tune<'env>(
    env: &'env Env,
    samples: &[u8],
    lengths: &[f64],
    report: Function<Progress, bool>,
    settings: Settings,
) -> Result<Unknown<'env>> {
    let stop = Stop::new();
    let options = settings.options(Some(&stop)).or_throw(env)?;
    let samples = Lengths::new(lengths).and_then(|lengths| lengths.split(samples)).or_throw(env)?;
    let mut progress = |step: &ctxcomp::TuneProgress| {
        if !report.call(step.into()).unwrap_or(false) {
            stop.request();
        }
    };
    settle(env, ctxcomp::tune(&samples, &options, &mut progress))
}

/// Reports from the pool, which JavaScript collects. A thread-safe function could deliver the last
/// of them after the result.
#[napi]
pub struct Reports(Sender<Progress>, Receiver<Progress>);

#[napi]
impl Reports {
    #[napi(constructor)]
    pub fn empty() -> Self {
        let (sender, receiver) = channel();
        Self(sender, receiver)
    }

    #[napi]
    pub fn take(&self) -> Vec<Progress> {
        self.1.try_iter().collect()
    }
}

#[napi(catch_unwind)]
pub fn tune_async<'env>(
    env: &'env Env,
    samples: &[u8],
    lengths: &[f64],
    reports: &Reports,
    settings: Settings,
    stop: &Stop,
) -> Result<Unknown<'env>> {
    let (lengths, sender) = (Lengths::new(lengths).or_throw(env)?, reports.0.clone());
    call(env, samples, settings, Some(stop), move |samples, options| {
        ctxcomp::tune(&lengths.split(samples)?, options, &mut |step| drop(sender.send(step.into())))
    })
}
