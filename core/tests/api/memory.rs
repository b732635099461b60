//! What is allocated, as a counting allocator sees it, and what happens when it refuses.
#![allow(unsafe_code)]

use crate::catalogue::spec;
use crate::inputs::{mixture, noise, text};
use crate::{names, options};
use ctxcomp::{Decoder, Dictionary, Encoder, ErrorKind, Options, Result, Spec, Status, models};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// What one thread has done.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    live: isize,
    pub peak: u64,
    /// Allocations of [`LARGE`] bytes or more.
    pub large: usize,
    /// The number of the large allocation that is refused.
    refused: Option<usize>,
}

/// Smaller allocations, for headers and error messages, abort on failure as Rust's do.
const LARGE: usize = 1024;

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(Usage { live: 0, peak: 0, large: 0, refused: None }) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn counted(size: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let mut usage = USAGE.get();
    let refuses = size >= LARGE && usage.refused == Some(usage.large);
    usage.large += usize::from(size >= LARGE);
    usage.live += if refuses { 0 } else { size as isize };
    usage.peak = usage.peak.max(usage.live.max(0) as u64);
    USAGE.set(usage);
    if refuses { std::ptr::null_mut() } else { allocate() }
}

// SAFETY: every call goes to the system's allocator unchanged, or fails with a null pointer.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        counted(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        counted(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, place: *mut u8, layout: Layout) {
        USAGE.set(Usage { live: USAGE.get().live - layout.size() as isize, ..USAGE.get() });
        // SAFETY: as above.
        unsafe { System.dealloc(place, layout) }
    }
}

pub fn metered<T>(refused: Option<usize>, work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(Usage { refused, ..Usage::default() });
    (work(), USAGE.take())
}

/// Drives an encoder or a decoder over `input`, into an `output` that has room.
macro_rules! stream {
    ($coder:expr, $input:expr, $output:expr) => {{
        let (mut coder, mut input, mut buffer) = ($coder, &$input[..], [0; 512]);
        (|| loop {
            let (written, status) = coder.pull(&mut buffer)?;
            $output.extend_from_slice(&buffer[..written]);
            match status {
                Status::More => {}
                Status::NeedInput if input.is_empty() => coder.finish()?,
                Status::NeedInput => {
                    input = &input[coder.push(&input[..input.len().min(3001)])?..]
                }
                Status::End => return Result::Ok(()),
            }
        })()
    }};
}

/// The usage of the encoder and of the decoder.
pub fn round_trip(spec: &Spec, content: &[u8]) -> [Usage; 2] {
    let (mut frame, mut back) =
        (Vec::with_capacity(2 * content.len()), Vec::with_capacity(content.len()));
    let options = Options::new().model(spec.clone()).memory_limit(u64::MAX);
    let (encoded, encoding) = metered(None, || stream!(Encoder::new(&options), content, frame));
    let (decoded, decoding) = metered(None, || stream!(Decoder::new(&options), frame, back));
    assert!(encoded.and(decoded).is_ok() && back == content, "{spec}");
    [encoding, decoding]
}

#[test]
fn the_reported_memory_is_an_upper_bound() {
    let content = [mixture(4000), noise(1500, 256)].concat();
    for model in models() {
        // With short blocks and a huge segment, every table has its full size and the buffers hide nothing.
        for way in [None, Some(0), Some(40)] {
            let ways = [Some(10), Some(64)].into_iter().chain(std::iter::repeat(way));
            let Some(spec) = spec(model, ways) else { continue };
            for usage in round_trip(&spec, &content) {
                assert!(usage.peak <= spec.memory(), "{spec}: {} of {}", usage.peak, spec.memory());
            }
        }
    }
    let spec = "fast:block=300K,segment=1G".parse().unwrap();
    assert!(
        round_trip(&spec, &noise(1 << 20, 200)).iter().all(|usage| usage.peak <= spec.memory())
    );
}

#[test]
fn small_models_stay_inside_their_published_memory() {
    let content = mixture(200_000);
    for (spec, model_bytes) in [
        ("order-2-0:block=64", 45 << 10),
        ("order-3-1-0:block=64", 100 << 10),
        ("order-2-1-0:block=64", 100 << 10),
        ("order-4-1-0:block=64", 100 << 10),
        ("ppmc:block=64,memory=500K", 500 << 10),
        ("tiny:block=64", 100_000),
    ] {
        let spec: Spec = spec.parse().unwrap();
        assert!(spec.model_memory() <= model_bytes, "{spec}");
        // The stream itself takes the rest.
        assert!(
            round_trip(&spec, &content).iter().all(|usage| usage.peak <= model_bytes + 512),
            "{spec}"
        );
    }
}

#[test]
fn tiny_allocates_once_and_a_whole_coder_fits_in_128_kb() {
    let content = mixture(100_000);
    assert!(
        round_trip(&"tiny:block=256".parse().unwrap(), &content)
            .iter()
            .all(|usage| usage.large == 1)
    );
    let spec: Spec = "tiny:block=8K".parse().unwrap();
    assert!(spec.memory() <= 128_000);
    assert!(round_trip(&spec, &content).iter().all(|usage| usage.peak <= spec.memory()));
}

#[test]
fn a_dictionary_stays_inside_the_memory_of_its_spec() {
    for name in ["fast:memory=4M,block=64", "balanced:memory=4M,block=64"] {
        let dictionary = Dictionary::train(&[text(5000)], 5000, &options(name)).unwrap();
        let content = mixture(50_000);
        let (bits, usage) = metered(None, || dictionary.score(&content));
        assert!(bits.is_ok() && usage.peak <= dictionary.spec().memory(), "{name}");
    }
}

#[test]
fn each_failed_allocation_is_an_error() {
    let content = text(1500);
    for name in names() {
        let options = options(name);
        let work = || {
            let back = ctxcomp::decompress(&ctxcomp::compress(&content, &options)?, &options)?;
            let dictionary = Dictionary::train(&[&back], 2000, &options)?;
            let dictionary = Dictionary::from_bytes(&dictionary.to_bytes()?)?;
            dictionary.decompress_message(&dictionary.compress_message(&content[..99])?, 99)?;
            ctxcomp::score_bytes(&content, &options).map(drop)
        };
        let (result, usage) = metered(None, work);
        assert!(result.is_ok() && usage.large > 0, "{name}");
        for refused in 0..usage.large {
            let kind = metered(Some(refused), work).0.map_err(|error| error.kind());
            assert_eq!(kind, Err(ErrorKind::OutOfMemory), "{name}, allocation {refused}");
        }
    }
}
