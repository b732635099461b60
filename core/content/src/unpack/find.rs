//! Finds where packed streams start, from the content alone.

use super::chunks::Chunks;
use super::deflate::{Deflate, Wrapper};
use super::images::Images;
use super::packing::Packing;
use super::radix::{self, DigitRun};
use super::repertoire::Repertoire;
use super::span::Verdict;
use crate::error::Result;
use alloc::vec::Vec;

/// No verdict takes more bytes than this, from the start of a stream's header.
pub(super) const MAX_UNDECIDED: usize = 8192;
/// A longer gzip or zip header is only read if it is in view at once.
const MAX_HELD_HEADER: usize = 4096;
/// TIFF directories may be read for so many bytes for each byte that is searched, after a start.
const TIFF_WORK_PER_BYTE: u64 = 8;
const MAX_TIFF_DEBT: u64 = 16 << 20;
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

pub(super) struct Finder {
    pub repertoire: &'static Repertoire,
    /// The work on TIFF directories beyond their due.
    debt: u64,
    scratch: [Vec<u8>; 2],
}

/// Whether two bytes can start a signature. It is written to run on many pairs at once.
#[inline(always)]
fn may_start(first: u8, second: u8) -> bool {
    let is = |signature: &[u8; 2]| (first == signature[0]) & (second == signature[1]);
    is_zlib_header(first, second)
        | is(b"\x1F\x8B")
        | is(b"PK")
        | is(b"ID")
        | is(b"IH")
        | is(b"fd")
        | is(b"fc")
        | is(b"I*")
        | is(b"I+")
        | is(b"M\0")
        | is(b"<~")
        | is(b"m\n")
        | is(b"m\r")
        | is(b"0x")
        | is(b"\\x")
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
    pub fn new(repertoire: &'static Repertoire) -> Self {
        Self { repertoire, debt: 0, scratch: Default::default() }
    }

    /// One that goes on alike.
    pub fn twin(&self) -> Self {
        Self { debt: self.debt, ..Self::new(self.repertoire) }
    }

    /// The first stream whose header starts before `until`. `images` follows the headers passed.
    pub fn find(&mut self, bytes: &[u8], until: usize, images: &mut Images) -> Result<Find> {
        let dialect = &self.repertoire.dialect;
        // No run of digits starts before the first of these, and no marked run before the second.
        let (mut judged, mut marked) = (0, 0);
        for at in (0..until).step_by(STRIDE) {
            self.debt = self.debt.saturating_sub(TIFF_WORK_PER_BYTE * STRIDE as u64);
            let (has_digits, has_signature) =
                bytes[at..].first_chunk().map_or((true, true), screen);
            if has_digits && at >= judged && radix::is_digit(bytes[at]) {
                let start = dialect.noticed_at(bytes, judged, at);
                if let Some(find) =
                    self.of_run(dialect.run_at(bytes, start), bytes, &mut judged, images)
                {
                    return Ok(find);
                }
            }
            if has_signature {
                for (at, pair) in (at..until).zip(bytes[at..].windows(2)).take(STRIDE) {
                    let find = match pair[0] {
                        _ if !may_start(pair[0], pair[1]) => None,
                        b'<' | b'm' | b'0' | b'\\' if at < marked || !dialect.has_marks => None,
                        b'<' | b'm' | b'0' | b'\\' => {
                            self.of_run(radix::marked_run_at(bytes, at), bytes, &mut marked, images)
                        }
                        _ => self.judge(bytes, at, images)?,
                    };
                    if let Some(find) = find {
                        return Ok(find);
                    }
                }
            }
        }
        // The end may be the start of a signature, of a chunk's length or of a run of digits.
        let undecided =
            dialect.run_start(bytes, judged, bytes.len()).min(bytes.len().saturating_sub(5));
        Ok(if until == bytes.len() { Find::Undecided(undecided) } else { Find::Nothing })
    }

    fn of_run(
        &self,
        run: DigitRun,
        bytes: &[u8],
        judged: &mut usize,
        images: &mut Images,
    ) -> Option<Find> {
        match run {
            DigitRun::Found { header, start, radix } => {
                if self.repertoire.all_predictors {
                    images.pass_stream(&bytes[..start]);
                }
                Some(Find::Stream { header, start, packing: Packing::Radix(radix) })
            }
            DigitRun::Undecided(at) => Some(Find::Undecided(at)),
            DigitRun::NoneBefore(end) => {
                *judged = end;
                None
            }
        }
    }

    fn judge(&mut self, bytes: &[u8], at: usize, images: &mut Images) -> Result<Option<Find>> {
        let Repertoire { max_header, all_predictors, .. } = *self.repertoire;
        let rest = &bytes[at..];
        let header = match rest {
            [0x1F, ..] => gzip_header(&rest[..rest.len().min(max_header)]),
            [b'P', ..] => zip_header(rest),
            [b'I', b'D' | b'H', ..] => return Ok(png_chunk(bytes, at, images, all_predictors)),
            [b'I' | b'M' | b'f', ..] if !all_predictors => Verdict::No,
            [b'f', ..] => return Ok(png_chunk(bytes, at, images, all_predictors)),
            [b'I' | b'M', ..] => {
                if at > 0 && bytes[at - 1] == rest[0] && self.debt < MAX_TIFF_DEBT {
                    self.debt += images.pass_tiff_header(&bytes[at - 1..]);
                }
                Verdict::No
            }
            _ if Deflate::is_plausible(&rest[2..]) => Verdict::Yes((2, Wrapper::Zlib)),
            _ => Verdict::No,
        };
        let (len, wrapper) = match header {
            Verdict::Yes((len, wrapper)) if len <= rest.len().min(max_header) => (len, wrapper),
            Verdict::Yes((..=MAX_HELD_HEADER, _)) | Verdict::Undecided
                if rest.len() < MAX_HELD_HEADER =>
            {
                return Ok(Some(Find::Undecided(at)));
            }
            _ => return Ok(None),
        };
        Ok(match Deflate::trial(wrapper, &rest[len..], &mut self.scratch)? {
            Verdict::Yes(deflate) => {
                if all_predictors && wrapper == Wrapper::Zlib {
                    images.pass_stream(&bytes[..at]);
                }
                Some(Find::Stream {
                    header: at,
                    start: at + len,
                    packing: Packing::Deflate(deflate),
                })
            }
            Verdict::Undecided if len <= MAX_HELD_HEADER => Some(Find::Undecided(at)),
            _ => None,
        })
    }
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
    let length = || {
        let mut len = 10;
        if flags & EXTRA != 0 {
            len += 2 + usize::from(u16::from_le_bytes(*bytes.get(len..)?.first_chunk()?));
        }
        for _ in 0..(flags & (NAME | COMMENT)).count_ones() {
            len +=
                1 + bytes.get(len..)?.iter().take(MAX_HELD_HEADER).position(|&byte| byte == 0)?;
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

/// Looks at a possible chunk name at `at`. Only the first chunk of an image, with its zlib header, counts.
fn png_chunk(bytes: &[u8], at: usize, images: &mut Images, reads_passes: bool) -> Option<Find> {
    let header = at.checked_sub(4)?;
    let undecided = Some(Find::Undecided(header));
    let chunks = match &bytes[at..] {
        [b'I', b'H', b'D', b'R', rest @ ..] => {
            let Some(fields) = rest.first_chunk() else { return undecided };
            images.pass_png_header(fields, reads_passes);
            None
        }
        [b'f', b'c', b'T', b'L', rest @ ..] => {
            let Some(fields) = rest.first_chunk() else { return undecided };
            images.pass_frame_header(fields);
            None
        }
        [b'I', b'D', b'A', b'T', first, second, ..] => {
            let is_short = bytes[header..at] < [0, 0, 0, 2][..];
            (is_short || is_zlib_header(*first, *second)).then(Chunks::default)
        }
        [b'f', b'd', b'A', b'T', rest @ ..] => {
            let Some(&[0, high, middle, low, first, second]) = rest.first_chunk() else {
                return undecided.filter(|_| rest.len() < 6);
            };
            let is_first = bytes[header..at] >= [0, 0, 0, 6][..] && is_zlib_header(first, second);
            is_first.then(|| Chunks::animated(u32::from_be_bytes([0, high, middle, low])))
        }
        rest if rest.len() < 6 => return undecided,
        _ => None,
    };
    let packing = Packing::Chunks(chunks.filter(|_| bytes[header] < 0x80)?);
    Some(Find::Stream { header, start: header, packing })
}
