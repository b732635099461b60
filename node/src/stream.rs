//! The push and pull that every kind of stream is built on.

use crate::call::{Stop, settle, spawn};
use crate::convert::{OrThrow, Output, Plain, buffer};
use crate::settings::Settings;
use ctxcomp::{Decoder, Encoder, ErrorKind, Status};
use ctxcomp_bindings::codes::name_of;
use ctxcomp_bindings::stream::ByteStream;
use napi::bindgen_prelude::{Env, Result, ToNapiValue, Unknown};
use napi_derive::napi;
use std::sync::{Arc, Mutex};

/// `None` once closed.
#[derive(Clone)]
struct Shared(Arc<Mutex<Option<Box<dyn ByteStream>>>>);

impl Shared {
    /// Never waits: JavaScript makes one call at a time, and the event loop must not block.
    fn with<T>(
        &self,
        work: impl FnOnce(&mut dyn ByteStream) -> ctxcomp::Result<T>,
    ) -> ctxcomp::Result<T> {
        let misuse = |message| ctxcomp::Error::new(ErrorKind::Misuse, message);
        let mut coder = self.0.try_lock().map_err(|_| misuse("the stream is busy"))?;
        work(coder.as_deref_mut().ok_or_else(|| misuse("the stream is closed"))?)
    }

    fn pull(&self, capacity: usize) -> ctxcomp::Result<Pulled> {
        let mut bytes = Vec::new();
        let status = self.with(|coder| coder.pull_up_to(capacity, &mut bytes))?;
        Ok(Pulled(bytes, status))
    }
}

struct Pulled(Vec<u8>, Status);

impl Output for Pulled {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        (buffer(env, &self.0)?, name_of(self.1)).into_unknown(env)
    }
}

/// An encoder or a decoder. A push only buffers; a pull does the work.
#[napi]
pub struct Coder(Shared);

#[napi]
impl Coder {
    /// The `kind` is `encoder`, `decoder` (one frame) or `concatenated`.
    #[napi(constructor, catch_unwind)]
    pub fn new(env: &Env, kind: String, settings: Settings, stop: Option<&Stop>) -> Result<Self> {
        let options = settings.options(stop).or_throw(env)?;
        let coder: Box<dyn ByteStream> = match kind.as_str() {
            "encoder" => Box::new(Encoder::new(&options)),
            "decoder" => Box::new(Decoder::new(&options)),
            _ => Box::new(Decoder::concatenated(&options)),
        };
        Ok(Self(Shared(Arc::new(Mutex::new(Some(coder))))))
    }

    /// Returns how many bytes were taken.
    #[napi(catch_unwind)]
    pub fn push<'env>(&self, env: &'env Env, input: &[u8]) -> Result<Unknown<'env>> {
        let taken = self.0.with(|coder| coder.push(input));
        settle(env, taken.map(|taken| Plain(taken as f64)))
    }

    #[napi(catch_unwind)]
    pub fn flush<'env>(&self, env: &'env Env) -> Result<Unknown<'env>> {
        let flushed = self.0.with(|coder| coder.flush());
        settle(env, flushed.map(Plain))
    }

    #[napi(catch_unwind)]
    pub fn finish<'env>(&self, env: &'env Env) -> Result<Unknown<'env>> {
        let finished = self.0.with(|coder| coder.finish());
        settle(env, finished.map(Plain))
    }

    /// Returns at most `capacity` bytes, and the status.
    #[napi(catch_unwind)]
    pub fn pull<'env>(&self, env: &'env Env, capacity: u32) -> Result<Unknown<'env>> {
        settle(env, self.0.pull(capacity as usize))
    }

    #[napi(catch_unwind)]
    pub fn pull_async<'env>(&self, env: &'env Env, capacity: u32) -> Result<Unknown<'env>> {
        let shared = self.0.clone();
        spawn(env, move || shared.pull(capacity as usize))
    }

    /// Whether threads are at work on blocks, so that a later pull gives output without more input.
    #[napi(catch_unwind)]
    pub fn is_busy(&self) -> bool {
        let busy = self.0.with(|coder| Ok(coder.is_busy()));
        busy.unwrap_or(false)
    }

    /// Frees the model now, unless a pull is running: then close again after it.
    #[napi(catch_unwind)]
    pub fn close(&self) {
        if let Ok(mut coder) = self.0.0.try_lock() {
            *coder = None;
        }
    }
}
