//! Input that turns out to be compressed.

use crate::system::failure::Result;
use crate::system::input::Input;
use ctxcomp::{Options, Reader};
use flate2::read::MultiGzDecoder;
use std::io::{BufReader, Read};

const CTXCOMP: &str = "ctxcomp";
const GZIP: &str = "gzip";
/// Each format, and the bytes that its files have at some offset.
const SIGNATURES: [(&str, usize, &[u8]); 8] = [
    (CTXCOMP, 0, b"\x89CXF"),
    (GZIP, 0, b"\x1f\x8b\x08"),
    ("xz", 0, b"\xfd7zXZ\0"),
    ("zstd", 0, b"\x28\xb5\x2f\xfd"),
    ("bzip2", 4, b"1AY&SY"),
    ("lz4", 0, b"\x04\x22\x4d\x18"),
    ("zip", 0, b"PK\x03\x04"),
    ("7-Zip", 0, b"7z\xbc\xaf\x27\x1c"),
];
const SIGNATURE_LEN: usize = 10;

/// The name of the format that the input is compressed with.
pub fn format(input: &mut Input) -> Result<Option<&'static str>> {
    let start = input.peek(SIGNATURE_LEN)?;
    let has =
        |offset, bytes| start.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(bytes));
    Ok(SIGNATURES.iter().find(|&&(_, offset, bytes)| has(offset, bytes)).map(|found| found.0))
}

pub fn can_unpack(format: &str) -> bool {
    [CTXCOMP, GZIP].contains(&format)
}

/// The content of an input in one of those formats, or else the input itself.
pub fn unpack<'a>(
    input: &'a mut Input,
    format: Option<&str>,
    options: &Options,
) -> Box<dyn Read + 'a> {
    match format {
        Some(CTXCOMP) => Box::new(Reader::new(BufReader::new(input), options)),
        Some(GZIP) => Box::new(MultiGzDecoder::new(input)),
        _ => Box::new(input),
    }
}
