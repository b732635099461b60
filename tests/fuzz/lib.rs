//! What the fuzz targets share. In their builds the library takes any checksum, except inside
//! [`with_checksums`].

extern crate alloc;

use ctxcomp::{Encoder, Options, Spec, Values, models};
use ctxcomp_testing::structured;
pub use ctxcomp_testing::{headers, inputs, packers};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use std::sync::LazyLock;

/// Limits that keep a run short.
pub fn limited() -> Options {
    Options::new().memory_limit(300 << 20).max_output(20_000)
}

/// A model whose name passes `wanted`, with some keys anywhere in their range but its tables small.
pub fn spec(input: &mut Unstructured, wanted: fn(&str) -> bool) -> Result<Spec> {
    const LARGEST: u64 = 1 << 18;
    let choices: Vec<_> = models().filter(|model| wanted(model.name())).collect();
    let model = input.choose(&choices)?;
    let mut text = format!("{}:", model.name());
    for key in model.keys() {
        if !input.ratio(1, 3)? && !matches!(key.name(), "memory" | "segment") {
            continue;
        }
        let value = match key.values() {
            Values::Number(min, max) | Values::Size(min, max) => {
                let span = (max - min).min(LARGEST) >> input.int_in_range(0..=12)?;
                input.int_in_range(min..=min + span)?.to_string()
            }
            Values::Choice(words) => input.choose(words)?.to_string(),
            _ => format!("0+1.{}+{}", input.int_in_range(1..=64)?, input.int_in_range(1..=64)?),
        };
        text += &format!("{}={value},", key.name());
    }
    Spec::parse(&text).map_err(|_| libfuzzer_sys::arbitrary::Error::IncorrectFormat)
}

/// Generated content of some kinds, copies of itself and the fuzzer's own bytes, in any order.
pub fn content(input: &mut Unstructured, most: usize) -> Result<Vec<u8>> {
    static KINDS: LazyLock<Vec<(&str, Vec<u8>)>> = LazyLock::new(|| {
        let structured = structured::structured_kinds(20_000);
        [inputs::kinds(20_000), structured, structured::specialists_kinds().into()].concat()
    });
    let mut content = Vec::new();
    while content.len() < most && !input.is_empty() {
        let source = match input.int_in_range(0..=3)? {
            0 => input.arbitrary::<&[u8]>()?.repeat(input.int_in_range(1..=200)?),
            1 => content.clone(),
            _ => input.choose(&KINDS)?.1.clone(),
        };
        let start = input.int_in_range(0..=source.len())?;
        content.extend(source[start..].iter().take(input.int_in_range(0..=most)?));
    }
    content.truncate(most);
    Ok(content)
}

/// A length up to `most`. Short ones are likelier, since they are quicker.
pub fn length(input: &mut Unstructured, most: usize) -> Result<usize> {
    Ok(input.int_in_range(0..=most)? >> input.int_in_range(0..=5)?)
}

/// Overwrites, inserts and removes a few bytes.
pub fn edit(input: &mut Unstructured, bytes: &mut Vec<u8>) -> Result<()> {
    for _ in 0..input.int_in_range(0..=4)? {
        let start = input.int_in_range(0..=bytes.len())?;
        let (removed, added) = (input.int_in_range(0..=8)?, input.int_in_range(0..=8)?);
        let added = input.bytes(added.min(input.len()))?;
        bytes.splice(start..bytes.len().min(start + removed), added.iter().copied());
    }
    Ok(())
}

/// A change to a frame that keeps its length. It is drawn before the content, which uses up the input.
pub struct Damage([(u16, u8); 3]);

impl Damage {
    pub fn new(input: &mut Unstructured) -> Result<Self> {
        input.arbitrary().map(Self)
    }

    pub fn to(&self, frame: &[u8]) -> Vec<u8> {
        let mut damaged = frame.to_vec();
        for (place, flipped) in self.0 {
            damaged[(usize::from(place) * frame.len()) >> 16] ^= flipped;
        }
        damaged
    }
}

/// A frame with a flush after every `step` bytes.
pub fn flushed(content: &[u8], step: usize, options: &Options) -> Vec<u8> {
    let (mut encoder, mut frame) = (Encoder::new(options), Vec::new());
    for (index, part) in content.chunks(step).enumerate() {
        if index > 0 {
            encoder.flush().unwrap();
        }
        encoder.push_all(part, &mut frame).unwrap();
    }
    encoder.finish().unwrap();
    encoder.pull_all(&mut frame).unwrap();
    frame
}

/// Runs `work` with the checksums in force, as they are in every other build.
pub fn with_checksums(work: impl FnOnce()) {
    #[cfg(fuzzing)]
    ctxcomp::VERIFIES.store(true, std::sync::atomic::Ordering::Relaxed);
    work();
    #[cfg(fuzzing)]
    ctxcomp::VERIFIES.store(false, std::sync::atomic::Ordering::Relaxed);
}

/// Declares a target whose body draws on an [`Unstructured`] and may use `?`.
#[macro_export]
macro_rules! target {
    (|$input:ident| $body:block) => {
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
            use libfuzzer_sys::arbitrary::{Result, Unstructured};
            let run = |$input: &mut Unstructured| -> Result<()> {
                $body
                Ok(())
            };
            let _ = run(&mut Unstructured::new(bytes));
        });
    };
}
