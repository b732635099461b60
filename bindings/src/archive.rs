//! The members of a compressed tar, and ranges of any content, as whole buffers.

use crate::buffer::Fallible;
use crate::cause;
use crate::samples::Lengths;
use ctxcomp::{Archive, Error, ErrorKind, Member, Options, Reader, Result};
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};

/// A stream in memory or in a file. One type serves all, so the core's readers are compiled once.
pub trait Source: BufRead + Seek {}

impl<T: BufRead + Seek> Source for T {}

/// What to fetch from a stream.
pub enum Request {
    /// The list of members. Each is its size, time and offset as doubles, then its kind, name and
    /// link target, each after its length in 32 bits. All numbers are little-endian.
    Members,
    /// The content of the file with this name.
    Member(Vec<u8>),
    /// A tar of the members with these names, and of all under the folders with these names.
    Tar(Vec<Vec<u8>>),
    /// A part of the content, which is shorter if the content ends first.
    Range {
        /// It counts from the end if it is negative.
        start: i64,
        /// The most bytes to give.
        len: u64,
        /// A longer result is an error. It stands in for the options' limit on output.
        limit: u64,
    },
}

impl Request {
    /// As JavaScript words it. The `numbers` are a range's fields, or else the lengths of the `names`.
    pub fn new(word: &str, names: &[u8], numbers: &[f64]) -> Result<Self> {
        Ok(match (word, numbers) {
            ("members", _) => Self::Members,
            ("member", _) => Self::Member(names.into()),
            ("tar", _) => {
                Self::Tar(Lengths::new(numbers)?.split(names)?.into_iter().map(Vec::from).collect())
            }
            ("range", &[start, len, limit]) => {
                Self::Range { start: start as i64, len: len as u64, limit: limit as u64 }
            }
            _ => return Err(Error::new(ErrorKind::Misuse, "there is no such request")),
        })
    }

    /// Decodes only as much as the answer needs.
    pub fn fetch(&self, source: &mut dyn Source, options: &Options) -> Result<Vec<u8>> {
        let mut out = Fallible(Vec::new());
        self.write(source, options, &mut out).map_err(cause)?;
        Ok(out.0)
    }

    fn write(
        &self,
        source: &mut dyn Source,
        options: &Options,
        out: &mut Fallible,
    ) -> io::Result<()> {
        match self {
            Self::Members => {
                Archive::new(source, options)?.members().iter().try_for_each(|it| pack(it, out))
            }
            Self::Member(name) => Archive::new(source, options)?.write_member(name, out),
            Self::Tar(names) => Archive::new(source, options)?.write_tar(names, out),
            &Self::Range { start, len, limit } => {
                let mut reader = Reader::seekable(source, &options.clone().max_output(u64::MAX))?;
                let start = match u64::try_from(start) {
                    Ok(start) => start,
                    Err(_) => reader.seek(SeekFrom::End(0))?.saturating_add_signed(start),
                };
                reader.seek(SeekFrom::Start(start))?;
                let len = len.min(limit.saturating_add(1));
                reader.will_read_until(start.saturating_add(len));
                if io::copy(&mut reader.take(len), out)? > limit {
                    let message = format!("the range is longer than the limit of {limit} bytes");
                    return Err(Error::new(ErrorKind::OutputLimit, message).into());
                }
                Ok(())
            }
        }
    }
}

fn pack(member: &Member, out: &mut Fallible) -> io::Result<()> {
    for number in [member.size as f64, member.time as f64, member.offset as f64] {
        out.write_all(&number.to_le_bytes())?;
    }
    for text in [member.kind.name().as_bytes(), &member.name, &member.target] {
        out.write_all(&(text.len() as u32).to_le_bytes())?;
        out.write_all(text)?;
    }
    Ok(())
}

/// The members' names, with U+FFFD for what is not UTF-8.
pub fn names(members: &[Member]) -> Vec<String> {
    members.iter().map(|member| String::from_utf8_lossy(&member.name).into_owned()).collect()
}
