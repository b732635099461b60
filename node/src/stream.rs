//! The push and pull that every kind of stream is built on.

use crate::call::{Stop, settle, spawn};
use crate::convert::{OrThrow, Output, Plain, buffer};
use crate::settings::Settings;
use ctxcomp::{Decoder, Encoder, ErrorKind, Status};
use napi::bindgen_prelude::{Env, Result, ToNapiValue, Unknown};
use napi_derive::napi;
use std::sync::{Arc, Mutex};

enum Side {
    Encoder(Box<Encoder>),
    Decoder(Box<Decoder>),
}

/// `None` once closed.
#[derive(Clone)]
struct Shared(Arc<Mutex<Option<Side>>>);

impl Shared {
    /// Never waits: JavaScript makes one call at a time, and the event loop must not block.
    fn with<T>(&self, work: impl FnOnce(&mut Side) -> ctxcomp::Result<T>) -> ctxcomp::Result<T> {
        let misuse = |message| ctxcomp::Error::new(ErrorKind::Misuse, message);
        let mut side = self.0.try_lock().map_err(|_| misuse("the stream is busy"))?;
        work(side.as_mut().ok_or_else(|| misuse("the stream is closed"))?)
    }

    fn pull(&self, capacity: usize) -> ctxcomp::Result<Pulled> {
        self.with(|side| {
            let mut pull = |output: &mut [u8]| match side {
                Side::Encoder(encoder) => encoder.pull(output),
                Side::Decoder(decoder) => decoder.pull(output),
            };
            // Asking with no room first keeps a pull that has nothing to hand out cheap.
            let (mut bytes, (_, status)) = (Vec::new(), pull(&mut [])?);
            if status != Status::More {
                return Ok(Pulled(bytes, status));
            }
            bytes.try_reserve_exact(capacity)?;
            bytes.resize(capacity, 0);
            let (written, status) = pull(&mut bytes)?;
            bytes.truncate(written);
            Ok(Pulled(bytes, status))
        })
    }
}

struct Pulled(Vec<u8>, Status);

impl Output for Pulled {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        let status = match self.1 {
            Status::More => "more",
            Status::NeedInput => "input",
            Status::End => "end",
        };
        (buffer(env, &self.0)?, status).into_unknown(env)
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
        let side = match kind.as_str() {
            "encoder" => Side::Encoder(Encoder::new(&options).into()),
            "decoder" => Side::Decoder(Decoder::new(&options).into()),
            _ => Side::Decoder(Decoder::concatenated(&options).into()),
        };
        Ok(Self(Shared(Arc::new(Mutex::new(Some(side))))))
    }

    /// Returns how many bytes were taken.
    #[napi(catch_unwind)]
    pub fn push<'env>(&self, env: &'env Env, input: &[u8]) -> Result<Unknown<'env>> {
        let taken = self.0.with(|side| match side {
            Side::Encoder(encoder) => encoder.push(input),
            Side::Decoder(decoder) => decoder.push(input),
        });
        settle(env, taken.map(|taken| Plain(taken as f64)))
    }

    /// A decoder holds nothing back, so it has nothing to flush.
    #[napi(catch_unwind)]
    pub fn flush<'env>(&self, env: &'env Env) -> Result<Unknown<'env>> {
        let flushed = self.0.with(|side| match side {
            Side::Encoder(encoder) => encoder.flush(),
            Side::Decoder(_) => Ok(()),
        });
        settle(env, flushed.map(Plain))
    }

    #[napi(catch_unwind)]
    pub fn finish<'env>(&self, env: &'env Env) -> Result<Unknown<'env>> {
        let finished = self.0.with(|side| match side {
            Side::Encoder(encoder) => encoder.finish(),
            Side::Decoder(decoder) => decoder.finish(),
        });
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
        let busy = self.0.with(|side| match side {
            Side::Encoder(encoder) => Ok(encoder.is_busy()),
            Side::Decoder(decoder) => Ok(decoder.is_busy()),
        });
        busy.unwrap_or(false)
    }

    /// Frees the model now, unless a pull is running: then close again after it.
    #[napi(catch_unwind)]
    pub fn close(&self) {
        if let Ok(mut side) = self.0.0.try_lock() {
            *side = None;
        }
    }
}
