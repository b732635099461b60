mod files;
mod messages;
mod training;

use crate::{Dictionary, Options, Spec, models};
use alloc::format;
use alloc::vec::Vec;
use core::ops::Range;

pub(crate) fn byte_models() -> impl Iterator<Item = Spec> {
    models().map(|model| model.name().parse().unwrap())
}

/// Bytes that no model can predict.
fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let next = move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8
    };
    core::iter::repeat_with(next).take(len).collect()
}

pub(crate) fn records(ids: Range<u64>) -> Vec<Vec<u8>> {
    let record = |id| {
        let dice = noise(id + 1, 2);
        let user = ["ada", "grace", "edsger", "barbara", "niklaus"][usize::from(dice[0]) % 5];
        format!("{{\"id\":{id},\"user\":\"{user}\",\"action\":\"login\",\"ms\":{}}}\n", dice[1])
    };
    ids.map(|id| record(id).into_bytes()).collect()
}

pub(crate) fn train(spec: &Spec) -> Dictionary {
    let options = Options::new().model(spec.clone());
    Dictionary::train(&records(0..100), Dictionary::DEFAULT_MAX_SIZE, &options).unwrap()
}
