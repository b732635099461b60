//! The catalogue, and what can be known from a spec alone.

use crate::convert::OrThrow;
use ctxcomp::Spec;
use napi::{Env, Result};
use napi_derive::napi;

#[napi(object, object_from_js = false)]
pub struct Key {
    pub name: &'static str,
    pub summary: &'static str,
    pub values: String,
    pub default: String,
}

#[napi(object, object_from_js = false)]
pub struct Model {
    pub name: &'static str,
    pub id: u8,
    pub summary: &'static str,
    pub keys: Vec<Key>,
}

#[napi]
pub fn models() -> Vec<Model> {
    let describe = |key: &ctxcomp::Key| Key {
        name: key.name(),
        summary: key.summary(),
        values: key.range_text(),
        default: key.default_text(),
    };
    let rows = ctxcomp::models().map(|model| Model {
        name: model.name(),
        id: model.id(),
        summary: model.summary(),
        keys: model.keys().iter().map(describe).collect(),
    });
    rows.collect()
}

#[napi]
pub fn version() -> &'static str {
    ctxcomp::VERSION
}

#[napi]
pub fn max_level() -> u32 {
    Spec::MAX_LEVEL
}

#[napi(catch_unwind)]
pub fn level_model(env: &Env, level: u32) -> Result<String> {
    Ok(Spec::of_level(level).or_throw(env)?.to_string())
}

#[napi(catch_unwind)]
pub fn memory_needed(env: &Env, model: Option<String>) -> Result<f64> {
    Ok(spec(env, model)?.memory() as f64)
}

#[napi(catch_unwind)]
pub fn compress_bound(env: &Env, length: f64, model: Option<String>) -> Result<f64> {
    Ok(ctxcomp::compress_bound(length as u64, &spec(env, model)?) as f64)
}

fn spec(env: &Env, model: Option<String>) -> Result<Spec> {
    model.map_or_else(|| Ok(Spec::default()), |model| model.parse()).or_throw(env)
}
