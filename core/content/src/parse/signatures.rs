//! The bytes by which each kind of file is known, and the quick search for all of them at once.

use super::file::HeaderParser;
use super::{archive, arrays, bitmap, code, jpeg, pdf, sound, tensors, tiff};
use core::ops::Range;
use ctxcomp_base::vector::{Kernel, Path, Simd};

pub struct Signature {
    /// Its last two bytes are the key that the search looks for, so they should be rare.
    magic: &'static [u8],
    /// From the start of the file to the end of the magic bytes.
    pub reach: usize,
    pub parser: HeaderParser,
}

const fn at(offset: usize, magic: &'static [u8], parser: HeaderParser) -> Signature {
    Signature { magic, reach: offset + magic.len(), parser }
}

const SIGNATURES: &[Signature] = &[
    at(257, b"ustar\0", archive::tar),
    at(257, b"ustar  \0", archive::tar),
    at(0, b"PK\x03\x04", archive::zip),
    at(0, b"\x93NUMPY", arrays::npy),
    at(344, b"n+1", arrays::nifti),
    at(4, b"n+2", arrays::nifti),
    at(4, b"\0\0\0\0{", tensors::safetensors),
    at(0, b"GGUF", tensors::gguf),
    at(0, b"\x7FELF", code::elf),
    at(0, b"MZ", code::pe),
    at(1, b"\xFA\xED\xFE", code::mach_o),
    at(8, b"WAV", sound::wav),
    at(8, b"AIF", sound::aiff),
    at(0, b"BM", bitmap::bmp),
    at(0, b"P4", bitmap::pnm),
    at(0, b"P5", bitmap::pnm),
    at(0, b"P6", bitmap::pnm),
    at(0, b"P7", bitmap::pam),
    at(0, b"II*", tiff::tiff),
    at(0, b"II+", tiff::tiff),
    at(0, b"MM\0", tiff::tiff),
    at(0, b"0 obj", pdf::object),
    at(0, b"\xFF\xC0", jpeg::picture),
    at(0, b"\xFF\xC1", jpeg::picture),
    at(0, b"\xFF\xC2", jpeg::picture),
    at(0, b"\xFF\xC4", jpeg::picture),
    at(0, b"\xFF\xDB", jpeg::picture),
    at(0, b"\xFF\xDD", jpeg::picture),
];

/// No signature reaches further.
pub const MAX_REACH: usize = 347;

const KEYS: [[u8; 2]; SIGNATURES.len()] = {
    let (mut keys, mut index) = ([[0; 2]; SIGNATURES.len()], 0);
    while index < keys.len() {
        assert!(SIGNATURES[index].reach <= MAX_REACH);
        keys[index] = *SIGNATURES[index].magic.last_chunk().expect("a signature has a key");
        index += 1;
    }
    keys
};

/// So many places are screened at once.
const STRIDE: usize = 64;

struct KeySearch<'a> {
    bytes: &'a [u8],
    places: Range<usize>,
}

impl Kernel for KeySearch<'_> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd>(self, _: S) -> Option<usize> {
        for start in self.places.clone().step_by(STRIDE) {
            let mut padded = [0; STRIDE + 1];
            let rest = &self.bytes[start - 1..];
            let stride = rest.first_chunk().unwrap_or_else(|| {
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            });
            let mut hits = [0u8; STRIDE];
            for (index, hit) in hits.iter_mut().enumerate() {
                for [first, second] in KEYS {
                    let is_key = (stride[index] == first) & (stride[index + 1] == second);
                    *hit |= u8::from(is_key).wrapping_neg();
                }
            }
            if hits != [0; _] {
                let place = start + hits.iter().take_while(|&&hit| hit == 0).count();
                return (place < self.places.end).then_some(place);
            }
        }
        None
    }
}

/// The first of `places` that holds the last byte of a key.
pub fn next_key(bytes: &[u8], places: Range<usize>) -> Option<usize> {
    Path::best().run_scalar(KeySearch { bytes, places: places.start.max(1)..places.end })
}

/// The signature that `bytes` end with, if its file starts within them.
pub fn ending(bytes: &[u8]) -> Option<&'static Signature> {
    let key = bytes.last_chunk()?;
    let signature = &SIGNATURES[KEYS.iter().position(|other| other == key)?];
    (bytes.len() >= signature.reach && bytes.ends_with(signature.magic)).then_some(signature)
}
