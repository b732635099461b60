mod files;

use crate::inputs::{Random, record};
use crate::{Dictionary, Options, Spec, models};
use alloc::vec::Vec;
use core::ops::Range;

pub(crate) fn byte_models() -> impl Iterator<Item = Spec> {
    models().map(|model| model.name().parse().unwrap())
}

/// Bytes that no model can predict.
pub(crate) fn noise(seed: u64, len: usize) -> Vec<u8> {
    Random(seed).bytes(len)
}

pub(crate) fn records(ids: Range<u64>) -> Vec<Vec<u8>> {
    ids.map(|id| record(id as u32).into_bytes()).collect()
}

pub(crate) fn train(spec: &Spec) -> Dictionary {
    let options = Options::new().model(spec.clone());
    Dictionary::train(&records(0..100), Dictionary::DEFAULT_MAX_SIZE, &options).unwrap()
}
