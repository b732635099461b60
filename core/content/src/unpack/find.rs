//! Finds where packed streams start, from the content alone.

use super::deflate::{Deflate, Wrapper};
use super::packing::Packing;
use super::png::{Chunks, Rows};
use super::radix::{self, Run};
use super::span::Verdict;
use crate::error::Result;
use alloc::vec::Vec;

/// No verdict takes more bytes than this, from the start of a stream's header.
pub(super) const MAX_UNDECIDED: usize = 8192;
/// The longest gzip or zip header that is read.
const MAX_HEADER: usize = 4096;
/// Signatures are sought in strides of this many bytes, and each stride has one test for digits.
const STRIDE: usize = 32;
const DIGITS_TESTED: usize = 16;

#[expect(clippy::large_enum_variant, reason = "it is only ever returned")]
pub(super) enum Find {
    /// A header starts at `header`, and what it wraps at `start`.
    Stream {
        header: usize,
        start: usize,
        packing: Packing,
    },
    /// Nothing starts before this place, and from there on more input is needed to tell.
    Undecided(usize),
    Nothing,
}

#[derive(Default)]
pub(super) struct Finder {
    scratch: [Vec<u8>; 2],
}

/// Whether two bytes can start a signature. It is written to run on many pairs at once.
#[inline(always)]
fn may_start(first: u8, second: u8) -> bool {
    let is = |signature: &[u8; 2]| (first == signature[0]) & (second == signature[1]);
    is_zlib_header(first, second) | is(b"\x1F\x8B") | is(b"PK") | is(b"ID") | is(b"IH")
}

/// Deflate, a window of at most 32 KiB, no dictionary, and a check that divides by 31.
#[inline(always)]
fn is_zlib_header(first: u8, second: u8) -> bool {
    // Since 32 is 1 modulo 31, the digits in base 32 have the same remainder, and fit a byte.
    let digits = (first >> 2 & 0x1F) + (second >> 5) + (second & 0x1F);
    (first & 0x8F == 8) & (second & 0x20 == 0) & ((digits == 31) | (digits == 62))
}

/// Whether a stride starts with digits, and whether a signature may start in it.
#[inline(always)]
fn screen(stride: &[u8; STRIDE + 1]) -> (bool, bool) {
    let (mut digits, mut signatures) = ([0u8; DIGITS_TESTED], [0u8; STRIDE]);
    for (digit, &byte) in digits.iter_mut().zip(stride) {
        *digit = u8::from(radix::is_digit(byte)).wrapping_neg();
    }
    for (index, signature) in signatures.iter_mut().enumerate() {
        *signature = u8::from(may_start(stride[index], stride[index + 1])).wrapping_neg();
    }
    (digits == [0xFF; _], signatures != [0; _])
}

impl Finder {
    /// The first stream whose header starts before `until`. `image` follows the PNG headers passed.
    pub fn find(&mut self, bytes: &[u8], until: usize, image: &mut Option<Rows>) -> Result<Find> {
        // No run of digits starts before this.
        let mut judged = 0;
        for at in (0..until).step_by(STRIDE) {
            let (has_digits, has_signature) =
                bytes[at..].first_chunk().map_or((true, true), screen);
            if has_digits && at >= judged && radix::is_digit(bytes[at]) {
                let start = run_start(bytes, judged, at + 1);
                match radix::run_at(&bytes[start..]) {
                    Run::Found(skipped, radix) => {
                        let packing = Packing::Radix(radix);
                        return Ok(Find::Stream { header: start, start: start + skipped, packing });
                    }
                    Run::Undecided => return Ok(Find::Undecided(start)),
                    Run::Other(len) => judged = start + len,
                }
            }
            if has_signature {
                for (at, pair) in (at..until).zip(bytes[at..].windows(2)).take(STRIDE) {
                    if may_start(pair[0], pair[1])
                        && let Some(find) = self.judge(bytes, at, image)?
                    {
                        return Ok(find);
                    }
                }
            }
        }
        // The end may be the start of a signature, of a chunk's length or of a run of digits.
        let undecided = run_start(bytes, judged, bytes.len()).min(bytes.len().saturating_sub(5));
        Ok(if until == bytes.len() { Find::Undecided(undecided) } else { Find::Nothing })
    }

