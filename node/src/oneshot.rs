//! The calls that take one whole input.

use crate::call::{Stop, call};
use crate::convert::{OrThrow, Plain};
use crate::dictionary::Dictionary;
use crate::settings::Settings;
use ctxcomp_bindings::parity;
use napi::bindgen_prelude::{ClassInstance, Env, Result, Unknown};
use napi_derive::napi;

/// Exports a function of the core that takes a slice and options.
macro_rules! export {
    ($name:ident, $item:ident, $work:expr) => {
        #[napi(catch_unwind)]
        pub fn $name<'env>(
            env: &'env Env,
            input: &[$item],
            settings: Settings,
            stop: Option<&Stop>,
        ) -> Result<Unknown<'env>> {
            call(env, input, settings, stop, $work)
        }
    };
}

export!(compress, u8, ctxcomp::compress);
export!(decompress, u8, ctxcomp::decompress);
export!(recover, u8, ctxcomp::recover);
export!(scrub, u8, parity::scrub);
export!(repair, u8, parity::repair);
export!(compress_symbols, u32, ctxcomp::compress_symbols);
export!(decompress_symbols, u8, ctxcomp::decompress_symbols);
export!(score, u8, |data, options| ctxcomp::score(data, options).map(Plain));
export!(score_bytes, u8, ctxcomp::score_bytes);

#[napi(catch_unwind)]
pub fn add_parity<'env>(
    env: &'env Env,
    data: &[u8],
    percent: u32,
    settings: Settings,
    stop: Option<&Stop>,
) -> Result<Unknown<'env>> {
    call(env, data, settings, stop, move |data, options| parity::add_parity(data, percent, options))
}

#[napi(catch_unwind)]
pub fn classify<'env>(
    env: &'env Env,
    data: &[u8],
    dictionaries: Vec<ClassInstance<Dictionary>>,
    settings: Settings,
    stop: Option<&Stop>,
) -> Result<Unknown<'env>> {
    let shared = dictionaries.iter().map(|dictionary| dictionary.shared());
    let dictionaries = shared.collect::<ctxcomp::Result<Vec<_>>>().or_throw(env)?;
    call(env, data, settings, stop, move |data, options| {
        let ranking = ctxcomp::classify(data, &dictionaries, options)?.into_iter();
        Ok(Plain(ranking.map(|(index, bits)| (index as u32, bits)).collect::<Vec<_>>()))
    })
}
