//! What the models' tests share.

use super::Spec;
use super::machine::Isa;
use crate::coder::Recorder;
use crate::{Options, compress, decompress, inputs};
use alloc::vec::Vec;

/// What a fresh model codes for `text`, after it has learned `past`.
pub fn record(spec: &str, past: &[u8], text: &[u8]) -> Recorder {
    let mut model = Spec::parse(spec).unwrap().build((past.len() + text.len()) as u64).unwrap();
    model.reserve(past.len() + text.len()).unwrap();
    model.code(&mut Recorder::default(), &mut past.to_vec());
    let mut recorder = Recorder::default();
    model.code(&mut recorder, &mut text.to_vec());
    recorder
}

/// Compares each byte's probabilities, as (count, total), with those given.
pub fn assert_steps(spec: &str, expected: &[(&str, &[(u32, u32)])]) {
    let mut past = Vec::new();
    for &(text, steps) in expected {
        assert_eq!(record(spec, &past, text.as_bytes()).steps, steps, "{text:?} after {past:?}");
        past.extend(text.bytes());
    }
}

/// The compressed size.
pub fn round_trip(spec: &str, content: &[u8]) -> usize {
    let options = Options::new().model(spec.parse().unwrap());
    let frame = compress(content, &options).unwrap();
    assert!(decompress(&frame, &options).unwrap() == content, "{spec}");
    frame.len()
}

pub fn program(isa: Isa, len: usize) -> Vec<u8> {
    match isa {
        Isa::X86 => inputs::x86(len),
        Isa::X86_64 => inputs::x86_64(len),
        Isa::Arm64 => inputs::arm64(len),
    }
}
