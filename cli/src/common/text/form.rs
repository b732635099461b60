//! How some text was saved, so that other text can be put into the same form and compared with it.

use super::encoding::{Decoder, Encoding, is_binary, utf8_census};
use crate::system::escape::Glyph;
use std::borrow::Cow;

/// So much of some content is looked at to tell its form.
pub const SAMPLE_LEN: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Form {
    pub encoding: Encoding,
    pub line_end: &'static str,
}

impl Form {
    /// The form in which [`Text`](super::Text) gives any text.
    pub const PLAIN: Self = Self { encoding: Encoding::Utf8, line_end: "\n" };

    /// Binary content counts as plain. `None` for text in a code page, unless one is `declared`.
    pub fn of(content: &[u8], declared: Option<Encoding>) -> Option<Self> {
        let start = &content[..content.len().min(SAMPLE_LEN)];
        let encoding = match Encoding::marked(start).or_else(|| Encoding::guess_wide(start)) {
            Some(encoding) => encoding,
            None if is_binary(start) => return Some(Self::PLAIN),
            // Training cuts samples at any byte, so a few faults do not make a code page.
            None => match utf8_census(content) {
                (long, faults) if faults <= long => Encoding::Utf8,
                _ => declared.filter(|declared| matches!(declared, Encoding::Legacy(_)))?,
            },
        };
        let mut text = Vec::new();
        Decoder::new(encoding).decode(start, false, &mut text);
        Some(Self { encoding, line_end: line_end(&text) })
    }

    /// Text in a code page that nobody named keeps its bytes, and only its line ends are known.
    pub fn of_unknown_code_page(content: &[u8]) -> Self {
        Self { line_end: line_end(content), ..Self::PLAIN }
    }

    /// Appends a piece of plain text in this form.
    pub fn put(self, glyph: Glyph, bytes: &mut Vec<u8>) {
        match (glyph, self.encoding) {
            (Glyph::Character('\n'), _) => {
                self.line_end.chars().for_each(|one| self.encoding.encode(one, bytes));
            }
            (Glyph::Character(character), _) => self.encoding.encode(character, bytes),
            (Glyph::Byte(byte), Encoding::Wide { .. }) => self.encoding.encode(byte.into(), bytes),
            (Glyph::Byte(byte), _) => bytes.push(byte),
        }
    }

    /// Plain text in this form.
    pub fn apply(self, text: &[u8]) -> Cow<'_, [u8]> {
        if self == Self::PLAIN {
            return text.into();
        }
        let mut bytes = Vec::new();
        Glyph::all(text).for_each(|glyph| self.put(glyph, &mut bytes));
        bytes.into()
    }

    /// The lines of content that is in this form, each with its end.
    pub fn lines(self, mut content: &[u8]) -> impl Iterator<Item = &[u8]> {
        let end = self.encoding.bytes_of(if self.line_end == "\r" { '\r' } else { '\n' });
        std::iter::from_fn(move || {
            let units = content.chunks(end.len()).position(|unit| unit == end);
            let len = units.map_or(content.len(), |units| (units + 1) * end.len());
            content.split_off(..len).filter(|line| !line.is_empty())
        })
    }
}

/// What most lines end with. Carriage returns alone count only in text that has no other lines,
/// since a log may hold many from a progress bar.
pub fn line_end(text: &[u8]) -> &'static str {
    let count = |end: &[u8]| text.windows(end.len()).filter(|&bytes| bytes == end).count();
    let (feeds, returns, pairs) = (count(b"\n"), count(b"\r"), count(b"\r\n"));
    if returns > pairs && !text.trim_ascii_end().contains(&b'\n') && returns > feeds {
        "\r"
    } else if 2 * pairs > feeds {
        "\r\n"
    } else {
        "\n"
    }
}