    fn judge(&mut self, bytes: &[u8], at: usize, image: &mut Option<Rows>) -> Result<Option<Find>> {
        let rest = &bytes[at..];
        let header = match rest {
            [0x1F, ..] => gzip_header(rest),
            [b'P', ..] => zip_header(rest),
            [b'I', ..] => return Ok(png_chunk(bytes, at, image)),
            _ if Deflate::is_plausible(&rest[2..]) => Verdict::Yes((2, Wrapper::Zlib)),
            _ => Verdict::No,
        };
        let (len, wrapper) = match header {
            Verdict::Yes((len, wrapper)) if len <= rest.len().min(MAX_HEADER) => (len, wrapper),
            Verdict::Yes((..=MAX_HEADER, _)) | Verdict::Undecided if rest.len() < MAX_HEADER => {
                return Ok(Some(Find::Undecided(at)));
            }
            _ => return Ok(None),
        };
        Ok(match Deflate::trial(wrapper, &rest[len..], &mut self.scratch)? {
            Verdict::Yes(deflate) => Some(Find::Stream {
                header: at,
                start: at + len,
                packing: Packing::Deflate(deflate),
            }),
            Verdict::No => None,
            Verdict::Undecided => Some(Find::Undecided(at)),
        })
    }
}

/// Where the digits that reach up to `at` start, from `least` on.
fn run_start(bytes: &[u8], least: usize, at: usize) -> usize {
    let mut start = at;
    while start > least.max(at.saturating_sub(MAX_HEADER)) {
        match bytes[..start] {
            [.., b'\\', b'/'] if start - 1 > least => start -= 2,
            [.., b'\\', _] => break,
            [.., byte] if radix::is_digit(byte) => start -= 1,
            _ => break,
        }
    }
    start
}

/// The length of a gzip header (RFC 1952).
fn gzip_header(bytes: &[u8]) -> Verdict<(usize, Wrapper)> {
    const CHECKED: u8 = 2;
    const EXTRA: u8 = 4;
    const NAME: u8 = 8;
    const COMMENT: u8 = 16;
    let flags = match *bytes {
        [_, _, 8, flags @ ..32, ..] => flags,
        [_, _] | [_, _, 8] => return Verdict::Undecided,
        _ => return Verdict::No,
    };
    let bytes = &bytes[..bytes.len().min(MAX_HEADER)];
    let length = || {
        let mut len = 10;
        if flags & EXTRA != 0 {
            len += 2 + usize::from(u16::from_le_bytes(*bytes.get(len..)?.first_chunk()?));
        }
        for _ in 0..(flags & (NAME | COMMENT)).count_ones() {
            len += 1 + bytes.get(len..)?.iter().position(|&byte| byte == 0)?;
        }
        Some(len + if flags & CHECKED != 0 { 2 } else { 0 })
    };
    length().map_or(Verdict::Undecided, |len| Verdict::Yes((len, Wrapper::Gzip)))
}

/// Where the checksum and the two sizes stand in a zip member's local header.
pub(super) const ZIP_FIELDS: usize = 14;

/// The length of the local header of a zip member that is deflated and not encrypted.
fn zip_header(bytes: &[u8]) -> Verdict<(usize, Wrapper)> {
    const FIXED: usize = 30;
    const ENCRYPTED: usize = 1;
    const HAS_DESCRIPTOR: usize = 8;
    if !b"PK\x03\x04".starts_with(&bytes[..bytes.len().min(4)]) {
        return Verdict::No;
    }
    let Some(header) = bytes.first_chunk::<FIXED>() else { return Verdict::Undecided };
    let field = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
    let (flags, method, name, extra) = (field(6), field(8), field(26), field(28));
    if method != 8 || flags & ENCRYPTED != 0 {
        return Verdict::No;
    }
    let wrapper =
        if flags & HAS_DESCRIPTOR != 0 { Wrapper::ZipWithDescriptor } else { Wrapper::Zip };
    Verdict::Yes((FIXED + name + extra, wrapper))
}

/// Looks at a possible chunk name at `at`. Only the first IDAT chunk, with its zlib header, counts.
fn png_chunk(bytes: &[u8], at: usize, image: &mut Option<Rows>) -> Option<Find> {
    let header = at.checked_sub(4)?;
    match &bytes[at..] {
        [b'I', b'H', b'D', b'R', rest @ ..] => match Rows::of_header(rest) {
            Verdict::Yes(rows) => *image = Some(rows),
            Verdict::No => *image = None,
            Verdict::Undecided => return Some(Find::Undecided(header)),
        },
        [b'I', b'D', b'A', b'T', first, second, ..] => {
            let is_short = bytes[header..at] < [0, 0, 0, 2][..];
            let is_first = is_short || is_zlib_header(*first, *second);
            if is_first && bytes[header] < 0x80 {
                let packing = Packing::Chunks(Chunks::default());
                return Some(Find::Stream { header, start: header, packing });
            }
        }
        rest if rest.len() < 6 => return Some(Find::Undecided(header)),
        _ => {}
    }
    None
}
