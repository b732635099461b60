//! Dictionaries and messages.

use crate::call::{Stop, call, settle};
use crate::convert::{OrThrow, Output, Plain, buffer};
use crate::settings::Settings;
use ctxcomp::{Error, ErrorKind};
use ctxcomp_bindings::samples::Lengths;
use napi::bindgen_prelude::{Env, ObjectFinalize, Result, ToNapiValue, Unknown};
use napi_derive::napi;

#[napi(custom_finalize)]
pub struct Dictionary {
    /// `None` once closed.
    open: Option<ctxcomp::Dictionary>,
    /// What the garbage collector has been told that this object holds, or it would not hurry.
    weight: i64,
}

impl Output for ctxcomp::Dictionary {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        let weight = (self.spec().model_memory() + self.content().len() as u64) as i64;
        env.adjust_external_memory(weight)?;
        Dictionary { open: Some(self), weight }.into_unknown(env)
    }
}

impl ObjectFinalize for Dictionary {
    fn finalize(mut self, env: Env) -> Result<()> {
        self.close(&env)
    }
}

#[napi]
impl Dictionary {
    pub fn shared(&self) -> ctxcomp::Result<ctxcomp::Dictionary> {
        self.open.clone().ok_or_else(|| Error::new(ErrorKind::Misuse, "the dictionary is closed"))
    }

    #[napi(getter)]
    pub fn id(&self, env: &Env) -> Result<u32> {
        Ok(self.shared().or_throw(env)?.id())
    }

    #[napi(getter)]
    pub fn model(&self, env: &Env) -> Result<String> {
        Ok(self.shared().or_throw(env)?.spec().to_string())
    }

    #[napi(catch_unwind)]
    pub fn content<'env>(&self, env: &'env Env) -> Result<Unknown<'env>> {
        buffer(env, self.shared().or_throw(env)?.content())
    }

    #[napi(catch_unwind)]
    pub fn to_bytes<'env>(&self, env: &'env Env) -> Result<Unknown<'env>> {
        settle(env, self.shared().and_then(|dictionary| dictionary.to_bytes()))
    }

    #[napi(catch_unwind)]
    pub fn compress_message<'env>(
        &self,
        env: &'env Env,
        data: &[u8],
        settings: Settings,
        stop: Option<&Stop>,
    ) -> Result<Unknown<'env>> {
        let dictionary = self.shared();
        call(env, data, settings, stop, |data, options| {
            dictionary?.compress_message_with(data, options)
        })
    }

    #[napi(catch_unwind)]
    pub fn decompress_message<'env>(
        &self,
        env: &'env Env,
        message: &[u8],
        settings: Settings,
        stop: Option<&Stop>,
    ) -> Result<Unknown<'env>> {
        let (dictionary, limit) = (self.shared(), settings.max_output_length as usize);
        call(env, message, settings, stop, move |message, options| {
            dictionary?.decompress_message_with(message, limit, options)
        })
    }

    #[napi(catch_unwind)]
    pub fn score<'env>(
        &self,
        env: &'env Env,
        data: &[u8],
        settings: Settings,
        stop: Option<&Stop>,
    ) -> Result<Unknown<'env>> {
        let dictionary = self.shared();
        call(env, data, settings, stop, |data, options| {
            dictionary?.score_with(data, options).map(Plain)
        })
    }

    #[napi(catch_unwind)]
    pub fn score_bytes<'env>(
        &self,
        env: &'env Env,
        data: &[u8],
        settings: Settings,
        stop: Option<&Stop>,
    ) -> Result<Unknown<'env>> {
        let dictionary = self.shared();
        call(env, data, settings, stop, |data, options| dictionary?.score_bytes_with(data, options))
    }

    /// Work that has begun keeps its own share.
    #[napi(catch_unwind)]
    pub fn close(&mut self, env: &Env) -> Result<()> {
        if self.open.take().is_some() {
            env.adjust_external_memory(-self.weight)?;
        }
        Ok(())
    }
}

#[napi(catch_unwind)]
pub fn load_dictionary<'env>(
    env: &'env Env,
    saved: &[u8],
    settings: Settings,
) -> Result<Unknown<'env>> {
    call(env, saved, settings, None, ctxcomp::Dictionary::from_bytes_with)
}

#[napi(catch_unwind)]
pub fn train_dictionary<'env>(
    env: &'env Env,
    samples: &[u8],
    lengths: &[f64],
    max_size: f64,
    settings: Settings,
    stop: Option<&Stop>,
) -> Result<Unknown<'env>> {
    let lengths = Lengths::new(lengths).or_throw(env)?;
    call(env, samples, settings, stop, move |samples, options| {
        ctxcomp::Dictionary::train(&lengths.split(samples)?, max_size as usize, options)
    })
}

#[napi]
pub fn default_max_size() -> f64 {
    ctxcomp::Dictionary::DEFAULT_MAX_SIZE as f64
}

#[napi]
pub fn default_max_message() -> f64 {
    ctxcomp::Dictionary::DEFAULT_MAX_MESSAGE as f64
}
