//! Text as people save it. However it is compressed, encoded or broken into lines, it is read as
//! plain text: UTF-8 without a byte-order mark, whose lines end in a line feed.

mod encoding;
mod form;
mod packing;

pub use encoding::Encoding;
pub use form::Form;

use super::console::Console;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::Input;
use ctxcomp::{Dictionary, Options};
use encoding::{Decoder, MARK, is_binary, utf8_census};
use form::SAMPLE_LEN;
use std::io::Read;

/// How the inputs of a job are read.
pub struct Reading {
    /// For text without a byte-order mark.
    pub encoding: Option<Encoding>,
    /// Whether the job takes the input line by line, which no compressed data has a use for.
    pub by_line: bool,
    /// For input that ctxcomp compressed.
    pub options: Options,
    pub console: Console,
}

impl Reading {
    /// The input's bytes, decompressed if they can be, and their number if that is known.
    pub fn content<'a>(&self, input: &'a mut Input) -> Result<(Box<dyn Read + 'a>, Option<u64>)> {
        let format = packing::format(input)?;
        if let Some(format) = format.filter(|&format| !packing::can_unpack(format)) {
            let message = format!("is compressed with {format}; decompress it first");
            if self.by_line {
                return Err(input.failure(message));
            }
            self.console.warn(
                &input.name,
                &format!("{message}, or its bytes count as they are"),
                None,
            );
        }
        let size = input.size().filter(|_| format.is_none());
        Ok((packing::unpack(input, format, &self.options), size))
    }

    pub fn text<'a>(&self, input: &'a mut Input) -> Result<Text<'a>> {
        let name = input.name.clone();
        let (mut content, size) = self.content(input)?;
        let start = read_piece(&mut content, &name)?;
        let found =
            Encoding::marked(&start).or(self.encoding).or_else(|| Encoding::guess_wide(&start));
        let is_binary = found.is_none() && is_binary(&start);
        let encoding = found.unwrap_or(Encoding::Utf8);
        if matches!((encoding, utf8_census(&start)), (Encoding::Legacy(_), (1.., 0))) {
            let message = format!("looks like UTF-8, but is read as {}", encoding.name());
            self.console.warn(&name, &message, Some(Remedy::NameEncoding));
        }
        let mut text = Text::new(name, content, start, encoding);
        text.size = size.filter(|_| encoding == Encoding::Utf8);
        text.decoder.take_if(|_| is_binary);
        (text.console, text.ends_last_line) = (Some(self.console), self.by_line);
        Ok(text)
    }

    /// An input whose bytes are taken as they are. If they are compressed, the user is told.
    pub fn bytes<'a>(&self, input: &'a mut Input) -> Result<Text<'a>> {
        if let Some(format) = packing::format(input)? {
            let message = format!("is compressed with {format}, and its bytes count as they are");
            self.console.warn(&input.name, &message, None);
        }
        let (name, size) = (input.name.clone(), input.size());
        let start = read_piece(input, &name)?;
        Ok(Text { size, decoder: None, ..Text::new(name, Box::new(input), start, Encoding::Utf8) })
    }

    /// The form into which text is put for comparison with a dictionary of this printable name.
    pub fn form_of(&self, dictionary: &Dictionary, name: &str) -> Form {
        Form::of(dictionary.content(), self.encoding).unwrap_or_else(|| {
            let message = "holds text that is not Unicode, so text in other encodings will not \
                           match it; train it again";
            self.console.warn(name, message, Some(Remedy::NameEncoding));
            Form::of_unknown_code_page(dictionary.content())
        })
    }
}

/// An input as plain text, or as it is if it is binary.
pub struct Text<'a> {
    pub name: String,
    /// About how many bytes will come, if that is known.
    pub size: Option<u64>,
    content: Box<dyn Read + 'a>,
    /// `None` after the last piece.
    piece: Option<Vec<u8>>,
    encoding: Encoding,
    /// `None` for binary content.
    decoder: Option<Decoder>,
    /// Who is told of the first fault in the encoding.
    console: Option<Console>,
    ends_last_line: bool,
    /// Whether a carriage return alone ends a line. The first piece decides.
    returns_end_lines: Option<bool>,
    holds_return: bool,
    at_line_start: bool,
}

impl<'a> Text<'a> {
    fn new(name: String, content: Box<dyn Read + 'a>, start: Vec<u8>, encoding: Encoding) -> Self {
        Self {
            name,
            size: None,
            content,
            piece: Some(start),
            encoding,
            decoder: Some(Decoder::new(encoding)),
            console: None,
            ends_last_line: false,
            returns_end_lines: None,
            holds_return: false,
            at_line_start: true,
        }
    }

    /// The form in which this is compared with a dictionary that has the form `wanted`.
    pub fn form_for(&self, wanted: Form) -> Form {
        if self.decoder.is_some() { wanted } else { Form::PLAIN }
    }

    /// The next piece, which holds whole characters and may be empty.
    pub fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(piece) = self.piece.take() else { return Ok(None) };
        let last = piece.len() < SAMPLE_LEN;
        if !last {
            self.piece = Some(read_piece(&mut self.content, &self.name)?);
        }
        let Some(decoder) = &mut self.decoder else { return Ok(Some(piece)) };
        let mut text = Vec::from(if self.holds_return { "\r" } else { "" });
        if !decoder.decode(&piece, last, &mut text)
            && let Some(console) = self.console.take()
        {
            let message = format!("is not valid {}", self.encoding.name());
            console.warn(&self.name, &message, Some(Remedy::NameEncoding));
        }
        self.holds_return = text.pop_if(|&mut byte| byte == b'\r' && !last).is_some();
        let mut plain = self.tidy(&text);
        if last && self.ends_last_line && !self.at_line_start {
            plain.push(b'\n');
        }
        Ok(Some(plain))
    }

    pub fn read_all(&mut self) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        while let Some(piece) = self.next()? {
            all.try_reserve(piece.len())
                .map_err(|_| Failure::about(&self.name, "out of memory"))?;
            all.extend(piece);
        }
        Ok(all)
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

/// A short piece is the last, so nothing depends on how a pipe was fed.
fn read_piece(content: &mut dyn Read, name: &str) -> Result<Vec<u8>> {
    let mut piece = Vec::new();
    let result = content.take(SAMPLE_LEN as u64).read_to_end(&mut piece);
    result.map(|_| piece).map_err(|cause| Failure::io(name, &cause))
}

/// Each line of plain text, with its line feed if it has one.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}
