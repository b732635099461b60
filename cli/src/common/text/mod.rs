//! Text as people save it. However it is compressed, encoded or broken into lines, it is read as
//! plain text: UTF-8 without a byte-order mark, whose lines end in a line feed.

mod encoding;
mod form;
mod packing;
mod plain;

pub use encoding::Encoding;
pub use form::Form;

use super::console::Console;
use crate::system::failure::{Failure, Remedy, Result};
use crate::system::input::Input;
use ctxcomp::{Dictionary, Options};
use encoding::{is_binary, utf8_census};
use form::SAMPLE_LEN;
use plain::Normalizer;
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
        Ok(Text {
            name,
            size: size.filter(|_| encoding == Encoding::Utf8),
            content,
            piece: Some(start),
            normalizer: (!is_binary).then(|| Normalizer::new(encoding, self.by_line)),
            console: Some(self.console),
        })
    }

    /// An input whose bytes are taken as they are. If they are compressed, the user is told.
    pub fn bytes<'a>(&self, input: &'a mut Input) -> Result<Text<'a>> {
        if let Some(format) = packing::format(input)? {
            let message = format!("is compressed with {format}, and its bytes count as they are");
            self.console.warn(&input.name, &message, None);
        }
        let (name, size) = (input.name.clone(), input.size());
        let start = read_piece(input, &name)?;
        let (content, piece) = (Box::new(input), Some(start));
        Ok(Text { name, size, content, piece, normalizer: None, console: None })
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
    /// `None` for binary content.
    normalizer: Option<Normalizer>,
    /// Who is told of the first fault in the encoding.
    console: Option<Console>,
}

impl Text<'_> {
    /// The form in which this is compared with a dictionary that has the form `wanted`.
    pub fn form_for(&self, wanted: Form) -> Form {
        if self.normalizer.is_some() { wanted } else { Form::PLAIN }
    }

    /// The next piece, which holds whole characters and may be empty.
    pub fn next(&mut self) -> Result<Option<Vec<u8>>> {
        let Some(piece) = self.piece.take() else { return Ok(None) };
        let last = piece.len() < SAMPLE_LEN;
        if !last {
            self.piece = Some(read_piece(&mut self.content, &self.name)?);
        }
        let Some(normalizer) = &mut self.normalizer else { return Ok(Some(piece)) };
        let (plain, valid) = normalizer.convert(&piece, last);
        if let Some(console) = self.console.take_if(|_| !valid) {
            let message = format!("is not valid {}", normalizer.encoding.name());
            console.warn(&self.name, &message, Some(Remedy::NameEncoding));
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
