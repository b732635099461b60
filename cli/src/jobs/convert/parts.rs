//! `--member` and `--range`: decompressing only a part of the content.

use super::narrator::Narrator;
use super::transfer::{Sink, SinkWriter, Sizes, copy};
use crate::common::archive::open_archive;
use crate::system::failure::{Failure, Result};
use crate::system::input::Input;
use ctxcomp::{Options, Reader};
use std::ffi::OsString;
use std::io::{BufReader, Read, Seek, SeekFrom};

#[derive(Clone, Copy)]
pub enum Part<'a> {
    Members(&'a [OsString]),
    /// What lies outside the content is left out.
    Range {
        start: u64,
        from_end: bool,
        len: u64,
    },
}

impl Part<'_> {
    pub fn write(
        self,
        input: &mut Input,
        options: &Options,
        narrator: &Narrator,
        sink: Sink,
    ) -> Result<Sizes> {
        let written = match self {
            Self::Members(names) => {
                let mut archive =
                    open_archive(input, options, |name, news| narrator.warn(name, news, None))?;
                let names: Vec<_> = names.iter().map(|name| name.as_encoded_bytes()).collect();
                SinkWriter::with(sink, &input.name, |out| archive.write_tar(&names, out))?.1
            }
            Self::Range { mut start, from_end, len } => {
                let file = BufReader::new(input.seekable()?.0);
                let failed = |cause| Failure::damage(&input.name, &cause);
                let mut reader = Reader::seekable(file, options).map_err(failed)?;
                if from_end {
                    start = reader.seek(SeekFrom::End(0)).map_err(failed)?.saturating_sub(start);
                }
                reader.seek(SeekFrom::Start(start)).map_err(failed)?;
                reader.will_read_until(start.saturating_add(len));
                copy(reader.take(len), failed, sink)?
            }
        };
        Ok(Sizes { read: input.size().unwrap_or(0), written })
    }
}
