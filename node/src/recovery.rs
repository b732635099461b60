//! Saving what is sound in a damaged stream, and appending to one whose writer stopped.

use crate::call::{Stop, call};
use crate::convert::{OrThrow, Output, buffer};
use crate::settings::Settings;
use ctxcomp::{Recovery, Repair, Scrub};
use ctxcomp_bindings::append::{lock, plan};
use ctxcomp_bindings::archive::names;
use napi::bindgen_prelude::{Env, JsObjectValue, Object, Result, ToNapiValue, Unknown};
use napi_derive::napi;
use std::fs::{File, OpenOptions};
use std::io;
use std::ops::Range;

impl Output for Recovery {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        let mut result = Object::new(env)?;
        result.set_named_property("content", buffer(env, &self.content)?)?;
        result.set_named_property("lost", pairs(&self.lost))?;
        result.set_named_property("touched", names(&self.touched))?;
        result.into_unknown(env)
    }
}

impl Output for Scrub {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        let mut result = Object::new(env)?;
        result.set_named_property("sound", self.is_sound())?;
        result.set_named_property("damaged", pairs(&self.damaged))?;
        result.set_named_property("lost", pairs(&self.lost))?;
        result.set_named_property("touched", names(&self.touched))?;
        result.set_named_property("repairable", self.repairable)?;
        result.set_named_property("margin", self.margin.map(|bytes| bytes as f64))?;
        result.into_unknown(env)
    }
}

fn pairs(ranges: &[Range<u64>]) -> Vec<(f64, f64)> {
    ranges.iter().map(|range| (range.start as f64, range.end as f64)).collect()
}

impl Output for Option<Repair> {
    fn convert(self, env: &Env) -> Result<Unknown<'_>> {
        let pair =
            |repair: Repair| buffer(env, &repair.ending).map(|end| (repair.keep as f64, end));
        self.map(pair).transpose()?.into_unknown(env)
    }
}

#[napi(catch_unwind)]
pub fn plan_append<'env>(
    env: &'env Env,
    path: &[u8],
    repairs: bool,
    settings: Settings,
    stop: Option<&Stop>,
) -> Result<Unknown<'env>> {
    call(env, path, settings, stop, move |path, options| {
        plan(open(path, File::options().read(true)), repairs, options)
    })
}

/// Keeps other writers off a file. Node.js itself has no locks.
#[napi]
pub struct Lock(Option<File>);

#[napi]
impl Lock {
    #[napi(constructor, catch_unwind)]
    pub fn new(env: &Env, path: &[u8]) -> Result<Self> {
        let file = open(path, File::options().append(true)).map_err(ctxcomp_bindings::cause);
        file.and_then(|file| lock(&file).map(|()| Self(Some(file)))).or_throw(env)
    }

    #[napi(catch_unwind)]
    pub fn release(&mut self) {
        // A child that is being started may share the descriptor for a moment.
        let _ = self.0.take().map(|file| file.unlock());
    }
}

pub fn open(path: &[u8], options: &OpenOptions) -> io::Result<File> {
    #[cfg(unix)]
    let path: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(path);
    #[cfg(not(unix))]
    let path = str::from_utf8(path).map_err(io::Error::other)?;
    options.open(path)
}
