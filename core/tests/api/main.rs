//! The public API, as a program sees it. It is one binary, so that it is linked once.

extern crate alloc;

mod archives;
mod catalogue;
mod damage;
mod format;
mod golden;
mod layers;
mod limits;
mod long_inputs;
mod memory;
mod mixing;
mod packed;
mod parity;
mod recovery;
mod repeats;
mod seeking;
mod specialists;
mod streams;
mod surface;
mod symbols;
mod trust;
mod turbo;
mod typed;
mod versions;
// The vector paths' own tests, so that another target runs them without compiling the core twice.
#[cfg(not(target_arch = "x86_64"))]
#[allow(unused)]
#[path = "../../base/src/vector/mod.rs"]
mod vector;

use ctxcomp_testing::{inputs, packers, structured};

use ctxcomp::{Decoder, Options, Result, Status, compress, decompress};

fn options(spec: &str) -> Options {
    Options::new().model(spec.parse().unwrap())
}

fn frame(spec: &str, content: &[u8]) -> Vec<u8> {
    compress(content, &options(spec)).unwrap()
}

/// The compressed size, after a round trip.
fn size(spec: &str, content: &[u8]) -> usize {
    let frame = frame(spec, content);
    assert!(
        decompress(&frame, &Options::new().memory_limit(u64::MAX)).unwrap() == content,
        "{spec}"
    );
    frame.len()
}

fn names() -> impl Iterator<Item = &'static str> {
    ctxcomp::models().map(|model| model.name())
}

/// Decodes in pushes and pulls of the given sizes. Returns what came out, also before an error.
fn drain(
    mut decoder: Decoder,
    mut input: &[u8],
    push: usize,
    pull: usize,
) -> (Vec<u8>, Result<()>) {
    let (mut content, mut buffer) = (Vec::new(), vec![0; pull]);
    let mut run = || loop {
        let (written, status) = decoder.pull(&mut buffer)?;
        content.extend_from_slice(&buffer[..written]);
        match status {
            Status::More => {}
            Status::NeedInput if input.is_empty() => decoder.finish()?,
            Status::NeedInput => input = &input[decoder.push(&input[..push.min(input.len())])?..],
            Status::End => return Ok(()),
        }
    };
    let result = run();
    (content, result)
}

/// The same seed on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
