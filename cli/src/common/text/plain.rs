//! The way from text in any encoding, with any line ends, to plain text.

use super::encoding::{Decoder, Encoding, MARK};
use super::form;

pub struct Normalizer {
    pub encoding: Encoding,
    decoder: Decoder,
    /// Whether a last line that lacks its end is given one.
    ends_last_line: bool,
    /// Whether a carriage return alone ends a line. The first piece decides.
    returns_end_lines: Option<bool>,
    holds_return: bool,
    at_line_start: bool,
}

impl Normalizer {
    pub fn new(encoding: Encoding, ends_last_line: bool) -> Self {
        Self {
            encoding,
            decoder: Decoder::new(encoding),
            ends_last_line,
            returns_end_lines: None,
            holds_return: false,
            at_line_start: true,
        }
    }

    /// The next piece as plain text of whole characters, and whether it was valid in its encoding.
    pub fn convert(&mut self, piece: &[u8], last: bool) -> (Vec<u8>, bool) {
        let mut text = Vec::from(if self.holds_return { "\r" } else { "" });
        let valid = self.decoder.decode(piece, last, &mut text);
        self.holds_return = text.pop_if(|&mut byte| byte == b'\r' && !last).is_some();
        let mut plain = self.tidy(&text);
        if last && self.ends_last_line && !self.at_line_start {
            plain.push(b'\n');
        }
        (plain, valid)
    }

    /// Makes the line ends plain. A mark goes from the start of any line, where `cat` leaves one.
    fn tidy(&mut self, text: &[u8]) -> Vec<u8> {
        let by_return = *self.returns_end_lines.get_or_insert_with(|| form::line_end(text) == "\r");
        let (mark, mut plain) = (Encoding::Utf8.bytes_of(MARK), Vec::with_capacity(text.len()));
        let mut rest = text;
        while let Some((&byte, after)) = rest.split_first() {
            if self.at_line_start && rest.starts_with(&mark) {
                rest = &rest[mark.len()..];
                continue;
            }
            if !rest.starts_with(b"\r\n") {
                self.at_line_start = byte == b'\n' || byte == b'\r' && by_return;
                plain.push(if self.at_line_start { b'\n' } else { byte });
            }
            rest = after;
        }
        plain
    }
}
