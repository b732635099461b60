//! The ways in which languages escape digits and break their lines, as far as a format looks for them.

use super::{MAX_AFFIX, MAX_SEPARATOR};

/// A first line that is longer has no second.
pub(super) const MAX_LINE: usize = 1024;
/// A run is sought at most so far back from where it was noticed.
pub(super) const MAX_BACK: usize = 4096;

type Strings = &'static [&'static [u8]];

#[derive(Clone, Copy, Debug)]
pub(in crate::unpack) struct Dialect {
    /// What may stand for `+`, and for `/`.
    pub(super) escapes: [Strings; 2],
    /// What breaks a line, and what may stand around a break.
    breaks: Strings,
    padding: Strings,
    pub(super) min_line: usize,
    pub(super) max_separator: usize,
    /// How the files start for whose sake even a short run is unpacked.
    pub(super) signatures: Strings,
    /// Whether a run takes in the lines before the one that was noticed.
    pub(super) looks_back: bool,
    /// Whether it has the runs that a mark announces: ASCII85, and lists of bytes in source code.
    pub has_marks: bool,
}

/// Whether a byte is a digit of Base64, in either of its alphabets.
#[inline(always)]
pub(in crate::unpack) fn is_digit(byte: u8) -> bool {
    let (is_letter, is_figure) =
        ((byte | 0x20).wrapping_sub(b'a') < 26, byte.wrapping_sub(b'0') < 10);
    is_letter | is_figure | (byte == b'+') | (byte == b'/') | (byte == b'-') | (byte == b'_')
}

fn prefix_of(bytes: &[u8], strings: Strings) -> Option<usize> {
    let first = bytes.first()?;
    strings
        .iter()
        .find(|string| string[0] == *first && bytes.starts_with(string))
        .map(|string| string.len())
}

fn suffix_of(bytes: &[u8], strings: Strings) -> Option<usize> {
    let last = bytes.last();
    strings
        .iter()
        .find(|string| string.last() == last && bytes.ends_with(string))
        .map(|string| string.len())
}

impl Dialect {
    pub const FORMAT_2: Self = Self {
        escapes: [&[], &[b"\\/"]],
        breaks: &[b"\n", b"\r", b"\\n", b"\\r"],
        padding: &[b" ", b"\t", b"\"", b"'", b",", b"\\"],
        min_line: 48,
        max_separator: 31,
        signatures: &[
            b"\x1F\x8B\x08",
            b"PK\x03",
            b"\x89PN",
            b"x\x01",
            b"x\x5E",
            b"x\x9C",
            b"x\xDA",
        ],
        looks_back: false,
        has_marks: false,
    };

    pub const FORMAT_3: Self = Self {
        escapes: [
            &[b"\\u002B", b"\\u002b", b"%2B", b"%2b", b"&#43;", b"&#x2B;", b"&#x2b;"],
            &[b"\\/", b"\\u002F", b"\\u002f", b"%2F", b"%2f", b"&#47;", b"&#x2F;", b"&#x2f;"],
        ],
        breaks: &[
            b"\n", b"\r", b"\\n", b"\\r", b"&#10;", b"&#13;", b"&#xA;", b"&#xD;", b"&#xa;",
            b"&#xd;", b"%0A", b"%0D", b"\\u000a", b"\\u000d", b"\\u000A", b"\\u000D",
        ],
        padding: &[
            b"\" +", b"' +", b"+ \"", b"+ '", b"b\"", b"b'", b" ", b"\t", b"\"", b"'", b",", b"\\",
            b"#", b">",
        ],
        min_line: 24,
        max_separator: MAX_SEPARATOR,
        signatures: &[
            b"\x1F\x8B\x08",
            b"PK\x03",
            b"\x89PN",
            b"x\x01",
            b"x\x5E",
            b"x\x9C",
            b"x\xDA",
            b"\xFF\xD8\xFF",
        ],
        looks_back: true,
        has_marks: true,
    };

    fn escape_at(&self, bytes: &[u8]) -> Option<usize> {
        self.escapes.iter().find_map(|escapes| prefix_of(bytes, escapes))
    }

    /// The digits that `bytes` start with, up to a limit, and the bytes that they take.
    pub(super) fn line(&self, bytes: &[u8]) -> (usize, usize) {
        let (mut digits, mut len) = (0, 0);
        while digits <= MAX_LINE {
            let is_plain = bytes.get(len).is_some_and(|&byte| is_digit(byte));
            let Some(step) = is_plain.then_some(1).or_else(|| self.escape_at(&bytes[len..])) else {
                break;
            };
            (digits, len) = (digits + 1, len + step);
        }
        (digits, len)
    }

    /// The length of the line break that `bytes` start with, with the quotes and indents around it.
    pub(super) fn separator(&self, bytes: &[u8]) -> usize {
        let (mut len, mut breaks) = (0, false);
        while len <= self.max_separator && self.escape_at(&bytes[len..]).is_none() {
            let line_break = prefix_of(&bytes[len..], self.breaks);
            let Some(step) = line_break.or_else(|| prefix_of(&bytes[len..], self.padding)) else {
                break;
            };
            (len, breaks) = (len + step, breaks || line_break.is_some());
        }
        if breaks && len <= self.max_separator { len } else { 0 }
    }

    /// Where the digits start that were noticed at `at`, from `least` on.
    pub fn noticed_at(&self, bytes: &[u8], least: usize, at: usize) -> usize {
        // The first few may be the end of an escape.
        let most = if self.looks_back { MAX_AFFIX } else { 1 };
        let digits = bytes[at..].iter().take(most).take_while(|&&byte| is_digit(byte)).count();
        self.run_start(bytes, least, at + digits)
    }

    /// Where the digits that reach up to `at` start, from `least` on.
    pub fn run_start(&self, bytes: &[u8], least: usize, at: usize) -> usize {
        let mut start = at;
        while start > least.max(at.saturating_sub(MAX_BACK)) {
            let before = &bytes[..start];
            let escape =
                self.escapes.iter().find_map(|escapes| suffix_of(&before[least..], escapes));
            start -= match (escape, before) {
                (Some(len), _) => len,
                (_, [.., b'\\', _]) => break,
                _ if suffix_of(before, self.breaks).is_some() => break,
                (_, [.., byte]) if is_digit(*byte) => 1,
                _ => break,
            };
        }
        start
    }
}
