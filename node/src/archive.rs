//! Members and ranges of a stream in a buffer or in a file.

use crate::call::{Stop, call};
use crate::convert::OrThrow;
use crate::recovery::open;
use crate::settings::Settings;
use ctxcomp::{Error, ErrorKind};
use ctxcomp_bindings::archive::Request;
use napi::bindgen_prelude::{Env, Float64ArraySlice, Result, Uint8ArraySlice, Unknown};
use napi_derive::napi;
use std::fs::File;
use std::io::{BufReader, Cursor};

/// The arguments of [`Request::new`].
#[napi(object, object_to_js = false)]
pub struct Wanted<'env> {
    pub word: String,
    pub names: Uint8ArraySlice<'env>,
    pub numbers: Float64ArraySlice<'env>,
}

impl Wanted<'_> {
    fn request(&self, env: &Env) -> Result<Request> {
        Request::new(&self.word, &self.names, &self.numbers).or_throw(env)
    }
}

#[napi(catch_unwind)]
pub fn fetch<'env>(
    env: &'env Env,
    data: &[u8],
    wanted: Wanted,
    settings: Settings,
    stop: Option<&Stop>,
) -> Result<Unknown<'env>> {
    let request = wanted.request(env)?;
    call(env, data, settings, stop, move |data, options| {
        request.fetch(&mut Cursor::new(data), options)
    })
}

#[napi(catch_unwind)]
pub fn fetch_from_file<'env>(
    env: &'env Env,
    path: &[u8],
    wanted: Wanted,
    settings: Settings,
    stop: Option<&Stop>,
) -> Result<Unknown<'env>> {
    let request = wanted.request(env)?;
    call(env, path, settings, stop, move |path, options| {
        let file = open(path, File::options().read(true)).map_err(|cause| {
            let name = String::from_utf8_lossy(path);
            Error::new(ErrorKind::Io, format!("cannot open {name:?}: {cause}"))
        })?;
        request.fetch(&mut BufReader::new(file), options)
    })
}
