//! One piece of work, written once and run on the calling thread or on libuv's pool.

use crate::convert::{OrThrow, Output};
use crate::settings::{Settings, copied};
use ctxcomp::Options;
use napi::ScopedTask;
use napi::bindgen_prelude::*;
use napi_derive::napi;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops work that runs on the pool. napi-rs's `AbortSignal` only cancels work that has not begun.
#[napi]
#[derive(Default)]
pub struct Stop(Arc<AtomicBool>);

#[napi]
impl Stop {
    #[napi(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    #[napi]
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn interrupt(&self) -> impl Fn() -> bool + Send + Sync + 'static {
        let requested = Arc::clone(&self.0);
        move || requested.load(Ordering::Relaxed)
    }
}

/// Does `work` on `input` now; or, given a `stop`, on the pool, and returns a promise.
///
/// The pool gets a copy of the input, since JavaScript may change or detach the original meanwhile.
pub fn call<'env, I: Copy + Send + 'static, T: Output>(
    env: &'env Env,
    input: &[I],
    settings: Settings,
    stop: Option<&Stop>,
    work: impl FnOnce(&[I], &Options) -> ctxcomp::Result<T> + Send + 'static,
) -> Result<Unknown<'env>> {
    let options = settings.options(stop).or_throw(env)?;
    if stop.is_none() {
        return settle(env, work(input, &options));
    }
    let copy = copied(input).or_throw(env)?;
    spawn(env, move || work(&copy, &options))
}

/// Returns the value, or throws the error.
pub fn settle<T: Output>(env: &Env, result: ctxcomp::Result<T>) -> Result<Unknown<'_>> {
    result.or_throw(env)?.convert(env)
}

/// Does `work` on the pool, and returns a promise.
pub fn spawn<T: Output>(
    env: &Env,
    work: impl FnOnce() -> ctxcomp::Result<T> + Send + 'static,
) -> Result<Unknown<'_>> {
    env.spawn(Job(Some(work)))?.promise_object().into_unknown(env)
}

struct Job<F>(Option<F>);

impl<'env, T: Output, F: FnOnce() -> ctxcomp::Result<T> + Send> ScopedTask<'env> for Job<F> {
    type Output = ctxcomp::Result<T>;
    type JsValue = Unknown<'env>;

    fn compute(&mut self) -> Result<Self::Output> {
        let work = self.0.take().ok_or_else(|| Error::from_reason("a job ran twice"))?;
        // `catch_unwind` on an exported function does not reach the pool.
        catch_unwind(AssertUnwindSafe(work)).map_err(|_| Error::from_reason("ctxcomp panicked"))
    }

    fn resolve(&mut self, env: &'env Env, output: Self::Output) -> Result<Self::JsValue> {
        settle(env, output)
    }
}
